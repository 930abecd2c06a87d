import type { Location } from "vscode-languageclient";

/** Text that is shown after the end of a line. */
export interface Note {
  line: number;
  text: string;
  tone: "result" | "error" | "heavy" | "light";
  /** Markdown, for the hover. */
  details: string;
}

/** Gives the words that link to a place in the output view. */
export type Labeller = (location: Location) => string;
