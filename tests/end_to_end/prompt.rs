//! `treeless repl`, from a pipe.

use std::io::{BufRead, BufReader, Write};

use crate::harness::{Folder, Output, files_in};

const SUMS: &str = "\
uses lists, range;
dec square : num -> num;
--- square x <= x * x;
private;
dec energy : num -> num;
--- energy n <= sum(map square (1..n));
energy 2;
";

fn on_sums(input: &str) -> Output {
    let folder = Folder::with(&[("sums.hop", SUMS)]);
    Output::of(&mut folder.command(&["repl", "sums.hop"]), input)
}

fn typed(input: &str) -> Output {
    Output::of(&mut Folder::with(&[]).command(&["repl"]), input)
}

/// The values that were printed, without their types.
fn values(output: &Output) -> Vec<&str> {
    let lines = output.stdout.lines();
    lines
        .filter_map(|line| Some(line.strip_prefix(">> ")?.rsplit_once(" : ")?.0))
        .collect()
}

#[track_caller]
fn assert_values(output: Output, expected: &[&str]) {
    assert_eq!((values(&output), &*output.stderr), (expected.to_vec(), ""));
}

/// Types `before`, has `change` alter the folder, and types `after`.
fn around_change(folder: &Folder, before: &str, change: impl FnOnce(), after: &str) -> Output {
    let mut child = folder.command(&["repl", "sums.hop"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    writeln!(input, "{before}\n\"ready\";").unwrap();
    output.find(|line| line.as_ref().unwrap().contains("ready"));
    change();
    writeln!(input, "{after}").unwrap();
    drop(input);
    let stdout = output.map(|line| line.unwrap() + "\n").collect();
    let end = child.wait_with_output().unwrap();
    Output {
        status: end.status.code().unwrap(),
        stdout,
        stderr: String::from_utf8(end.stderr).unwrap(),
    }
}

#[test]
fn a_piped_program_prints_what_a_run_does() {
    for path in files_in("examples", "hop") {
        let text = std::fs::read_to_string(&path).unwrap();
        let run = Folder::with(&[("a.hop", &text)]).run(&["run", "a.hop"]);
        assert_eq!(typed(&text).stdout, run.stdout, "{}", path.display());
    }
}

#[test]
fn items_span_lines_and_share_them() {
    let input = "#!/usr/bin/hope\r\ndec f\r\n  : num -> num; --- f n <= ! no end;\n\n n + 1; f 1; \";\";\nf\n2";
    assert_values(typed(input), &["2", "\";\"", "3"]);
    assert_values(typed("1; exit; 2;\n3;"), &["1"]);
}

#[test]
fn a_file_gives_all_its_definitions_and_runs_only_when_asked() {
    assert_values(on_sums("energy 3;\n:run\n"), &["14", "5"]);
    let missing = Folder::with(&[]).run(&["repl", "none.hop"]);
    assert_eq!((missing.status, &*missing.stdout), (2, ""));
}

#[test]
fn a_file_with_errors_gives_the_rest_and_can_be_mended() {
    let text = "dec f : num;\n--- f <= 'a';\n--- h <= 3;\ndec g : num;\n--- g <= 2\n";
    let folder = Folder::with(&[("a.hop", text)]);
    let input = "g;\n--- f <= 1;\nf;\ndec h : num;\nh;";
    let output = Output::of(&mut folder.command(&["repl", "a.hop"]), input);
    assert_eq!(values(&output), ["2", "1", "3"]);
    assert!(output.stderr.contains("a.hop:2:10"), "{}", output.stderr);
}

#[test]
fn callers_see_a_replaced_function() {
    assert_values(
        on_sums("--- square y <= y; energy 3;\n:undo\nenergy 3;"),
        &["6", "14"],
    );
    let anew = "dec square : num -> num; --- square 1 <= 0; --- square n <= 1; energy 3;";
    assert_values(on_sums(anew), &["2"]);
    let later = "dec cube : num -> num; --- cube x <= x * x * x; --- square x <= cube x; energy 2;";
    assert_values(on_sums(later), &["9"]);
}

#[test]
fn an_equation_replaces_only_the_one_with_its_patterns() {
    let lists = "dec f : list num -> num; --- f [] <= 0; --- f(x :: _) <= x; --- f [_] <= 7;
        --- f nil <= 1; --- f(y :: ys) <= 2; (f [], f [5], f [5, 5]);";
    assert_values(typed(lists), &["(1, 7, 2)"]);
    // Of two that are equally specific the first wins, also when it has to move.
    let tie = "dec f : num # num -> num; --- f(0, _) <= 1; --- f(_, 0) <= 2;
        dec three : num; --- three <= 3; --- f(0, y) <= three; (f(0, 0), f(1, 0));";
    assert_values(typed(tie), &["(3, 2)"]);
    let idle =
        typed("dec f : bool -> num; --- f true <= 1; --- f false <= 0; --- f b <= 2; f true;");
    assert!(
        idle.stderr.contains("unreachable-equation"),
        "{}",
        idle.stderr
    );
    assert_eq!((values(&idle), idle.status), (vec!["1"], 0));
}

#[test]
fn a_new_definition_means_the_latest_of_each_name() {
    let input = "dec f : num; --- f <= 0; dec abs : num -> num; --- abs _ <= 9; --- f <= abs 1; f;";
    assert_values(typed(input), &["9"]);
}

#[test]
fn one_function_of_a_shared_dec_can_be_replaced() {
    let input =
        "infix +++ : 5; dec a, +++ : num # num -> num; --- a _ <= 1; --- x +++ y <= a(x, y) + 1;
        dec a : alpha -> num; --- a _ <= 5; (0 +++ 0, a 'c');";
    assert_values(typed(input), &["(6, 5)"]);
}

#[test]
fn functions_that_call_each_other_change_their_types_together() {
    let input = "dec ev, od : num -> bool; --- ev 0 <= true; --- ev(n + 1) <= od n;
        --- od 0 <= false; --- od(n + 1) <= ev n;
        dec ev : list num -> bool; dec od : list num -> bool;
        --- ev(_ :: xs) <= od xs; --- ev [] <= true; --- od(_ :: xs) <= ev xs; ev [1, 2];";
    assert_values(typed(input), &["true"]);
}

#[test]
fn a_type_can_be_replaced_under_its_functions() {
    let input = "data shape == Dot; dec size : shape -> num; --- size Dot <= 0;
        dec big : shape -> bool; --- big s <= size s > 5;
        data colour == Red; infix ^^ : 5; data shape == Dot ++ colour ^^ num;
        --- size(_ ^^ n) <= n; (big Dot, big(Red ^^ 6));";
    assert_values(typed(input), &["(false, true)"]);
}

#[test]
fn a_caller_that_no_longer_fits_is_named_and_kept() {
    let output = on_sums("dec square : char; --- square <= 'a'; energy 1;\n:undo\nenergy 2;");
    for expected in ["warning[type-error]", "sums.hop:6:", "needs `energy`"] {
        assert!(output.stderr.contains(expected), "{}", output.stderr);
    }
    assert_eq!(values(&output), ["5"]);
}

#[test]
fn an_error_loses_nothing() {
    let before = on_sums("display;").success();
    for mistake in [
        "--- square x <= true;",
        "--- square x y <= x;",
        "--- square x <= (x;",
        "dec square : nope;",
        "dec square : char; --- square <= 1;",
        "data t == A ++ A;",
        "uses nope;",
        "square 'a';",
        "1 div 0;",
        "\"open;",
        "save list;",
        "save ../up;",
        ":load nope.hop",
        ":fuse nope",
        ":type",
        ":type 1 +",
        ":undo",
        ":nope",
    ] {
        let output = on_sums(&format!("{mistake}\nenergy 3;\ndisplay;"));
        assert_eq!(output.stdout, format!(">> 14 : num\n{before}"), "{mistake}");
        assert!(
            output.status == 1 && output.stderr.starts_with("error"),
            "{mistake}: {}",
            output.stderr
        );
    }
}

#[test]
fn a_message_points_at_the_line_that_was_typed_or_loaded() {
    let output = on_sums("1;\n:type  nope\ndec f : num -> num;\n--- f 0 <= 1;\n\n  f 1;");
    for place in ["<input>:2:8", "<input>:6:3", "<input>:4:1"] {
        assert!(output.stderr.contains(place), "{place}: {}", output.stderr);
    }
}

#[test]
fn the_limits_end_only_the_expression() {
    let input = "uses lists, range; length(from 1); 2;";
    let output = Output::of(
        &mut Folder::with(&[]).command(&["repl", "--fuel", "1000"]),
        input,
    );
    assert!(output.stderr.contains("limit of 1000 steps"));
    assert_eq!(values(&output), ["2"]);
}

#[test]
fn save_moves_the_definitions_to_a_new_module() {
    let folder = Folder::with(&[("sums.hop", SUMS)]);
    let input = "! Twice.\ndec f : num; --- f <= energy 2;\nsave mine;\ndisplay;\nf;\nsave mine;";
    let output = Output::of(&mut folder.command(&["repl", "sums.hop"]), input);
    assert_eq!(output.stdout, "uses mine;\n>> 5 : num\n");
    assert!(output.stderr.contains("`mine` already"));
    let expected = SUMS.replace("private;\n", "").replace("energy 2;\n", "")
        + "! Twice.\ndec f : num;\n--- f <= energy 2;\n";
    assert_eq!(folder.read("mine.hop"), expected.as_bytes());
}

#[test]
fn a_type_is_given_without_evaluating_and_costs_when_asked_for() {
    let output =
        on_sums(":t energy (1 div 0)\n:type map square;\n:costs [square 2]\n:c\n2 + 2;\n:c\n3;");
    assert_eq!(
        output.success(),
        "energy (1 div 0) : num\nmap square : list num -> list num\n\
         >> [4] : list num\n3 steps, 1 cell, 1 closure\n\
         >> 4 : num\n2 steps, 0 cells, 0 closures\n>> 3 : num\n"
    );
}

#[test]
fn fusing_keeps_the_value_and_saves_the_cells() {
    let output =
        on_sums(":costs energy 100\n:fuse energy\n:costs energy 100\n:undo\n:costs energy 100");
    assert_eq!(values(&output), ["338350"; 3]);
    let costs = output.stdout.lines().filter(|line| !line.starts_with('!'));
    let cells: Vec<&str> = costs
        .filter_map(|line| line.split_once(" steps, ")?.1.split(' ').next())
        .collect();
    assert_eq!(cells, ["200", "0", "200"]);
    assert!(output.stdout.contains("dec energy :") && !output.stdout.contains("dec square"));
    assert_eq!(
        on_sums(":fuse square").success(),
        "Nothing in `square` is worth fusing.\n"
    );
}

#[test]
fn a_program_reads_the_lines_below_it() {
    let input = "uses list; front_with (/= '\\n') input;\nhello\n1;";
    assert_values(typed(input), &["\"hello\"", "1"]);
}

#[test]
fn a_reload_takes_the_new_file_and_keeps_what_was_typed() {
    let folder = Folder::with(&[("sums.hop", SUMS), ("m.hop", "dec k : num; --- k <= 1;")]);
    let change = || {
        folder.write("sums.hop", SUMS.replace("x * x", "x"));
        folder.write("m.hop", "dec k : num; --- k <= 100;");
        folder.write("late.hop", "dec l : num; --- l <= 7;");
    };
    let before = "uses m; dec f : num; --- f <= k + energy 3; --- square _ <= 0; uses late;";
    let output = around_change(&folder, before, change, "uses late; l; f;\n:reload\nf;");
    assert_eq!(values(&output), ["7", "1", "106"]);
}

#[test]
fn a_reload_of_a_file_that_has_gained_an_error_changes_nothing() {
    let folder = Folder::with(&[("sums.hop", SUMS)]);
    let change = || {
        folder.write(
            "sums.hop",
            "dec square : char;\n--- square <= 'a';\ndec b : nope;",
        )
    };
    let output = around_change(
        &folder,
        "",
        change,
        ":reload\nenergy 3;\n:load sums\nsquare;",
    );
    assert_eq!(values(&output), ["14", "'a'"]);
    assert!(output.stderr.contains("sums.hop:3:9"), "{}", output.stderr);
}

#[cfg(unix)]
#[test]
fn a_file_behind_a_link_finds_the_modules_beside_both() {
    let folder = Folder::with(&[
        ("real/a.hop", "uses far, near; dec f : num; --- f <= x + y;"),
        ("real/far.hop", "dec x : num; --- x <= 1;"),
        ("near.hop", "dec y : num; --- y <= 2;"),
    ]);
    std::os::unix::fs::symlink("real/a.hop", folder.path("link.hop")).unwrap();
    let output = Output::of(
        &mut folder.command(&["repl", "link.hop"]),
        "f;\n:reload\nf;",
    );
    assert_values(output, &["3", "3"]);
}

#[test]
fn display_shows_a_control_character_and_does_not_send_it() {
    let output = typed("! \x1b[2J\ndec f : num;\ndisplay;").success();
    assert_eq!(output, "! ␛[2J\ndec f : num;\n");
}

#[test]
fn an_equation_without_a_dec_is_told_which_to_type() {
    let output = typed("--- twice n <= 2 * n;");
    assert!(
        output.stderr.contains("`dec twice : num -> num;`"),
        "{}",
        output.stderr
    );
}
