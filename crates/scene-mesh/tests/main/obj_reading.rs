use scene_core::{
    AlphaMode, Context, ExternalFiles, Geometry, Material, Report, Scene, TextureRole, Wrap,
};
use scene_mesh::obj;

use crate::{Files, assert_near, codes, context_with, is_watertight, names, plain, variants};

const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";
/// A unit square and half of one, with all that a face can have.
pub(crate) const MODEL: &str = "# A model
o house
v 0 0 0
v 1 0 0
v 1 1 0
v 0 1.0e0 0
vt 0 0
vt 1 0.25
vn 0 0 2
g wall
f 1/1/1 2/2/1 3/2/1 4/1/1
g roof
s 1
f -4 -3 \\
-2
l 1 2 3
p 4
";

fn read_with(file: impl AsRef<[u8]>, files: &[(&str, &str)]) -> (Scene, Report) {
    let files: Files = files.iter().map(|&(name, text)| (name.into(), text.into())).collect();
    let mut context = context_with(files);
    assert!(obj::is_obj(file.as_ref()));
    let scene = obj::read(file.as_ref(), &plain(), &mut context).unwrap();
    scene.check().unwrap();
    (scene, context.report)
}

fn read(file: impl AsRef<[u8]>) -> (Scene, Report) {
    read_with(file, &[])
}

fn first_shape(scene: &Scene) -> &Geometry {
    scene.geometries().next().unwrap().1
}

fn material_of(library: &str) -> (Material, Report) {
    let file = format!("mtllib my materials.mtl\n{SQUARE}vt 0 0\nusemtl Old brick\nf 1/1 2/1 3/1");
    let files =
        [("my materials.mtl", &*format!("newmtl Old brick\n{library}")), ("a b.png", "image")];
    let (scene, report) = read_with(file, &files);
    (scene.materials().next().unwrap().1.clone(), report)
}

#[test]
fn groups_are_children_of_their_object() {
    let (scene, report) = read(MODEL);
    assert_eq!(scene.path(scene.find("roof").unwrap()), "house/roof");
    let measures = scene.measure();
    assert_eq!((measures.area, measures.lines, measures.points), (1.5, 2, 1));
    assert_eq!(first_shape(&scene).uv_sets[0][..2], [[0.0, 1.0], [1.0, 0.75]]);
    assert_eq!(first_shape(&scene).normals, Some(vec![[0.0, 0.0, 1.0]; 4]));
    assert!(report.is_empty());
}

#[test]
fn a_group_that_is_named_again_goes_on() {
    let (scene, _) = read(format!(
        "{SQUARE}g default\ng Part #2 # note\nf 1 2 3\ng b\nf 1 2 3\ng Part #2\nf 1 3 4#end\no c\ng c\nf 1 2 3"
    ));
    assert_eq!(names(&scene), ["Part #2", "b", "c"]);
    assert_eq!(first_shape(&scene).element_count(), 2);
}

#[test]
fn text_reads_alike_however_it_is_saved() {
    let unbroken = MODEL.replace("\\\n", "");
    for file in variants(&unbroken).into_iter().chain([MODEL.replace('\n', "\r\n").into()]) {
        let (scene, report) = read(&file);
        assert!(
            scene.geometries().eq(read(MODEL).0.geometries()),
            "{}",
            String::from_utf8_lossy(&file)
        );
        assert_eq!(names(&scene).join(" ").to_lowercase(), "house wall roof");
        assert!(report.is_empty());
    }
}

#[test]
fn a_concave_prism_is_closed_from_any_corner() {
    // A U of area 5, with corners in the middle of straight runs.
    let outline = [
        [0, 0],
        [1, 0],
        [2, 0],
        [3, 0],
        [3, 1],
        [3, 2],
        [2, 2],
        [2, 1],
        [1, 1],
        [1, 2],
        [0, 2],
        [0, 1],
    ];
    let count = outline.len();
    for first in 0..count {
        let mut file = String::new();
        for z in [0, 1] {
            file.extend(outline.map(|[x, y]| format!("v {x} {y} {z}\n")));
        }
        let ring = || (0..count).map(|step| (first + step) % count + 1);
        let face = |corners: Vec<usize>| {
            corners.iter().fold("f".to_owned(), |line, at| format!("{line} {at}")) + "\n"
        };
        file += &face(ring().rev().collect());
        file += &face(ring().map(|at| at + count).collect());
        file.extend(
            ring().map(|at| face(vec![at, at % count + 1, at % count + 1 + count, at + count])),
        );
        let (scene, _) = read(file);
        assert_near(scene.measure().area, 2.0 * 5.0 + 12.0);
        assert_near(scene.measure().volume, 5.0);
        let triangles = first_shape(&scene).triangles().iter();
        assert!(is_watertight(triangles.map(|corners| corners.map(|at| at as usize))));
    }
}

#[test]
fn faces_may_come_before_their_vertices_and_vertices_alone_are_points() {
    assert_eq!(read(format!("f 1 2 3 4\n{SQUARE}")).0.measure().area, 1.0);
    assert_eq!(read(SQUARE).0.measure().points, 4);
}

