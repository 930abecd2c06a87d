//! Whole programs, before and after. `NAME.out` is what Paterson's interpreter prints for `NAME.hop`.

use expect_test::expect_file;

use crate::harness::{Folder, files_in};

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
