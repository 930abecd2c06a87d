/** Figures and text as the extension shows them. It knows nothing of VS Code. */

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** 0% and 100% are never the result of rounding. */
export function percentage(fraction: number): string {
  if (fraction > 0 && fraction < 0.005) {
    return "<1%";
  }
  return `${Math.min(Math.round(100 * fraction), fraction < 1 ? 99 : 100)}%`;
}

/** At most `length` characters of `text`, and then `…` if it has more. */
export function shortened(text: string, length: number): string {
  const start = Array.from(text.slice(0, 2 * length + 1));
  return start.length > length ? `${start.slice(0, length).join("")}…` : text;
}

/** Code on one line, and short enough to head a part of a report. */
export function excerpt(code: string): string {
  return shortened(code.trim().replace(/\s*[\r\n]\s*/g, " "), 100);
}

/** A block of Markdown that shows `text` as it is, whatever it holds. */
export function fenced(text: string, language = "text"): string {
  const runs = text.match(/`+/g) ?? [];
  const fence = "`".repeat(runs.reduce((most, run) => Math.max(most, run.length), 2) + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

/** A sentence from the server as Markdown: only its code between backticks is markup. */
export function sentence(text: string): string {
  const parts = text.replace(/\s+/g, " ").split(/(?<!`)(`[^`]+`)(?!`)/);
  const escaped = (prose: string) => prose.replace(/[!-/:-@[-`{-~]/g, "\\$&");
  return parts.map((part, index) => (index % 2 === 1 ? part : escaped(part))).join("");
}
