//! Which code answers each message. A request to the client goes from a task of its own, since
//! inside a handler it could deadlock.

use std::sync::Arc;

use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;

use super::capabilities::Capabilities;
use super::{Server, actions, fusion, navigation, reading, settings, uris, writing};

impl Server {
    fn configure(&self, json: &Value) {
        if self.state().configure(json) {
            self.refresh();
        }
    }

    /// Has the client ask again for what it shows in files that have not changed themselves.
    fn refresh(&self) {
        let (client, capabilities) = (
            self.client.clone(),
            Arc::clone(&self.state().context.capabilities),
        );
        if capabilities.has("/workspace/codeLens/refreshSupport") {
            let client = client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if capabilities.has("/workspace/inlayHint/refreshSupport") {
            tokio::spawn(async move { client.inlay_hint_refresh().await });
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

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let capabilities = Arc::new(Capabilities::new(&params.capabilities));
        let folders = params
            .workspace_folders
            .iter()
            .flatten()
            .map(|folder| &folder.uri)
            .chain(&params.root_uri);
        let mut folders: Vec<_> = folders.filter_map(uris::path_of).collect();
        folders.dedup();
        let mut state = self.state();
        (state.context.capabilities, state.context.folders) =
            (Arc::clone(&capabilities), Arc::new(folders));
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
            let register_options = Some(
                json!({ "watchers": [{ "globPattern": "**/*.hop" }, { "globPattern": "**/*.hope" }] }),
            );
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
        let mut state = self.state();
        state.reread_all();
        state.publish(None);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.state().close(&params.text_document.uri);
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.state().reread(
            params
                .changes
                .iter()
                .map(|change| uris::key_of(&change.uri)),
        );
        self.state().publish(None);
        self.refresh();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| {
            folders
                .iter()
                .filter_map(|folder| uris::path_of(&folder.uri))
                .collect::<Vec<_>>()
        };
        let mut state = self.state();
        let folders = Arc::make_mut(&mut state.context.folders);
        folders.retain(|folder| !paths(&params.event.removed).contains(folder));
        folders.extend(paths(&params.event.added));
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
        self.with_progress("Fusing", None, None, move |snapshot, progress| {
            actions::resolve(snapshot, &action, progress)
        })
        .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(params, actions::list).await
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
        self.answer(params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.answer(params, navigation::references).await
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
        self.answer(params, navigation::workspace_symbols).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.answer(params, navigation::prepare_calls).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.answer(params, navigation::incoming_calls).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.answer(params, navigation::outgoing_calls).await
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
        self.answer(params, writing::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.answer(params, writing::rename).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(params, writing::format).await
    }
}
