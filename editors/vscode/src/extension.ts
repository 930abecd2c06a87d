/** The extension's entry point: it starts the server and registers the commands. */

import * as vscode from "vscode";

import { DerivationPanel } from "./derivation/panel";
import { Marks } from "./marks";
import { Notes } from "./notes";
import { Output } from "./output";
import { Previews } from "./preview";
import { Profiler } from "./profile/profiler";
import { Prompts } from "./prompt";
import type { Target } from "./protocol";
import { Runner } from "./running/runner";
import { Server } from "./server";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const marks = new Marks(context);
  const server = new Server(context, {
    executeCommand: (command, args, next): unknown =>
      command === "treeless.server.run" ? runner.run(args[0] as Target) : next(command, args),
    provideInlayHints: (document, range, token, next) =>
      marks.take(document, range, () => next(document, range, token)),
  });
  running = server;
  const previews = new Previews(server, context);
  const derivation = new DerivationPanel(server, context.extensionUri);
  const [notes, output] = [new Notes(context), new Output(context)];
  const runner: Runner = new Runner(server, notes, output, context);
  const profiler = new Profiler(server, notes, output);
  const prompts = new Prompts(server);
  const tour = vscode.Uri.joinPath(context.extensionUri, "dist", "docs", "tour.md");
  const commands = {
    runFile: inHopeEditor(({ document }) => runner.runFile(document)),
    runExpression: inHopeEditor((editor) => runner.runAtCursor(editor)),
    profileFile: inHopeEditor(({ document }) => profiler.profile(document)),
    clearResults: inHopeEditor(({ document }) => {
      notes.clear(document.uri);
    }),
    openPrompt: () => prompts.open(),
    openManual: () => vscode.commands.executeCommand("markdown.showPreviewToSide", tour),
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
    server.onDidStop(() => {
      marks.clear();
    }),
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`treeless.${name}`, run),
    ),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function inHopeEditor(run: (editor: vscode.TextEditor) => unknown): () => Promise<void> {
  return async () => {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.languageId === "hope") {
      await run(editor);
    } else {
      void vscode.window.showInformationMessage("Put the cursor in a Hope file first.");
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
