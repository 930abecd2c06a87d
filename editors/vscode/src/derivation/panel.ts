/** Show Derivation: one panel beside the editor, which each use fills anew. */

import * as vscode from "vscode";

import type { Derivation } from "../protocol";
import type { Server } from "../server";
import { derivationPage } from "./page";

export class DerivationPanel implements vscode.Disposable {
  private panel: vscode.WebviewPanel | undefined;
  private readonly media: vscode.Uri;

  constructor(
    private readonly server: Server,
    extension: vscode.Uri,
  ) {
    this.media = vscode.Uri.joinPath(extension, "media");
  }

  async show(editor: vscode.TextEditor): Promise<void> {
    const derivation = await this.server.requestAtCursor<Derivation>("treeless/derivation", editor);
    if (!derivation) {
      void vscode.window.showInformationMessage(
        "There is no pipeline at the cursor. Put it on a call that consumes what another call builds, in a function without errors.",
      );
      return;
    }
    const panel = (this.panel ??= this.create());
    const { webview } = panel;
    const stylesheet = webview.asWebviewUri(vscode.Uri.joinPath(this.media, "derivation.css"));
    panel.title = `Derivation: ${derivation.function}`;
    webview.html = derivationPage(derivation, stylesheet.toString(), webview.cspSource);
    panel.reveal(undefined, true);
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "treeless.derivation",
      "Derivation",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: false, enableFindWidget: true, localResourceRoots: [this.media] },
    );
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }
}
