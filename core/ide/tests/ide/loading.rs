//! The database and its loader: races, neighbours, cycles and cancellation.

use std::sync::{Arc, Barrier};

use treeless_ide::errors;
use treeless_semantics::{Database, Found, Loader, NoFiles, Stop, checked, outline};

use crate::fixture::key;

/// Waits to be let in, and then to be let out.
struct Slow(Barrier);

impl Loader for Slow {
    fn read(&self, _path: &str) -> Option<String> {
        self.0.wait();
        self.0.wait();
        Some("from the disk;".to_owned())
    }
}

#[test]
fn the_text_that_is_set_wins_over_one_that_is_being_loaded() {
    // The longer the text takes to parse, the likelier the load is to finish in the meantime.
    for items in [1, 100, 50_000] {
        let loader = Arc::new(Slow(Barrier::new(2)));
        let (mut db, text) = (Database::new(loader.clone()), "1;\n".repeat(items));
        let other = db.clone();
        let worker = std::thread::spawn(move || {
            let load = std::panic::AssertUnwindSafe(|| other.text(key("a")).is_some());
            salsa::Cancelled::catch(load).ok()
        });
        loader.0.wait();
        loader.0.wait();
        db.set_text(key("a"), Some(&text));
        worker.join().unwrap();
        assert!(db.text(key("a")) == Some(&text));
    }
}

struct Listing;

impl Loader for Listing {
    fn read(&self, _path: &str) -> Option<String> {
        None
    }

    fn load(&self, path: &str) -> Found {
        match path {
            _ if path == key("latest").as_str() => Found::Alias(key("a").to_string()),
            _ if path == key("broken").as_str() => Found::Unreadable("it is broken".to_owned()),
            _ => Found::Text(String::new()),
        }
    }

    fn list(&self, _folders: &[&str], _poll: &dyn Fn()) -> Vec<String> {
        let names = ["latest", "main", "broken", "a"];
        names.map(|name| key(name).to_string()).into()
    }
}

#[test]
fn the_neighbours_are_the_other_readable_files_each_once() {
    let mut db = Database::new(Arc::new(Listing));
    db.set_text(key("unsaved"), Some("1;"));
    assert_eq!(db.neighbours(key("main")), [key("a"), key("unsaved")]);
}

#[test]
fn a_type_check_stops_in_the_middle_of_an_item() {
    let stop = Stop::default();
    let raiser = stop.clone();
    let mut db = Database::observed(move |query| {
        // The check asks this of `relation`, with the rest of the item still ahead.
        if query == "type_info" {
            raiser.raise();
        }
    });
    db.set_text(key("a"), Some("(LESS, 1 + 1 + 1);"));
    let id = outline(&db, key("a")).units[0].id;
    db.watch(stop);
    let check = std::panic::AssertUnwindSafe(|| checked(&db, id).problems.len());
    assert!(salsa::Cancelled::catch(check).is_err());
}

#[test]
fn cycles_of_modules_come_and_go_as_in_a_fresh_database() {
    let mut random = fastrand::Rng::with_seed(0);
    let (names, mut db) = (["a", "b", "c", "d"], Database::new(Arc::new(NoFiles)));
    for _ in 0..1_000 {
        let used = names.iter().filter(|_| random.usize(..4) == 0);
        let text: String = used.map(|name| format!("uses {name};")).collect();
        let [changed, asked] = [(); 2].map(|()| key(random.choice(names).unwrap()));
        db.set_text(changed, Some(&text));
        assert_eq!(errors(&db, asked), errors(&db.detached(), asked));
    }
}
