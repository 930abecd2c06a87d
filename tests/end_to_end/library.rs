//! The library against the values recorded from Paterson's interpreter, in `tests/library`.

use crate::harness::{Folder, Output, files_in};

#[test]
fn each_function_gives_the_recorded_values() {
    let folder = Folder::with(&[]);
    for path in files_in("tests/library", "hop") {
        let text = std::fs::read_to_string(&path).unwrap();
        let cases: Vec<(&str, &str)> = text
            .lines()
            .filter_map(|line| line.split_once("; ! "))
            .collect();
        let program: String = cases
            .iter()
            .map(|(expression, _)| format!("{expression};\n'#';\n"))
            .collect();
        let program = format!("{}\n{program}", text.lines().nth(1).unwrap());
        let output = Output::of(
            &mut folder.command(&["run", "--fuel", "20000", "-"]),
            &program,
        );
        assert!(
            !output.stderr.contains("[type-error]") && !output.stderr.contains("[unknown-name]"),
            "{}",
            output.stderr
        );
        let answers: Vec<&str> = output.stdout.split(">> '#' : char\n").collect();
        assert_eq!(answers.len(), cases.len() + 1);
        for ((expression, recorded), answer) in cases.into_iter().zip(answers) {
            let answer = answer.strip_prefix(">> ").map_or("fails", str::trim_end);
            assert_eq!(
                answer,
                recorded.split(" ! but ").next().unwrap(),
                "{expression} in {}",
                path.display()
            );
        }
    }
}

#[test]
fn every_public_function_has_a_comment_and_a_recorded_value() {
    for name in treeless_semantics::library::NAMES {
        let parse = treeless_syntax::Parse::new(treeless_semantics::library::text(name).unwrap());
        let recorded = std::fs::read_to_string(
            crate::harness::repository().join(format!("tests/library/{name}.hop")),
        )
        .unwrap();
        let public = parse
            .items()
            .iter()
            .take_while(|item| item.kind() != treeless_syntax::SyntaxKind::PrivateItem);
        for (index, item) in public
            .enumerate()
            .filter(|(_, item)| item.kind() == treeless_syntax::SyntaxKind::DecItem)
        {
            let names = item
                .tree()
                .root()
                .children()
                .filter(|token| token.kind == treeless_syntax::SyntaxKind::Name);
            for function in names.map(|token| token.text()) {
                assert!(
                    parse.leading_comment(index).is_some(),
                    "{function} in {name}"
                );
                assert!(
                    *name == "Standard" || recorded.contains(function),
                    "{function} in {name}"
                );
            }
        }
    }
}
