/**
 * The programs that one can open: the examples, and the drafts in the browser's storage. Editing an
 * example or opening a link starts a new draft, so nothing takes the place of saved work.
 */

import { type Example, EXAMPLES } from "./examples";
import { methodNamed, type Program } from "./program";
import { keys, read, write } from "./storage";

const DRAFT = "draft.";
const SHOWN = "shown";

export class Shelf {
  /** What is open, which is here even if the browser stores nothing. */
  current: Example;

  constructor() {
    const id = read("sessionStorage", SHOWN) ?? read("localStorage", SHOWN);
    this.current = this.find(id) ?? EXAMPLES[0];
  }

  /** The latest first. */
  drafts(): Example[] {
    const ids = new Set(
      [...keys("localStorage"), this.current.id].filter((key) => key.startsWith(DRAFT)),
    );
    const all = [...ids].toSorted().toReversed();
    return all.flatMap((id) => (id === this.current.id ? this.current : (draft(id) ?? [])));
  }

  open(id: string): void {
    this.show(this.find(id) ?? this.current);
  }

  /** Opens `program`: as what is already on the shelf, or else as a new draft. */
  receive(program: Program): void {
    const isSame = ({ text, method }: Program) =>
      text === program.text && method === program.method;
    const known = [...EXAMPLES, ...this.drafts()].find(isSame);
    if (known) {
      this.show(known);
    } else {
      this.store(newId(), program);
    }
  }

  /** Saves a change to what is open. Says whether the browser took it. */
  save(program: Program): boolean {
    const { id, text } = this.current;
    if (!id.startsWith(DRAFT) && program.text === text) {
      this.current = { ...this.current, ...program };
      return true;
    }
    // Another tab may have changed the same draft, and then each keeps its own.
    const isOwn = id.startsWith(DRAFT) && (draft(id)?.text ?? text) === text;
    return this.store(isOwn ? id : newId(), program);
  }

  private store(id: string, { text, method }: Program): boolean {
    this.show({ id, title: titleOf(text), text, method });
    return write("localStorage", id, text.trim() === "" ? null : JSON.stringify({ text, method }));
  }

  private show(program: Example): void {
    this.current = program;
    // Each tab comes back to its own program, and a new tab to the latest.
    write("sessionStorage", SHOWN, program.id);
    write("localStorage", SHOWN, program.id);
  }

  private find(id: string | null): Example | undefined {
    if (id?.startsWith(DRAFT)) {
      return draft(id) ?? { id, title: titleOf(""), text: "", method: "auto" };
    }
    return EXAMPLES.find((example) => example.id === id);
  }
}

function draft(id: string): Example | undefined {
  try {
    const { text, method } = JSON.parse(read("localStorage", id) ?? "") as Record<string, unknown>;
    return typeof text === "string"
      ? { id, title: titleOf(text), text, method: methodNamed(method) }
      : undefined;
  } catch {
    return undefined;
  }
}

function newId(): string {
  return `${DRAFT}${Date.now()}.${Math.random().toString(36).slice(2, 8)}`;
}

function titleOf(text: string): string {
  return /[^\s!].{0,39}/u.exec(text)?.[0] ?? "Empty";
}
