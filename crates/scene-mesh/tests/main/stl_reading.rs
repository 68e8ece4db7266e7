use scene_core::{Context, Limits, Report, Scene};
use scene_mesh::stl;

use crate::{assert_near, codes, names, plain, variants};

/// A right triangle of area 3, and one of area 2.
pub(crate) const TEXT: &str = "solid fin
facet normal 0 0 1
outer loop
vertex 0 0 0
vertex 2 0 0
vertex 0 3 0
endloop
endfacet
endsolid fin
solid keel
facet normal 0 0 1
outer loop
vertex 0 0 1
vertex 2.0e0 0 1
vertex 0 2 1
endloop
endfacet
endsolid keel
";

/// A rectangle of 2 by 3, with these spare bytes on its two facets.
pub(crate) fn binary(header: &[u8], count: u32, spares: [u16; 2]) -> Vec<u8> {
    let facets: [[f32; 12]; 2] = [
        [0., 0., 1., 0., 0., 0., 2., 0., 0., 0., 3., 0.],
        [0., 0., 1., 2., -0., 0., 2., 3., 0., 0., 3., 0.],
    ];
    let mut file = header.to_vec();
    file.resize(80, b' ');
    file.extend(count.to_le_bytes());
    for (numbers, spare) in facets.into_iter().zip(spares) {
        file.extend(numbers.into_iter().flat_map(f32::to_le_bytes).chain(spare.to_le_bytes()));
    }
    file
}

fn read(file: impl AsRef<[u8]>) -> (Scene, Report) {
    let mut context = Context::default();
    assert!(stl::is_stl(file.as_ref()));
    (stl::read(file.as_ref(), &plain(), &mut context).unwrap(), context.report)
}

fn refusal(file: impl AsRef<[u8]>) -> String {
    stl::read(file.as_ref(), &plain(), &mut Context::default()).unwrap_err().to_string()
}

#[test]
fn each_solid_of_a_text_is_a_node() {
    let (scene, report) = read(TEXT);
    assert_eq!((names(&scene), scene.measure().area), (vec!["fin", "keel"], 5.0));
    assert!(report.is_empty());
}

#[test]
fn text_reads_alike_however_it_is_saved() {
    let mut all = variants(TEXT);
    all.extend(
        [TEXT.replace('\n', " "), TEXT.replace("end", "end "), TEXT.replace("normal 0 0 1", "")]
            .map(Vec::from),
    );
    all.push(TEXT.replace("normal 0 0 1", "normal 1.#QNAN -nan(ind) NaN").into());
    for file in all {
        let (scene, report) = read(&file);
        let shown = String::from_utf8_lossy(&file);
        assert_eq!(scene.measure(), read(TEXT).0.measure(), "{shown}");
        assert_eq!(names(&scene).join(" ").to_lowercase(), "fin keel", "{shown}");
        assert!(report.is_empty(), "{shown}{report}");
    }
}

#[test]
fn decimal_commas_and_latin_1_are_read_with_a_warning() {
    let (scene, report) = read(TEXT.replace("vertex 2 0", "vertex 2,5 0"));
    assert_eq!((scene.measure().area, codes(&report)), (5.75, vec!["mesh-decimal-comma"]));
    let (scene, report) = read([b"solid T\xfcr 2", &TEXT.as_bytes()["solid fin".len()..]].concat());
    assert_eq!((names(&scene)[0], codes(&report)), ("Tür 2", vec!["mesh-not-utf8"]));
}

#[test]
fn by_default_it_is_in_millimetres_with_z_up_and_a_note_says_so() {
    let mut context = Context::default();
    let scene = stl::read(TEXT.as_bytes(), &Default::default(), &mut context).unwrap();
    let bounds = scene.bounds().unwrap();
    assert!(
        bounds.distance(&scene_core::Bounds { min: [0., 0., -0.003], max: [0.002, 0.001, 0.] })
            < 1e-9
    );
    assert!(context.report.to_string().contains("assuming millimetres, Z up"));
}

