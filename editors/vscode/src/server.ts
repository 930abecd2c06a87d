/** Starts, restarts and stops the language server, and asks it questions. */

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  type LanguageClientOptions,
} from "vscode-languageclient/node";

import { chooseProgram, versionOf } from "./program";
import { traceChannel } from "./trace";

const PATH_SETTING = "treeless.server.path";

export class Server {
  readonly log = vscode.window.createOutputChannel("Treeless", { log: true });
  private readonly status = vscode.languages.createLanguageStatusItem("treeless", "hope");
  private readonly trace: vscode.LogOutputChannel;
  /** Each start waits for the one before it, so that two servers never run at once. */
  private client: Promise<LanguageClient | undefined> = Promise.resolve(undefined);

  constructor(private readonly context: vscode.ExtensionContext) {
    this.status.name = "Treeless";
    this.status.command = { title: "Show Log", command: "treeless.showLog" };
    this.trace = traceChannel(this.log, context);
    context.subscriptions.push(
      this.log,
      this.status,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration(async (change) => {
        if (change.affectsConfiguration(PATH_SETTING)) {
          await this.restart();
        } else if (change.affectsConfiguration("treeless")) {
          const client = await this.client;
          const changed = { settings: { treeless: settings() } };
          await client?.sendNotification(DidChangeConfigurationNotification.type, changed);
        }
      }),
    );
  }

  async restart(): Promise<void> {
    this.client = this.stop().then(() => this.start());
    await this.client;
  }

  async stop(): Promise<void> {
    try {
      await (await this.client)?.dispose();
    } catch (error) {
      this.log.warn(`The server did not stop cleanly: ${describe(error)}`);
    }
  }

  /** Asks about the pipeline at the cursor. */
  async requestAtCursor<Answer>(method: string, editor: vscode.TextEditor): Promise<Answer | null> {
    const { line, character } = editor.selection.start;
    const textDocument = { uri: editor.document.uri.toString() };
    const client = await this.client;
    if (!client?.isRunning()) {
      throw new Error("The Treeless server is not running. Try Treeless: Restart Server.");
    }
    return vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Treeless: fusing" },
      () =>
        client.sendRequest<Answer | null>(method, { textDocument, position: { line, character } }),
    );
  }

  private async start(): Promise<LanguageClient | undefined> {
    const program = chooseProgram({
      setting: vscode.workspace.getConfiguration().get(PATH_SETTING, ""),
      isTrusted: vscode.workspace.isTrusted,
      workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
      extensionFolder: this.context.extensionPath,
    });
    try {
      const version = await versionOf(program);
      this.log.info(`Starting ${version} from ${program}`);
      const command = { command: program, args: ["lsp"] };
      const client = new LanguageClient("treeless", "Treeless", command, this.clientOptions());
      await client.start();
      this.status.text = version;
      this.status.severity = vscode.LanguageStatusSeverity.Information;
      return client;
    } catch (error) {
      void this.reportFailure(describe(error));
      return undefined;
    }
  }

  private clientOptions(): LanguageClientOptions {
    return {
      documentSelector: ["file", "untitled"].map((scheme) => ({ language: "hope", scheme })),
      initializationOptions: settings,
      outputChannel: this.log,
      traceOutputChannel: this.trace,
    };
  }

  private async reportFailure(reason: string): Promise<void> {
    this.log.error(reason);
    this.status.text = "Treeless is not running";
    this.status.severity = vscode.LanguageStatusSeverity.Error;
    const choice = await vscode.window.showErrorMessage(
      `The Treeless server cannot start: ${reason}. Check the setting ${PATH_SETTING}.`,
      "Open Setting",
      "Show Log",
    );
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", PATH_SETTING);
    } else if (choice === "Show Log") {
      this.log.show();
    }
  }
}

function settings(): unknown {
  return vscode.workspace.getConfiguration().get("treeless");
}

function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
