use std::io::Cursor;

use scene_core::{Context, Geometry, Mesh, Node, Property, Report, Scene, Topology, Transform};
use scene_mesh::{Error, Unit, Up, WriteOptions, stl};

use crate::{Files, assert_near, block_of, codes, cubes, is_watertight, names};

fn write(scene: &Scene, text: bool) -> (Vec<u8>, Report) {
    let (mut file, mut context, mut options) =
        (Vec::new(), Context::default(), WriteOptions::default());
    options.text = text;
    stl::write(scene, &mut file, &options, &mut context).unwrap();
    (file, context.report)
}

fn read(file: &[u8]) -> Scene {
    stl::read(file, &Default::default(), &mut Context::default()).unwrap()
}

/// As `stl_io` sees it, which joins corners by position.
fn is_printable(file: &[u8]) -> bool {
    is_watertight(
        stl_io::read_stl(&mut Cursor::new(file)).unwrap().faces.iter().map(|face| face.vertices),
    )
}

#[test]
fn the_options_give_the_unit_and_up_axis() {
    let mut scene = Scene::new();
    let block = scene.add_geometry(Geometry::cuboid([0.0; 3], [1.0, 2.0, 3.0]));
    scene.add_node(None, Node::default().with_mesh(Mesh::new(block)));
    for (unit, up, corner) in
        [(None, None, [1e3, -3e3, 2e3]), (Some(Unit::CENTIMETRE), Some(Up::Y), [100., 200., 300.])]
    {
        let (mut file, mut options) = (Vec::new(), WriteOptions::default());
        (options.unit, options.up) = (unit, up);
        stl::write(&scene, &mut file, &options, &mut Context::default()).unwrap();
        let mesh = stl_io::read_stl(&mut Cursor::new(file)).unwrap();
        assert!(mesh.vertices.iter().any(|vertex| vertex.0 == corner));
        mesh.validate().unwrap();
    }
}

#[test]
fn a_mirrored_solid_still_faces_outwards() {
    let mut scene = cubes(&[("cube", [0.0; 3])]);
    scene.transform_roots(&Transform::from_scale([-2.0, 1.0, 1.0]));
    for text in [false, true] {
        let (file, _) = write(&scene, text);
        assert!(is_printable(&file));
        assert_near(read(&file).measure().volume, 2.0);
    }
}

#[test]
fn solids_that_touch_have_each_edge_in_two_triangles() {
    let mut random = fastrand::Rng::with_seed(1);
    let cells = || (0..27).map(|cell| [cell % 3, cell / 3 % 3, cell / 9].map(f64::from));
    let drawn = (0..20).map(|_| cells().filter(|_| random.bool()).collect());
    for places in [vec![[0.0; 3], [1.0, 1.0, 0.0]], vec![[0.0; 3]; 3]].into_iter().chain(drawn) {
        let mut scene = block_of(&places);
        scene
            .transform_roots(&Transform::from_rotation([1.0, 2.0, 3.0], places.len() as f64 - 2.0));
        for text in [false, true] {
            let (file, report) = write(&scene, text);
            assert!(
                codes(&report).contains(&"stl-shared-edges")
                    && !codes(&report).contains(&"stl-open")
            );
            assert!(is_printable(&file), "{places:?}");
            let measures = read(&file).measure();
            assert_near(measures.volume, places.len() as f64);
            assert_near(measures.area, 6.0 * places.len() as f64);
        }
    }
}

#[test]
fn a_model_far_out_is_written_as_text_and_keeps_its_place() {
    let scene = cubes(&[("far", [3_412_345.123_4, 51.0, -5_881_234.987_6])]);
    let (file, report) = write(&scene, false);
    assert!(stl::is_text(&file) && codes(&report).contains(&"stl-far"));
    assert!(read(&file).bounds().unwrap().distance(&scene.bounds().unwrap()) < 1e-6);
}

#[test]
fn a_name_cannot_end_its_solid() {
    let scene = cubes(&[
        ("Tür #2", [0.0; 3]),
        ("a\nendsolid\nsolid b", [2.0, 0.0, 0.0]),
        ("facet vertex", [4.0, 0.0, 0.0]),
    ]);
    let (file, report) = write(&scene, true);
    assert_eq!(names(&read(&file)), ["Tür #2", "a_endsolid_solid_b_", "facet_vertex_"]);
    assert!(codes(&report).contains(&"mesh-name-changed"));
}

