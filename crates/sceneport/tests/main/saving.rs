//! An output appears whole or not at all, and harms no other file.

use std::fs;
use std::path::Path;

use sceneport::scene_core::{Context, Scene, Transform};
use sceneport::{
    Converter, Error, FileFormat, Format, Output, Profile, Sink, Source, WriteOptions,
};

use crate::blocks;

fn names_in(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
    names.sort();
    names
}

/// The blocks with every vertex scaled, and so with a buffer of their own.
fn scaled(factor: u8) -> Scene {
    let mut scene = blocks();
    let block = scene.geometries().next().unwrap().0;
    scene[block] = scene[block].transformed(&Transform::from_scale([factor.into(); 3]));
    scene
}

fn area(path: &Path) -> f64 {
    sceneport::read(path).unwrap().0.measure().area
}

#[test]
fn a_buffer_that_another_file_may_use_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let [first, copy] = ["a.gltf", "orig.gltf"].map(|name| folder.path().join(name));
    sceneport::write(&blocks(), &first).unwrap();
    fs::copy(&first, &copy).unwrap();
    assert_eq!(sceneport::write(&blocks(), &first).unwrap().files, ["a.gltf", "a.bin"]);

    let mut converter = Converter::new();
    converter.write_options.compress = true;
    let summary = converter.convert(&copy, &first).unwrap();
    assert_eq!(summary.files, ["a.gltf", "a-1.bin"]);
    assert!(summary.report.entries().iter().any(|entry| entry.code == "name-in-use"));
    assert!(area(&copy) == 44.0 && (area(&first) - 44.0).abs() < 0.01);

    let report = folder.path().join("z.bin");
    let output = folder.path().join("z.gltf");
    let summary = sceneport::write(&blocks(), Output::path(&output).sparing(&report)).unwrap();
    assert_eq!(summary.files, ["z.gltf", "z-1.bin"]);
}

#[test]
fn rival_writers_leave_one_whole_pair() {
    let folder = tempfile::tempdir().unwrap();
    let path = &folder.path().join("a.gltf");
    std::thread::scope(|scope| {
        for factor in 1..=4 {
            scope.spawn(move || {
                for round in 0..5 {
                    let mut scene = scaled(factor + 4 * round);
                    scene.name = Some((factor + 4 * round).to_string());
                    sceneport::write(&scene, path).unwrap();
                    let (found, _) = sceneport::read(path).unwrap();
                    let factor: f64 = found.name.as_ref().unwrap().parse().unwrap();
                    assert_eq!(found.measure().area, 44.0 * factor * factor);
                }
            });
        }
    });
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, real] = ["link.glb", "real.glb"].map(|name| folder.path().join(name));
    let mode = || real.metadata().unwrap().permissions().mode() & 0o777;
    symlink("real.glb", &link).unwrap();
    sceneport::write(&blocks(), &link).unwrap();
    assert!(link.is_symlink() && mode() & 0o111 == 0 && area(&real) == 44.0);

    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    sceneport::write(&scaled(2), &link).unwrap();
    assert_eq!((mode(), area(&real)), (0o640, 176.0));
}

#[test]
fn a_read_only_output_is_refused_and_nothing_is_left_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.gltf");
    fs::write(&path, "old").unwrap();
    let mut permissions = path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = sceneport::write(&blocks(), &path).unwrap_err();
    assert!(error.to_string().ends_with("it is read-only"), "{error}");
    assert_eq!(
        (fs::read(&path).unwrap(), names_in(&folder)),
        (b"old".to_vec(), vec!["a.gltf".to_owned()])
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_may_be_as_long_as_the_system_allows_and_need_not_be_text() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    for format in Format::ALL {
        let long = format!("{}.{}", "x".repeat(251 - format.extension().len()), format.extension());
        let latin = [b"caf\xe9.", format.extension().as_bytes()].concat();
        for name in [long.as_bytes(), &latin] {
            let path = folder.path().join(std::ffi::OsStr::from_bytes(name));
            sceneport::write(&blocks(), &path).unwrap();
            assert!((area(&path) - 44.0).abs() < 1e-4);
        }
    }
}

/// Writes the named files, and then does one more thing.
struct Many(&'static [&'static str], Box<dyn Fn() -> sceneport::Result<()> + Send + Sync>);

impl FileFormat for Many {
    fn profile(&self) -> Profile {
        Profile::new("Many", &["many"])
    }

    fn recognizes(&self, _: &Source<'_>) -> bool {
        false
    }

    fn write(
        &self,
        _: &Scene,
        sink: &mut Sink<'_>,
        _: &WriteOptions,
        _: &mut Context,
    ) -> sceneport::Result<()> {
        for name in self.0 {
            sink.write_named(name, |out| Ok(out.write_all(b"new")?))?;
        }
        sink.write_main(|out| Ok(out.write_all(b"index")?))?;
        self.1()
    }
}

fn write_many(format: Many, folder: &Path) -> sceneport::Result<Vec<String>> {
    let output = Output::folder(folder, Format::Other).with_format_named("many");
    Ok(Converter::new().with_format(format).write(&blocks(), output)?.files)
}

#[test]
fn all_files_appear_or_none() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("new/out");
    let failing = Many(&["a", "deep/b"], Box::new(|| Err(Error::other("no"))));
    assert!(write_many(failing, &folder).is_err() && names_in(&root).is_empty());
    let files = write_many(Many(&["a", "deep/b"], Box::new(|| Ok(()))), &folder).unwrap();
    assert_eq!(files, ["model.many", "a", "deep/b"]);

    // The last rename fails, as a folder has taken the name by then.
    fs::write(folder.join("a"), "old").unwrap();
    let blocked = folder.join("d");
    let blocking = Many(&["a", "c", "d"], Box::new(move || Ok(fs::create_dir(&blocked)?)));
    assert!(matches!(write_many(blocking, &folder), Err(Error::Write { .. })));
    assert_eq!(fs::read(folder.join("a")).unwrap(), b"old");
    assert_eq!(names_in(&folder), ["a", "d", "deep", "model.many"]);
}

#[test]
fn a_name_may_not_leave_the_folder_or_be_used_twice() {
    let root = tempfile::tempdir().unwrap();
    for names in [&["../a"][..], &["/a"], &["a\\b"], &[""], &["a", "a"], &["model.many"]] {
        let written = write_many(Many(names, Box::new(|| Ok(()))), &root.path().join("out"));
        assert!(
            matches!(written, Err(Error::Write { .. })) && names_in(&root).is_empty(),
            "{names:?}"
        );
    }
}
