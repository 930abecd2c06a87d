/**
 * ⊕ and ⊖, each in a colour of its own. VS Code has one colour for all inlay hints, so the server's
 * hints are drawn as decorations instead. The hover of a mark lights up the term that it marks.
 */

import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";

import { rangeOf } from "./ranges";

interface Mark {
  position: vscode.Position;
  label: string;
  term: vscode.Range;
  tooltip: vscode.MarkdownString | string;
}

export class Marks implements vscode.HoverProvider {
  private readonly byDocument = new Map<string, { version: number; marks: Mark[] }>();
  private readonly safe = decoration("treeless.safeMark");
  private readonly unsafe = decoration("treeless.unsafeMark");

  constructor({ subscriptions }: vscode.ExtensionContext) {
    subscriptions.push(
      this.safe,
      this.unsafe,
      vscode.languages.registerHoverProvider("hope", this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.byDocument.delete(uri.toString())),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("editor.inlayHints.enabled")) {
          this.clear();
        }
      }),
    );
  }

  /** Draws the hints that `ask` gives for a range, and returns those that VS Code should draw. */
  async take(
    document: vscode.TextDocument,
    range: vscode.Range,
    ask: () => vscode.ProviderResult<vscode.InlayHint[]>,
  ): Promise<vscode.InlayHint[] | null | undefined> {
    const { version } = document;
    const hints = await ask();
    const when = vscode.workspace.getConfiguration("editor", document).get("inlayHints.enabled");
    // Hints that come and go with a key can only be VS Code's own.
    if (!hints || (when !== "on" && when !== true)) {
      return hints;
    }
    if (document.version === version) {
      const old = this.marksOf(document).filter((mark) => !range.contains(mark.position));
      const marks = [...old, ...hints.map(markOf)];
      this.byDocument.set(document.uri.toString(), { version, marks });
      vscode.window.visibleTextEditors
        .filter((editor) => editor.document === document)
        .forEach((editor) => {
          this.draw(editor, marks);
        });
    }
    return [];
  }

  clear(): void {
    this.byDocument.clear();
    for (const editor of vscode.window.visibleTextEditors) {
      this.draw(editor, []);
    }
  }

  provideHover(document: vscode.TextDocument, position: vscode.Position): vscode.Hover | null {
    const here = this.marksOf(document).filter((mark) => mark.position.isEqual(position));
    const tooltips = here.map((mark) => mark.tooltip);
    return here.length > 0 ? new vscode.Hover(tooltips, here.at(-1)?.term) : null;
  }

  private marksOf(document: vscode.TextDocument): Mark[] {
    const known = this.byDocument.get(document.uri.toString());
    return known?.version === document.version ? known.marks : [];
  }

  /** One place can have only one decoration, so the marks of terms that end together share it. */
  private draw(editor: vscode.TextEditor, marks: Mark[]): void {
    const places = new Map<number, { range: vscode.Range; label: string }>();
    for (const { position, label } of marks) {
      const offset = editor.document.offsetAt(position);
      const earlier = places.get(offset)?.label;
      const range = new vscode.Range(position, position);
      places.set(offset, { range, label: earlier ? `${earlier} ${label}` : label });
    }
    const those = (isUnsafe: boolean) =>
      [...places.values()]
        .filter(({ label }) => label.includes("⊖") === isUnsafe)
        .map(({ range, label }) => ({ range, renderOptions: { after: { contentText: label } } }));
    editor.setDecorations(this.safe, those(false));
    editor.setDecorations(this.unsafe, those(true));
  }
}

function markOf(hint: vscode.InlayHint & { data?: { range?: Range } }): Mark {
  const { position, label, tooltip, data } = hint;
  return {
    position,
    label: typeof label === "string" ? label : label.map((part) => part.value).join(""),
    term: data?.range ? rangeOf(data.range) : new vscode.Range(position, position),
    tooltip: tooltip ?? "",
  };
}

function decoration(colour: string): vscode.TextEditorDecorationType {
  return vscode.window.createTextEditorDecorationType({
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    after: {
      color: new vscode.ThemeColor(`${colour}.foreground`),
      backgroundColor: new vscode.ThemeColor(`${colour}.background`),
      // The only way to any other property of the style.
      textDecoration: "none; font-size: 0.85em; padding: 0 0.4ch; border-radius: 3px",
      margin: "0 0.2ch 0 0.4ch",
    },
  });
}
