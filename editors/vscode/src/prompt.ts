/** Open Prompt: `treeless repl` in a terminal, with the definitions of the current file. */

import * as path from "node:path";

import * as vscode from "vscode";

import type { Server } from "./server";

/** Ctrl-E and Ctrl-U, which together empty the line that is being typed. */
const ERASE_LINE = "\x05\x15";

export class Prompts {
  /** By the path of the file, which is empty for a prompt without one. */
  private readonly terminals = new Map<string, vscode.Terminal>();

  constructor(private readonly server: Server) {}

  /** The prompt reads from the disk, so the file is saved first. An open prompt reads it again. */
  async open(): Promise<void> {
    const document = vscode.window.activeTextEditor?.document;
    let file = "";
    if (document?.languageId === "hope" && ["file", "untitled"].includes(document.uri.scheme)) {
      const isSaved = !document.isDirty && !document.isUntitled;
      const uri = isSaved ? document.uri : await vscode.workspace.save(document.uri);
      if (!uri) {
        return;
      }
      file = uri.fsPath;
    }
    let terminal = this.terminals.get(file);
    if (terminal && terminal.exitStatus === undefined) {
      terminal.sendText(`${ERASE_LINE}:reload`);
    } else {
      terminal = this.start(file);
      this.terminals.set(file, terminal);
    }
    terminal.show();
  }

  private start(file: string): vscode.Terminal {
    const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    const setting = vscode.workspace.getConfiguration().get<string[]>("treeless.modulePath", []);
    const folders = [...setting.map((one) => path.resolve(root ?? "", one)), process.env.HOPEPATH];
    return vscode.window.createTerminal({
      name: file ? `Hope: ${path.basename(file)}` : "Hope",
      shellPath: this.server.program(),
      shellArgs: file ? ["repl", file] : ["repl"],
      cwd: file ? path.dirname(file) : root,
      env: { HOPEPATH: folders.filter(Boolean).join(path.delimiter) },
      isTransient: true,
    });
  }
}
