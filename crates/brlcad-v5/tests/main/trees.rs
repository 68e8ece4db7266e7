use brlcad_v5::solids::{DataSource, Dsp, Extrude};
use brlcad_v5::{ColorRange, Error, Expression, Folder, Instance, Limits, Matrix, Operator};
use brlcad_v5::{Resolver, Role, Shader, WarningKind};

use super::*;

fn regions<'a>(database: &'a Database<'_>, top: &str) -> Vec<Instance<'a>> {
    let instances = database.walk(top).unwrap().map(Result::unwrap);
    instances.filter(|instance| instance.role() != Role::Group).collect()
}

fn rules(database: &Database<'_>) -> Vec<&'static str> {
    database.validate().iter().map(|violation| violation.rule).collect()
}

#[test]
fn expressions_are_listed_and_shown() {
    let tree = (Expression::member("a") - "b" - (Expression::member("c") & "d")) ^ "e";
    assert_eq!(tree.to_string(), "(a - b - (c + d)) ^ e");
    let list: Vec<_> =
        tree.operands().map(|(op, member)| format!("{op} {}", member.name)).collect();
    assert_eq!(list, ["u a", "- b", "- c", "+ d", "^ e"]);
    assert!((Expression::default() - "a").is_empty() && (tree & Expression::default()).is_empty());
}

#[test]
fn an_expression_100_000_deep_needs_no_recursion() {
    let deep = (0..100_000)
        .fold(Expression::member("a"), |left, i| if i % 2 == 0 { left - "a" } else { left | "a" });
    let database = database([ball("a", 1.0), Record::new("deep", deep.clone())]);
    assert_eq!(database.object("deep").unwrap().combination().unwrap().expression, deep);
    assert_eq!(deep.to_string().matches('(').count(), 99_999);
    assert_eq!(regions(&database, "deep").len(), 50_001);
}

#[test]
fn matrices_nearest_the_solid_act_first() {
    let database = database([
        ball("s", 1.0),
        Record::new("inner", Expression::placed("s", Matrix::from_translation([1.0, 0.0, 0.0]))),
        Record::new(
            "top",
            Expression::placed(
                "inner",
                Matrix::from_scale(2.0)
                    * Matrix::from_rotation([0.0, 0.0, 1.0], 90f64.to_radians()),
            ),
        ),
    ]);
    let solid = &regions(&database, "top")[0];
    assert_eq!(
        (solid.role(), solid.path()),
        (Role::Solid, ["top", "inner", "s"].map(Into::into).into())
    );
    assert_eq!(
        solid.matrix().point([0.0; 3]).map(|part| (part * 1e9).round() / 1e9),
        [0.0, 2.0, 0.0]
    );
}

#[test]
fn the_lower_setting_wins_unless_the_higher_is_inherited() {
    let glass = Shader::new("glass");
    let mut builder = Builder::new();
    builder.global_mut().color_table = vec![ColorRange::new(7..=7, [7; 3])];
    for record in [
        ball("s", 1.0),
        Record::region("nested", "s").with_color([9; 3]),
        Record::region("own", "nested").with_color([1; 3]).with_shader(&glass),
        Record::region("bare", "s").with_attribute("id", "7").with_attribute("air", "2"),
        Record::group("plain", ["own", "bare"]),
        Record::group("soft", ["plain"]).with_color([2; 3]),
        Record::group("hard", ["soft"]).with_color([3; 3]).with_attribute("inherit", "1"),
    ] {
        builder.add_record(&record).unwrap();
    }
    let database = Database::from_bytes(builder.to_bytes().unwrap()).unwrap();
    for (top, colors) in [("plain", [1, 7]), ("soft", [1, 2]), ("hard", [3, 3])] {
        let [own, bare] = &regions(&database, top)[..] else { panic!() };
        assert_eq!([own.color(), bare.color()], colors.map(|grey| Some([grey; 3])), "{top}");
        assert_eq!((own.shader(), bare.shader(), bare.air_code()), (Some(&glass), None, 2));
    }
}

#[test]
fn booleans_above_regions_fall_on_the_left_operands() {
    let tree = (Expression::member("a") | "b") - "c";
    let database =
        database([ball("a", 1.0), ball("b", 1.0), ball("c", 1.0), Record::new("top", tree)]);
    let shown = regions(&database, "top");
    assert_eq!(names(shown.iter().map(Instance::object)), ["a", "b"]);
    for cut in shown.iter().map(|instance| instance.cuts().next().unwrap()) {
        assert_eq!(
            (cut.operator(), cut.operand()),
            (Operator::Subtraction, Expression::member("c").tokens())
        );
    }
}

#[test]
fn missing_members_and_cycles_are_skipped_and_reported() {
    let database = database([
        ball("s", 1.0),
        Record::group("a", ["b", "gone", "_GLOBAL"]),
        Record::group("b", ["a", "s"]),
    ]);
    let mut walk = database.walk("a").unwrap();
    assert_eq!(names(walk.by_ref().map(|instance| instance.unwrap().object())), ["a", "b", "s"]);
    let kinds: Vec<_> = walk.warnings().iter().map(|warning| warning.kind).collect();
    assert_eq!(
        kinds,
        [WarningKind::Cycle, WarningKind::MissingMember, WarningKind::UnusableMember]
    );
    assert_eq!(rules(&database), ["missing-member", "member-not-geometry", "cycle"]);
    assert_eq!((names(database.tops()), names(database.users("s"))), (vec![], vec!["b".into()]));
}

#[test]
fn deep_and_exponential_trees_meet_the_limits() {
    let level =
        |i: usize, copies| Record::group(format!("n{i}"), vec![format!("n{}", i + 1); copies]);
    for (levels, copies, expected) in [(100_000, 1, "max_depth"), (60, 2, "max_instances")] {
        let leaf = ball(&format!("n{levels}"), 1.0);
        let bytes = database((0..levels).map(|i| level(i, copies)).chain([leaf])).to_bytes();
        let database = Database::from_bytes_with(&bytes, &Limits::untrusted()).unwrap();
        let last = database.walk("n0").unwrap().last().unwrap();
        assert!(matches!(last, Err(Error::LimitExceeded { limit, .. }) if limit == expected));
        assert_eq!(
            (database.validate(), database.dependencies("n0").unwrap().len()),
            (vec![], levels)
        );
    }
}

#[test]
fn shear_is_found_where_matrices_multiply() {
    let stretch =
        Matrix::from_columns([[2.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3]]);
    let mut builder = Builder::new();
    builder.add_record(&ball("s", 1.0)).unwrap();
    builder.add("long", Expression::placed("s", stretch)).unwrap();
    assert!(builder.to_bytes().is_ok());
    builder
        .add("turned", Expression::placed("long", Matrix::from_rotation([0.0, 0.0, 1.0], 0.5)))
        .unwrap();
    assert!(
        matches!(builder.to_bytes(), Err(Error::Violations(all)) if all[0].rule == "bad-matrix")
    );
}

#[test]
fn missing_data_is_found_inside_and_outside() {
    let terrain = |name, data| Record::new(name, Dsp::new(data, [2, 2], Matrix::IDENTITY));
    let axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let database = database([
        terrain("inside", DataSource::object("none")),
        terrain("outside", DataSource::file("heights")),
        Record::new("prism", Extrude::new([0.0; 3], [0.0, 0.0, 1.0], axes, 0, "inside".into())),
    ]);
    assert_eq!(rules(&database), ["missing-data"; 2]);
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(database.validate_with_files(&Folder::new(folder.path())).len(), 3);
    std::fs::write(folder.path().join("heights"), [0; 8]).unwrap();
    assert_eq!(database.validate_with_files(&Folder::new(folder.path())).len(), 2);
}

#[test]
fn a_folder_gives_only_the_files_inside_it() {
    let outer = tempfile::tempdir().unwrap();
    let (inner, private) = (outer.path().join("models"), outer.path().join("private"));
    std::fs::create_dir(&inner).unwrap();
    std::fs::write(&private, "no").unwrap();
    std::fs::write(inner.join("data"), "yes!").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(&private, inner.join("link")).unwrap();
    let folder = Folder::beside(inner.join("model.g"));
    assert_eq!(folder.read("./data".into(), 3).unwrap(), b"yes");
    let url = format!("file://{}", private.display());
    for name in ["../private", private.to_str().unwrap(), "link", &url, ".", ""] {
        assert!(folder.read(name.into(), 9).is_err(), "{name}");
    }
}

#[test]
fn a_mirrored_solid_bot_is_found() {
    let corners = vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let bot =
        brlcad_v5::solids::Bot::solid(corners, vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]);
    let mut mirror = Matrix::IDENTITY;
    mirror.0[0] = -1.0;
    let database = database([
        Record::new("bot", bot),
        Record::region("twin", Expression::placed("bot", mirror)),
    ]);
    assert_eq!(rules(&database), ["mirrored-bot"]);
}

#[test]
fn only_some_shaders_hide_their_region() {
    let is_drawn = |text| Shader::parse(text).unwrap().is_drawn();
    let hidden = [
        "null",
        "invisible",
        "envmap {cloud {}}",
        "light {v 0}",
        "light invisible=1",
        "light {v 1 visible 0}",
    ];
    assert!(!hidden.into_iter().any(is_drawn));
    assert!(
        ["light", "light {i 1}", "light {invisible 0}", "stack {{null} {plastic}}"]
            .into_iter()
            .all(is_drawn)
    );
}