#[test]
fn binary_may_start_with_solid() {
    for header in [&b""[..], b"solid part", b"solid part\nfacet normal"] {
        let file = binary(header, 2, [0; 2]);
        let (scene, report) = read(&file);
        assert!(!stl::is_text(&file) && report.is_empty());
        assert_eq!(scene.measure().area, 6.0);
        assert_eq!(scene.geometries().next().unwrap().1.positions.len(), 4);
    }
}

#[test]
fn a_count_that_is_too_small_is_repaired_and_a_cut_is_refused() {
    let (scene, report) = read(binary(b"solid facet", 0, [0; 2]));
    assert_eq!((scene.measure().area, codes(&report)), (6.0, vec!["stl-count"]));
    let (scene, report) = read([binary(b"", 2, [0; 2]), vec![0; 70]].concat());
    assert_eq!((scene.measure().triangles, codes(&report)), (2, vec!["stl-trailer"]));
    let cut = binary(b"solid facet", u32::MAX, [0; 2]);
    assert!(stl::is_stl(&cut) && refusal(cut).contains("cut short after 2"));
    assert!(refusal(&TEXT[..TEXT.rfind("endloop").unwrap()]).contains("cut short"));
    assert_eq!(codes(&read(TEXT.replace("endsolid keel", "")).1), ["stl-unended"]);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let said = refusal(TEXT.replace("vertex 0 3 0", "vertex 0 three 0"));
    assert!(said.contains("line 6") && said.contains("\"three\""), "{said}");
    assert!(refusal(TEXT.replace("vertex 0 3 0", "vertex 0 3 0 9")).contains("line 6"));
    assert!(refusal(TEXT.replace("vertex 0 3 0", "vertex 0 3")).contains("line 7"));
}

#[test]
fn a_vertex_that_is_not_finite_costs_only_its_triangle() {
    let (scene, report) = read(TEXT.replace("vertex 0 3 0", "vertex 0 nan 0"));
    assert_eq!((scene.measure().area, codes(&report)), (2.0, vec!["mesh-bad-element"]));
}

#[test]
fn a_text_far_from_the_origin_keeps_its_precision() {
    let (scene, _) = read(
        TEXT.replace("vertex 0 ", "vertex 6000000.001 ")
            .replace("vertex 2 ", "vertex 6000002.001 ")
            .replace("2.0e0", "6000002.001"),
    );
    assert_near(scene.measure().area, 5.0);
    assert!((scene.bounds().unwrap().min[0] - 6_000_000.001).abs() < 1e-6);
}

#[test]
fn both_conventions_for_colours_are_read() {
    let color =
        |file: Vec<u8>| read(file).0.materials().next().map(|(_, material)| material.to_srgb());
    assert_eq!(color(binary(b"", 2, [0x2020; 2])), None);
    assert_eq!(color(binary(b"", 2, [0x801f; 2])), Some([0, 0, 255, 255]));
    assert_eq!(color(binary(b"COLOR=\x01\x02\x03\xff", 2, [0x001f; 2])), Some([255, 0, 0, 255]));
    assert_eq!(color(binary(b"COLOR=\x01\x02\x03\xff", 2, [0x8000; 2])), Some([1, 2, 3, 255]));
    let (scene, _) = read(binary(b"", 2, [0x801f, 0xfc00]));
    let colors = scene.geometries().next().unwrap().1.colors.clone().unwrap();
    assert_eq!(colors, [[[0., 0., 1., 1.]; 3], [[1., 0., 0., 1.]; 3]].concat());
}

#[test]
fn limits_are_held() {
    let mut context = Context::default();
    context.limits = Limits::untrusted();
    context.limits.max_triangles = 1;
    for file in [TEXT.into(), binary(b"", 2, [0; 2])] {
        let error = stl::read(&file, &plain(), &mut context).unwrap_err();
        assert!(error.to_string().contains("max_triangles"));
    }
}

#[test]
fn other_files_are_not_taken_for_it() {
    let prose =
        "solid work was done on all of it, and the report of that work is over eighty bytes long. "
            .repeat(3);
    for file in [prose.as_bytes(), &[0; 200], &[0xff; 200], b"", b"solid"] {
        assert!(!stl::is_stl(file));
    }
}
