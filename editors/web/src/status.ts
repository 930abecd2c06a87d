/** What the page is busy with, its Stop button, and its one notice. */

import { Stopped } from "./core";
import { button, byId, element } from "./dom";

/** Work that the user has not asked for is mentioned only once it has taken this long. */
const QUIET_MS = 800;

export class Status {
  private readonly line = byId("status", HTMLElement);
  private readonly notice = byId("notice", HTMLElement);
  private readonly stop = byId("stop", HTMLButtonElement);
  private readonly tasks = new Set<{ name: string }>();
  /** The work whose failure the notice tells of. */
  private failed: string | undefined;

  constructor(onStop: () => void) {
    this.stop.onclick = onStop;
  }

  async during(name: string, work: () => Promise<void>, { isQuiet = false } = {}): Promise<void> {
    const task = { name };
    const announce = () => {
      this.tasks.add(task);
      this.draw();
    };
    const timer = setTimeout(announce, QUIET_MS);
    if (!isQuiet) {
      announce();
    }
    try {
      await work();
      if (this.failed === name) {
        this.clear();
      }
    } catch (error) {
      if (!(error instanceof Stopped)) {
        this.say(
          `${name} failed: ${(error as Error).message}. Your text is safe, and you can go on editing.`,
        );
        this.failed = name;
      }
    } finally {
      clearTimeout(timer);
      this.tasks.delete(task);
      this.draw();
    }
  }

  say(...message: Parameters<typeof element>[2][]): void {
    const close = button("Close", () => {
      this.clear();
    });
    this.notice.replaceChildren(element("p", "", ...message), close);
    this.failed = undefined;
  }

  clear(): void {
    this.notice.replaceChildren();
    this.failed = undefined;
  }

  private draw(): void {
    const latest = [...this.tasks].at(-1);
    this.line.textContent = latest ? `${latest.name}…` : "";
    this.stop.disabled = !latest;
  }
}
