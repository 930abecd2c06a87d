//! What each diagnostic code means. The manual's page is in the binary, so it needs no network.

use std::sync::{LazyLock, OnceLock};

use lsp_types::Url;

use crate::cache;

const PAGE: &str = include_str!("../../docs/diagnostics.md");

pub struct Explanation {
    pub code: &'static str,
    /// Its section of the page, in Markdown, without the marks of the heading.
    section: &'static str,
    copy: OnceLock<Option<Url>>,
}

pub static ALL: LazyLock<Vec<Explanation>> = LazyLock::new(|| {
    let sections = PAGE.split("\n### ").skip(1);
    let sections = sections.filter_map(|rest| rest.split("\n## ").next());
    let of_section = |section: &'static str| {
        let heading = section.lines().next().unwrap_or_default();
        let codes = heading.split('`').skip(1).step_by(2);
        codes.map(move |code| Explanation {
            code,
            section,
            copy: OnceLock::new(),
        })
    };
    sections.flat_map(of_section).collect()
});

pub fn of(code: &str) -> Option<&'static Explanation> {
    ALL.iter().find(|explanation| explanation.code == code)
}

impl Explanation {
    /// It stands alone: links to other pages are plain text, and fences have only their language.
    pub fn text(&self) -> String {
        let mut text = String::from("# ");
        for line in self.section.trim_end().lines() {
            match line.starts_with("```") {
                true => text += line.split(' ').next().unwrap_or(line),
                false => text += &without_links(line),
            }
            text.push('\n');
        }
        text
    }

    /// A file with its text, which is written when it is first asked for.
    pub fn link(&self) -> Option<&Url> {
        let write = || {
            let path = cache::folder("manual", PAGE).join(format!("{}.md", self.code));
            cache::keep(&path, &self.text()).ok()?;
            Url::from_file_path(path).ok()
        };
        self.copy.get_or_init(write).as_ref()
    }
}

fn without_links(line: &str) -> String {
    let link = line.split_once("](").and_then(|(before, after)| {
        let ((start, words), (_, rest)) = (before.rsplit_once('[')?, after.split_once(')')?);
        Some(format!("{start}{words}{}", without_links(rest)))
    });
    link.unwrap_or_else(|| line.to_owned())
}
