/** What the server's own requests answer. docs/command-line.md describes them. */

import type { Location, Position, Range } from "vscode-languageclient";

export interface Preview {
  title: string;
  /** The whole document after the fusion. */
  text: string;
  version: number | null;
}

export interface Derivation {
  function: string;
  term: string;
  /** A tree, by `links`. The first is its root, the last consumer. */
  stages: { name: string }[];
  links: Link[];
  methods: Method[];
}

export interface Link {
  /** An index into the stages, as is `consumer`. */
  producer: number;
  consumer: number;
  structure: string;
  safe: boolean;
  removed: boolean;
  reason: string;
}

export interface Method {
  name: string;
  best: boolean;
  declined: string | null;
  cost: { before: Cost; after: Cost } | null;
  text: string | null;
  notes: string[];
  steps: Step[];
}

export interface Cost {
  steps: number;
  cells: number;
  closures: number;
}

export interface Step {
  rule: string;
  /** What the rule does, in a sentence. */
  tooltip?: string | null;
  action: string;
  term: string;
  result: string;
}

/** A file, or the expression at a position in it, as of one version. */
export interface Target {
  uri: string;
  version: number | null;
  position: Position | null;
}

export interface Evaluation {
  range: Range;
  /** As `treeless run` prints it, up to any error. */
  output: string;
  /** Whether it was stopped for printing too much. */
  cut: boolean;
  error: Failure | null;
  cost: Cost;
}

export interface Failure {
  code: string;
  codeDescription: { href: string } | null;
  message: string;
  range: Range;
  related: { location: Location; message: string }[];
}

/** Each `share` and `saving` is a fraction of the whole run's heap. */
export interface Profile {
  version: number | null;
  heap: number;
  steps: number;
  /** Why the run was cut short, or failed. */
  stopped: string | null;
  functions: ({ name: string; range: Range } & Allocation)[];
  pipelines: ProfiledPipeline[];
  lines: ({ line: number } & Allocation)[];
}

export interface Allocation {
  heap: number;
  share: number;
}

export interface ProfiledPipeline extends Allocation {
  function: string | null;
  range: Range;
  term: string;
  saving: number | null;
  /** Why fusion saves nothing. */
  reason: string | null;
}
