/** What is saved and shared. */

/** As `treeless fuse --method` names them. */
export const METHODS = [
  "auto",
  "deforest",
  "promote",
  "shortcut",
  "skeleton",
  "generic",
  "accumulate",
] as const;

export interface Program {
  text: string;
  /** That of Fuse all. */
  method: (typeof METHODS)[number];
}

export function methodNamed(name: unknown): Program["method"] {
  return METHODS.find((method) => method === name) ?? "auto";
}
