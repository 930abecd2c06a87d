//! The settings in the section `treeless`. One that is absent or malformed keeps its value.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use serde_json::Value;
use treeless_ide::{Diagnostic, Severity};

pub const SECTION: &str = "treeless";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub module_path: Vec<PathBuf>,
    pub shows_hints: bool,
    pub shows_fuse_lens: bool,
    pub shows_run_lens: bool,
    /// `None` turns a code off.
    severities: FxHashMap<String, Option<Severity>>,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            module_path: Vec::new(),
            shows_hints: true,
            shows_fuse_lens: true,
            shows_run_lens: true,
            severities: FxHashMap::default(),
        }
    }
}

impl Settings {
    /// These settings, changed by `json`: the section, or an object that holds it.
    pub fn with(&self, json: &Value) -> Settings {
        let section = json.get(SECTION).unwrap_or(json);
        let find = |key: &str| {
            let nested = key
                .split('.')
                .try_fold(section, |json, part| json.get(part));
            nested.or(section.get(key))
        };
        let switch = |key, old| find(key).and_then(Value::as_bool).unwrap_or(old);
        let mut settings = Settings {
            shows_hints: switch("inlayHints.enable", self.shows_hints),
            shows_fuse_lens: switch("lens.fuse", self.shows_fuse_lens),
            shows_run_lens: switch("lens.run", self.shows_run_lens),
            ..self.clone()
        };
        if let Some(Value::Array(folders)) = find("modulePath") {
            let folders = folders.iter().filter_map(Value::as_str);
            settings.module_path = folders.map(PathBuf::from).collect();
        }
        if let Some(Value::Object(severities)) = find("diagnostics.severity") {
            settings.severities.clear();
            for (code, name) in severities {
                let severity = match name.as_str() {
                    Some("error") => Some(Severity::Error),
                    Some("warning") => Some(Severity::Warning),
                    Some("information") => Some(Severity::Information),
                    Some("hint") => Some(Severity::Hint),
                    Some("off") => None,
                    _ => continue,
                };
                settings.severities.insert(code.clone(), severity);
            }
        }
        settings
    }

    /// `None` if the diagnostic's code is turned off.
    pub fn severity_of(&self, diagnostic: &Diagnostic) -> Option<Severity> {
        let chosen = self.severities.get(diagnostic.code);
        chosen.copied().unwrap_or(Some(diagnostic.severity))
    }
}
