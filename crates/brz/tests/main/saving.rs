//! Files on disk.

use std::error::Error as _;
use std::{fs, io};

use brz::{Archive, Error, Glb, Limits};

use crate::{cube, open};

#[test]
fn a_read_only_file_is_refused_and_stays_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.brz");
    fs::write(&path, "kept").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = open("office").save(&path).unwrap_err();
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>());
    assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::PermissionDenied));
    assert_eq!(fs::read(&path).unwrap(), b"kept");
}

#[test]
fn a_name_of_252_bytes_is_written_and_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("n".repeat(248) + ".brz");
    for (name, entities) in [("office", 5), ("every-table", 9)] {
        open(name).save(&path).unwrap();
        assert_eq!(Archive::open(&path).unwrap().entities().len(), entities);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_and_a_name_need_not_be_utf_8() {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let name = std::ffi::OsStr::from_bytes(b"b\xfcro.brz");
    let (link, target) = (folder.path().join("link.brz"), folder.path().join(name));
    symlink(name, &link).unwrap();
    open("office").save(&link).unwrap();
    assert!(link.is_symlink() && Archive::open(&target).is_ok());
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o111, 0);

    let cycle = folder.path().join("cycle.brz");
    symlink(&cycle, &cycle).unwrap();
    assert!(matches!(open("office").save(&cycle), Err(Error::Write { .. })));
}

#[test]
fn a_file_is_held_to_the_limit_before_it_is_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("cube.glb");
    fs::write(&path, cube().as_bytes()).unwrap();
    let mut limits = Limits::default();
    limits.max_bytes = 100;
    for error in [
        Archive::open_with(&path, &limits).unwrap_err(),
        Glb::open_with(&path, &limits).unwrap_err(),
    ] {
        assert!(error.to_string().starts_with("the file exceeds"), "{error}");
    }
    assert!(Archive::open(folder.path().join("absent")).unwrap_err().source().is_some());
}
