//! What the client can do, and what the server offers.

use lsp_types::*;
use serde_json::{Value, json};

use super::{actions, commands, reading};
use crate::lines::Unit;

/// The client's capabilities. One that is absent is false.
#[derive(Default)]
pub struct Capabilities {
    json: Value,
    pub unit: Unit,
}

/// lsp-types refuses a value that it does not know, such as a new kind of fold, where the protocol
/// allows any. So the client's capabilities pass it by as plain JSON, and what is unused is dropped.
pub fn shield(initialize_params: &mut Value) {
    let Some(params) = initialize_params.as_object_mut() else {
        return;
    };
    for unused in ["trace", "clientInfo", "locale"] {
        params.remove(unused);
    }
    if let Some(capabilities) = params.get_mut("capabilities") {
        *capabilities = json!({ "experimental": capabilities.take() });
    }
}

impl Capabilities {
    /// `client` has been through [`shield`].
    pub fn new(client: ClientCapabilities) -> Capabilities {
        let json = client.experimental.unwrap_or_default();
        let offered = json
            .pointer("/general/positionEncodings")
            .and_then(Value::as_array);
        let mut offered = offered.into_iter().flatten();
        let unit = offered.find_map(|encoding| match encoding.as_str()? {
            "utf-8" => Some(Unit::Byte),
            "utf-16" => Some(Unit::Utf16),
            "utf-32" => Some(Unit::Character),
            _ => None,
        });
        Capabilities {
            unit: unit.unwrap_or_default(),
            json,
        }
    }

    /// `path` is a JSON pointer.
    pub fn has(&self, path: &str) -> bool {
        self.json
            .pointer(path)
            .is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
    }

    pub fn lists(&self, path: &str, wanted: &str) -> bool {
        self.json
            .pointer(path)
            .and_then(Value::as_array)
            .is_some_and(|all| all.iter().any(|one| one == wanted))
    }

    pub fn offer(&self) -> ServerCapabilities {
        let strings = |all: &[&str]| {
            all.iter()
                .map(|one| (*one).to_owned())
                .collect::<Vec<String>>()
        };
        let progress = WorkDoneProgressOptions {
            work_done_progress: Some(true),
        };
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(TextDocumentSyncSaveOptions::Supported(true)),
            ..Default::default()
        };
        let actions = CodeActionOptions {
            code_action_kinds: Some(actions::KINDS.map(CodeActionKind::new).into()),
            resolve_provider: Some(true),
            ..Default::default()
        };
        let rename = RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        };
        let tokens = SemanticTokensOptions {
            legend: reading::legend(),
            range: Some(true),
            full: Some(SemanticTokensFullOptions::Bool(true)),
            ..Default::default()
        };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        ServerCapabilities {
            position_encoding: Some(match self.unit {
                Unit::Byte => PositionEncodingKind::UTF8,
                Unit::Utf16 => PositionEncodingKind::UTF16,
                Unit::Character => PositionEncodingKind::UTF32,
            }),
            text_document_sync: Some(sync.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            call_hierarchy_provider: Some(true.into()),
            completion_provider: Some(CompletionOptions::default()),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: Some(strings(&["(", ","])),
                retrigger_characters: Some(strings(&[" ", ")"])),
                ..Default::default()
            }),
            rename_provider: Some(if self.has("/textDocument/rename/prepareSupport") {
                OneOf::Right(rename)
            } else {
                OneOf::Left(true)
            }),
            document_formatting_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(tokens.into()),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_lens_provider: Some(CodeLensOptions {
                resolve_provider: Some(true),
            }),
            code_action_provider: Some(if self.has(actions::LITERALS) {
                actions.into()
            } else {
                true.into()
            }),
            execute_command_provider: Some(ExecuteCommandOptions {
                commands: strings(&[commands::FUSE, commands::RUN, commands::APPLY]),
                work_done_progress_options: progress,
            }),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: Some(file_operations()),
            }),
            ..Default::default()
        }
    }
}

fn file_operations() -> WorkspaceFileOperationsServerCapabilities {
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".to_owned()),
        pattern: FileOperationPattern {
            glob: glob.to_owned(),
            matches: Some(kind),
            options: None,
        },
    };
    let modules = filter("**/*.{hop,hope}", FileOperationPatternKind::File);
    let folders = filter("**/*", FileOperationPatternKind::Folder);
    let all = Some(FileOperationRegistrationOptions {
        filters: vec![modules.clone(), folders],
    });
    WorkspaceFileOperationsServerCapabilities {
        will_rename: Some(FileOperationRegistrationOptions {
            filters: vec![modules],
        }),
        did_create: all.clone(),
        did_rename: all.clone(),
        did_delete: all,
        ..Default::default()
    }
}
