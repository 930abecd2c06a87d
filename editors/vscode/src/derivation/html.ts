/** HTML in which every string is text: markup comes only from the templates in this extension. */

class Markup {
  constructor(readonly source: string) {}
}

export type Html = Markup;

type Content = Html | string | number | false | null | Content[];

/** A template tag. It escapes what it is given, and leaves out `false` and `null`. */
export function html(template: TemplateStringsArray, ...contents: Content[]): Html {
  return new Markup(String.raw({ raw: template }, ...contents.map(render)));
}

/** A sentence from the server, which puts code between backticks. */
export function prose(sentence: string): Html {
  const parts = sentence.split(/`([^`]+)`/);
  return html`${parts.map((part, index) => (index % 2 === 1 ? html`<code>${part}</code>` : part))}`;
}

function render(content: Content): string {
  if (content instanceof Markup) {
    return content.source;
  }
  if (Array.isArray(content)) {
    return content.map(render).join("");
  }
  if (content === false || content === null) {
    return "";
  }
  return String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
