/** A derivation as a page. It has no script, and may load nothing but its stylesheet. */

import type { Derivation, Method, Step } from "../protocol";
import { diagram } from "./diagram";
import { html, type Html, prose } from "./html";

const MEASURES = ["cells", "closures", "steps"] as const;

/** `styleSource` is the origin of `stylesheet`, as a content security policy writes it. */
export function derivationPage(
  derivation: Derivation,
  stylesheet: string,
  styleSource: string,
): string {
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; style-src ${styleSource}`;
  const bestFirst = derivation.methods.toSorted((a, b) => Number(b.best) - Number(a.best));
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <link rel="stylesheet" href="${stylesheet}" />
        <title>Derivation</title>
      </head>
      <body>
        <h1><code>${derivation.term}</code></h1>
        ${diagram(derivation)} ${costs(bestFirst)} ${bestFirst.map(working)}
      </body>
    </html>`.source;
}

function costs(methods: Method[]): Html {
  return html`<h2>Methods</h2>
    <table class="costs">
      <tr>
        <th>Method</th>
        <th title="Tuples and constructors with fields">Cells</th>
        <th title="Thunks and function values">Closures</th>
        <th title="Function calls and primitive operations">Steps</th>
      </tr>
      ${methods.map((method) => html`<tr><th scope="row">${heading(method)}</th>${outcome(method)}</tr>`)}
    </table>`;
}

function heading({ name, best }: Method): Html {
  return html`${name} ${best && html`<span class="badge">best</span>`}`;
}

function outcome({ declined, cost }: Method): Html {
  if (declined !== null || !cost) {
    return html`<td colspan="3" class="declined">${prose(declined ?? "not measured")}</td>`;
  }
  return html`${MEASURES.map((measure) => change(cost.before[measure], cost.after[measure]))}`;
}

function change(before: number, after: number): Html {
  const [old, fused] = [before.toLocaleString("en"), after.toLocaleString("en")];
  // Rounded down, so that 100% means that none is left.
  const saving = Math.floor((100 * (before - after)) / before);
  return html`<td class="figure">
    ${old} → ${fused} ${saving > 0 && html`<span class="removed">−${saving}%</span>`}
  </td>`;
}

/** How a method came to its result, or as far as it got. */
function working(method: Method): Html | false {
  const { text, notes, steps } = method;
  if (text === null && notes.length === 0 && steps.length === 0) {
    return false;
  }
  return html`<details ${method.best && html`open`}>
    <summary>${heading(method)}</summary>
    ${notes.map((note) => html`<p>${prose(note)}</p>`)}
    ${steps.length > 0 && html`<ol class="steps">${steps.map(step)}</ol>`}
    ${text !== null && html`<h3>Result</h3><pre>${text}</pre>`}
  </details>`;
}

function step({ rule, tooltip, action, term, result }: Step): Html {
  const name = tooltip ? html`<abbr title="${tooltip.replaceAll("`", "")}">${rule}</abbr>` : rule;
  return html`<li>
    <div class="action"><span>${prose(action)}</span><span class="rule">${name}</span></div>
    <code class="term">${term}</code>
    ${result !== "" && html`<code class="term result">${result}</code>`}
  </li>`;
}
