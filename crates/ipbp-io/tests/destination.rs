//! A write that is cut short leaves nothing behind.

use ipbp_io::{Destination, discard_unfinished_files};

#[test]
fn an_unfinished_file_is_discarded_and_the_old_one_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.txt");
    std::fs::write(&path, "old").unwrap();
    let files = || std::fs::read_dir(folder.path()).unwrap().count();
    let written = Destination::file(&path, []).unwrap().write(|out| {
        assert_eq!(files(), 2);
        discard_unfinished_files(|| assert_eq!(files(), 1));
        out.write_all(b"new")
    });
    assert!(written.is_err());
    assert_eq!(std::fs::read_to_string(path).unwrap(), "old");
}
