//! What the plan takes and leaves, the names that it gives, and the profile that it rests on.

use treeless_ide::{
    Extent, Limits, Report, Take, fuse_actions, fuse_lens_title, fuse_planned, profile,
};

use crate::fixture::Fixture;

const TWO: &str = "uses lists, range;
dec hot, cold : num -> num;
--- hot n <= 1 + sum(map (* 2) (1..n));
--- cold n <= 1 + length(filter (> 2) (1..n));
hot 5000 + cold 3;
";

fn plan(fixture: &Fixture, take: Take) -> Report {
    let report = fuse_planned(
        &fixture.db,
        fixture.file,
        Extent::File,
        None,
        take,
        &|_, _| {},
    );
    assert_eq!(report.fused.bugs, Vec::<String>::new());
    report
}

fn changed(report: &Report) -> Vec<&str> {
    let mut names: Vec<&str> = report
        .fused
        .changes
        .iter()
        .filter_map(|change| Some(change.function?.as_str()))
        .collect();
    names.sort_unstable();
    names.dedup();
    names
}

#[test]
fn the_workload_says_what_is_worth_its_lines() {
    let report = plan(&Fixture::new(TWO), Take::WorthItsLines);
    assert!(
        report
            .fused
            .text
            .contains("--- cold n <= 1 + length(filter (> 2) (1..n));"),
        "{}",
        report.fused.text
    );
    assert_eq!((changed(&report), report.passed_over), (vec!["hot"], 1));
    let saving = report.saving.unwrap();
    assert!(saving.after.heap() * 100 < saving.before.heap());
    assert_eq!(
        changed(&plan(&Fixture::new(TWO), Take::AllThatSaves)),
        ["cold", "hot"]
    );
}

#[test]
fn the_numbers_of_the_workload_stay_out_of_new_functions() {
    let fused = Fixture::new("uses lists, range;\nsum(map abs (1..4321));\n").fused(None);
    assert!(fused.contains("dec "), "{fused}");
    assert!(
        fused
            .lines()
            .all(|line| !line.starts_with("---") || !line.contains("4321")),
        "{fused}"
    );
}

#[test]
fn an_allowed_pipeline_is_left_alone() {
    let text = TWO.replace("--- hot", "!allow not-treeless\n--- hot");
    assert_eq!(Fixture::new(&text).fused(None), text);
}

#[test]
fn copies_that_differ_in_a_constant_are_one_function() {
    let count = |least| {
        format!(
            "dec over{least} : list num -> num;\n--- over{least} xs <= 1 + length(filter (> {least}) xs);\n"
        )
    };
    let fused = Fixture::new(&format!(
        "uses lists;\n{}",
        [50, 60, 70].map(count).concat()
    ))
    .fused(None);
    assert_eq!(fused.matches("dec ").count(), 4, "{fused}");
}

#[test]
fn a_new_name_is_not_one_that_a_neighbour_mentions() {
    let text = "uses lists;\ndec f : list num -> num;\n--- f xs <= 1 + sum(map (* 2) xs);\n";
    assert!(Fixture::new(text).fused(None).contains("dec sum_map :"));
    let beside = Fixture::new(text).with("other", "dec sum_map : num; sum_map <= 1;");
    let fused = beside.fused(None);
    assert!(fused != text && !fused.contains("dec sum_map :"), "{fused}");
}

#[test]
fn a_lens_counts_the_lines_of_its_own_edit() {
    let fixture = Fixture::new(&TWO.replace("--- hot", "--- $0hot"));
    let title = fuse_lens_title(&fixture.db, fixture.file, fixture.offset).unwrap();
    let extent = Extent::Around(fixture.offset);
    let fused = fuse_planned(
        &fixture.db,
        fixture.file,
        extent,
        None,
        Take::WorthItsLines,
        &|_, _| {},
    )
    .fused
    .text;
    let more = fused.lines().count() - TWO.lines().count();
    assert!(title.ends_with(&format!("{more} more lines")), "{title}");
}

#[test]
fn what_a_title_names_is_gone() {
    let question = "f(concat(repeat(40, \"The cat and the Hat \")));";
    let fixture = Fixture::new(
        "uses lists, words, ctype;\ndec f : list char -> num;\n--- f text <= $0length(words(map tolower text));\n",
    );
    let cells = |text: &str| {
        let limits = Limits {
            fuel: 1_000_000,
            memory: 64 << 20,
        };
        Fixture::new(&format!("{text}{question}"))
            .run_within(limits)
            .1
            .cost
            .cells
    };
    let actions = fuse_actions(&fixture.db, fixture.file, fixture.cursor()).actions;
    assert!(actions.iter().any(|action| action.title.contains("`map`")));
    for action in actions {
        let fused = treeless_ide::Edit::apply(fixture.text(), &action.edits.unwrap());
        // `map` builds a cell for each of 800 characters, and `words` one for each of 200 words.
        let named = [("`map`", 800), ("`words`", 200)]
            .into_iter()
            .filter(|(name, _)| action.title.contains(name));
        let least: u64 = named.map(|(_, count)| count - 5).sum();
        assert!(
            cells(&fused) + least <= cells(fixture.text()),
            "{}",
            action.title
        );
    }
}

