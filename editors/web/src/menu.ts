/** Which program is open: the menu, the method, saving, and links. */

import { byId, element } from "./dom";
import { type Example, EXAMPLES } from "./examples";
import { BadLink, fragmentOf, programIn } from "./link";
import { methodNamed, METHODS, type Program } from "./program";
import { Shelf } from "./shelf";
import type { Status } from "./status";

export class Menu {
  private readonly shelf = new Shelf();
  private readonly programs = byId("programs", HTMLSelectElement);
  private readonly methods = byId("method", HTMLSelectElement);

  constructor(
    private readonly status: Status,
    private readonly onOpen: (text: string) => void,
  ) {
    this.methods.append(
      ...METHODS.map((name) => new Option(name === "auto" ? "any method" : name, name)),
    );
    this.methods.onchange = () => {
      this.save(this.shelf.current.text);
    };
    this.programs.onfocus = () => {
      this.list();
    };
    this.programs.onchange = () => {
      this.shelf.open(this.programs.value);
      forgetLink();
      this.status.clear();
      this.show();
    };
    byId("share", HTMLElement).onclick = () => void this.share();
    window.onhashchange = () => void this.openLink();
  }

  get method(): Program["method"] {
    return methodNamed(this.methods.value);
  }

  /** Opens the program of the page's link, if it has a good one, and else what was last open. */
  async openLink(): Promise<void> {
    try {
      if (location.hash.length > 1) {
        this.shelf.receive(await programIn(location.hash.slice(1)));
        this.status.clear();
      }
    } catch (error) {
      this.status.say(`${explain(error)} Your own work is as you left it.`);
      forgetLink();
    }
    this.show();
  }

  save(text: string): void {
    const { id, title } = this.shelf.current;
    if (!this.shelf.save({ text, method: this.method })) {
      this.status.say(
        "This browser's storage is full or turned off, so the text will not survive a reload. Share makes a link that holds it.",
      );
    }
    forgetLink();
    if (id !== this.shelf.current.id || title !== this.shelf.current.title) {
      this.list();
    }
  }

  private show(): void {
    this.list();
    this.methods.value = this.shelf.current.method;
    this.onOpen(this.shelf.current.text);
  }

  private list(): void {
    const group = (label: string, programs: Example[]) => {
      const options = programs.map(({ id, title }) => new Option(title, id));
      return options.length > 0
        ? [Object.assign(element("optgroup", "", ...options), { label })]
        : [];
    };
    this.programs.replaceChildren(
      ...group("Examples", EXAMPLES),
      ...group("Yours", this.shelf.drafts()),
    );
    this.programs.value = this.shelf.current.id;
  }

  private async share(): Promise<void> {
    try {
      history.replaceState(null, "", `#${await fragmentOf(this.shelf.current)}`);
    } catch (error) {
      this.status.say(explain(error));
      return;
    }
    try {
      await navigator.clipboard.writeText(location.href);
      this.status.say("The link is copied. It holds the whole program, and nothing was uploaded.");
    } catch {
      this.status.say(
        "The link is in the address bar. It holds the whole program, and nothing was uploaded.",
      );
    }
  }
}

/** A reload would otherwise go back to the link's text. */
function forgetLink(): void {
  if (location.hash !== "") {
    history.replaceState(null, "", location.pathname + location.search);
  }
}

function explain(error: unknown): string {
  return error instanceof BadLink ? error.message : `The link failed: ${String(error)}.`;
}