#[test]
fn a_smoothing_group_shares_normals_and_other_faces_are_flat() {
    let (scene, _) =
        read("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ns 1\nf 1 2 3\nf 1 4 2\ns off\nf 1 3 4");
    let shape = first_shape(&scene);
    let normal = |corner: usize| shape.normals.as_ref().unwrap()[shape.indices[corner] as usize];
    let half = std::f32::consts::FRAC_1_SQRT_2;
    assert_eq!([0, 2, 6].map(normal), [[0.0, half, half], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
}

#[test]
fn vertex_colours_are_fractions_or_bytes_and_nothing_dims_them() {
    for full in ["1", "255"] {
        let (scene, _) = read(format!("v 0 0 0 {full} 0 0\nv 1 0 0\nv 0 1 0 0 0 {full}\nf 1 2 3"));
        assert_eq!(
            first_shape(&scene).colors,
            Some(vec![[1., 0., 0., 1.], [1.; 4], [0., 0., 1., 1.]])
        );
        assert_eq!(scene.materials().next().unwrap().1.base_color, [1.0; 4]);
    }
}

#[test]
fn a_bad_line_costs_only_the_faces_that_need_it() {
    let (scene, report) = read(format!(
        "v 9 nine 9\n{SQUARE}f 1 2 3\nf 2 3 4\nf 2 3 99\nf 0 2 3\nf -9 2 3\nf 2 x 3\nf 2 3\nf 2/7/7 4 5\nsurf 0 1"
    ));
    assert_eq!(scene.measure().area, 1.0);
    let counts: Vec<_> = report.entries().iter().map(|entry| (&*entry.code, entry.count)).collect();
    assert_eq!(
        counts,
        [("obj-bad-line", 3), ("obj-free-form", 1), ("mesh-bad-element", 4), ("obj-bad-index", 2)]
    );
    assert_eq!(report.entries()[0].places[0], "line 1: \"v 9 nine 9\"");
    let nothing = obj::read(b"\nv 1;2;3\n", &plain(), &mut Context::default()).unwrap_err();
    assert!(nothing.to_string().contains("line 2"));
}

#[test]
fn groups_far_from_the_origin_keep_their_precision() {
    let far = SQUARE.replace("v 0", "v 6000000.001").replace("v 1", "v 6000001.001");
    let (scene, _) = read(format!("o a\n{far}f 1 2 3\ng b\nf 1 3 4"));
    assert_near(scene.measure().area, 1.0);
    assert!((scene.bounds().unwrap().max[0] - 6_000_001.001).abs() < 1e-6);
}

#[test]
fn materials_have_colour_opacity_and_finish() {
    let (material, report) =
        material_of("KD 0.5\nKe 0 1 0\nTr 0.25\nNs 250\nKs 0.5 0.5 0.5\nillum 2");
    assert_eq!((material.base_color, material.emissive), ([0.5, 0.5, 0.5, 0.75], [0.0, 1.0, 0.0]));
    assert_eq!((material.alpha_mode, material.roughness), (AlphaMode::Blend, 0.5));
    assert!(report.is_empty());
    assert_eq!(material_of("Kd 255 0 51\nTr 1").0.base_color, [1.0, 0.0, 0.2, 1.0]);
    assert_eq!(
        codes(&material_of("Kd red\nKs 1 0 0\nbump x.png").1),
        ["obj-bad-material", "obj-finish", "obj-map"]
    );
}

#[test]
fn a_texture_is_found_by_its_last_name_and_keeps_its_options() {
    let (material, report) =
        material_of("Kd 0 0 0\nmap_Kd -s 2 4 1 -o 0.5 -clamp on C:\\maps\\a b.png");
    let texture = &material.textures[0];
    assert_eq!((material.base_color, texture.role), ([1.0; 4], TextureRole::BaseColor));
    let transform = texture.uv_transform.unwrap();
    assert_eq!((transform.scale, transform.offset), ([2.0, 4.0], [0.5, -3.0]));
    assert_eq!(texture.sampler.wrap, [Wrap::Clamp; 2]);
    assert!(report.is_empty());
    assert_eq!(codes(&material_of("map_Kd absent.png").1), ["obj-image"]);
}

#[test]
fn only_files_inside_the_allowed_folder_are_opened() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("model");
    std::fs::create_dir(&folder).unwrap();
    let outside = root.path().join("outside.mtl");
    std::fs::write(&outside, "newmtl red\nKd 1 0 0").unwrap();
    #[cfg(unix)]
    std::os::unix::fs::symlink(&outside, folder.join("link.mtl")).unwrap();
    let is_red = |name: &str, allowed: &std::path::Path| {
        let mut context = Context::default();
        (context.files, context.folder) =
            (ExternalFiles::Within(allowed.into()), Some(folder.clone()));
        let file = format!("mtllib {name}\n{SQUARE}usemtl red\nf 1 2 3");
        let scene = obj::read(file.as_bytes(), &plain(), &mut context).unwrap();
        let is_red = scene.materials().next().unwrap().1.base_color == [1.0, 0.0, 0.0, 1.0];
        assert_eq!(is_red, !codes(&context.report).contains(&"obj-library"));
        is_red
    };
    assert!(is_red("../outside.mtl", root.path()) && is_red("..\\outside.mtl", root.path()));
    for name in ["../outside.mtl", "link.mtl", outside.to_str().unwrap(), "."] {
        assert!(!is_red(name, &folder), "{name}");
    }
}

#[test]
fn other_files_are_not_taken_for_it() {
    for file in [
        "",
        "Dear Sir or Madam",
        "v for vendetta",
        "a\nb\nc\nd\ne\nv 1 2 3",
        crate::stl_reading::TEXT,
    ] {
        assert!(!obj::is_obj(file.as_bytes()), "{file}");
    }
}