#[test]
fn the_profile_charges_the_library_to_the_call_of_it() {
    let fixture = Fixture::new(TWO);
    let found = profile(
        &fixture.db,
        fixture.file,
        Limits {
            fuel: 1_000_000,
            memory: 64 << 20,
        },
    );
    assert_eq!(
        (&found.stopped, found.functions[0].name),
        (&None, Some("hot".into()))
    );
    assert_eq!(
        found
            .functions
            .iter()
            .map(|function| function.heap)
            .sum::<u64>(),
        found.cost.heap()
    );
    assert_eq!(found.places.values().sum::<u64>(), found.cost.heap());
    assert!(TWO[found.pipelines[0].range].contains("map (* 2)"));
    assert!(*found.pipelines[0].saving.as_ref().unwrap() > 0.9);
}

#[test]
fn a_profile_that_is_cut_short_or_fails_keeps_its_counts() {
    for (question, words) in [("sum(1..1e9);", "steps"), ("sum(1..99) + head [];", "head")] {
        let fixture = Fixture::new(&format!("uses lists, range;\n{question}"));
        let found = profile(
            &fixture.db,
            fixture.file,
            Limits {
                fuel: 5_000,
                memory: 64 << 20,
            },
        );
        assert!(
            found.stopped.as_ref().unwrap().contains(words),
            "{:?}",
            found.stopped
        );
        assert!(found.functions[0].heap >= 99);
    }
}

#[test]
fn a_closed_computation_is_not_evaluated_into_the_text() {
    let text = "data tree == Leaf ++ Fork(tree # tree);
dec size : tree -> num;
--- size Leaf <= 1;
--- size(Fork(l, r)) <= size l + size r;
size(Fork(Fork(Leaf, Leaf), Leaf));
";
    assert_eq!(
        plan(&Fixture::new(text), Take::AllThatSaves).fused.text,
        text
    );
}

#[test]
fn a_string_is_not_spelt_out() {
    let text = "uses lists;\ndec f : list char -> list char;\n--- f s <= \"one, \" <> s;\n";
    assert_eq!(
        plan(&Fixture::new(text), Take::AllThatSaves).fused.text,
        text
    );
}

#[test]
fn very_many_pipelines_and_stages_are_fused_together() {
    let many = (0..60)
        .map(|i| format!("sum(map (+ {i}) xs) :: "))
        .collect::<String>()
        + "[]";
    let long = format!(
        "[sum({}xs{})]",
        (0..70)
            .map(|i| format!("map (+ {i}) ("))
            .collect::<String>(),
        ")".repeat(70)
    );
    for body in [many, long] {
        let text = format!("uses lists;\ndec f : list num -> list num;\n--- f xs <= {body};\n");
        let fused = Fixture::new(&text).fused(None);
        assert!(
            !fused
                .lines()
                .any(|line| !line.starts_with('!') && line.contains("map (")),
            "{fused}"
        );
        let [old, new] = [text, fused].map(|text| Fixture::new(&(text + "f [1, 2];")).run());
        assert!(old.starts_with(">> [") && old == new, "{old} and {new}");
    }
}

#[test]
fn a_constant_keeps_its_name() {
    let fused = Fixture::new(
        "uses lists;
dec rates : list num;
--- rates <= [2, 3, 5, 7, 11, 13, 17, 19, 23, 29];
dec reach : list num -> num;
--- reach [] <= 0;
--- reach(x :: xs) <= if x > 50 then x else reach xs;
dec f : num -> num;
--- f n <= reach(map (n *) rates);
",
    )
    .fused(None);
    assert!(
        !fused.contains("<= reach(map") && fused.matches("23, 29").count() == 1,
        "{fused}"
    );
}

#[test]
fn a_callee_with_an_error_still_has_its_type() {
    let text = "uses lists;
dec g : num # list num -> num;
--- g(n, xs) <= unknown;
dec f : list num -> num;
--- f xs <= 1 + $0sum(map (lambda x => g(x, xs)) xs);
";
    let fixture = Fixture::new(text);
    let found = fuse_actions(&fixture.db, fixture.file, fixture.cursor());
    assert_eq!(found.bugs, Vec::<String>::new());
    let fused = treeless_ide::Edit::apply(fixture.text(), found.actions[0].edits.as_ref().unwrap());
    assert!(fused.contains(" : list num # list num -> num;"), "{fused}");
}

