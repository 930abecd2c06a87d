/** Holds one instance of the core. Its first message is the compiled module, and the rest are questions. */

import type { Question, Reply } from "./requests";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(): number;
  address(): number;
}

let core: Exports | undefined;

onmessage = ({ data }: MessageEvent<WebAssembly.Module | Question>) => {
  if (data instanceof WebAssembly.Module) {
    core = new WebAssembly.Instance(data).exports as unknown as Exports;
  } else if (core) {
    postMessage(reply(core, data));
  }
};

function reply(core: Exports, question: Question): Reply {
  // A lone surrogate has no UTF-8, and this puts one character of the same width in its place.
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(
    new TextEncoder().encode(question.text),
  );
  const request = new TextEncoder().encode(JSON.stringify({ ...question, text }));
  // Each call may move the memory, so a view of it is made only afterwards.
  const bytes = (address: number, length: number) =>
    new Uint8Array(core.memory.buffer, address >>> 0, length);
  try {
    bytes(core.reserve(request.length), request.length).set(request);
    const length = core.answer();
    return JSON.parse(new TextDecoder().decode(bytes(core.address(), length))) as Reply;
  } catch (error) {
    const isTooDeep = /stack|recursion/i.test(String(error));
    return {
      error: isTooDeep ? "this program is nested too deeply for a browser's stack" : String(error),
    };
  }
}
