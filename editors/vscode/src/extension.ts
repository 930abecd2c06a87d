/** The extension's entry point: it starts the server and registers the commands. */

import * as vscode from "vscode";

import { DerivationPanel } from "./derivation/panel";
import { Previews } from "./preview";
import { Server } from "./server";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context);
  running = server;
  const previews = new Previews(server, context);
  const derivation = new DerivationPanel(server, context.extensionUri);
  const commands = {
    previewFusion: inHopeEditor((editor) => previews.show(editor)),
    applyPreview: () => previews.apply(),
    showDerivation: inHopeEditor((editor) => derivation.show(editor)),
    openExample: () => openExample(context.extensionUri),
    restartServer: () => server.restart(),
    showLog: () => {
      server.log.show();
    },
  };
  context.subscriptions.push(
    derivation,
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`treeless.${name}`, run),
    ),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function inHopeEditor(run: (editor: vscode.TextEditor) => Promise<void>): () => Promise<void> {
  return async () => {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId === "hope") {
      await run(editor);
    } else {
      void vscode.window.showInformationMessage(
        "Put the cursor on a pipeline in a Hope file first.",
      );
    }
  };
}

/** Opens a copy, which the user is free to change. */
async function openExample(extension: vscode.Uri): Promise<void> {
  const file = vscode.Uri.joinPath(extension, "walkthrough", "example.hop");
  const content = new TextDecoder().decode(await vscode.workspace.fs.readFile(file));
  const document = await vscode.workspace.openTextDocument({ language: "hope", content });
  const isBesideWalkthrough =
    !vscode.window.activeTextEditor && vscode.window.tabGroups.activeTabGroup.activeTab;
  await vscode.window.showTextDocument(
    document,
    isBesideWalkthrough ? vscode.ViewColumn.Beside : undefined,
  );
}
