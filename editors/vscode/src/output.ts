/** The output view of runs and profiles, in which each place is a link. */

import * as vscode from "vscode";

import type { Labeller } from "./note";

const LANGUAGE = "hope-output";
/** A place starts its line, or follows the figures of a ranking. */
const PLACE = /^((?: *<?\d+%)? {2})?(\S.{0,300}?):(\d+):(\d+)(?= {2}|$)/;

export class Output implements vscode.DocumentLinkProvider {
  private readonly channel = vscode.window.createOutputChannel("Treeless Results", LANGUAGE);
  /** By the names that have been printed for them. */
  private readonly files = new Map<string, vscode.Uri>();
  private isEmpty = true;

  constructor({ subscriptions }: vscode.ExtensionContext) {
    subscriptions.push(this.channel, vscode.languages.registerDocumentLinkProvider(LANGUAGE, this));
  }

  readonly label: Labeller = ({ uri, range: { start } }) => {
    const file = vscode.Uri.parse(uri);
    const name = vscode.workspace.getWorkspaceFolder(file)
      ? vscode.workspace.asRelativePath(file)
      : file.path
          .split("/")
          .slice(-2)
          .join("/")
          .replace(/^library-[\da-f]{8}\//, "<library>/");
    this.files.set(name, file);
    return `${name}:${start.line + 1}:${start.character + 1}`;
  };

  /** The next text takes the place of all before it. */
  clear(): void {
    this.isEmpty = true;
  }

  /** Brings the view into sight, and leaves the focus where it is. */
  add(text: string): void {
    if (this.isEmpty) {
      this.channel.replace(text);
    } else {
      this.channel.append(text);
    }
    this.isEmpty = false;
    this.channel.show(true);
  }

  provideDocumentLinks(document: vscode.TextDocument): vscode.DocumentLink[] {
    return document
      .getText()
      .split(/\r\n?|\n/)
      .flatMap((text, index) => {
        const [whole = "", before = "", name = "", line = "", column = ""] = PLACE.exec(text) ?? [];
        const target = this.files.get(name)?.with({ fragment: `L${line},${column}` });
        const range = new vscode.Range(index, before.length, index, whole.length);
        return target ? [new vscode.DocumentLink(range, target)] : [];
      });
  }
}
