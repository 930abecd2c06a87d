/** Hover and completion. */

import {
  autocompletion,
  type Completion as Choice,
  type CompletionContext,
  type CompletionResult,
  pickedCompletion,
} from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import {
  activateHover,
  type EditorView,
  hoverTooltip,
  keymap,
  type Tooltip,
} from "@codemirror/view";

import type { Core } from "../core";
import { markdown } from "../dom";
import type { Completion } from "../requests";
import { changesOf, offsetOf, positionOf, spanOf } from "./positions";

/** A crash here goes unreported, since checking the same text reports it. */
export function assistance(core: Core): Extension {
  const hoverAtCursor = (view: EditorView) => {
    activateHover(view, view.state.selection.main.head, -1);
    return true;
  };
  return [
    hoverTooltip((view, offset, side) => hover(core, view, offset, side).catch(() => null), {
      hideOnChange: true,
    }),
    keymap.of([{ key: "Mod-k", run: hoverAtCursor, preventDefault: true }]),
    autocompletion({ override: [(context) => complete(core, context).catch(() => null)] }),
  ];
}

async function hover(
  core: Core,
  view: EditorView,
  offset: number,
  side: number,
): Promise<Tooltip | null> {
  const { doc } = view.state;
  const text = doc.toString();
  const marks = await core.ask({ kind: "marks", text });
  // A mark stands just after the end of its term.
  const mark = marks.find(({ range }) => side > 0 && offsetOf(doc, range.end) === offset);
  const found =
    mark ?? (await core.ask({ kind: "hover", text, position: positionOf(doc, offset) }));
  if (!found || view.state.doc !== doc) {
    return null;
  }
  const { from, to } = spanOf(doc, found.range);
  return { pos: from, end: to, create: () => ({ dom: markdown(found.markdown) }) };
}

async function complete(core: Core, context: CompletionContext): Promise<CompletionResult | null> {
  const { doc } = context.state;
  if (!context.explicit && !context.matchBefore(/[\p{L}_][\p{L}\p{N}_']*/u)) {
    return null;
  }
  const position = positionOf(doc, context.pos);
  const { range, items } = await core.ask({ kind: "completions", text: doc.toString(), position });
  return { from: offsetOf(doc, range.start), options: items.map(choice) };
}

function choice({
  name,
  kind,
  detail,
  markdown: documentation,
  import: needed,
}: Completion): Choice {
  return {
    label: name,
    type: { constructor: "enum", module: "namespace" }[kind] ?? kind,
    detail: [detail, needed && `(adds uses ${needed.module})`].filter(Boolean).join(" "),
    boost: needed ? -1 : 0,
    info: documentation === null ? undefined : () => markdown(documentation),
    apply(view, picked, from, to) {
      const changes = view.state.changes([
        ...changesOf(view.state.doc, needed?.edits ?? []),
        { from, to, insert: name },
      ]);
      view.dispatch({
        changes,
        selection: { anchor: changes.mapPos(to, 1) },
        annotations: pickedCompletion.of(picked),
        userEvent: "input.complete",
      });
    },
  };
}
