/** The grammar, run by the same two libraries that run it in VS Code. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";

import * as oniguruma from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const file = path.join(__dirname, "../../language/grammar.json");
const engine = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new Registry({
  onigLib: oniguruma.loadWASM(engine).then(() => oniguruma),
  loadGrammar: () => Promise.resolve(parseRawGrammar(readFileSync(file, "utf8"), file)),
});

/** The pieces of `text` whose innermost scope starts with `scope`. */
async function scopedAs(scope: string, text: string): Promise<string[]> {
  const grammar = await registry.loadGrammar("source.hope");
  assert.ok(grammar);
  let state = INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const wanted = tokens.filter((token) => token.scopes.at(-1)?.startsWith(scope));
    return wanted.map((token) => line.slice(token.startIndex, token.endIndex));
  });
}

test("a declaration has functions before its colon and types after it", async () => {
  const text = "dec size, :: : tree alpha ->\n  num;\n--- size t <= num;";
  assert.deepEqual(await scopedAs("entity.name.function", text), ["size", "::", "size"]);
  assert.deepEqual(await scopedAs("entity.name.type", text), ["tree", "alpha", "num"]);
});

test("an unfinished declaration does not colour the equation below it", async () => {
  assert.deepEqual(await scopedAs("entity.name.type", "dec f : num\n--- f x <= x;"), ["num"]);
});

test("a prime is part of a name, and starts no character", async () => {
  assert.deepEqual(await scopedAs("string", "f x' 'a' y'' '\\'';"), ["'a'", "'\\''"]);
  assert.deepEqual(await scopedAs("keyword", "if' iffy x1if if"), ["if"]);
  assert.deepEqual(await scopedAs("constant.numeric", "x1 2.5e3 (1..9)"), ["2.5e3", "1", "9"]);
});

test("an exclamation mark starts a comment, except in quotes or as a law", async () => {
  const text = `f "!" '!'; ! if\n!lawful\n!law f 0 <= 1;`;
  assert.deepEqual(await scopedAs("comment", text), ["! if", "!lawful"]);
  assert.deepEqual(await scopedAs("keyword", text), ["!law", "<="]);
});
