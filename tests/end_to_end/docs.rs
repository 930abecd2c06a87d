//! Runs the examples in the manual.
//!
//! A `hope` block must have no error. `hope CODE` must raise that diagnostic, `hope file=NAME` is
//! saved for the commands below it, and `hope ignore` is a fragment. In a `console` block each
//! `$ treeless` command must print what follows it, where a line `...` stands for any lines.

use crate::harness::{Folder, Output, files_in, repository};

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected.split_first(), actual.split_first()) {
        (Some((first, rest)), _) if first.trim() == "..." => {
            (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..]))
        }
        (Some((first, rest)), Some((line, others))) => {
            *first == line.trim_end() && matches(rest, others)
        }
        (first, line) => first.is_none() && line.is_none(),
    }
}

fn check_program(folder: &Folder, tag: &str, text: &str) {
    let output = Output::of(
        &mut folder.command(&["check", "--format", "json", "-"]),
        text,
    );
    match tag.strip_prefix("file=") {
        Some(name) => folder.write(name, text),
        None if tag == "ignore" => {}
        None if tag.is_empty() => drop(output.success()),
        None => assert!(
            output.stdout.contains(&format!(r#""code":"{tag}""#)),
            "no {tag} in\n{text}"
        ),
    }
}

fn check_commands(folder: &Folder, text: &str) {
    for exchange in text.split("$ treeless ").skip(1) {
        let (command, expected) = exchange.split_once('\n').unwrap();
        let output = folder.run(&command.split(' ').collect::<Vec<_>>());
        let actual = output.stdout + &output.stderr;
        let [expected, lines] =
            [expected, &actual].map(|text| text.trim_end().lines().collect::<Vec<_>>());
        assert!(
            matches(&expected, &lines),
            "treeless {command} printed:\n{actual}"
        );
    }
}

#[test]
fn the_examples_in_the_manual_hold_and_its_links_lead_somewhere() {
    for path in files_in("docs", "md")
        .into_iter()
        .chain([repository().join("README.md")])
    {
        let (page, folder) = (
            std::fs::read_to_string(&path).unwrap(),
            Folder::with_examples(),
        );
        let parts: Vec<&str> = page.split("```").collect();
        for (heading, text) in parts
            .iter()
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
        {
            match heading.split_once(' ').unwrap_or((heading, "")) {
                ("hope", tag) => check_program(&folder, tag, text),
                ("console", _) => check_commands(&folder, text),
                _ => {}
            }
        }
        let links = parts
            .iter()
            .step_by(2)
            .flat_map(|prose| prose.split("](").skip(1))
            .filter_map(|rest| rest.split([')', '#']).next());
        links.filter(|link| !link.contains(':')).for_each(|link| {
            assert!(
                path.parent().unwrap().join(link).exists(),
                "{link} in {}",
                path.display()
            )
        });
    }
}