#[test]
fn parts_get_names_that_are_safe_and_distinct() {
    let long = "é".repeat(300);
    let wanted = ["bolt", "Bolt", "bolt-2", "../up", "a/b\\c:d", "NUL", "com1.r", "-rf", "", &long];
    let scene = cubes(&wanted.map(|name| (name, [0.0; 3])));
    let (mut files, mut order) = (Files::new(), Vec::new());
    let mut save = |name: &str, bytes: &[u8]| {
        files.insert(name.into(), bytes.into());
        order.push(name.strip_suffix(".stl").unwrap().to_owned());
        Ok(name.to_owned())
    };
    stl::write_parts(&scene, &mut save, &Default::default(), &mut Context::default()).unwrap();
    let short = "é".repeat(50);
    assert_eq!(
        order,
        [
            "bolt", "Bolt-2", "bolt-2-2", "_.._up", "a_b_c_d", "_NUL", "_com1.r", "_-rf", "part",
            &short
        ]
    );
    assert!(files.values().all(|file| is_printable(file)));
    let nothing = stl::write_parts(
        &Scene::new(),
        &mut |name, _| Ok(name.into()),
        &Default::default(),
        &mut Context::default(),
    );
    assert!(matches!(nothing, Err(Error::NoParts(_))));
}

#[test]
fn what_it_cannot_hold_is_reported() {
    use scene_core::Aspect::{Geometry as Shape, Hierarchy, Identifier, Name, Property as Values};
    let mut scene = cubes(&[("a", [0.0; 3]), ("b", [2.0, 0.0, 0.0])]);
    let line =
        scene.add_geometry(Geometry::new(Topology::Lines, vec![[0.0; 3], [1.0; 3]], vec![0, 1]));
    scene.add_node(
        None,
        Node::default()
            .with_guid("g")
            .with_mesh(Mesh::new(line))
            .with_property(Property::new("", "n", 1.0)),
    );
    let (_, report) = write(&scene, false);
    for aspect in [Shape, Hierarchy, Identifier, Name, Values] {
        assert!(report.losses().any(|entry| entry.aspect == aspect), "{aspect:?}");
    }
    assert_eq!(write(&cubes(&[("a", [0.0; 3])]), true).1.losses().count(), 0);
}

#[test]
fn instances_count_against_the_limits() {
    let mut context = Context::default();
    context.limits.max_triangles = 20;
    let error =
        stl::write(&block_of(&[[0.0; 3]; 2]), Vec::new(), &Default::default(), &mut context);
    assert!(error.unwrap_err().to_string().contains("max_triangles"));
}

#[test]
fn a_seam_is_closed_and_a_hole_is_noted() {
    let mut scene = cubes(&[("cube", [0.0; 3])]);
    let cube = scene.geometries().next().unwrap().0;
    // The first triangle becomes two, at the middle of an edge that its neighbour keeps whole.
    let [a, b, c] = scene[cube].triangles()[0];
    let [from, to] = [a, b].map(|vertex| scene[cube].positions[vertex as usize]);
    scene[cube].positions.push([0, 1, 2].map(|axis| from[axis].midpoint(to[axis])));
    scene[cube].indices.splice(..3, [a, 8, c, 8, b, c]);
    let (file, report) = write(&scene, false);
    assert!(is_printable(&file) && codes(&report).contains(&"stl-sealed"));
    assert_near(read(&file).measure().volume, 1.0);
    scene[cube].indices.truncate(30);
    assert!(codes(&write(&scene, false).1).contains(&"stl-open"));
}

#[test]
fn a_fin_of_no_thickness_leaves_a_solid_closed() {
    for tip in [[-1.0, 0.5, 0.5], [-1.0, -1.0, 0.5], [0.5, -1.0, 0.5]] {
        let mut scene = cubes(&[("cube", [0.0; 3])]);
        let cube = scene.geometries().next().unwrap().0;
        scene[cube].positions.push(tip);
        scene[cube].indices.extend([0, 4, 8, 4, 0, 8]);
        let (file, _) = write(&scene, false);
        assert!(is_printable(&file));
        assert_near(read(&file).measure().area, scene.measure().area);
    }
}
