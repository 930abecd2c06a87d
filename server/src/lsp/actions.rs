//! Code actions. "Fuse here" and the quick fixes come with their edits. Fusing a whole function or
//! file is put off until it is chosen, by the best means that the client has.

use lsp_types::*;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use treeless_ide::{Action, ActionKind, Edit, Extent, Options, Symbol};
use treeless_semantics::Db;

use super::commands;
use super::convert::{refusal, workspace_edit};
use super::diagnostics::Converter;
use super::snapshot::Snapshot;

const QUICK_FIX: &str = "quickfix";
const FUSE: &str = "refactor.rewrite.fuse";
const FUSE_FILE: &str = "source.fuse";
pub const KINDS: [&str; 3] = [QUICK_FIX, FUSE, FUSE_FILE];
pub const LITERALS: &str = "/textDocument/codeAction/codeActionLiteralSupport";

/// For a client that resolves no action, this many pipelines are fused while it waits for the list.
const MOST_FUSED_AT_ONCE: usize = 24;
/// And only in a file of this size, since each round of fusion reads all of its declarations again.
const MOST_BYTES_FUSED_AT_ONCE: usize = 48 << 10;

/// A file, or the function or expression at a position in it, as of one version.
#[derive(Clone, Serialize, Deserialize)]
pub struct Target {
    pub uri: Url,
    pub version: Option<i32>,
    pub position: Option<Position>,
}

impl Target {
    pub fn new(snapshot: &Snapshot, uri: &Url, position: Option<Position>) -> Target {
        Target {
            uri: uri.clone(),
            version: snapshot.version(snapshot.key(uri)),
            position,
        }
    }

    /// That of an action whose edit has been put off.
    pub fn of(action: &CodeAction) -> Option<Target> {
        serde_json::from_value(action.data.clone()?).ok()
    }

    /// Fails if the document has changed since.
    pub fn find(&self, snapshot: &Snapshot) -> Result<(Symbol, Extent)> {
        let file = snapshot.key(&self.uri);
        if self.version.is_some() && self.version != snapshot.version(file) {
            return Err(Error {
                message: "the document has changed since this was offered".into(),
                ..Error::content_modified()
            });
        }
        Ok((
            file,
            self.position.map_or(Extent::File, |position| {
                Extent::Around(snapshot.lines(file).offset(position))
            }),
        ))
    }

