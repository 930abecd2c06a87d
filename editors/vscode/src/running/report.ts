/** What is said of an expression that has run: beside it, and in the output view. */

import type { Labeller, Note } from "../note";
import type { Cost, Evaluation } from "../protocol";
import { counted, excerpt, fenced, sentence, shortened } from "../words";

const MOST_BESIDE = 120;
const MOST_IN_HOVER = 4_000;

export function noteOf({ range, output, cut, error, cost }: Evaluation): Note {
  const value = output.replace(/^>> /, "").replace(/\n$/, "") + (cut ? "…" : "");
  const oneLine = (text: string) => shortened(text, MOST_BESIDE).replace(/\r?\n/g, " ⏎ ");
  const details = [
    value !== "" && fenced(shortened(value, MOST_IN_HOVER)),
    error && sentence(error.message),
    costs(cost),
  ];
  return {
    line: range.end.line,
    text: error ? `✗ ${oneLine(error.message)}` : `⇒ ${oneLine(value || "no output")}`,
    tone: error ? "error" : "result",
    details: details.filter(Boolean).join("\n\n"),
  };
}

/** `source` is the text of the expression, in the document `uri`. */
export function reportOf(
  { range, output, cut, error, cost }: Evaluation,
  { uri, source }: { uri: string; source: string },
  label: Labeller,
): string {
  const isElsewhere = error && JSON.stringify(error.range) !== JSON.stringify(range);
  const lines = [
    `${label({ uri, range })}  ${excerpt(source)}`,
    output !== "" && output.replace(/\n$/, ""),
    cut && "stopped: it prints more than the editor keeps; `treeless run` prints it all",
    error && `error: ${error.message}`,
    isElsewhere && `  ${label({ uri, range: error.range })}`,
    ...(error?.related ?? []).map(({ location, message }) => `  ${label(location)}  ${message}`),
    (cost.steps > 0 || !error) && `  ${costs(cost)}`,
  ];
  return `${lines.filter((line) => typeof line === "string").join("\n")}\n\n`;
}

export function costs({ steps, cells, closures }: Cost): string {
  return [counted(steps, "step"), counted(cells, "cell"), counted(closures, "closure")].join(", ");
}
