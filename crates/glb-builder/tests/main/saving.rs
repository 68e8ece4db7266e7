//! Saving harms no other file.

use std::error::Error as _;
use std::fs;
use std::path::Path;

use glb_builder::{Builder, Document, Error, Geometry, Limits};

use crate::common::{CORNERS, builder_of, first_geometry};

fn point(x: f32) -> Builder<'static> {
    builder_of(Geometry::points(vec![[x, 0.0, 0.0]]))
}

fn x_in(path: impl AsRef<Path>) -> f32 {
    let document = Document::open(path).unwrap();
    assert_eq!(document.validate(), []);
    first_geometry(&document).unwrap().positions[0][0]
}

#[test]
fn a_buffer_that_holds_other_bytes_is_left_alone_and_an_equal_one_is_shared() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("my terrain.bin"), "heights").unwrap();
    for _ in 0..2 {
        point(1.0).save(path("my terrain.GLTF")).unwrap();
    }
    assert_eq!(fs::read(path("my terrain.bin")).unwrap(), b"heights");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
    assert!(fs::read_to_string(path("my terrain.GLTF")).unwrap().contains("my%20terrain-1.bin"));

    fs::copy(path("my terrain.GLTF"), path("copy.gltf")).unwrap();
    point(2.0).save(path("my terrain.GLTF")).unwrap();
    assert_eq!([x_in(path("copy.gltf")), x_in(path("my terrain.GLTF"))], [1.0, 2.0]);
}

#[test]
fn writers_that_race_leave_the_json_and_the_buffer_of_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("a.gltf");
    std::thread::scope(|scope| {
        for writer in 1..=4_u8 {
            scope.spawn(move || {
                for _ in 0..5 {
                    point(writer.into()).save(path).unwrap();
                    // The bounds in the JSON are checked against the buffer.
                    assert!((1.0..=4.0).contains(&x_in(path)));
                }
            });
        }
    });
}

#[test]
fn a_read_only_file_is_refused_and_nothing_is_left_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gltf");
    fs::write(&path, "old").unwrap();
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = point(1.0).save(&path).unwrap_err();
    assert_eq!(error.source().unwrap().to_string(), "it is read-only");
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_longest_names_work() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a".repeat(248) + ".glb", "é".repeat(125) + ".gltf"] {
        for x in [1.0, 2.0] {
            point(x).save(folder.path().join(&name)).unwrap();
            assert_eq!(x_in(folder.path().join(&name)), x);
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf_8_works() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(std::ffi::OsStr::from_bytes(b"caf\xe9.gltf"));
    point(3.0).save(&path).unwrap();
    assert_eq!(x_in(path), 3.0);
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_and_a_mode_is_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, real] = ["link.glb", "real.glb"].map(|name| folder.path().join(name));
    symlink("real.glb", &link).unwrap();
    let mode = || real.metadata().unwrap().permissions().mode() & 0o777;
    point(1.0).save(&link).unwrap();
    assert!(link.is_symlink() && x_in(&real) == 1.0 && mode() & 0o111 == 0);
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    point(2.0).save(&link).unwrap();
    assert_eq!((x_in(&real), mode()), (2.0, 0o640));
}

#[test]
fn the_json_and_the_buffer_can_be_written_apart() {
    let builder = builder_of(Geometry::triangles(&CORNERS));
    let parts = builder.writer().split().unwrap();
    let (mut json, mut buffer) = (Vec::new(), Vec::new());
    parts.write_buffer_to(&mut buffer).unwrap();
    parts.write_json_to(&mut json, "a \"b\".bin").unwrap();
    assert_eq!((parts.buffer_len(), buffer.len()), (36, 36));
    let files = |name: &str, _| {
        assert_eq!(name, "a \"b\".bin");
        Ok(buffer.clone())
    };
    let document = Document::from_bytes_with_files(json, &Limits::default(), &files).unwrap();
    assert_eq!(*first_geometry(&document).unwrap().positions, CORNERS);
}

#[test]
fn opening_holds_the_file_itself_to_the_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.glb");
    point(1.0).save(&path).unwrap();
    let mut limits = Limits::default();
    limits.max_bytes = path.metadata().unwrap().len();
    assert!(Document::open_with(&path, &limits).is_ok());
    limits.max_bytes -= 1;
    let error = Document::open_with(&path, &limits).unwrap_err();
    assert!(matches!(error, Error::LimitExceeded { limit: "max_bytes", .. }), "{error}");
}