    /// `None` if nothing pays.
    pub fn fuse(
        &self,
        snapshot: &Snapshot,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<Option<WorkspaceEdit>> {
        let (file, extent) = self.find(snapshot)?;
        let fused =
            treeless_ide::fuse_all(&snapshot.db, file, extent, Options::default(), progress);
        log_bugs(&fused.bugs);
        let edits = Edit::between(snapshot.db.parse(file).text(), &fused.text);
        Ok((!edits.is_empty()).then(|| workspace_edit(snapshot, &[(file, edits)])))
    }
}

pub fn list(snapshot: &Snapshot, params: &CodeActionParams) -> Result<Option<CodeActionResponse>> {
    let (file, lines) = snapshot.document(&params.text_document);
    let (range, db) = (lines.text_range(params.range), &snapshot.db);
    let is_within = |kind: &str, wanted: &CodeActionKind| {
        kind.strip_prefix(wanted.as_str()).is_some_and(|rest| {
            rest.is_empty() || rest.starts_with('.') || wanted.as_str().is_empty()
        })
    };
    let is_wanted =
        |kind: &str| {
            params.context.only.as_ref().is_none_or(|only| {
                only.is_empty() || only.iter().any(|wanted| is_within(kind, wanted))
            })
        };
    if treeless_semantics::library::text(&file).is_some() {
        return Ok(None);
    }
    let mut found = if is_wanted(QUICK_FIX) {
        treeless_ide::quick_fixes(db, file, range)
    } else {
        Vec::new()
    };
    let (fusions, is_worth) = match is_wanted(QUICK_FIX) || is_wanted(FUSE) {
        true => treeless_ide::fuse_actions_with_worth(db, file, range),
        false => Default::default(),
    };
    log_bugs(&fusions.bugs);
    found.extend(fusions.actions.into_iter().map(|action| {
        if is_wanted(QUICK_FIX) {
            action
        } else {
            Action {
                kind: ActionKind::Fuse,
                ..action
            }
        }
    }));
    if is_wanted(QUICK_FIX) {
        found.extend(treeless_ide::allow_fixes(db, file, range));
    }
    let mut converter = Converter::new(snapshot, file);
    let mut actions: Vec<CodeAction> = found
        .into_iter()
        .map(|action| convert(snapshot, file, action, &mut converter))
        .collect();
    actions.retain(|action| {
        action
            .kind
            .as_ref()
            .is_some_and(|kind| is_wanted(kind.as_str()))
    });
    actions.retain(|action| {
        action.disabled.is_none() || snapshot.has("/textDocument/codeAction/disabledSupport")
    });
    let uri = &params.text_document.uri;
    if is_wanted(FUSE)
        && (is_worth || treeless_ide::pays_to_fuse(db, file, Extent::Around(range.start())))
    {
        actions.extend(deferred(
            snapshot,
            "Fuse all in function",
            FUSE,
            Target::new(snapshot, uri, Some(params.range.start)),
        )?);
    }
    if is_wanted(FUSE_FILE) && treeless_ide::pays_to_fuse(db, file, Extent::File) {
        actions.extend(deferred(
            snapshot,
            "Fuse all in file",
            FUSE_FILE,
            Target::new(snapshot, uri, None),
        )?);
    }
    if snapshot.has(LITERALS) {
        return Ok(Some(actions.into_iter().map(Into::into).collect()));
    }
    let as_command = |action: CodeAction| {
        let apply = action
            .edit
            .map(|edit| commands::apply(action.title, &Target::new(snapshot, uri, None), &edit));
        apply.or(action.command).map(Into::into)
    };
    Ok(Some(actions.into_iter().filter_map(as_command).collect()))
}

pub fn resolve(
    snapshot: &Snapshot,
    action: &CodeAction,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<CodeAction> {
    let Some(target) = Target::of(action) else {
        return Ok(action.clone());
    };
    let edit = target
        .fuse(snapshot, progress)?
        .ok_or_else(|| refusal("nothing here is worth fusing"))?;
    Ok(CodeAction {
        edit: Some(edit),
        ..action.clone()
    })
}

fn convert(
    snapshot: &Snapshot,
    file: Symbol,
    action: Action,
    converter: &mut Converter,
) -> CodeAction {
    let fixes = action
        .fixes
        .and_then(|diagnostic| converter.diagnostic(&diagnostic));
    CodeAction {
        title: action.title,
        kind: Some(CodeActionKind::new(
            if action.kind == ActionKind::QuickFix {
                QUICK_FIX
            } else {
                FUSE
            },
        )),
        diagnostics: fixes.map(|diagnostic| vec![diagnostic]),
        is_preferred: action.is_preferred.then_some(true),
        disabled: action
            .edits
            .clone()
            .err()
            .map(|reason| CodeActionDisabled { reason }),
        edit: action
            .edits
            .ok()
            .map(|edits| workspace_edit(snapshot, &[(file, edits)])),
        ..CodeAction::default()
    }
}

fn deferred(
    snapshot: &Snapshot,
    title: &str,
    kind: &'static str,
    target: Target,
) -> Result<Option<CodeAction>> {
    let action = CodeAction {
        title: title.to_owned(),
        kind: Some(CodeActionKind::new(kind)),
        ..CodeAction::default()
    };
    if snapshot
        .context
        .capabilities
        .lists("/textDocument/codeAction/resolveSupport/properties", "edit")
    {
        return Ok(Some(CodeAction {
            data: serde_json::to_value(target).ok(),
            ..action
        }));
    }
    let (file, extent) = target.find(snapshot)?;
    if snapshot.db.parse(file).text().len() > MOST_BYTES_FUSED_AT_ONCE
        || treeless_ide::count_fusible(&snapshot.db, file, extent) > MOST_FUSED_AT_ONCE
    {
        return Ok(Some(CodeAction {
            command: Some(commands::on_target(title, commands::FUSE, &target)),
            ..action
        }));
    }
    Ok(target.fuse(snapshot, &|_, _| {})?.map(|edit| CodeAction {
        edit: Some(edit),
        ..action
    }))
}

fn log_bugs(bugs: &[String]) {
    for bug in bugs {
        let message = LogMessageParams {
            typ: MessageType::ERROR,
            message: format!("the referee rejected {bug}"),
        };
        super::frames::Frame::notification::<notification::LogMessage>(&message).send();
    }
}
