import assert from "node:assert/strict";
import { test } from "node:test";

import type { Labeller } from "../../src/note";
import { notesOf, rankingOf } from "../../src/profile/report";
import type { Evaluation, Profile } from "../../src/protocol";
import { noteOf, reportOf } from "../../src/running/report";
import { fenced, percentage, sentence, shortened } from "../../src/words";

const label: Labeller = ({ uri, range }) => `${uri}:${range.start.line + 1}`;

function lines(first: number, last = first) {
  return { start: { line: first, character: 0 }, end: { line: last, character: 9 } };
}

function evaluation(fields: Partial<Evaluation>): Evaluation {
  const cost = { steps: 1200, cells: 1, closures: 0 };
  return { range: lines(2, 3), output: "", cut: false, error: null, cost, ...fields };
}

function report(fields: Partial<Evaluation>): string {
  return reportOf(evaluation(fields), { uri: "a.hop", source: "f\n   1;" }, label);
}

const PROFILE: Profile = {
  version: 1,
  heap: 1000,
  steps: 4000,
  stopped: null,
  functions: [
    { name: "small", range: lines(0), heap: 2, share: 0.002 },
    { name: "idle", range: lines(5), heap: 0, share: 0 },
    { name: "large", range: lines(10), heap: 998, share: 0.998 },
  ],
  pipelines: [
    {
      function: "large",
      range: lines(11),
      term: "f(g x)",
      heap: 700,
      share: 0.7,
      saving: 0.4,
      reason: null,
    },
    {
      function: null,
      range: lines(20),
      term: "h(g x)",
      heap: 1,
      share: 0.001,
      saving: null,
      reason: "`h` reads it twice",
    },
  ],
  lines: [
    { line: 1, heap: 2, share: 0.002 },
    { line: 11, heap: 700, share: 0.7 },
  ],
};

test("a result stands after the last line of its expression, on one line", () => {
  const note = noteOf(evaluation({ output: "a\nb\n" }));
  assert.deepEqual([note.line, note.text, note.tone], [3, "⇒ a ⏎ b", "result"]);
  assert.equal(noteOf(evaluation({ output: ">> 1 : num\n" })).text, "⇒ 1 : num");
  assert.equal(noteOf(evaluation({})).text, "⇒ no output");
});

test("the report has the whole result, and its costs", () => {
  const output = `>> ${"1, ".repeat(5000)}\n`;
  assert.equal(report({ output }), `a.hop:3  f 1;\n${output}  1,200 steps, 1 cell, 0 closures\n\n`);
  assert.ok(noteOf(evaluation({ output })).text.length < 130);
  assert.match(report({ output, cut: true }), /^stopped: .*treeless run/m);
});

test("an error follows what was printed, and names its places", () => {
  const related = [{ location: { uri: "b.hop", range: lines(7) }, message: "it fails here" }];
  const error = {
    code: "run-time-error",
    codeDescription: null,
    message: "no",
    range: lines(2, 3),
    related,
  };
  assert.match(report({ output: "ab", error }), /;\nab\nerror: no\n {2}b.hop:8 {2}it fails here\n/);
  assert.match(report({ error: { ...error, range: lines(3) } }), /error: no\n {2}a.hop:4\n/);
  assert.equal(noteOf(evaluation({ output: "ab", error })).text, "✗ no");
});

test("no text from a program becomes markup in a hover", () => {
  assert.equal(fenced("```\n![a](b)"), "````text\n```\n![a](b)\n````");
  assert.equal(sentence("in `a_b`: ![x](y) ``"), "in `a_b`\\: \\!\\[x\\]\\(y\\) \\`\\`");
});

test("figures and text are cut truthfully", () => {
  assert.deepEqual([0, 0.001, 0.336, 0.999, 1].map(percentage), [
    "0%",
    "<1%",
    "34%",
    "99%",
    "100%",
  ]);
  assert.deepEqual([shortened("😀😀😀", 2), shortened("😀😀", 2)], ["😀😀…", "😀😀"]);
});

test("each line that allocates has its share, and what fusion would save", () => {
  assert.deepEqual(
    notesOf(PROFILE).map(({ line, text, tone }) => [line, text, tone]),
    [
      [1, "<1% of the heap", "light"],
      [11, "▮▮▮▮▮▮▮ 70% of the heap · fusing saves 40%", "heavy"],
    ],
  );
});

test("the ranking starts with the largest, and gives each pipeline's saving or reason", () => {
  assert.equal(
    rankingOf(PROFILE, "a.hop", label),
    `Profile: 1,000 cells and closures, 4,000 steps

Functions, by their share of the heap
  99%  a.hop:11  large
  <1%  a.hop:1   small

Pipelines
  70%  a.hop:12  f(g x)
         fusing it saves 40% of the run's heap
  <1%  a.hop:21  h(g x)
         \`h\` reads it twice

`,
  );
});

test("a profile of a run that was cut short says so", () => {
  const profile = { ...PROFILE, stopped: "at the limit" };
  assert.match(rankingOf(profile, "a.hop", label), /^stopped: at the limit$/m);
  assert.ok(notesOf(profile).every(({ details }) => details.endsWith("at the limit")));
});
