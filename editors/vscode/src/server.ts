/** Starts, restarts and stops the language server, and asks it questions. */

import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  LanguageClient,
  type LanguageClientOptions,
  LSPErrorCodes,
  type Middleware,
  ProgressType,
  ResponseError,
} from "vscode-languageclient/node";

import { chooseProgram, versionOf } from "./program";
import { traceChannel } from "./trace";

const PATH_SETTING = "treeless.server.path";

/** Quicker work shows no progress. */
const QUICK_MS = 400;

/** The server's answer, or a clause that says why there is none. */
export type Outcome<Answer> = { answer: Answer } | { stopped: string };

export class Server {
  readonly log = vscode.window.createOutputChannel("Treeless", { log: true });
  private readonly status = vscode.languages.createLanguageStatusItem("treeless", "hope");
  private readonly trace: vscode.LogOutputChannel;
  /** Each start waits for the one before it, so that two servers never run at once. */
  private client: Promise<LanguageClient | undefined> = Promise.resolve(undefined);

  private readonly stopped = new vscode.EventEmitter<void>();
  readonly onDidStop = this.stopped.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly middleware: Middleware,
  ) {
    this.status.name = "Treeless";
    this.status.command = { title: "Show Log", command: "treeless.showLog" };
    this.trace = traceChannel(this.log, context);
    context.subscriptions.push(
      this.log,
      this.status,
      this.stopped,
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
    this.stopped.fire();
  }

  /** Asks about the pipeline at the cursor. */
  async requestAtCursor<Answer>(method: string, editor: vscode.TextEditor): Promise<Answer | null> {
    const { line, character } = editor.selection.start;
    const textDocument = { uri: editor.document.uri.toString() };
    const client = await this.running();
    return vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Treeless: fusing" },
      () =>
        client.sendRequest<Answer | null>(method, { textDocument, position: { line, character } }),
    );
  }

  /** Asks for work that may be long, and that the user can cancel. `onPart` takes early results. */
  async work<Answer>(
    title: string,
    method: string,
    params: object,
    onPart: (part: Answer) => void = () => undefined,
  ): Promise<Outcome<Answer>> {
    const client = await this.running();
    const cancellation = new vscode.CancellationTokenSource();
    // Given a token, the server starts no progress of its own.
    const tokens = { workDoneToken: randomUUID(), partialResultToken: randomUUID() };
    const parts = client.onProgress(new ProgressType<Answer>(), tokens.partialResultToken, onPart);
    const request = client.sendRequest<Answer>(
      method,
      { ...params, ...tokens },
      cancellation.token,
    );
    void offerToCancel(title, request, cancellation);
    try {
      return { answer: await request };
    } catch (error) {
      if (cancellation.token.isCancellationRequested) {
        return { stopped: "you cancelled this" };
      }
      if (error instanceof ResponseError && error.code === LSPErrorCodes.ContentModified) {
        return { stopped: "the program was changed meanwhile" };
      }
      return { stopped: describe(error) };
    } finally {
      parts.dispose();
      cancellation.dispose();
    }
  }

  program(): string {
    return chooseProgram({
      setting: vscode.workspace.getConfiguration().get(PATH_SETTING, ""),
      isTrusted: vscode.workspace.isTrusted,
      workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
      extensionFolder: this.context.extensionPath,
    });
  }

  private async running(): Promise<LanguageClient> {
    const client = await this.client;
    if (!client?.isRunning()) {
      throw new Error("The Treeless server is not running. Try Treeless: Restart Server.");
    }
    return client;
  }

  private async start(): Promise<LanguageClient | undefined> {
    const program = this.program();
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
      middleware: this.middleware,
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

async function offerToCancel(
  title: string,
  work: Promise<unknown>,
  cancellation: vscode.CancellationTokenSource,
): Promise<void> {
  const done = Promise.allSettled([work]);
  if (await Promise.race([done, delay(QUICK_MS)])) {
    return;
  }
  const options = { location: vscode.ProgressLocation.Notification, title, cancellable: true };
  await vscode.window.withProgress(options, (_, token) => {
    token.onCancellationRequested(() => {
      cancellation.cancel();
    });
    return done;
  });
}

function settings(): unknown {
  return vscode.workspace.getConfiguration().get("treeless");
}

function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
