//! Which code answers each message. A request to the client goes from a task of its own, since
//! inside a handler it could deadlock.

use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::*;
use rustc_hash::FxHashSet;
use serde_json::{Value, json};
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;

use super::capabilities::Capabilities;
use super::{
    Server, actions, fusion, navigation, reading, refresh, renaming, settings, uris, writing,
};

impl Server {
    fn configure(&self, json: &Value) {
        let mut state = self.state();
        if state.configure(json) {
            refresh::request(&state.context.capabilities);
        }
    }

    fn ask_for_settings(&self) {
        let server = self.clone();
        if self
            .state()
            .context
            .capabilities
            .has("/workspace/configuration")
        {
            tokio::spawn(async move {
                let item = ConfigurationItem {
                    scope_uri: None,
                    section: Some(settings::SECTION.to_owned()),
                };
                server
                    .client
                    .configuration(vec![item])
                    .await
                    .iter()
                    .flatten()
                    .for_each(|json| server.configure(json));
            });
        }
    }
}

fn distinct_paths<'a>(uris: impl Iterator<Item = &'a Url>) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = uris.filter_map(uris::path_of).collect();
    let mut seen = FxHashSet::default();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let capabilities = Arc::new(Capabilities::new(params.capabilities));
        let folders = params
            .workspace_folders
            .iter()
            .flatten()
            .map(|folder| &folder.uri)
            .chain(&params.root_uri);
        let mut state = self.state();
        state.context.capabilities = Arc::clone(&capabilities);
        state.set_folders(distinct_paths(folders));
        state.configure(&params.initialization_options.unwrap_or_default());
        let server_info = Some(ServerInfo {
            name: "treeless".to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        });
        Ok(InitializeResult {
            capabilities: capabilities.offer(),
            server_info,
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.ask_for_settings();
        if self
            .state()
            .context
            .capabilities
            .has("/workspace/didChangeWatchedFiles/dynamicRegistration")
        {
            // When a folder moves or goes, the event names that folder alone.
            let created_or_deleted = WatchKind::Create | WatchKind::Delete;
            let register_options = Some(json!({ "watchers": [
                { "globPattern": "**/*.hop" },
                { "globPattern": "**/*.hope" },
                { "globPattern": "**/*", "kind": created_or_deleted },
            ] }));
            let registration = Registration {
                id: "modules".to_owned(),
                method: "workspace/didChangeWatchedFiles".to_owned(),
                register_options,
            };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.state().open(params.text_document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.state().change(params);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {
        self.state().check_workspace();
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.state().close(&params.text_document.uri);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let changed = params.changes.iter().map(|change| &change.uri);
        self.state().files_changed(changed);
    }

    async fn did_create_files(&self, _: CreateFilesParams) {
        self.state().check_workspace();
    }

    async fn did_rename_files(&self, _: RenameFilesParams) {
        self.state().check_workspace();
    }

    async fn did_delete_files(&self, _: DeleteFilesParams) {
        self.state().check_workspace();
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        self.with_workspace(None)
            .answer(params, renaming::rename_files)
            .await
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [removed, added] = [&params.event.removed, &params.event.added]
            .map(|folders| distinct_paths(folders.iter().map(|folder| &folder.uri)));
        let mut state = self.state();
        let mut folders = state.context.folders.to_vec();
        folders.retain(|folder| !removed.contains(folder));
        for folder in added {
            folders.extend((!folders.contains(&folder)).then_some(folder));
        }
        state.set_folders(folders);
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params
            .settings
            .as_object()
            .filter(|settings| !settings.is_empty())
        {
            Some(_) => self.configure(&params.settings),
            None => self.ask_for_settings(),
        }
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        self.execute(params).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        let document = actions::Target::of(&action).map(|target| target.uri);
        self.with_progress("Fusing", document, None, move |snapshot, progress| {
            actions::resolve(snapshot, &action, progress)
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.with_disk().answer(params, actions::list).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(params, reading::inlay_hints).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.answer(params, fusion::lenses).await
    }

    async fn code_lens_resolve(&self, params: CodeLens) -> Result<CodeLens> {
        self.answer(params, fusion::resolve_lens).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.answer(params, reading::hover).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.answer(params, reading::all_tokens).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.answer(params, reading::tokens_in_range).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(params, reading::folds).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.answer(params, reading::selections).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.with_disk()
            .answer(params, navigation::definition)
            .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.with_workspace(Some(&params.text_document_position.text_document.uri))
            .answer(params, navigation::references)
            .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer(params, navigation::highlights).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(params, navigation::document_symbols).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.with_workspace(None)
            .answer(params, navigation::workspace_symbols)
            .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.with_disk()
            .answer(params, navigation::prepare_calls)
            .await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.with_workspace(Some(&params.item.uri))
            .answer(params, navigation::incoming_calls)
            .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.with_disk()
            .answer(params, navigation::outgoing_calls)
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.answer(params, writing::completions).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.answer(params, writing::signature).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.answer(params, renaming::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.with_workspace(Some(&params.text_document_position.text_document.uri))
            .answer(params, renaming::rename)
            .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(params, writing::format).await
    }
}
