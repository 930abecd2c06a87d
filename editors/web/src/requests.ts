/** What the core is asked, and what it answers. ../core/src/lib.rs is the other side. */

import type { Position, Range, TextEdit } from "vscode-languageserver-types";

import type { Derivation, Evaluation, Profile } from "../../vscode/src/protocol";

export interface Answers {
  colours: { range: Range; name: string }[];
  problems: Problem[];
  marks: Mark[];
  hover: { range: Range; markdown: string } | null;
  completions: { range: Range; items: Completion[] };
  format: TextEdit[] | null;
  fuseHere: (Fusion | { declined: string })[];
  fuseAll: Fusion;
  derivation: Derivation | null;
  expressions: Position[];
  run: Evaluation | null;
  measure: Measurement;
  profile: Profile;
}

export interface Question<Kind extends keyof Answers = keyof Answers> {
  kind: Kind;
  /** The whole program. */
  text: string;
  position?: Position;
  method?: string;
}

export type Reply = { result: unknown } | { error: string };

export interface Problem {
  code: string;
  severity: "error" | "warning" | "info" | "hint";
  range: Range;
  message: string;
  notes: string[];
  help: string | null;
  related: { range: Range; label: string }[];
  fixes: { title: string; edits: TextEdit[] }[];
}

/** A ⊕ or a ⊖, and the term that it follows. */
export interface Mark {
  range: Range;
  safe: boolean;
  label: string;
  markdown: string;
}

export interface Completion {
  name: string;
  kind: string;
  detail: string | null;
  markdown: string | null;
  import: { module: string; edits: TextEdit[] } | null;
}

export interface Fusion {
  title: string;
  /** The whole program after it. */
  text: string;
  changes: string[];
}

export interface Measurement {
  tokens: number;
  /** `null` unless the program has expressions, and they all run to their end. */
  run: { heap: number; steps: number; output: string } | null;
}
