//! Random sessions over several files, sent without waiting. At the end the server must say what a
//! fresh one says. `TREELESS_SEEDS=0..1000` runs more of them.
#![cfg(unix)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use fastrand::Rng;
use lsp_types::Url;
use serde_json::{Value, json};

use crate::harness::{Client, Document, Folder, capabilities};

const MODULES: [&str; 5] = ["a", "b", "c", "d", "latest"];
/// `work` is a link to `real`, and `latest.hop` one to a module beside it.
const FILES: [&str; 7] = [
    "work/a.hop",
    "work/b.hop",
    "real/b.hop",
    "work/c.hop",
    "work/latest.hop",
    "work/lib/c.hop",
    "work/lib/d.hop",
];
const STEPS: usize = 40;

struct Session<'a> {
    folder: &'a Folder,
    client: Client,
    random: Rng,
    /// The one that was used last comes last.
    open: Vec<Document>,
    last_version: i64,
}

fn start(folder: &Folder) -> Client {
    let settings = json!({ "modulePath": ["lib"] });
    let params = json!({ "rootUri": folder.uri("work"), "capabilities": capabilities(), "initializationOptions": settings });
    Client::start_with(folder, params)
}

/// A module that declares one name, and mentions those of others. Some are slow to load.
fn text(random: &mut Rng) -> String {
    let mut text = "! Padding.\n".repeat([0, 1, 2, 5_000][random.usize(..4)]);
    for _ in 0..random.usize(..3) {
        let module = random.choice(MODULES).unwrap();
        text += &format!("uses {module};\n");
    }
    let (ty, value) = random.choice([("num", "1"), ("char", "'c'")]).unwrap();
    let [own, other] = [(); 2].map(|()| random.choice(["x", "y", "z"]).unwrap());
    text + &format!("dec {own} : {ty};\n--- {own} <= {value};\n{other} + 1;\n")
}

impl Session<'_> {
    fn step(&mut self) {
        let name = self.random.choice(FILES).unwrap();
        let (uri, text) = (self.folder.uri(name), text(&mut self.random));
        let index = self.open.iter().position(|document| document.uri == uri);
        match (self.random.usize(..10), index) {
            (0..4, None) => {
                self.last_version += 100;
                let document = Document {
                    uri,
                    text,
                    version: self.last_version,
                };
                open(&mut self.client, &document);
                self.open.push(document);
            }
            (0, Some(index)) => {
                let document = self.open.remove(index);
                self.client
                    .notify("textDocument/didClose", document.whole());
            }
            (1..4, Some(index)) => {
                let mut document = self.open.remove(index);
                self.client.set_text(&mut document, &text);
                self.open.push(document);
            }
            (4..6, _) => {
                fs::write(self.folder.path(name), text).ok();
                self.maybe_tell(name);
            }
            (6, _) => {
                fs::remove_file(self.folder.path(name)).ok();
                self.maybe_tell(name);
            }
            (7, _) => {
                let target = self.random.choice(["a.hop", "b.hop", "c.hop"]).unwrap();
                self.folder.link("work/latest.hop", target);
                self.maybe_tell("work/latest.hop");
            }
            (8, _) => {
                let [lib, old] = ["work/lib", "work/old"].map(|name| self.folder.path(name));
                fs::rename(&lib, &old)
                    .or_else(|_| fs::rename(&old, &lib))
                    .unwrap();
                self.maybe_tell("work/lib");
            }
            _ => drop(
                self.client
                    .send_request("workspace/symbol", json!({ "query": "" })),
            ),
        }
    }

    /// Two buffers of one file take turns at being its module, so asking changes the answers.
    fn has_twins(&self) -> bool {
        let path = |document: &Document| {
            let path = Url::parse(&document.uri).unwrap().to_file_path().unwrap();
            let name = path.read_link().unwrap_or(path.file_name().unwrap().into());
            path.with_file_name(name)
                .to_str()
                .unwrap()
                .replace("/work/", "/real/")
        };
        self.open.iter().map(path).collect::<BTreeSet<_>>().len() < self.open.len()
    }

    /// With one event and no request, the last diagnostics of each document must become `expected`.
    fn wait_for(&mut self, expected: &BTreeMap<String, Value>) {
        self.tell("work/lib");
        let mut last = BTreeMap::new();
        while (self.open.iter()).any(|one| last.get(&one.uri) != expected.get(&one.uri)) {
            let message = self.client.next("textDocument/publishDiagnostics");
            let is_current =
                |one: &&Document| message["uri"] == one.uri && message["version"] == one.version;
            if let Some(document) = self.open.iter().find(is_current) {
                last.insert(document.uri.clone(), message["diagnostics"].clone());
            }
        }
    }

    fn maybe_tell(&mut self, name: &str) {
        if self.random.bool() {
            self.tell(name);
        }
    }

    fn tell(&mut self, name: &str) {
        let changes = json!({ "changes": [{ "uri": self.folder.uri(name), "type": 2 }] });
        self.client
            .notify("workspace/didChangeWatchedFiles", changes);
    }
}

fn open(client: &mut Client, Document { uri, text, version }: &Document) {
    let item = json!({ "uri": uri, "languageId": "hope", "version": version, "text": text });
    client.notify("textDocument/didOpen", json!({ "textDocument": item }));
}

/// The workspace's symbols, and for each document its definitions, references and diagnostics.
fn answers(client: &mut Client, documents: &[Document]) -> Vec<Value> {
    let mut all = vec![client.request("workspace/symbol", json!({ "query": "" }))];
    for document in documents {
        let place = document.at_offset(document.text.len() - "x + 1;\n".len());
        for method in ["textDocument/references", "textDocument/definition"] {
            all.push(client.request(method, place.clone()));
        }
    }
    all.push(json!(last_diagnostics(client, documents)));
    all
}

/// A change that changes nothing has them published under a new version.
fn last_diagnostics(client: &mut Client, documents: &[Document]) -> BTreeMap<String, Value> {
    let mut last = BTreeMap::new();
    let mut changed = documents.to_vec();
    for document in &mut changed {
        let text = document.text.clone();
        client.set_text(document, &text);
        last.insert(document.uri.clone(), json!(client.diagnostics(document)));
    }
    last
}

fn seeds() -> std::ops::Range<u64> {
    let seeds = std::env::var("TREELESS_SEEDS").unwrap_or("0..12".to_owned());
    let (first, end) = seeds.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn after_any_session_the_server_agrees_with_a_fresh_one() {
    for seed in seeds() {
        let mut random = Rng::with_seed(seed);
        let folder = Folder::with(&[]);
        for name in ["a", "b", "lib/c", "lib/d"] {
            folder.write(&format!("real/{name}.hop"), text(&mut random));
        }
        folder.link("work", "real");
        let mut session = Session {
            folder: &folder,
            client: start(&folder),
            random,
            open: Vec::new(),
            last_version: 0,
        };
        (0..STEPS).for_each(|_| session.step());
        let fresh = || {
            let mut client = start(&folder);
            (session.open.iter()).for_each(|document| open(&mut client, document));
            client
        };
        let (mut first, mut second) = (fresh(), fresh());
        println!("seed {seed}");
        if !session.has_twins() {
            session.wait_for(&last_diagnostics(&mut first, &session.open));
        }
        let [seen, expected] =
            [&mut session.client, &mut second].map(|client| answers(client, &session.open));
        for (seen, expected) in std::iter::zip(seen, expected) {
            assert_eq!(seen, expected);
        }
    }
}
