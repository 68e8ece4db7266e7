//! Broken and hostile files end in an error or a report, within their limits.

use scene_core::{Limits, Monitor};
use scene_ifc::{Error, Model};

use super::*;

fn limit_passed(text: &str, limits: Limits) -> &'static str {
    let mut context = Context::default();
    context.limits = limits;
    match scene_ifc::read(text.as_bytes(), &ReadOptions::default(), &mut context) {
        Err(Error::Scene(scene_core::Error::LimitExceeded { limit, .. })) => limit,
        other => panic!("no limit was passed: {:?}", other.map(|_| context.report)),
    }
}

#[test]
fn a_file_that_is_cut_short_is_an_error() {
    let whole = HOUSE.trim_end().len() - 1;
    for length in (0..whole).step_by(97).chain([whole - 1]) {
        let error = Model::from_bytes(&HOUSE.as_bytes()[..length]).unwrap_err().to_string();
        assert!(
            error.contains(if length == 0 { "empty" } else { "cut short" }),
            "{length}: {error}"
        );
    }
}

#[test]
fn a_broken_record_costs_only_itself() {
    let (scene, report) = read(HOUSE.replace("'Front door'", "'Front' door'"));
    let line = HOUSE.lines().position(|line| line.contains("Front door")).unwrap() + 1;
    assert!(
        said(&report, "ifc-malformed-record").contains(&format!("\"line {line}\"")),
        "{report}"
    );
    assert_eq!(scene.nodes().len(), clean(HOUSE).nodes().len() - 1);
}

#[test]
fn a_body_without_a_mesh_is_reported_by_guid_and_cause() {
    let square = "#110=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1.,1.);";
    for (records, cause) in [
        (String::new(), "missing"),
        ("#100=IFCSECTIONEDSPINE($,$,$);".into(), "IFCSECTIONEDSPINE is not supported"),
        (format!("#100=IFCEXTRUDEDAREASOLID(#110,$,#4,0.);{square}"), "no depth"),
        (format!("#100=IFCEXTRUDEDAREASOLID(#110,$,#4,1.E300);{square}"), "out of range"),
        ("#100=IFCEXTRUDEDAREASOLID(#110,$,#4,1.);#110=IFCCIRCLEPROFILEDEF(.AREA.,$,$,0.);".into(), "no area"),
        ("#100=IFCBOOLEANRESULT(.DIFFERENCE.,#100,#100);".into(), "contains itself"),
        ("#100=IFCMAPPEDITEM(#101,$);#101=IFCREPRESENTATIONMAP(#2,#22);".into(), "contains itself"),
        ("#100=IFCTRIANGULATEDFACESET(#101,$,$,((1,2,9)),$);#101=IFCCARTESIANPOINTLIST3D(((0.,0.,0.)));".into(), "index"),
        (format!("#100=IFCBOOLEANRESULT(.DIFFERENCE.,#110,#110);{}", block(110, [0.0; 3], [1.0; 3])), "leave nothing"),
        (block(100, [0.0; 3], [1.0; 3]) + "#6=IFCLOCALPLACEMENT(#6,#2);", "relative to itself"),
    ] {
        let (scene, report) = read(thing(&records));
        let entry = said(&report, "ifc-not-meshed");
        assert!(node(&scene, "Thing").meshes.is_empty(), "{records}");
        assert!(entry.contains(cause) && entry.contains(&guid(20)), "{records}: {report}");
    }
}

#[test]
fn shared_shapes_count_at_each_use() {
    let doubling = |level: u32| {
        let (id, next) = (100 + 10 * level, 110 + 10 * level);
        format!(
            "#{id}=IFCMAPPEDITEM(#{0},$);#{0}=IFCREPRESENTATIONMAP(#2,#{1});\
             #{1}=IFCSHAPEREPRESENTATION(#3,'Body','MappedRepresentation',(#{next},#{next}));",
            id + 1,
            id + 2
        )
    };
    let mut limits = Limits::untrusted();
    (limits.max_instances, limits.max_items) = (1000, 10_000);
    let maps: String = (0..40).map(doubling).collect();
    assert_eq!(
        limit_passed(&thing(&(maps + &block(500, [0.0; 3], [1.0; 3]))), limits),
        "max_instances"
    );
    let doubling = |level: u32| {
        format!("#{0}=IFCCOMPOSITEPROFILEDEF(.AREA.,$,(#{1},#{1}),$);", 110 + level, 111 + level)
    };
    let profiles: String = (0..40).map(doubling).collect();
    let solid =
        "#100=IFCEXTRUDEDAREASOLID(#110,$,#4,1.);#150=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1.,1.);";
    assert_eq!(limit_passed(&thing(&(profiles + solid)), limits), "max_items");
}

#[test]
fn each_limit_holds() {
    let with = |change: fn(&mut Limits)| {
        let mut limits = Limits::default();
        change(&mut limits);
        limit_passed(HOUSE, limits)
    };
    assert_eq!(with(|limits| limits.max_bytes = 1000), "max_bytes");
    assert_eq!(with(|limits| limits.max_items = 100), "max_items");
    assert_eq!(with(|limits| limits.max_depth = 3), "max_depth");
    assert_eq!(with(|limits| limits.max_triangles = 50), "max_triangles");
    let mut limits = Limits::default();
    limits.max_bytes = 1000;
    assert!(matches!(Model::open_with("../../testdata/house.ifc", &limits), Err(Error::Scene(_))));
}

#[test]
fn progress_is_told_and_cancelling_stops_the_work() {
    let (sender, stages) = std::sync::mpsc::channel();
    let mut context = Context::default();
    context.monitor = Monitor::new(move |progress| sender.send(progress.stage).unwrap());
    scene_ifc::read(HOUSE.as_bytes(), &ReadOptions::default(), &mut context).unwrap();
    assert!(stages.try_iter().any(|stage| stage == "meshing products"));
    context.monitor.cancel();
    let outcome = scene_ifc::read(HOUSE.as_bytes(), &ReadOptions::default(), &mut context);
    assert!(matches!(outcome, Err(Error::Scene(scene_core::Error::Cancelled))));
}

#[test]
fn changed_bytes_give_an_error_or_a_sound_scene() {
    let mut random = fastrand::Rng::with_seed(19);
    for _ in 0..150 {
        let mut bytes = HOUSE.as_bytes().to_vec();
        for _ in 0..6 {
            let at = random.usize(..bytes.len());
            let choices: &[u8] =
                if bytes[at].is_ascii_digit() { b"0123456789" } else { b"#$(),.'-E0\\/*\xFF" };
            bytes[at] = choices[random.usize(..choices.len())];
        }
        let Ok(model) = Model::from_bytes(&bytes) else { continue };
        let mut context = Context::default();
        let scene = scene_ifc::to_scene(&model, &ReadOptions::default(), &mut context).unwrap();
        assert!(!context.report.to_string().contains("broke down"), "{}", context.report);
        assert_eq!(scene_ifc::from_scene(&scene, &mut context).unwrap().validate(), []);
    }
}
