/** Profile File: each line's share of the heap beside it, and a ranking in the output view. */

import type * as vscode from "vscode";

import type { Notes } from "../notes";
import type { Output } from "../output";
import type { Profile } from "../protocol";
import type { Server } from "../server";
import { notesOf, rankingOf } from "./report";

export class Profiler {
  constructor(
    private readonly server: Server,
    private readonly notes: Notes,
    private readonly output: Output,
  ) {}

  async profile(document: vscode.TextDocument): Promise<void> {
    const [uri, version] = [document.uri.toString(), document.version];
    const params = { textDocument: { uri } };
    const outcome = await this.server.work<Profile>("Profiling", "treeless/profile", params);
    if ("stopped" in outcome) {
      this.output.add(`stopped: ${outcome.stopped}, so there is no profile\n\n`);
      return;
    }
    const profile = outcome.answer;
    this.output.clear();
    this.output.add(rankingOf(profile, uri, this.output.label));
    if (document.version === version) {
      this.notes.clear(document.uri);
      this.notes.add(document, "profile", notesOf(profile));
    }
  }
}
