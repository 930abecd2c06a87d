/** Links, reloads, endless runs and crashes: none may lose the text or freeze the page. */

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { address, Playground, visit } from "./playground";

const OWN = "! Mine: é😀\n1 + 2;\n";

/** Made without the page's own code, so that it pins version 1 of the format. */
function linkTo(program: string | Buffer, version = 1): string {
  return `${address}#v=${version}&method=promote&program=${gzipSync(program).toString("base64url")}`;
}

test("the text survives a reload, an example and a link", () =>
  visit(async (playground) => {
    await playground.write(OWN);
    await playground.page.reload();
    assert.equal(await playground.text(), OWN);
    await playground.choose("Sum of squares");
    await playground.write("3;");
    await playground.open(linkTo("4;"));
    assert.equal(await playground.text(), "4;");
    assert.equal(await playground.page.locator("#method").inputValue(), "promote");
    await playground.write("5;");
    await playground.page.reload();
    assert.equal(await playground.text(), "5;");
    await playground.choose("Mine: é😀");
    assert.equal(await playground.text(), OWN);
  }));

test("two tabs on one draft each keep their text", () =>
  visit(async (first) => {
    await first.write(OWN);
    const second = new Playground(await first.page.context().newPage());
    await second.open(address);
    assert.equal(await second.text(), OWN);
    await second.write("2;");
    await first.write("1;");
    await Promise.all([first.page.reload(), second.page.reload()]);
    assert.deepEqual([await first.text(), await second.text()], ["1;", "2;"]);
  }));

test("a shared link opens for another visitor", () =>
  visit(async (author) => {
    await author.write(OWN);
    const link = await author.share();
    assert.match(link, /#v=1&/);
    await visit(async (reader) => {
      await reader.open(link);
      assert.equal(await reader.text(), OWN);
    });
    await author.write(`! ${randomBytes(70_000).toString("base64")}`);
    await author.click("Share");
    await author.shows("#notice", "too large for a link");
  }));

test("a bad link gets a message, and leaves saved work alone", () =>
  visit(async (playground) => {
    await playground.write(OWN);
    const good = linkTo("dec f : num -> num;\n--- f n <= n + 1;\n");
    const flipped = good.slice(0, -20) + (good.at(-20) === "A" ? "B" : "A") + good.slice(-19);
    const links: [string, string][] = [
      [good.slice(0, -7), "damaged"],
      [flipped, "damaged"],
      [`${address}#v=1&program=%%%`, "damaged"],
      [`${address}#something`, "damaged"],
      [linkTo(Buffer.from([0xff, 0xfe])), "damaged"],
      [linkTo("1;", 2), "later version"],
      [linkTo(" ".repeat(30_000_000)), "too large"],
      [linkTo(randomBytes(100_000)), "too large"],
    ];
    for (const [link, message] of links) {
      await playground.open(link);
      await playground.shows("#notice", message);
      assert.equal(await playground.text(), OWN);
    }
  }));

test("text from a link stays text", () =>
  visit(async (playground) => {
    const markup = "<u id=planted>[a](b)</u>";
    const program = `! ${markup}\nuses lists;\n! ${markup}\ndec f : num -> num;\n--- f n <= length(map (lambda c => n) ("${markup}" <> num2str n));\nf 1;\nerror "${markup}";\n"${markup}";\n"${markup}" + 1;\n`;
    const { page } = playground;
    const isClean = async () => {
      assert.equal(await page.locator("#planted, .markdown a").count(), 0);
    };
    await playground.open(linkTo(program));
    await page.locator(".hope-function", { hasText: /^f$/ }).first().hover();
    await playground.shows(".cm-tooltip .markdown", markup);
    await isClean();
    await playground.click("Run");
    await playground.shows(".evaluation .failure", markup);
    await playground.shows(".evaluation pre", markup);
    await isClean();
    await playground.click("Derivation");
    await playground.shows(".derivation h1", markup);
    await isClean();
  }));

test("an endless run can be stopped, and keeps what it has printed", () =>
  visit(async (playground) => {
    const program = `dec spin : num -> num;\n--- spin n <= spin(n + 1);\n6 * 7;\n${"spin 0;\n".repeat(500)}`;
    await playground.write(program);
    await playground.click("Run");
    await playground.shows(".evaluation", "42 : num");
    await playground.click("Stop");
    await playground.page.locator("#stop:disabled").waitFor();
    await playground.shows(".evaluation", "42 : num");
    assert.equal(await playground.text(), program);
    await playground.write("dec grow : num -> num;\n--- grow n <= 1 + grow n;\ngrow 0;\n");
    await playground.click("Run");
    await playground.shows(".evaluation .failure", "stopped at the limit");
  }));

test("a program too deep for the worker crashes only that", () =>
  visit(async (playground) => {
    const program = `${"1 + ".repeat(60_000)}1;`;
    await playground.paste(program);
    await playground.shows("#notice", "nested too deeply");
    await playground.page.reload();
    await playground.shows("#notice", "nested too deeply");
    assert.equal(await playground.text(), program);
    await playground.write("1 + true;");
    await playground.shows("#problems .error", "bool");
    assert.equal(await playground.page.locator("#notice").innerText(), "");
  }));
