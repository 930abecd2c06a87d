//! `treeless repl` on a pseudo-terminal, key by key.

use std::process::Stdio;

use rexpect::reader::Options;
use rexpect::session::{PtySession, spawn_with_options};

use crate::harness::Folder;

const PATIENCE_MS: u64 = 120_000;
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";

struct Prompt(PtySession);

impl Prompt {
    fn start(folder: &Folder) -> Prompt {
        let mut command = folder.command(&["repl"]);
        command
            .env("TERM", "xterm")
            .env("XDG_STATE_HOME", folder.path("state"));
        command
            .stdin(Stdio::inherit())
            .stdout(Stdio::inherit())
            .stderr(Stdio::inherit());
        let options = Options::new().timeout_ms(Some(PATIENCE_MS));
        let mut prompt = Prompt(spawn_with_options(command, options).unwrap());
        prompt.press("", &[":help", ">: "]);
        prompt
    }

    /// Waits until the terminal has shown each of `expected`, in order.
    #[track_caller]
    fn press(&mut self, keys: &str, expected: &[&str]) {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        for text in expected {
            self.0.exp_string(text).unwrap();
        }
    }

    #[track_caller]
    fn leave(mut self, keys: &str) {
        self.press(keys, &[]);
        self.0.exp_eof().unwrap();
        let status = self.0.process().wait().unwrap();
        assert!(
            matches!(status, rexpect::process::WaitStatus::Exited(_, 0)),
            "{status:?}"
        );
    }
}

#[test]
fn a_line_is_edited_and_an_item_comes_back_whole_in_the_next_session() {
    let folder = Folder::with(&[]);
    let mut prompt = Prompt::start(&folder);
    prompt.press(&format!("1 + 2;{LEFT}0\r"), &[">> 21 : num", ">: "]);
    prompt.press("nope;\r", &["unknown-name", ">: "]);
    prompt.press("6 *\r", &[".. "]);
    prompt.press("7\r", &[".. "]);
    prompt.press("\r", &[">> 42 : num", ">: "]);
    prompt.leave(CTRL_D);

    let mut prompt = Prompt::start(&folder);
    prompt.press(&format!("{UP}0;\r"), &[">> 420 : num", ">: "]);
    prompt.leave("exit\r");
}

#[test]
fn tab_completes_names_modules_and_commands() {
    let folder = Folder::with(&[("geometry.hop", "dec radius : num; --- radius <= 5;")]);
    let mut prompt = Prompt::start(&folder);
    prompt.press(
        "uses geom\t; dec diameter : num; --- diameter <= 2 * radi\t;\r",
        &[],
    );
    prompt.press("diam\t;\r", &[">> 10 : num", ">: "]);
    prompt.press(":ty\t diam\t\r", &["diameter : num\r\n", ">: "]);
    prompt.press("disp\t;\r", &["--- diameter <= 2 * radius;\r\n", ">: "]);
    prompt.leave(":quit\r");
}

#[test]
fn ctrl_c_stops_an_evaluation_a_read_or_a_half_typed_item_and_nothing_else() {
    let folder = Folder::with(&[]);
    let mut prompt = Prompt::start(&folder);
    prompt.press(
        "dec spin : num -> list char; --- spin n <= spin n; dec k : num; --- k <= 7;\r",
        &[],
    );
    for _ in 0..2 {
        prompt.press("write num2str(6 * 111) <> spin 0;\r", &["666"]);
        prompt.press(CTRL_C, &["Interrupted.", ">: "]);
    }
    prompt.press(
        "write num2str(6 * 111) <> input;\r",
        &["666", "\x1b[?2004h"],
    );
    prompt.press(CTRL_C, &["Interrupted.", ">: "]);
    prompt.press("1 +\r", &[".. "]);
    prompt.press(CTRL_C, &[">: "]);
    prompt.press("k;\r", &[">> 7 : num", ">: "]);
    prompt.leave("exit;\r");
}

#[test]
fn a_paste_may_have_blank_lines_within_an_item() {
    let folder = Folder::with(&[]);
    let mut prompt = Prompt::start(&folder);
    let paste = "\x1b[200~dec f : num;\r--- f <= 1\r\r  + 2;\r:type f\rf;\x1b[201~\r";
    prompt.press(paste, &["f : num\r\n>> 3 : num", ">: "]);
    prompt.leave(CTRL_D);
}
