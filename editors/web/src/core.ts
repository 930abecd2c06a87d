/** The core in a worker. If that crashes or is stopped, the next question starts another. */

import address from "../../../target/wasm32-unknown-unknown/web/treeless_web.wasm?url";
import type { Answers, Question, Reply } from "./requests";

/** Why a question has no answer, if that is the user's own doing. */
export class Stopped extends Error {}

interface Waiting {
  resolve(result: unknown): void;
  reject(error: Error): void;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** Once for all workers. It does not rely on the host's knowing the type of a .wasm file. */
function compile(): Promise<WebAssembly.Module> {
  compiled ??= fetch(address)
    .then(async (response) => WebAssembly.compile(await response.arrayBuffer()))
    .catch((error: unknown) => {
      compiled = undefined;
      throw new Error(`its core could not be loaded (${String(error)})`);
    });
  return compiled;
}

export class Core {
  private running: { worker: Worker; ready: Promise<void> } | undefined;
  /** A worker answers in order. */
  private waiting: Waiting[] = [];

  ask<Kind extends keyof Answers>(question: Question<Kind>): Promise<Answers[Kind]> {
    const { worker, ready } = (this.running ??= this.start());
    void ready.then(() => {
      worker.postMessage(question);
    });
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  stop(): void {
    if (this.waiting.length > 0) {
      this.end(new Stopped());
    }
  }

  private start(): { worker: Worker; ready: Promise<void> } {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    const fail = (why: string) => {
      if (this.running?.worker === worker) {
        this.end(new Error(why));
      }
    };
    worker.onerror = (event) => {
      fail(event.message || "its worker could not start");
    };
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("error" in data) {
        fail(data.error);
      } else if (this.running?.worker === worker) {
        this.waiting.shift()?.resolve(data.result);
      }
    };
    const ready = compile().then(
      (module) => {
        worker.postMessage(module);
      },
      (error: unknown) => {
        fail((error as Error).message);
      },
    );
    return { worker, ready };
  }

  private end(why: Error): void {
    this.running?.worker.terminate();
    this.running = undefined;
    for (const question of this.waiting.splice(0)) {
      question.reject(why);
    }
  }
}
