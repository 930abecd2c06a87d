/** The editor's set-up. Tab is left to the browser, so that it never traps the keyboard. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";

import { colours, marks, notes } from "./layers";

/** For any view of Hope. */
export function reading(label: string): Extension {
  return [
    lineNumbers(),
    highlightSpecialChars(),
    colours.extension,
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label }),
  ];
}

export const writing: Extension = [
  reading("Hope program"),
  marks.extension,
  notes.extension,
  history(),
  bracketMatching(),
  EditorState.languageData.of(() => [{ commentTokens: { line: "!" } }]),
  keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
];
