/** The pipeline as boxes and arrows. Data flows to the right, and wraps like a line of text. */

import type { Derivation, Link } from "../protocol";
import { html, type Html, prose } from "./html";

type Pipeline = Pick<Derivation, "stages" | "links">;

export function diagram(pipeline: Pipeline): Html {
  return html`<div class="flow diagram">${flowInto(0, pipeline)}</div>
    <ul class="links">
      ${inOrderOfFlow(0, pipeline).map((link) => explanation(link, pipeline))}
    </ul>`;
}

/** A stage, after all that feeds it. Several producers stand one above the other. */
function flowInto(stage: number, pipeline: Pipeline): Html {
  const box = html`<code class="stage">${nameOf(stage, pipeline)}</code>`;
  const links = linksInto(stage, pipeline);
  const [only, ...others] = links;
  if (only && others.length === 0) {
    return html`${flowInto(only.producer, pipeline)}<span class="hop">${arrow(only)}${box}</span>`;
  }
  const branches = links.map(
    (link) => html`<div class="flow">${flowInto(link.producer, pipeline)}${arrow(link)}</div>`,
  );
  return html`${branches.length > 0 && html`<div class="branches">${branches}</div>`}${box}`;
}

function arrow(link: Link): Html {
  const structure = link.removed ? html`<del>${link.structure}</del>` : link.structure;
  return html`<span class="arrow ${fate(link)}" title="${link.reason}">
    <code>${structure}</code><span class="shaft"></span><span>${mark(link)} ${fate(link)}</span>
  </span>`;
}

function explanation(link: Link, pipeline: Pipeline): Html {
  return html`<li>
    ${mark(link)}
    <code>${nameOf(link.producer, pipeline)}</code> → <code>${nameOf(link.consumer, pipeline)}</code>:
    ${prose(link.reason)}
  </li>`;
}

function inOrderOfFlow(stage: number, pipeline: Pipeline): Link[] {
  const links = linksInto(stage, pipeline);
  return links.flatMap((link) => [...inOrderOfFlow(link.producer, pipeline), link]);
}

function linksInto(stage: number, { links }: Pipeline): Link[] {
  return links.filter((link) => link.consumer === stage);
}

function nameOf(stage: number, { stages }: Pipeline): string {
  return stages[stage]?.name ?? "";
}

function mark({ safe }: Link): Html {
  return safe ? html`<span class="safe">⊕</span>` : html`<span class="unsafe">⊖</span>`;
}

function fate(link: Link): string {
  return link.removed ? "removed" : "kept";
}
