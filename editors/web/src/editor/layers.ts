/** What is drawn over the text: colours, ⊕ and ⊖, and notes after lines. */

import { type Extension, type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";

import type { Note } from "../../../vscode/src/note";
import { element } from "../dom";
import type { Answers, Mark } from "../requests";
import { offsetOf, spanOf } from "./positions";

class Layer<Item> {
  readonly extension: Extension;
  private readonly replace = StateEffect.define<DecorationSet>();

  /** Unless it `outlivesEdits`, moving with the text until it is next shown, an edit clears it. */
  constructor(
    private readonly draw: (text: Text, item: Item) => Range<Decoration> | [],
    { outlivesEdits }: { outlivesEdits: boolean },
  ) {
    this.extension = StateField.define<DecorationSet>({
      create: () => Decoration.none,
      update: (old, { effects, changes, docChanged }) =>
        effects.find((effect) => effect.is(this.replace))?.value ??
        (docChanged && !outlivesEdits ? Decoration.none : old.map(changes)),
      provide: (field) => EditorView.decorations.from(field),
    });
  }

  show(view: EditorView, items: Item[]): void {
    const drawn = items.flatMap((item) => this.draw(view.state.doc, item));
    view.dispatch({ effects: this.replace.of(Decoration.set(drawn, true)) });
  }
}

class Label extends WidgetType {
  constructor(
    private readonly className: string,
    private readonly text: string,
  ) {
    super();
  }

  override eq(other: Label): boolean {
    return this.className === other.className && this.text === other.text;
  }

  override ignoreEvent(): boolean {
    return false;
  }

  toDOM(): HTMLElement {
    return element("span", this.className, this.text);
  }
}

export const colours = new Layer<Answers["colours"][number]>(
  (text, { range, name }) => {
    const { from, to } = spanOf(text, range);
    return from < to ? Decoration.mark({ class: `hope-${name}` }).range(from, to) : [];
  },
  { outlivesEdits: true },
);

export const marks = new Layer<Mark>(
  (text, { range, safe, label }) => {
    const widget = new Label(`mark ${safe ? "safe" : "unsafe"}`, label);
    return Decoration.widget({ widget, side: 1 }).range(offsetOf(text, range.end));
  },
  { outlivesEdits: true },
);

export const notes = new Layer<Note>(
  (text, note) => {
    const end = offsetOf(text, { line: note.line, character: Infinity });
    return Decoration.widget({ widget: new Label(`note ${note.tone}`, note.text), side: 2 }).range(
      end,
    );
  },
  { outlivesEdits: false },
);
