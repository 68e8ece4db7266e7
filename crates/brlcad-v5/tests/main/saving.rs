//! Files, and the errors and ids that a server meets.

use std::error::Error as _;
use std::fs;

use brlcad_v5::{Editor, Error, Limits};

use super::*;

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target] = ["link.g", "target.g"].map(|name| folder.path().join(name));
    symlink("target.g", &link).unwrap();
    Builder::new().save(&link).unwrap();
    assert!(link.is_symlink() && Database::open(&target).is_ok());
    assert_eq!(fs::metadata(target).unwrap().permissions().mode() & 0o111, 0);
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept.g");
    fs::write(&path, "old").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = Builder::new().save(&path).unwrap_err();
    let cause = error.source().and_then(|cause| cause.downcast_ref::<std::io::Error>());
    assert_eq!(cause.map(std::io::Error::kind), Some(std::io::ErrorKind::PermissionDenied));
    assert_eq!(fs::read(path).unwrap(), b"old");
}

#[cfg(target_os = "linux")]
#[test]
fn long_names_and_those_that_are_not_utf_8_work() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    for name in [&[b'n'; 252][..], b"caf\xE9.g"] {
        let path = folder.path().join(std::ffi::OsStr::from_bytes(name));
        Builder::new().save(&path).unwrap();
        assert_eq!(Database::open(path).unwrap().object_count(), 1);
    }
}

#[test]
fn the_size_of_the_file_itself_is_limited() {
    let (folder, mut limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let path = folder.path().join("shapes.g");
    fs::write(&path, SHAPES).unwrap();
    limits.max_bytes = SHAPES.len() as u64;
    assert!(Database::open_with(&path, &limits).is_ok());
    limits.max_bytes -= 1;
    let errors = [
        Database::open_with(&path, &limits).err(),
        Database::import_file(&path, &limits).err(),
        Editor::open_with(&path, &limits).err(),
    ];
    assert!(
        errors
            .iter()
            .all(|error| matches!(error, Some(Error::LimitExceeded { limit: "max_bytes", .. })))
    );
}

#[test]
fn an_id_finds_nothing_in_another_database() {
    let [first, second] = ["a", "b"].map(|name| database([ball(name, 1.0)]));
    let id = first.object("a").unwrap().id();
    assert_eq!(
        (names(first.get_by_id(id)), names(second.get_by_id(id))),
        (vec!["a".into()], vec![])
    );
}

#[test]
fn a_stream_writes_what_a_builder_does_and_refuses_the_same() {
    use brlcad_v5::solids::Ell;
    use brlcad_v5::{Builder, Expression, Matrix, Record};

    let ball = Record::new("ball.s", Ell::sphere([0.0; 3], 25.0));
    let region = Record::region("ball.r", "ball.s").with_color([1, 2, 3]);
    let mut shear = Matrix::IDENTITY;
    shear.0[1] = 0.5;
    let sheared = Record::group("all", [Expression::placed("ball.r", shear)]);
    let looped = Record::group("all", ["all"]);
    let lists =
        [vec![&region, &ball], vec![&region], vec![&ball, &region, &sheared], vec![&looped]];
    for (records, is_sound) in lists.into_iter().zip([true, false, false, false]) {
        let (mut builder, mut stream) =
            (Builder::new(), Builder::new().into_stream(Vec::new()).unwrap());
        for record in records {
            builder.add_record(record).unwrap();
            stream.add_record(record.clone()).unwrap();
            assert!(matches!(stream.add_record(record.clone()), Err(Error::NameTaken(_))));
        }
        let [built, streamed] = [builder.to_bytes(), stream.finish()]
            .map(|file| file.map_err(|error| error.to_string()));
        assert_eq!((built.is_ok(), &built), (is_sound, &streamed));
    }
}

#[test]
fn changing_one_attribute_leaves_the_others_in_their_order() {
    let mut attributes =
        brlcad_v5::Attributes::from_iter([("a", "1"), ("b", "22"), ("c", ""), ("d", "4")]);
    attributes.set("b", "");
    attributes.set("c", "333");
    attributes.remove("a");
    attributes.set("e", "5");
    assert_eq!(attributes, [("b", ""), ("c", "333"), ("d", "4"), ("e", "5")].into_iter().collect());
    attributes.set("d", "with\0zero");
    let mut record = brlcad_v5::Record::group("all", ["ball.r"]);
    record.attributes = attributes;
    assert!(record.to_bytes().unwrap_err().to_string().contains("zero byte"));
}
