/** Elements. Markup comes only from `html` templates, and from Markdown with HTML, links and images off. */

import MarkdownIt from "markdown-it";

import type { Html } from "../../vscode/src/derivation/html";

const renderer = new MarkdownIt("zero").enable([
  "backticks",
  "emphasis",
  "escape",
  "fence",
  "hr",
  "list",
  "newline",
]);

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`the page has no #${id}`);
  }
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string | Html)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), { className });
  for (const child of children) {
    if (typeof child === "string" || child instanceof Node) {
      made.append(child);
    } else {
      made.insertAdjacentHTML("beforeend", child.source);
    }
  }
  return made;
}

export function button(
  label: string | Html,
  onclick: () => void,
  className = "",
): HTMLButtonElement {
  return Object.assign(element("button", className, label), { onclick });
}

export function markdown(text: string): HTMLElement {
  return Object.assign(element("div", "markdown"), { innerHTML: renderer.render(text) });
}
