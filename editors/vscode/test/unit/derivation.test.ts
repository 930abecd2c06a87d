import assert from "node:assert/strict";
import { test } from "node:test";

import { diagram } from "../../src/derivation/diagram";
import { derivationPage } from "../../src/derivation/page";
import type { Derivation, Link, Method } from "../../src/protocol";

function link(producer: number, consumer: number, removed: boolean): Link {
  return { producer, consumer, structure: "list", safe: removed, removed, reason: "because" };
}

function method(fields: Partial<Method>): Method {
  return {
    name: "",
    best: false,
    declined: null,
    cost: null,
    text: null,
    notes: [],
    steps: [],
    ...fields,
  };
}

function page(fields: Partial<Derivation>): string {
  const empty = { function: "", term: "", stages: [], links: [], methods: [] };
  return derivationPage({ ...empty, ...fields }, "origin:/style.css", "origin:");
}

function textOf(markup: string): string {
  return markup.replace(/<[^>]*>/g, " ").replace(/\s+/g, " ");
}

function tagsOf(markup: string): string[] {
  return markup.replace(/"[^"]*"/g, "").match(/<[^>]*>/g) ?? [];
}

test("producers stand before their consumers, and removed structures are struck out", () => {
  const stages = ["sum", "zip", "left", "right"].map((name) => ({ name }));
  const links = [link(1, 0, true), link(2, 1, true), link(3, 1, false)];
  const { source } = diagram({ stages, links });
  assert.match(textOf(source), /^ left list ⊕ removed right list ⊖ kept zip list ⊕ removed sum /);
  assert.equal(source.match(/<del>/g)?.length, 2);
});

test("each method has its cost or its reason, and the best is first and open", () => {
  const cost = {
    before: { cells: 2000, closures: 0, steps: 1000 },
    after: { cells: 1, closures: 0, steps: 500 },
  };
  const steps = [{ rule: "T3a", action: "unfold", term: "f(g x)", result: "h x" }];
  const source = page({
    methods: [
      method({ name: "promote", declined: "`g` is not recursive" }),
      method({ name: "deforest", best: true, cost, steps, text: "--- h x" }),
    ],
  });
  assert.match(
    textOf(source),
    /deforest best 2,000 → 1 −99% 0 → 0 1,000 → 500 −50% promote g is not recursive deforest best unfold T3a f\(g x\) h x Result --- h x/,
  );
  assert.deepEqual(source.match(/<details[^>]*>/g), ["<details open>"]);
});

test("a rule has its tooltip, if the server gives one", () => {
  const step = { rule: "unfold", action: "", term: "", result: "" };
  const steps = [{ ...step, tooltip: "Replaces a call of `f` by its body." }, step];
  assert.deepEqual(page({ methods: [method({ steps })] }).match(/<abbr.*?<\/abbr>/g), [
    '<abbr title="Replaces a call of f by its body.">unfold</abbr>',
  ]);
});

test("no text from a program becomes markup", () => {
  const filledWith = (text: string) =>
    page({
      function: text,
      term: text,
      stages: [{ name: text }, { name: text }],
      links: [{ ...link(1, 0, true), structure: text, reason: text }],
      methods: [
        method({ name: text, declined: text, text, notes: [text, `\`${text}\``] }),
        method({ steps: [{ rule: text, tooltip: text, action: text, term: text, result: text }] }),
      ],
    });
  const source = filledWith(`"><b>x</b>&amp;`);
  assert.deepEqual(tagsOf(source), tagsOf(filledWith("x")));
  assert.ok(source.includes("&#34;&#62;&#60;b&#62;x&#60;/b&#62;&#38;amp;"));
});

test("the page may load its stylesheet and nothing else", () => {
  const policy = /Content-Security-Policy" content="([^"]*)"/.exec(page({}))?.[1];
  assert.equal(
    policy?.replaceAll("&#39;", "'"),
    "default-src 'none'; base-uri 'none'; form-action 'none'; style-src origin:",
  );
});
