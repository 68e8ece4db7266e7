//! Damaged and oversized files.

use std::io::Write;

use fragments::{Error, Limits, Model, Severity, Tolerance, WarningKind};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{drawn_area, generated as fb, raw, testdata};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() }
}

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn refusal(bytes: &[u8], limits: &Limits) -> String {
    Model::from_bytes_with(bytes, limits).unwrap_err().to_string()
}

/// Asks for everything. Whatever is then saved must obey the rules.
fn exercise(bytes: &[u8]) {
    let Ok(model) = Model::from_bytes_with(bytes, &Limits::untrusted()) else { return };
    for item in model.items() {
        let sets = item.property_sets().into_iter().flat_map(|set| set.properties());
        std::hint::black_box((item.guid(), item.name(), item.ancestors().count(), sets.count()));
    }
    for mesh in model.meshes(Tolerance::default()).unwrap() {
        assert!(
            mesh.triangles.as_flattened().iter().all(|&at| (at as usize) < mesh.positions.len())
        );
        assert!(mesh.positions.iter().chain(&mesh.normals).flatten().all(|part| part.is_finite()));
    }
    std::hint::black_box((model.crs(), model.grids().count(), model.alignments().count()));
    match model.to_bytes() {
        Ok(saved) => {
            let violations = Model::from_bytes(saved).unwrap().validate();
            assert!(
                violations.iter().all(|found| found.severity < Severity::Error),
                "{violations:?}"
            );
        }
        Err(error) => assert!(matches!(error, Error::TooLarge), "{error}"),
    }
}

#[test]
fn every_truncation_is_refused_or_loses_only_padding() {
    let packed = std::fs::read(testdata("house.frag")).unwrap();
    let house = Model::from_bytes(&packed).unwrap();
    assert!((0..packed.len()).all(|length| Model::from_bytes(&packed[..length]).is_err()));
    let whole = house.raw_bytes();
    assert!((0..whole.len() - 8).all(|length| Model::from_bytes(&whole[..length]).is_err()));
    (whole.len() - 8..whole.len()).for_each(|length| exercise(&whole[..length]));
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn changed_bytes_inside_the_stream_never_panic(changes in proptest::collection::vec(any::<(usize, u8)>(), 1..4)) {
        let mut bytes = Model::open(testdata("house.frag")).unwrap().raw_bytes().to_vec();
        let length = bytes.len();
        changes.into_iter().for_each(|(at, byte)| bytes[at % length] = byte);
        exercise(&zlib(&bytes));
    }

    #[test]
    fn a_changed_byte_of_the_stream_is_noticed_or_harmless(at: usize, flip in 1..=255u8) {
        let mut bytes = std::fs::read(testdata("house.frag")).unwrap();
        let (whole, length) = (Model::from_bytes(bytes.clone()).unwrap(), bytes.len());
        bytes[at % length] ^= flip;
        prop_assert!(Model::from_bytes(bytes).map_or(true, |model| model.raw_bytes() == whole.raw_bytes()));
    }
}

#[test]
fn a_stream_that_inflates_enormously_stops_at_the_limit() {
    let mut limits = Limits::untrusted();
    limits.max_bytes = 1 << 20;
    let expected = "the inflated model exceeds the limit max_bytes = 1048576; raise Limits::max_bytes to allow it";
    assert_eq!(refusal(&zlib(&vec![0; 8 << 20]), &limits), expected);
}

#[test]
fn shared_offsets_cannot_make_a_small_file_read_as_a_huge_one() {
    let shells = raw::model(|fbb, _, meshes| {
        let shell = raw::shell(fbb, &[1; 2000], 2000);
        meshes.shells = Some(fbb.create_vector(&[shell; 2000]));
    });
    let texts = raw::model(|fbb, model, _| {
        let table = raw::attributes(fbb, &[&*"x".repeat(20_000); 1000]);
        model.attributes = Some(fbb.create_vector(&[table; 1000]));
    });
    let tree = raw::model(|fbb, model, _| {
        model.spatial_structure = (0..60).fold(None, |below, _| {
            let children = below.map(|below| fbb.create_vector(&[below; 2]));
            Some(fb::SpatialStructure::create(
                fbb,
                &fb::SpatialStructureArgs { children, ..Default::default() },
            ))
        });
    });
    assert!(refusal(&shells, &Limits::default()).contains("offsets are shared"));
    assert!(refusal(&tree, &Limits::default()).contains("offsets are shared"));
    assert!(refusal(&texts, &Limits::untrusted()).contains("max_bytes"));
}

