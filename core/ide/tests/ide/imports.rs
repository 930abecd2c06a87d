//! Adding a `uses`, names that two modules define, unused code, and `!allow`.

use treeless_ide::{Action, Edit, Severity};

use crate::fixture::Fixture;

fn codes(fixture: &Fixture) -> Vec<(&'static str, &str)> {
    let found = fixture.diagnostics().into_iter();
    found
        .map(|found| (found.code, &fixture.text()[found.range]))
        .collect()
}

fn fixes(fixture: &Fixture) -> Vec<Action> {
    treeless_ide::quick_fixes(&fixture.db, fixture.file, fixture.cursor())
}

fn applied(fixture: &Fixture, action: &Action) -> String {
    Edit::apply(fixture.text(), action.edits.as_ref().unwrap())
}

/// The fix at the cursor gives `expected`, which prints what the text did.
fn removes(text: &str, expected: &str) {
    let fixture = Fixture::new(text);
    let action = fixes(&fixture).remove(0);
    let diagnostic = action.fixes.as_ref().unwrap();
    assert!(diagnostic.severity == Severity::Hint && diagnostic.marks_unused_code());
    assert!(fixture.diagnostics().contains(diagnostic));
    assert_eq!(applied(&fixture, &action), expected);
    let fixed = Fixture::new(expected);
    assert_eq!(
        (treeless_ide::errors(&fixed.db, fixed.file), fixed.run()),
        (vec![], fixture.run())
    );
}

fn offers_import(fixture: &Fixture) -> bool {
    fixes(fixture)
        .iter()
        .any(|action| action.title.starts_with("Add `uses"))
}

fn completed(text: &str, name: &str) -> Option<String> {
    let fixture = Fixture::new(text);
    let (typed, _) =
        treeless_ide::completions(&fixture.db, fixture.file, fixture.offset, &Vec::new);
    let all = treeless_ide::importing_completions(&fixture.db, fixture.file, fixture.offset);
    let found = all
        .into_iter()
        .find(|found| found.completion.name == name)?;
    Some(Edit::apply(
        fixture.text(),
        &[found.import, Edit::replace(typed, name)],
    ))
}

#[test]
fn an_import_is_not_offered_where_it_would_change_a_name() {
    assert!(offers_import(&Fixture::new("$0card;")));
    for text in [
        "data t == U ++ V; U; $0card;",
        "dec f : U -> U; f x <= x; $0card;",
        "lambda U => U; $0card;",
        "lambda No => No + 1; $0unit_maybe;",
    ] {
        let fixture = Fixture::new(text);
        assert!(!offers_import(&fixture), "in {text}");
        let help = fixture.diagnostics().pop().unwrap().help.unwrap();
        assert!(help.contains("has it, but"), "{help}");
    }
    assert!(offers_import(&Fixture::new(
        "infix U : 5; dec U : num # num -> num; a U _ <= a; $0card;"
    )));
}

#[test]
fn an_import_is_not_offered_where_it_would_mean_or_uncover_the_users_own_module() {
    assert!(!offers_import(&Fixture::new("$0uniq;").with("sort", "")));
    let own = "dec length : num; length <= 1;";
    assert!(!offers_import(
        &Fixture::new("uses own, list; length []; $0sum;").with("own", own)
    ));
    assert!(offers_import(
        &Fixture::new("uses list, own; length; $0sum;").with("own", own)
    ));
}

#[test]
fn completion_offers_the_library_and_adds_the_import() {
    assert_eq!(
        completed("! Sums.\n\n1 + su$0", "sum").unwrap(),
        "! Sums.\n\nuses lists;\n\n1 + sum"
    );
    assert_eq!(
        completed("uses range;\ndec f : may$0", "maybe").unwrap(),
        "uses maybe;\nuses range;\ndec f : maybe"
    );
    assert_eq!(completed("uses lists; su$0", "sum"), None);
    assert_eq!(completed("! su$0", "sum"), None);
    assert_eq!(completed("data t == U; U; ca$0", "card"), None);
    assert_eq!(completed("1; reverse_$0", "reverse_onto"), None);
}

#[test]
fn a_name_that_two_modules_define_apart_is_ambiguous_where_it_is_used() {
    let (a, b) = (
        "data t == T; dec f, g : num; f <= 1; g <= 1;",
        "data t == V; dec f : num; f <= 2;",
    );
    let with = |text| Fixture::new(text).with("a", a).with("b", b);
    let both = with("uses a, b; f + f + g; dec h : t; h <= V;");
    assert_eq!(
        codes(&both),
        [("ambiguous-import", "f"), ("ambiguous-import", "t")]
    );
    let warning = both.diagnostics().remove(0);
    assert_eq!(
        (warning.severity, warning.related.len()),
        (Severity::Warning, 2)
    );
    assert_eq!(
        warning.message,
        "`f` is defined in both `a` and `b`; here it means that of `b`"
    );
    assert_eq!(codes(&with("uses a, b; dec f : num; f <= g; f; V;")), []);
    assert_eq!(codes(&with("uses a; f; uses b; V;")), []);
}

