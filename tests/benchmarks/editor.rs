//! The waits of someone who edits a long file, over LSP.

use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{Client, Document, Folder};
use crate::measure::{self, median, time};
use crate::shapes::long_file;

const SAMPLES: usize = 41;

pub fn run(reference: Option<&Path>) {
    let text = long_file(10_000);
    let folder = Folder::with(&[("long.hop", &text), ("longer.hop", &long_file(100_000))]);
    // They take turns, so that a slow spell of the machine falls on both.
    let turn = |_| {
        let load = |reference| measure::reference(reference, &folder.path("long.hop"));
        let check = measure::command(folder.command(&["check", "long.hop"]), 3);
        (reference.map_or(f64::NAN, load), check)
    };
    let (loads, checks): (Vec<f64>, Vec<f64>) = (0..5).map(turn).unzip();
    let [unit, check] = [loads, checks].map(|times| median(times.into_iter()));
    let row = |work: &str, time: f64| println!("| {work} | {time:.1} ms | {:.3} R |", time / unit);
    println!("R is {unit:.0} ms.\n\n| Work | Time | In R |\n|---|---|---|");
    row("`check`, 10,000 lines", check);
    let longer = measure::command(folder.command(&["check", "longer.hop"]), 3);
    row(
        &format!("`check`, 100,000 lines ({:.1} times that)", longer / check),
        longer,
    );
    row(
        "`fuse`, 10,000 lines",
        measure::command(folder.command(&["fuse", "long.hop"]), 3),
    );

    let mut client = Client::start(&folder);
    let mut document = client.open(&folder.uri("long.hop"), &text);
    client.diagnostics(&document);
    // Each sample is in a stage of its own, so that nothing about it is cached.
    let stages = || (0..SAMPLES).map(|index| 5 + 12 * index);
    let places = |excerpt: &str| {
        stages()
            .map(|i| document.at(&excerpt.replace('#', &i.to_string())))
            .collect::<Vec<Value>>()
    };
    let (digits, names, pipelines) = (
        places("make#(a + $01"),
        places("Plain#(a * #) :: ma$0ke#"),
        places("weigh#(make#"),
    );

    let keystrokes = digits.iter().map(|place| {
        time(|| {
            type_digit(&mut client, &mut document, place, 2);
            wait_for_diagnostics(&mut client, &document);
        })
    });
    row("A keystroke, until its diagnostics", median(keystrokes));
    let actions = pipelines.iter().map(|place| {
        time(|| {
            assert!(client.list("textDocument/codeAction", place.clone())[0]["edit"].is_object())
        })
    });
    row("The code actions at a pipeline", median(actions));
    let hovers = std::iter::zip(&digits, &names).map(|(digit, name)| {
        let wait = time(|| {
            type_digit(&mut client, &mut document, digit, 3);
            assert!(client.hover(name.clone()).contains("safe producer"));
        });
        wait_for_diagnostics(&mut client, &document);
        wait
    });
    row("Hover after an edit", median(hovers));
    let cancellations = digits.iter().take(9).map(|digit| {
        let target = json!({ "uri": document.uri, "version": document.version });
        let id = client.send_request(
            "workspace/executeCommand",
            json!({ "command": "treeless.server.fuse", "arguments": [target] }),
        );
        std::thread::sleep(std::time::Duration::from_millis(100));
        time(|| {
            type_digit(&mut client, &mut document, digit, 4);
            assert!(client.reply(id)["error"].is_object());
        })
    });
    row(
        "A keystroke, until a whole-file fusion has stopped",
        median(cancellations),
    );

    println!("\nResident after all of that: {:.0} MB.", resident(&client));
    drop(client);
    edit_at_length(&folder, &text, &digits);
}

/// On a new server, so that only the edits count.
fn edit_at_length(folder: &Folder, text: &str, digits: &[Value]) {
    let mut client = Client::start(folder);
    let mut document = client.open(&folder.uri("long.hop"), text);
    client.diagnostics(&document);
    let at_start = resident(&client);
    for (count, place) in (0..10_000).zip(digits.iter().cycle()) {
        type_digit(&mut client, &mut document, place, count % 10);
        if count % 10 == 9 {
            wait_for_diagnostics(&mut client, &document);
            client.unread.clear();
        }
    }
    let at_end = resident(&client);
    println!(
        "Resident at the start: {at_start:.0} MB. After 10,000 edits: {at_end:.0} MB ({:.2} times that).",
        at_end / at_start
    );
}

fn resident(client: &Client) -> f64 {
    measure::memory(client.process_id(), "VmRSS").unwrap_or(f64::NAN)
}

fn wait_for_diagnostics(client: &mut Client, document: &Document) {
    client.take(|message| message["params"]["version"] == document.version);
}

/// Types over the digit at `place`, so that no other place moves.
fn type_digit(client: &mut Client, document: &mut Document, place: &Value, digit: usize) {
    let start = &place["position"];
    let end =
        json!({ "line": start["line"], "character": start["character"].as_u64().unwrap() + 1 });
    client.change(
        document,
        json!({ "range": { "start": start, "end": end }, "text": digit.to_string() }),
    );
}