#[test]
fn a_long_chain_of_calls_is_fused_only_at_its_start_and_only_once() {
    let link = |i| {
        format!(
            "dec f{i} : list num -> list num;\n--- f{i} xs <= map (+ 1) (f{} xs);\n",
            i - 1
        )
    };
    let start = "uses lists;\ndec f0 : list num -> list num;\n--- f0 xs <= map (+ 1) xs;\n";
    let text = start.to_owned() + &(1..=100).map(link).collect::<String>();
    let fused = plan(&Fixture::new(&text), Take::WorthItsLines).fused.text;
    assert!(fused.contains("--- f2(x :: xs) <= (x + 1 + 1 + 1) :: f2 xs;"));
    assert!(fused.ends_with(&(70..=100).map(link).collect::<String>()));
    let again = plan(&Fixture::new(&fused), Take::WorthItsLines);
    assert_eq!(changed(&again), Vec::<&str>::new());
}

/// `doubled` is planned first, and the test for new warnings then reads its caller, and so `block`.
#[test]
fn a_function_is_read_again_when_its_callee_has_changed() {
    let text = "uses lists;
dec fold1 : (alpha # alpha -> alpha) -> list alpha -> alpha;
--- fold1 f [x] <= x;
--- fold1 f (x :: y :: ys) <= f(x, fold1 f (y :: ys));
dec doubled : list num -> list num;
--- doubled xs <= map (* 2) (map (+ 1) xs);
dec stack, block : list(list num) -> list num;
--- stack <= fold1 (<>);
--- block <= stack o map (map (+ 1));
dec page : list(list num) -> num;
--- page xs <= sum(doubled(block(map (map (* 3)) xs)));
page [[1], [2, 3]];
";
    for take in [Take::WorthItsLines, Take::AllThatSaves] {
        let report = plan(&Fixture::new(text), take);
        assert!(changed(&report).contains(&"stack"));
        assert_eq!(Fixture::new(&report.fused.text).run(), ">> 48 : num\n");
    }
}

fn heap_after(text: &str, take: Take) -> u64 {
    plan(&Fixture::new(text), take).saving.unwrap().after.heap()
}

#[test]
fn to_take_all_builds_no_elements_that_the_workload_only_counts() {
    let text = "uses lists, range;
dec rows : num -> list(list num);
--- rows n <= map (lambda i => [i + 1, i + 2]) (1..n);
dec twice : list alpha -> num;
--- twice xs <= length xs + length xs;
twice(rows 500);
";
    assert!(heap_after(text, Take::AllThatSaves) <= heap_after(text, Take::WorthItsLines));
}

#[test]
fn to_take_all_saves_at_least_what_is_worth_its_lines() {
    let text = include_str!("../../../../tests/programs/countdown.hop");
    assert!(heap_after(text, Take::AllThatSaves) <= heap_after(text, Take::WorthItsLines));
}

#[test]
fn a_helper_of_the_last_plan_makes_no_other_rewrite_worth_its_lines() {
    let text = "uses lists, range;
dec push : num # num -> num;
--- push(n, d) <= (10 * n + d) mod 997;
dec hot : list num -> num;
--- hot xs <= 1 + foldl(0, push) xs;
dec cold : list num -> num;
--- cold xs <= 2 + foldl(1, push) xs;
hot ds + hot ds + hot ds + hot ds where ds == 1..200;
";
    let once = plan(&Fixture::new(text), Take::WorthItsLines).fused.text;
    assert!(
        once.contains("--- hot xs <= 1 + fold_push(0, xs);"),
        "{once}"
    );
    let twice = plan(&Fixture::new(&once), Take::WorthItsLines).fused.text;
    assert_eq!(twice, once);
}

#[test]
fn a_lambda_of_several_rules_is_not_applied_where_the_source_passed_it() {
    let text = "uses lists;
data step == Push num ++ Add;
dec peephole : list step -> list step;
--- peephole <=
        foldr([], lambda (Push a, Push b :: Add :: rest) => Push(a + b) :: rest
                       | (step, rest) => step :: rest);
";
    assert_eq!(
        plan(&Fixture::new(text), Take::AllThatSaves).fused.text,
        text
    );
}

#[test]
fn a_result_has_no_empty_append_and_no_needless_brackets_or_halves() {
    let fused = |text: &str| plan(&Fixture::new(text), Take::AllThatSaves).fused.text;
    let joined = fused(
        "uses lists;
dec join : list num # list num -> list num;
--- join(a, b) <= concat [a, [0], b];
",
    );
    assert!(
        joined.contains("--- join(a, b) <= a <> 0 :: b;"),
        "{joined}"
    );
    let wrapped = fused(
        "uses lists;
data box == Box(num # num);
dec boxes : list(num # num) # list box -> list box;
--- boxes(pairs, rest) <= map Box pairs <> rest;
",
    );
    assert!(wrapped.contains("Box x :: boxes("), "{wrapped}");
    let bound = fused(
        "uses lists;
dec pick : num -> list num;
--- pick n <= let m == n * n in filter (> m) [n];
",
    );
    assert!(bound.contains("in if n > m then [n] else [];"), "{bound}");
}
