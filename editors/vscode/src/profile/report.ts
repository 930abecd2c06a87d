/** What is said of a profile: beside the lines, and as a ranking in the output view. */

import type { Labeller, Note } from "../note";
import type { Allocation, Profile, ProfiledPipeline } from "../protocol";
import { counted, excerpt, fenced, percentage, sentence } from "../words";

const BAR_LENGTH = 10;
/** A line with this share of the heap stands out. */
const HEAVY = 0.1;

/** One for each line that allocates, or starts a pipeline that fusion would improve. */
export function notesOf({ lines, pipelines, stopped }: Profile): Note[] {
  const allocations = new Map(lines.map((line) => [line.line, line as Allocation]));
  const pipelinesAt = new Map<number, ProfiledPipeline[]>();
  for (const pipeline of pipelines) {
    const { line } = pipeline.range.start;
    pipelinesAt.set(line, [...(pipelinesAt.get(line) ?? []), pipeline]);
  }
  return [...new Set([...allocations.keys(), ...pipelinesAt.keys()])].flatMap((line) => {
    const { heap, share } = allocations.get(line) ?? { heap: 0, share: 0 };
    const own = pipelinesAt.get(line) ?? [];
    const saving = Math.max(0, ...own.map((pipeline) => pipeline.saving ?? 0));
    const parts = [
      heap > 0 && `${bar(share)}${percentage(share)} of the heap`,
      saving > 0 && `fusing saves ${percentage(saving)}`,
    ];
    const details = [
      `This line allocates ${allocated(heap)}: ${percentage(share)} of the run's heap.`,
      ...own.map((one) => `${fenced(excerpt(one.term), "hope")}\n\n${sentence(prospect(one))}`),
      stopped !== null && `The counts are of a run that did not finish: ${sentence(stopped)}`,
    ];
    const note: Note = {
      line,
      text: parts.filter(Boolean).join(" · "),
      tone: Math.max(share, saving) >= HEAVY ? "heavy" : "light",
      details: details.filter(Boolean).join("\n\n"),
    };
    return note.text === "" ? [] : [note];
  });
}

export function rankingOf(profile: Profile, uri: string, label: Labeller): string {
  const { heap, steps, stopped, functions, pipelines } = profile;
  const section = <Row extends Allocation & Pick<ProfiledPipeline, "range">>(
    title: string,
    rows: Row[],
    describe: (row: Row) => string,
  ) => {
    const ranked = rows.filter((row) => row.heap > 0).toSorted((a, b) => b.heap - a.heap);
    const place = ({ share, range }: Row) =>
      `${percentage(share).padStart(5)}  ${label({ uri, range })}`;
    const width = ranked.reduce((most, row) => Math.max(most, place(row).length), 0);
    const lines = ranked.map((row) => `${place(row).padEnd(width)}  ${describe(row)}\n`);
    return ranked.length > 0 ? `\n${title}\n${lines.join("")}` : "";
  };
  return [
    `Profile: ${allocated(heap)}, ${counted(steps, "step")}\n`,
    stopped === null ? "" : `stopped: ${stopped}\n`,
    section("Functions, by their share of the heap", functions, (row) => row.name),
    section("Pipelines", pipelines, (row) => `${excerpt(row.term)}\n         ${prospect(row)}`),
    "\n",
  ].join("");
}

export function prospect({ saving, reason }: ProfiledPipeline): string {
  return saving !== null && saving > 0
    ? `fusing it saves ${percentage(saving)} of the run's heap${reason === null ? "" : `; ${reason}`}`
    : (reason ?? "fusing it saves nothing");
}

function allocated(heap: number): string {
  return heap === 1 ? "1 cell or closure" : `${counted(heap, "cell")} and closures`;
}

function bar(share: number): string {
  const length = Math.round(share * BAR_LENGTH);
  return length > 0 ? `${"▮".repeat(length)} ` : "";
}
