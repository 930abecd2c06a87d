/**
 * A program in the fragment of a link: `v=1&method=auto&program=…`. In version 1 the program is
 * UTF-8, gzipped, in base64url without padding. Gzip's checksum tells a damaged link.
 */

import { methodNamed, type Program } from "./program";

const VERSION = "1";
const MOST_PROGRAM_BYTES = 256 << 10;
const MOST_FRAGMENT_LENGTH = 64 << 10;

/** Its message is for the user. */
export class BadLink extends Error {}

export async function fragmentOf({ text, method }: Program): Promise<string> {
  const plain = new Blob([text]);
  const tooLarge = new BadLink("This program is too large for a link.");
  if (plain.size > MOST_PROGRAM_BYTES) {
    throw tooLarge;
  }
  const packed = await new Response(
    plain.stream().pipeThrough(new CompressionStream("gzip")),
  ).arrayBuffer();
  const base64 = btoa(
    Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""),
  );
  const program = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const fragment = new URLSearchParams({ v: VERSION, method, program }).toString();
  if (fragment.length > MOST_FRAGMENT_LENGTH) {
    throw tooLarge;
  }
  return fragment;
}

export async function programIn(fragment: string): Promise<Program> {
  const tooLarge = new BadLink("This link holds a program that is too large for the playground.");
  const damaged = new BadLink("This link is damaged: perhaps part of it was lost in copying.");
  if (fragment.length > MOST_FRAGMENT_LENGTH) {
    throw tooLarge;
  }
  const fields = new URLSearchParams(fragment);
  const [version, program] = [fields.get("v"), fields.get("program")];
  if (version !== VERSION && /^[1-9]\d*$/.test(version ?? "")) {
    throw new BadLink("This link is from a later version of the playground.");
  }
  if (version !== VERSION || !program) {
    throw damaged;
  }
  const text = await unpack(program).catch(() => {
    throw damaged;
  });
  if (text === null) {
    throw tooLarge;
  }
  return { text, method: methodNamed(fields.get("method")) };
}

/** `null` as soon as it is over the limit: a short link can unpack to a great deal. */
async function unpack(base64url: string): Promise<string | null> {
  const binary = atob(base64url.replaceAll("-", "+").replaceAll("_", "/"));
  const packed = new Blob([Uint8Array.from(binary, (byte) => byte.charCodeAt(0))]);
  const reader = packed.stream().pipeThrough(new DecompressionStream("gzip")).getReader();
  const decoder = new TextDecoder("utf-8", { fatal: true });
  let [text, size] = ["", 0];
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    size += chunk.value.length;
    if (size > MOST_PROGRAM_BYTES) {
      await reader.cancel();
      return null;
    }
    text += decoder.decode(chunk.value, { stream: true });
  }
  return text + decoder.decode();
}
