//! Renaming operators, whose `infix` may stand in any module.

use treeless_ide::Edit;
use treeless_semantics::Db;

use crate::fixture::{Fixture, key};

const PLUS: &str = "dec +++ : num # num -> num;\n--- x +++ y <= x - y;\n";

/// The texts of the file and of `modules` after the renaming, which must keep what the file prints.
#[track_caller]
fn renamed(text: &str, modules: &[(&str, &str)], new: &str) -> Option<Vec<String>> {
    let with = |fixture: Fixture, (name, text): &(&str, &str)| fixture.with(name, text);
    let mut fixture = modules.iter().fold(Fixture::new(text), with);
    let names = ["main"]
        .into_iter()
        .chain(modules.iter().map(|(name, _)| *name));
    let files: Vec<_> = names.map(key).collect();
    let before = fixture.run();
    let all = treeless_ide::rename(&fixture.db, fixture.file, fixture.offset, new, &files).ok()?;
    for (file, edits) in all {
        let text = Edit::apply(fixture.db.parse(file).text(), &edits);
        fixture.db.set_text(file, Some(&text));
    }
    assert_eq!(fixture.run(), before);
    let text = |file| fixture.db.parse(file).text().to_owned();
    Some(files.into_iter().map(text).collect())
}

#[test]
fn a_new_name_is_set_apart_from_its_neighbours() {
    let symbol = "infix +++ : 5; dec +++ :num#num->num; x+++y<=x; (1$0+++2, (+++)(3, 4));";
    assert_eq!(
        renamed(symbol, &[], "plus").unwrap(),
        ["infix plus : 5; dec plus :num#num->num; x plus y<=x; (1 plus 2, (plus)(3, 4));"]
    );
    assert_eq!(
        renamed("dec $0k:num; k<=1; k+k;", &[], "%%").unwrap(),
        ["dec %% :num; %% <=1; %% + %%;"]
    );
}

#[test]
fn an_infix_in_a_used_module_is_renamed_too() {
    let main = format!("uses ops;\n{PLUS}8 $0+++ 2 +++ 1;");
    let expected = main.replace("$0", "").replace("+++", "minus");
    assert_eq!(
        renamed(&main, &[("ops", "infixr +++ : 5;")], "minus").unwrap(),
        [&expected, "infixr minus : 5;"]
    );
}

#[test]
fn an_infix_in_a_user_is_renamed_too_and_can_be_the_start() {
    let module = "dec less : num # num -> num; less(x, y) <= x - y;";
    for main in [
        "uses a; infix less : 5; 3 $0less 1;",
        "uses a; infix $0less : 5; 3 less 1;",
    ] {
        assert_eq!(
            renamed(main, &[("a", module)], "--").unwrap(),
            [
                "uses a; infix -- : 5; 3 -- 1;",
                &module.replace("less", "--")
            ]
        );
    }
}

#[test]
fn an_infix_that_others_need_is_declared_anew() {
    let (main, other) = (
        format!("uses ops;\n{PLUS}8 $0+++ 2;"),
        format!("uses ops;\n{PLUS}"),
    );
    let modules = [("ops", "infix +++ : 5;"), ("other", &other)];
    let expected = format!(
        "uses ops;\ninfix by : 5;\n{}8 by 2;",
        PLUS.replace("+++", "by")
    );
    assert_eq!(
        renamed(&main, &modules, "by").unwrap(),
        [&expected, modules[0].1, &other]
    );
    assert_eq!(
        renamed(
            "! Mine.\ndec $0<> : num # num -> num; x <> y <= x - y; 8 <> 2 <> 1;",
            &[],
            "by"
        )
        .unwrap(),
        ["infixr by : 5;\n! Mine.\ndec by : num # num -> num; x by y <= x - y; 8 by 2 by 1;"]
    );
}

#[test]
fn a_name_that_would_group_otherwise_is_refused() {
    let main = "dec $0f : num -> num; f x <= x; (f) 1;";
    assert_eq!(renamed(main, &[], "mod"), None);
    let main = format!("uses ops;\n{PLUS}(lambda by => by $0+++ 2) 1;");
    assert_eq!(renamed(&main, &[("ops", "infix +++ : 5;")], "by"), None);
}
