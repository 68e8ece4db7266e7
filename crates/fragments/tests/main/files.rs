//! Opening and saving files.

use std::error::Error as _;
use std::fs;

use fragments::{Builder, Error, Limits, Model};

#[test]
fn a_name_of_252_bytes_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("n".repeat(247) + ".frag");
    Builder::new().save(&path).unwrap();
    Model::open(&path).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_read_only_file_is_refused_and_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.frag");
    fs::write(&path, "kept").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = Builder::new().save(&path).unwrap_err();
    assert!(matches!(error, Error::Write { .. }) && error.to_string().contains("read-only"));
    assert_eq!(fs::read(&path).unwrap(), b"kept");
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_to_a_name_that_is_not_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (link, name) =
        (folder.path().join("link.frag"), std::ffi::OsStr::from_bytes(b"caf\xe9.frag"));
    symlink(name, &link).unwrap();
    Builder::new().save(&link).unwrap();
    assert!(link.is_symlink());
    Model::open(folder.path().join(name)).unwrap();
    assert_eq!(fs::metadata(&link).unwrap().permissions().mode() & 0o111, 0);
}

#[test]
fn an_error_gives_its_cause() {
    let error = Model::open("no such file.frag").unwrap_err();
    let cause = error.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(cause.kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn the_size_of_the_file_is_held_to_the_limit() {
    let mut limits = Limits::default();
    limits.max_bytes = 100;
    let error = Model::open_with(crate::testdata("house.frag"), &limits).unwrap_err();
    assert!(error.to_string().starts_with("the file exceeds"), "{error}");
}
