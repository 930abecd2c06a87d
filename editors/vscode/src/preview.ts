/** Preview Fusion: a document before and after a fusion, side by side. */

import * as vscode from "vscode";

import type { Preview } from "./protocol";
import type { Server } from "./server";

const SCHEME = "treeless-preview";

/** Both sides are copies, so the diff stays true when the document changes. */
interface Comparison {
  source: vscode.Uri;
  before: string;
  after: string;
}

export class Previews implements vscode.TextDocumentContentProvider {
  /** By the query of their URIs. */
  private readonly comparisons = new Map<string, Comparison>();
  private count = 0;

  constructor(
    private readonly server: Server,
    { subscriptions }: vscode.ExtensionContext,
  ) {
    subscriptions.push(
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        if (uri.scheme === SCHEME && !isShown(uri)) {
          this.comparisons.delete(uri.query);
        }
      }),
    );
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    const comparison = this.comparisons.get(uri.query);
    return (uri.authority === "before" ? comparison?.before : comparison?.after) ?? "";
  }

  async show(editor: vscode.TextEditor): Promise<void> {
    const { document } = editor;
    const [before, version] = [document.getText(), document.version];
    const preview = await this.server.requestAtCursor<Preview>("treeless/preview", editor);
    if (document.version !== version) {
      return;
    }
    if (!preview) {
      void vscode.window.showInformationMessage(
        "Nothing can be fused at the cursor. On a pipeline, Show Derivation gives each method's reason.",
      );
      return;
    }
    const query = String(this.count++);
    this.comparisons.set(query, { source: document.uri, before, after: preview.text });
    const name = document.uri.path.replace(/^.*\//, "").replace(/\.hope?$/, "");
    const side = (authority: string) =>
      vscode.Uri.from({ scheme: SCHEME, authority, path: `/${name}.hop`, query });
    await vscode.commands.executeCommand(
      "vscode.diff",
      side("before"),
      side("after"),
      preview.title,
    );
  }

  /** Makes the change that the active preview shows. */
  async apply(): Promise<void> {
    const tab = vscode.window.tabGroups.activeTabGroup.activeTab;
    const comparison = this.comparisons.get(previewIn(tab)?.query ?? "");
    if (!tab || !comparison) {
      return;
    }
    const document = await vscode.workspace.openTextDocument(comparison.source);
    if (document.getText() !== comparison.before) {
      void vscode.window.showWarningMessage(
        "The file has changed since this preview. Preview it again.",
      );
      return;
    }
    const edit = new vscode.WorkspaceEdit();
    const whole = new vscode.Range(0, 0, document.lineCount, 0);
    edit.replace(document.uri, document.validateRange(whole), comparison.after);
    if (await vscode.workspace.applyEdit(edit)) {
      await vscode.window.tabGroups.close(tab);
      await vscode.window.showTextDocument(document);
    }
  }
}

function previewIn(tab: vscode.Tab | undefined): vscode.Uri | undefined {
  const input = tab?.input;
  const isPreview = input instanceof vscode.TabInputTextDiff && input.modified.scheme === SCHEME;
  return isPreview ? input.modified : undefined;
}

function isShown(uri: vscode.Uri): boolean {
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
  return tabs.some((tab) => previewIn(tab)?.query === uri.query);
}
