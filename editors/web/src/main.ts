/** Puts the page together. */

import "./styles/theme.css";
import "./styles/page.css";
import "./styles/editor.css";
import "./styles/results.css";

import { EditorState, Prec } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";

import { Commands } from "./commands";
import { Core } from "./core";
import { byId } from "./dom";
import { assistance } from "./editor/assistance";
import { Checker } from "./editor/checker";
import { writing } from "./editor/editor";
import { Menu } from "./menu";
import { Status } from "./status";
import { followTheme } from "./theme";
import { Problems } from "./views/problems";
import { welcome } from "./views/results";

const view = new EditorView({ parent: byId("editor", HTMLElement) });
const analyst = new Core();
const status = new Status(() => {
  commands.stop();
  analyst.stop();
  status.say("Stopped.");
});
const commands: Commands = new Commands(view, status, () => problems.firstPipeline());
const problems = new Problems(view, commands);
const checker = new Checker(view, analyst, status, (found) => {
  problems.show(found);
});
const menu = new Menu(status, open);

const actions = {
  "fuse-all": () => {
    commands.fuseAll(menu.method);
  },
  "fuse-here": () => {
    commands.fuseHere();
  },
  derive: () => {
    commands.derive();
  },
  run: () => {
    commands.run();
  },
  profile: () => {
    commands.profile();
  },
  format: () => {
    commands.format();
  },
};
const shortcuts = {
  "Mod-Enter": actions.run,
  "Mod-Shift-Enter": actions["fuse-all"],
  "Shift-Alt-f": actions.format,
  "Mod-.": () => {
    problems.focusRemedies();
  },
};

const extensions = [
  writing,
  assistance(analyst),
  Prec.high(
    keymap.of(Object.entries(shortcuts).map(([key, act]) => ({ key, run: () => (act(), true) }))),
  ),
  EditorView.updateListener.of(({ docChanged, state }) => {
    if (docChanged) {
      menu.save(state.doc.toString());
      recheck({ isTyping: true });
    }
  }),
];

function open(text: string): void {
  commands.uncover();
  view.setState(EditorState.create({ doc: text, extensions }));
  byId("result", HTMLElement).replaceChildren(welcome(actions["fuse-all"]));
  recheck({ isTyping: false });
}

function recheck(cause: { isTyping: boolean }): void {
  commands.stop();
  problems.outdate();
  void checker.check(cause);
}

for (const [id, act] of Object.entries(actions)) {
  byId(id, HTMLElement).onclick = act;
}
window.onkeydown = ({ key }) => {
  if (key === "Escape") {
    commands.uncover();
  }
};
followTheme();
void menu.openLink();
