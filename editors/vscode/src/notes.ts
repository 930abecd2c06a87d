/** Draws notes after the ends of lines. They speak of one version, and go with the next edit. */

import * as vscode from "vscode";

import type { Note } from "./note";

const COLOURS: Record<Note["tone"], string> = {
  result: "treeless.result",
  error: "editorError.foreground",
  heavy: "treeless.heavyShare",
  light: "editorCodeLens.foreground",
};

/** A document has the notes of one kind of work at a time. */
type Kind = "run" | "profile";

export class Notes implements vscode.HoverProvider {
  private readonly byDocument = new Map<string, { kind: Kind; byLine: Map<number, Note> }>();
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    after: { margin: "0 0 0 3ch" },
  });
  private readonly cleared = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidClear = this.cleared.event;

  constructor({ subscriptions }: vscode.ExtensionContext) {
    subscriptions.push(
      this.decoration,
      this.cleared,
      vscode.languages.registerHoverProvider("hope", this),
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.draw();
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0) {
          this.clear(document.uri);
        }
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        this.clear(uri);
      }),
    );
  }

  /** Each takes the place of any note on its line. */
  add({ uri }: vscode.TextDocument, kind: Kind, notes: Note[]): void {
    if (this.byDocument.get(uri.toString())?.kind !== kind) {
      this.clear(uri);
      this.byDocument.set(uri.toString(), { kind, byLine: new Map() });
    }
    for (const note of notes) {
      this.byDocument.get(uri.toString())?.byLine.set(note.line, note);
    }
    this.draw();
  }

  clear(uri: vscode.Uri): void {
    if (this.byDocument.delete(uri.toString())) {
      this.cleared.fire(uri);
      this.draw();
    }
  }

  provideHover(document: vscode.TextDocument, position: vscode.Position): vscode.Hover | null {
    const note = this.byDocument.get(document.uri.toString())?.byLine.get(position.line);
    if (!note || !document.lineAt(position).range.end.isEqual(position)) {
      return null;
    }
    const range = new vscode.Range(position, position);
    return new vscode.Hover(new vscode.MarkdownString(note.details), range);
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const notes = this.byDocument.get(document.uri.toString())?.byLine.values() ?? [];
      const options = Array.from(notes, ({ line, text, tone }) => {
        const end = document.validatePosition(new vscode.Position(line, Number.MAX_SAFE_INTEGER));
        // Ordinary spaces would be drawn as one, also within a string.
        const contentText = text.replaceAll(" ", "\u00a0");
        const after = { contentText, color: new vscode.ThemeColor(COLOURS[tone]) };
        return { range: new vscode.Range(end, end), renderOptions: { after } };
      });
      editor.setDecorations(this.decoration, options);
    }
  }
}
