/** What the server's own requests answer. docs/command-line.md describes them. */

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
  action: string;
  term: string;
  result: string;
}
