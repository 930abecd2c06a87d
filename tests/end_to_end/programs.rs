//! Whole programs, before and after. `NAME.out` is what Paterson's interpreter prints for `NAME.hop`.

use expect_test::expect_file;

use crate::harness::{Folder, files_in};

/// A debug build lints each rule, and reports a fault as a warning.
#[test]
fn all_that_saves_brings_no_other_answer_and_no_warning() {
    let folder = Folder::with(&[]);
    let warnings = || {
        let found = folder.run(&["check", "a.hop"]).success();
        found
            .lines()
            .filter(|line| line.starts_with("warning"))
            .count()
    };
    for path in files_in("tests/programs", "hop") {
        for method in ["auto", "generic", "shortcut"] {
            folder.write("a.hop", std::fs::read(&path).unwrap());
            let (before, case) = (warnings(), format!("{method} on {}", path.display()));
            let fused = folder.run(&["fuse", "--all", "--method", method, "a.hop"]);
            assert!(
                !fused.stderr.contains("warning"),
                "{case}: {}",
                fused.stderr
            );
            folder.write("a.hop", fused.success());
            assert!(warnings() <= before, "{case}");
            assert_eq!(
                folder.run(&["run", "a.hop"]).success(),
                std::fs::read_to_string(path.with_extension("out")).unwrap(),
                "{case}"
            );
        }
    }
}

#[test]
fn whole_programs_fuse_to_their_snapshots() {
    let (folder, paths) = (Folder::with(&[]), files_in("tests/programs", "hop"));
    assert!(!paths.is_empty());
    for path in paths {
        folder.write("a.hop", std::fs::read(&path).unwrap());
        let fused = folder.run(&["fuse", "a.hop"]).success();
        expect_file![path.with_extension("fused")].assert_eq(&fused);
        folder.write("a.hop", &fused);
        assert_eq!(
            folder.run(&["run", "a.hop"]).success(),
            std::fs::read_to_string(path.with_extension("out")).unwrap()
        );
        assert_eq!(
            folder.run(&["fuse", "a.hop"]).success(),
            fused,
            "{}",
            path.display()
        );
    }
}