#[test]
fn one_definition_an_override_or_the_library_is_not_ambiguous() {
    let base = "dec f : num; f <= 1;";
    let diamond = Fixture::new("uses a, b; f;")
        .with("base", base)
        .with("a", "uses base;")
        .with("b", "uses base;");
    assert_eq!(codes(&diamond), []);
    let with_b = |b| {
        Fixture::new("uses a, b; f; g;")
            .with("a", base)
            .with("b", b)
    };
    assert_eq!(
        codes(&with_b("uses a; dec f, g : num; f <= 2; g <= 2;")),
        []
    );
    assert_eq!(
        codes(&with_b(
            "dec g : num; private; dec f : num; f <= 2; g <= f;"
        )),
        []
    );
    assert_eq!(
        codes(&Fixture::new("uses lists, a; sum; head;").with("a", "dec sum : num; sum <= 1;")),
        []
    );
}

#[test]
fn an_unused_variable_goes() {
    removes(
        "dec f : num # num -> num; f(x, $0y) <= x; f(1, 2);",
        "dec f : num # num -> num; f(x, _) <= x; f(1, 2);",
    );
    removes("let $0x == 1 in 2 + 3;", "2 + 3;");
    removes("2 * let $0x == 1 in 2 + 3;", "2 * (2 + 3);");
    removes("y + 1 where y == 1 where $0x == 2;", "y + 1 where y == 1;");
    removes("let ($0a, b) == (1, 2) in b;", "let (_, b) == (1, 2) in b;");
    assert_eq!(
        codes(&Fixture::new("lambda (_, _y) => 1;\n!law id x <= x;")),
        []
    );
    assert_eq!(fixes(&Fixture::new("lambda _ => lambda $0y => _;")), []);
}

#[test]
fn an_unused_import_goes() {
    removes(
        "uses lists, $0range, sort;\nsort [sum [1]];",
        "uses lists, sort;\nsort [sum [1]];",
    );
    removes("uses $0range;\n\n1;", "1;");
    removes("! Header.\nuses $0range;\n1;", "! Header.\n1;");
    for text in [
        "uses lists; length [];",
        "uses maybe; dec f : maybe num -> num; f _ <= 1;",
        "uses set; dec U : num # num -> num; a U _ <= a;",
        "uses variables; dec f : delta' -> num; f _ <= 1;",
        "uses lists, range;",
    ] {
        assert_eq!(
            codes(&Fixture::new(text).with("variables", "typevar delta;")),
            [],
            "in {text}"
        );
    }
}

#[test]
fn an_unused_private_function_goes() {
    removes(
        "dec f : num;\nprivate;\n! Idle.\ndec $0g : num -> num;\n--- g 0 <= 0;\n--- g(n + 1) <= g n;\n--- f <= 1;\n",
        "dec f : num;\nprivate;\n--- f <= 1;\n",
    );
    removes(
        "private; dec a, $0b, c : num; a <= 1; b <= 2; c <= b; a;",
        "private; dec a : num; a <= 1; a;",
    );
    assert_eq!(
        codes(&Fixture::new(
            "dec f, idle : num; private; dec g, h : num; h <= 1; g <= h; f <= g; idle <= 1;"
        )),
        []
    );
}

#[test]
fn an_error_may_hide_a_use() {
    let fixture = Fixture::new("uses lists; dec f : list num -> num; f values <= summ valeus;");
    assert_eq!(
        codes(&fixture),
        [("unknown-name", "summ"), ("unknown-name", "valeus")]
    );
}

#[test]
fn allow_silences_any_code_but_an_error() {
    for (text, expected) in [
        (
            "dec f : num -> num;\n  --- $0f 0 <= 1;",
            "dec f : num -> num;\n  !allow missing-case\n  --- f 0 <= 1;",
        ),
        (
            "uses $0lists;\r\n1;",
            "!allow unused-import\r\nuses lists;\r\n1;",
        ),
        (
            "uses lists, range; $0sum(1..9);",
            "uses lists, range;\n!allow not-treeless\nsum(1..9);",
        ),
        ("$0display;", "!allow skipped-command\ndisplay;"),
    ] {
        let fixture = Fixture::new(text);
        let actions = treeless_ide::allow_fixes(&fixture.db, fixture.file, fixture.cursor());
        assert_eq!(applied(&fixture, &actions[0]), expected);
        assert_eq!(Fixture::new(expected).diagnostics(), []);
    }
    let broken = Fixture::new("$0missing;");
    assert_eq!(
        treeless_ide::allow_fixes(&broken.db, broken.file, broken.cursor()),
        []
    );
}

#[test]
fn if_means_the_latest_if_then_else() {
    let own = "if true then 1 else 2;
        dec if_then_else : bool -> num -> num -> num;
        --- if_then_else _ a b <= a + b;
        if true then 3 else 4;";
    assert_eq!(Fixture::new(own).run(), ">> 1 : num\n>> 7 : num\n");
}