#[test]
fn a_long_list_counts_its_values_before_it_is_parsed() {
    let bytes = raw::model(|fbb, model, _| {
        let table = raw::attributes(fbb, &[&format!(r#"["List",[{}0]]"#, "0,".repeat(2000))]);
        model.attributes = Some(fbb.create_vector(&[table]));
    });
    let mut limits = Limits::default();
    limits.max_items = 1000;
    assert!(refusal(&bytes, &limits).contains("max_items"));
}

#[test]
fn a_tree_100_000_deep_is_refused_or_read_without_recursion() {
    let bytes = raw::model(|fbb, model, _| {
        model.spatial_structure = (0..100_000).fold(None, |below, level| {
            let (local_id, children) =
                (Some([10, 20][level % 2]), below.map(|below| fbb.create_vector(&[below])));
            Some(fb::SpatialStructure::create(
                fbb,
                &fb::SpatialStructureArgs { local_id, category: None, children },
            ))
        });
    });
    let mut limits = Limits::default();
    assert!(refusal(&bytes, &limits).contains("max_depth"));
    limits.max_depth = 100_000;
    let model = Model::from_bytes_with(&bytes, &limits).unwrap();
    // The two items are above one another many times, which must not become a cycle.
    assert_eq!(model.items().map(|item| item.ancestors().count()).sum::<usize>(), 1);
    let saved = Model::from_bytes_with(model.to_bytes().unwrap(), &limits).unwrap();
    assert_eq!(
        saved.spatial_root().unwrap().descendants().filter_map(|node| node.item()).count(),
        2
    );
}

#[test]
fn each_count_has_its_limit() {
    let bytes = std::fs::read(testdata("house.frag")).unwrap();
    let with = |lower: fn(&mut Limits)| {
        let mut limits = Limits::default();
        lower(&mut limits);
        let model = Model::from_bytes_with(&bytes, &limits);
        model.and_then(|model| model.meshes(Tolerance::default())).unwrap_err().to_string()
    };
    assert!(with(|limits| limits.max_items = 20).contains("max_items"));
    assert!(with(|limits| limits.max_instances = 8).contains("max_instances"));
    assert!(with(|limits| limits.max_triangles = 40).contains("max_triangles"));
}

#[test]
fn indices_out_of_range_cost_only_their_sample_or_face() {
    let bytes = raw::model(|fbb, _, meshes| {
        let samples = [[0; 4], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, u32::MAX, 0], [0, 0, 0, 1]];
        meshes.samples =
            Some(fbb.create_vector(&samples.map(|[a, b, c, d]| fb::Sample::new(a, b, c, d))));
        let shells = [raw::shell(fbb, &[0, 1, 2, 3], 1), raw::shell(fbb, &[0, 1, 4], 1)];
        meshes.shells = Some(fbb.create_vector(&shells));
    });
    let model = Model::from_bytes(&bytes).unwrap();
    let warning = &model.warnings()[0];
    assert_eq!((warning.kind, warning.count, drawn_area(&model)), (WarningKind::BadSample, 4, 1.0));
    assert_eq!(model.meshes(Tolerance::default()).unwrap()[1].damaged_parts, 1);
    let rules = Vec::from_iter(model.validate().into_iter().map(|found| found.rule));
    assert_eq!(rules, ["sample-indices", "sound-geometry", "editable"]);
    exercise(&bytes);
}

#[test]
fn validation_finds_what_breaks_the_library() {
    let bytes = raw::model(|fbb, model, meshes| {
        let on_boundary = raw::shell(fbb, &[0, 1, 2], 21_845);
        meshes.shells = Some(fbb.create_vector(&[on_boundary]));
        let inverted = fb::BoundingBox::new(&raw::point([1.; 3]), &raw::point([0.; 3]));
        meshes.representations = Some(fbb.create_vector(&[fb::Representation::new(
            0,
            &inverted,
            fb::RepresentationClass::SHELL,
        )]));
        meshes.sample_ids = Some(fbb.create_vector(&[10u32]));
        model.local_ids = Some(fbb.create_vector(&[10u32, 20, 20]));
        model.metadata = Some(fbb.create_string("{"));
    });
    let violations = Model::from_bytes(&bytes).unwrap().validate();
    let errors = violations.iter().filter(|found| found.severity == Severity::Error);
    assert_eq!(
        Vec::from_iter(errors.map(|found| found.rule)),
        ["valid-json", "unique-local-ids", "chunk-boundary", "bounding-box"]
    );
    for place in ["material_ids", "ids", "max_local_id", "attributes"] {
        assert!(
            violations.iter().any(|found| (found.rule, &*found.place) == ("editable", place)),
            "{place}"
        );
    }
    exercise(&bytes);
}
