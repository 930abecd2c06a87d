/** Heap, steps and text, before and after. */

import { html, type Html } from "../../../vscode/src/derivation/html";
import type { Measurement } from "../requests";

export function chart(before: Measurement, after: Measurement): Html {
  const runs = before.run && after.run && { old: before.run, fused: after.run };
  const verdict = !runs
    ? "Heap and steps are counted only if the program has expressions, and they all run to their end."
    : runs.old.output === runs.fused.output
      ? "Both programs were run just now, and print the same."
      : "The two programs print different things. That is a fault in Treeless.";
  return html`<div class="figures">
      ${runs && figure("Heap", "cells, closures", runs.old.heap, runs.fused.heap)}
      ${runs && figure("Steps", "calls, operations", runs.old.steps, runs.fused.steps)}
      ${figure("Text", "tokens", before.tokens, after.tokens)}
    </div>
    <p class="quiet verdict">${verdict}</p>`;
}

export function bar(fraction: number, kind: "before" | "after"): Html {
  return html`<span class="track" aria-hidden="true"
    ><span class="bar ${kind}" style="width: ${(100 * fraction).toFixed(1)}%"></span
  ></span>`;
}

function figure(name: string, unit: string, before: number, after: number): Html {
  const row = (kind: "before" | "after", count: number) =>
    html`<span class="quiet">${kind}</span>${bar(count / Math.max(before, after, 1), kind)}<span
        class="count"
        >${count.toLocaleString("en")}</span
      >`;
  return html`<figure aria-label="${name}">
    <figcaption>
      <span><b>${name}</b> <span class="quiet">${unit}</span></span>
      <strong class="${after < before ? "less" : "more"}">${change(before, after)}</strong>
    </figcaption>
    <div class="bars">${row("before", before)} ${row("after", after)}</div>
  </figure>`;
}

/** Rounded against the fusion, as the core rounds. */
function change(before: number, after: number): string {
  if (after > before) {
    return `+${Math.ceil((100 * (after - before)) / Math.max(before, 1))}%`;
  }
  return after === before ? "same" : `−${Math.floor((100 * (before - after)) / before)}%`;
}
