use std::collections::BTreeMap;
use std::path::PathBuf;

use brlcad_v5::{Array, Editor, Error};
use proptest::prelude::*;

use super::*;

fn file(bytes: &[u8]) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.g");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

fn size(path: &PathBuf) -> u64 {
    std::fs::metadata(path).unwrap().len()
}

#[test]
fn neighbouring_free_space_is_merged_and_reused() {
    let (_folder, path) = file(database(["a", "b", "c"].map(|name| ball(name, 1.0))).as_bytes());
    let (mut editor, before) = (Editor::open(&path).unwrap(), size(&path));
    editor.remove("a").unwrap();
    editor.remove("b").unwrap();
    editor.put(&Record::new("large", Array::from(vec![1u8; 150]))).unwrap();
    assert_eq!(size(&path), before);
    let free = editor.free_bytes();
    editor.compact().unwrap();
    assert_eq!((size(&path), free), (before - 56, 56));
    editor.put(&ball("d", 1.0)).unwrap();
    assert_eq!(names(Database::open(&path).unwrap().objects()), ["_GLOBAL", "large", "c", "d"]);
}

#[test]
fn recolouring_changes_nothing_else() {
    let (_folder, path) = file(SHAPES);
    Editor::open(&path)
        .unwrap()
        .update_attributes("tor.r", |it| it.set_color(Some([1, 2, 3])))
        .unwrap();
    let edited = Database::open(&path).unwrap();
    for old in Database::from_bytes(SHAPES).unwrap().objects() {
        let mut expected = old.to_record();
        if old.name() == "tor.r" {
            expected.attributes.set_color(Some([1, 2, 3]));
        }
        assert_eq!(edited.object(old.name()).unwrap().to_record(), expected);
    }
}

#[test]
fn copies_bring_what_they_need_and_renames_keep_references() {
    let (source, mut builder) = (Database::from_bytes(SHAPES).unwrap(), Builder::new());
    for name in ["dsp.r", "ebm.r", "extrude.r", "dsp.r"] {
        builder.copy_from(&source, name).unwrap();
    }
    let old_names = names(builder.database().objects());
    assert_eq!(old_names.len(), 9);
    old_names.iter().for_each(|name| builder.rename(name, format!("new_{name}")).unwrap());
    let renamed = Database::from_bytes(builder.to_bytes().unwrap()).unwrap();
    assert_eq!(renamed.validate(), []);
    assert_eq!(names(renamed.dependencies("new_ebm.r").unwrap()), ["new_ebm.s", "new_ebm.data"]);

    builder.add_record(&ball("dsp.data", 1.0)).unwrap();
    assert!(
        matches!(builder.copy_from(&source, "dsp.r"), Err(Error::NameTaken(name)) if name == "dsp.data")
    );
    assert!(!builder.database().contains("dsp.s"));
}

#[test]
fn deleting_a_name_does_not_hand_it_to_a_duplicate() {
    let (_folder, path) =
        file(&[1.0, 2.0].map(|radius| database([ball("x", radius)]).to_bytes()).concat());
    Editor::open(&path).unwrap().remove("x").unwrap();
    let reopened = Database::open(&path).unwrap();
    assert!(!reopened.contains("x"));
    assert_eq!(reopened.object("A_x").unwrap().body().unwrap(), ball("", 2.0).body);
}

#[test]
fn an_editor_that_was_overtaken_turns_read_only() {
    for compacts in [false, true] {
        let (_folder, path) = file(database([ball("a", 1.0), ball("b", 1.0)]).as_bytes());
        let mut first = Editor::open(&path).unwrap();
        first.remove("a").unwrap();
        let mut second = Editor::open(&path).unwrap();
        if compacts {
            second.compact().unwrap();
        } else {
            second.put(&ball("c", 1.0)).unwrap();
        }
        let before = std::fs::read(&path).unwrap();
        assert!(matches!(first.put(&ball("d", 1.0)), Err(Error::ChangedOnDisk)));
        assert!(matches!(first.remove("b"), Err(Error::ReadOnly)) && first.is_read_only());
        assert_eq!(std::fs::read(&path).unwrap(), before);
    }
}

#[test]
fn racing_editors_lose_no_edit() {
    let (_folder, path) = file(database([]).as_bytes());
    std::thread::scope(|scope| {
        for thread in 0..3 {
            let path = &path;
            scope.spawn(move || {
                for record in (0..8).map(|i| ball(&format!("{thread}.{i}"), 1.0)) {
                    while let Err(error) = Editor::open(path).unwrap().put(&record) {
                        assert!(matches!(error, Error::ChangedOnDisk), "{error}");
                    }
                }
            });
        }
    });
    let database = Database::open(&path).unwrap();
    assert_eq!((database.object_count(), database.validate()), (25, vec![]));
}

#[test]
fn a_failed_save_leaves_the_old_file_and_no_other() {
    let (folder, path) = file(SHAPES);
    let mut builder = Builder::new();
    builder.add_record(&Record::group("all", ["missing"])).unwrap();
    assert!(builder.save(&path).is_err());
    assert_eq!(std::fs::read(&path).unwrap(), SHAPES);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

proptest! {
    #![proptest_config(damage::seeded(12))]

    #[test]
    fn random_edits_agree_with_a_model(edits in prop::collection::vec(("[a-d]", "[a-d]", 0..5, 0..400usize), 1..16)) {
        let (_folder, path) = file(database([]).as_bytes());
        let (mut editor, mut model) = (Editor::open(&path)?, BTreeMap::new());
        for (name, other, action, length) in edits {
            match action {
                0 => prop_assert_eq!(editor.remove(&name).is_ok(), model.remove(&name).is_some()),
                1 if editor.rename(&name, &other).is_ok() => {
                    let content = model.remove(&name).unwrap();
                    prop_assert_eq!(model.insert(other, content), None);
                }
                1 => prop_assert!(!model.contains_key(&name) || model.contains_key(&other)),
                2 => editor.compact()?,
                _ => {
                    editor.put(&Record::new(&name, Array::from(vec![length as u8; length])))?;
                    model.insert(name, vec![length as u8; length]);
                }
            }
            let reopened = Database::open(&path)?;
            let found = reopened.objects().filter(|object| !object.is_hidden());
            let found: BTreeMap<_, _> = found.map(|it| (it.name().to_string(), it.body_bytes().to_vec())).collect();
            prop_assert_eq!(&found, &model);
        }
    }
}
