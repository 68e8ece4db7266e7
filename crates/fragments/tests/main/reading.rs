//! Reading: our own files, the library's, and layouts that no real file has.

use flatbuffers::WIPOffset;
use fragments::{
    Attribute, Builder, CurveKind, Error, Generation, LocalId, Model, Shape, Tolerance, Value,
    WarningKind,
};

use crate::{drawn_area, generated as fb, raw, reopen, testdata};

fn warning_kinds(model: &Model<'_>) -> Vec<WarningKind> {
    model.warnings().iter().map(|warning| warning.kind).collect()
}

#[test]
fn the_file_of_this_release_reads_back_whole() {
    let model = Model::open(testdata("house.frag")).unwrap();
    assert_eq!((model.generation(), model.validate()), (Generation::V3_2, vec![]));
    assert_eq!(model.metadata().unwrap().get("schema"), Some(&"IFC4".into()));
    assert_eq!(model.coordinates().position, [-500_000., -40., 6_000_000.]);
    assert_eq!(model.grids().next().unwrap().v_axes[0].tag.as_deref(), Some("1"));
    let walls: Vec<_> = model.items_in_category("IfcWall").collect();
    assert_eq!((walls.len(), model.geometries().len()), (8, 2));
    let last = model.item_by_guid(walls[7].guid().unwrap()).unwrap();
    assert_eq!(
        Vec::from_iter(last.ancestors().filter_map(|item| item.name())),
        ["First floor", "House"]
    );
    assert_eq!(last.property("Pset_WallCommon", "FireRating"), Some("EI 30".into()));
    let sample = last.samples().next().unwrap();
    assert_eq!(sample.place([6., 3., 0.]), [0., 6., 6.]);
    // Two faces less the window, and the edges of both.
    assert_eq!(sample.geometry().mesh(Tolerance::default()).unwrap().area(), 2. * 16. + 0.25 * 24.);
}

#[test]
fn a_big_shell_from_the_library_has_its_exact_area() {
    let model = Model::open(testdata("made-big_shell.frag")).unwrap();
    let sample = model.samples().next().unwrap();
    let Shape::Shell(shell) = sample.geometry().shape() else { panic!("not a shell") };
    assert_eq!((shell.points().len(), shell.profiles().len()), (66_004, 13_200));
    assert!(sample.material().double_sided && sample.material().color[3] < 255);
    assert_eq!(
        (drawn_area(&model), drawn_area(&reopen(&model.edit().unwrap()))),
        (65_999., 65_999.)
    );
    assert_eq!(
        Model::from_bytes(model.to_bytes().unwrap()).unwrap().raw_bytes(),
        model.raw_bytes()
    );
}

#[test]
fn samples_find_their_items_through_shuffled_positions_and_several_transforms() {
    let bytes = raw::model(|fbb, _, meshes| {
        meshes.meshes_items = Some(fbb.create_vector(&[2u32, 0, 1, 2]));
        meshes.global_transforms =
            Some(fbb.create_vector(&[100., 200., 300., 400.].map(raw::shifted)));
        meshes.samples =
            Some(fbb.create_vector(&[3, 1, 0].map(|item| fb::Sample::new(item, 0, 0, 0))));
    });
    let model = Model::from_bytes(&bytes).unwrap();
    for model in [&model, &reopen(&model.edit().unwrap())] {
        let places = |id| {
            let samples = model.item(LocalId(id)).unwrap().samples();
            Vec::from_iter(samples.map(|sample| sample.place([0.; 3])[0]))
        };
        assert_eq!([10, 20, 30].map(places), [vec![200.], vec![], vec![400., 100.]]);
    }
}

#[test]
fn wire_sets_and_several_axes_are_meshed_and_saved_as_wires() {
    let bytes = raw::model(|fbb, _, meshes| {
        let ps =
            Some(fbb.create_vector(&[[0., 0., 0.], [3., 0., 0.], [3., 4., 0.]].map(raw::point)));
        let set = fb::WireSet::create(fbb, &fb::WireSetArgs { ps });
        let axis = fb::AxisArgs {
            wires: Some(fbb.create_vector::<fb::Wire>(&[])),
            order: Some(fbb.create_vector(&[0u32])),
            parts: Some(fbb.create_vector(&[fb::AxisPartClass::WIRE_SET])),
            wire_sets: Some(fbb.create_vector(&[set])),
            circle_curves: Some(fbb.create_vector::<fb::CircleCurve>(&[])),
        };
        let axis = fb::Axis::create(fbb, &axis);
        let (radius, axes) =
            (Some(fbb.create_vector(&[0.5, 1.0])), Some(fbb.create_vector(&[axis; 2])));
        let tubes = fb::CircleExtrusion::create(fbb, &fb::CircleExtrusionArgs { radius, axes });
        meshes.circle_extrusions = Some(fbb.create_vector(&[tubes]));
        meshes.representations = Some(
            fbb.create_vector(&[raw::representation(fb::RepresentationClass::CIRCLE_EXTRUSION)]),
        );
    });
    let model = Model::from_bytes(&bytes).unwrap();
    assert!(model.validate().iter().any(|found| found.rule == "one-axis"));
    let saved = Model::from_bytes(model.to_bytes().unwrap()).unwrap();
    assert_eq!((saved.validate(), saved.samples().count()), (vec![], 2));
    // Sides of 7 m and four caps, at two radii.
    let exact = std::f64::consts::PI * (14.0 * 1.5 + 4.0 * 1.25);
    for model in [model, saved] {
        assert!((drawn_area(&model) / exact - 1.0).abs() < 2e-3);
    }
}

#[test]
fn a_subset_never_shows_another_items_data() {
    let bytes = raw::model(|fbb, model, _| {
        model.local_ids = Some(fbb.create_vector(&[30u32]));
        let others = raw::attributes(fbb, &[r#"["Name","the first","IFCLABEL"]"#]);
        model.attributes = Some(fbb.create_vector(&[others; 3]));
        let leaf = fb::SpatialStructure::create(
            fbb,
            &fb::SpatialStructureArgs { local_id: Some(30), ..Default::default() },
        );
        let (category, children) = (Some(fbb.create_string("C")), Some(fbb.create_vector(&[leaf])));
        model.spatial_structure = Some(fb::SpatialStructure::create(
            fbb,
            &fb::SpatialStructureArgs { local_id: None, category, children },
        ));
    });
    let model = Model::from_bytes(&bytes).unwrap();
    assert_eq!(warning_kinds(&model), [WarningKind::MisalignedItems]);
    for model in [&model, &reopen(&model.edit().unwrap())] {
        let item = model.item(LocalId(30)).unwrap();
        assert_eq!((item.category(), item.name()), (Some("C"), None));
    }
}

#[test]
fn guids_that_are_keyed_by_position_reach_their_items() {
    let bytes = raw::model(|fbb, model, _| {
        model.guids = Some(raw::strings(fbb, &["last", "first"]));
        model.guids_items = Some(fbb.create_vector(&[2u32, 0]));
    });
    let model = Model::from_bytes(&bytes).unwrap();
    assert_eq!(warning_kinds(&model), [WarningKind::GuidsByPosition]);
    assert_eq!(model.item_by_guid("last").unwrap().id(), LocalId(30));
}

#[test]
fn dangling_relations_warn_and_are_skipped() {
    let bytes = raw::model(|fbb, model, _| {
        let data = Some(raw::strings(fbb, &[r#"["Has",10]"#, r#"["Has",0,30,99]"#, "not JSON"]));
        let table = fb::Relation::create(fbb, &fb::RelationArgs { data });
        model.relations = Some(fbb.create_vector(&[table; 2]));
        model.relations_items = Some(fbb.create_vector(&[77, 20]));
    });
    let model = Model::from_bytes(&bytes).unwrap();
    assert_eq!(warning_kinds(&model), [WarningKind::DanglingRelation, WarningKind::BadJson]);
    let mut builder = model.edit().unwrap();
    assert!(builder.add_item("NEW").0 > 99, "a new item must not capture a dangling relation");
    for model in [&model, &reopen(&builder)] {
        let related = model.item(LocalId(20)).unwrap().related("Has");
        assert_eq!(Vec::from_iter(related.map(|item| item.id().0)), [30]);
        assert_eq!(model.orphan_relations().last().unwrap().0, LocalId(77));
    }
}

#[test]
fn the_alignment_tables_of_3_0_and_3_1_are_read_and_saved_as_items() {
    for generation in [Generation::V3_0, Generation::V3_1] {
        let bytes = raw::model(|fbb, model, _| {
            let numbers = [0f32, 0., 0., 5., 1., 0.];
            let transforms = fbb.create_vector(&[raw::shifted(100.)]).value();
            let geometries = if generation == Generation::V3_0 {
                let points =
                    fbb.create_vector(&[[0., 0., 0.], [5., 1., 0.]].map(raw::point)).value();
                let lines = raw::table(fbb, &[(0, points)]);
                // A struct of twelve bytes: the class 2, then two indices of zero.
                let samples =
                    fbb.create_vector(&[fb::FloatVector::new(f32::from_bits(2), 0., 0.)]).value();
                let lines = fbb.create_vector(&[lines]).value();
                raw::table(fbb, &[(0, samples), (1, transforms), (2, lines)])
            } else {
                let points = fbb.create_vector(&numbers).value();
                let lines = raw::table(fbb, &[(0, points)]);
                let lines = fbb.create_vector(&[lines]).value();
                let (samples, classes) =
                    (fbb.create_vector(&[0u64]).value(), fbb.create_vector(&[2u64 << 32]).value());
                model.indexes = Some(WIPOffset::new(raw::strings(fbb, &[]).value()));
                raw::table(
                    fbb,
                    &[(0, samples), (2, classes), (4, transforms), (7, lines), (8, lines)],
                )
            };
            let absolute = fbb.create_vector(&[0u32]).value();
            let alignment = raw::table(fbb, &[(0, absolute)]);
            model.unique_attributes = Some(WIPOffset::new(fbb.create_vector(&[alignment]).value()));
            model.relation_names = Some(WIPOffset::new(geometries.value()));
        });
        let model = Model::from_bytes(&bytes).unwrap();
        assert_eq!(model.generation(), generation);
        assert_eq!(
            warning_kinds(&model).contains(&WarningKind::ImplicitWalls),
            generation == Generation::V3_1
        );
        let saved = Model::from_bytes(model.to_bytes().unwrap()).unwrap();
        assert_eq!((saved.generation(), drawn_area(&saved)), (Generation::V3_2, 1.0));
        for model in [model, saved] {
            let curve = model.alignments().next().unwrap().absolute.remove(0);
            assert_eq!(
                (curve.kind, curve.points),
                (CurveKind::Arc, vec![[100., 0., 0.], [105., 1., 0.]])
            );
        }
    }
}

#[test]
fn a_file_from_before_3_0_is_refused_by_name() {
    let fbb = &mut raw::Fbb::new();
    let positions = fbb.create_vector(&[1f32; 9]).value();
    let mesh = raw::table(fbb, &[(0, positions)]);
    let meshes = fbb.create_vector(&[mesh]).value();
    let root = raw::table(fbb, &[(0, meshes)]);
    fbb.finish_minimal(root);
    assert!(fragments::is_fragments(fbb.finished_data()));
    assert!(matches!(Model::from_bytes(fbb.finished_data()), Err(Error::LegacyGroup)));
    for foreign in [&b""[..], b"glTF\x02\0\0\0", b"PK\x03\x04", &[0; 64]] {
        assert!(!fragments::is_fragments(foreign));
        assert!(matches!(Model::from_bytes(foreign), Err(Error::NotFragments)));
    }
}

#[test]
fn a_raw_file_that_starts_like_zlib_is_read() {
    let plain = raw::model(|_, _, _| {});
    let root = u32::from_le_bytes(*plain.first_chunk().unwrap());
    let padding = vec![0; 0xF8 - root as usize];
    let bytes = [&0xF8u32.to_le_bytes()[..], &padding, &plain[4..]].concat();
    assert_eq!(drawn_area(&Model::from_bytes(bytes).unwrap()), 1.0);
}

#[test]
fn property_sets_include_quantities_complex_properties_and_the_types() {
    let mut builder = Builder::new();
    let mut add =
        |category, name: &str, value: Option<(&str, f64)>, owner: Option<(LocalId, &str)>| {
            let item = builder.add_item(category);
            builder.set_attribute(item, Attribute::new("Name", name)).unwrap();
            value.inspect(|&(field, value)| {
                builder.set_attribute(item, Attribute::new(field, value)).unwrap();
            });
            owner
                .inspect(|&(owner, relation)| builder.add_relation(owner, relation, item).unwrap());
            item
        };
    let wall = add("IFCWALL", "wall", None, None);
    let kind = add("IFCWALLTYPE", "type", None, Some((wall, "IsDefinedBy")));
    for (owner, relation, width) in [(kind, "HasPropertySets", 0.2), (wall, "IsDefinedBy", 0.3)] {
        let set = add("IFCELEMENTQUANTITY", "Qto", None, Some((owner, relation)));
        add("IFCQUANTITYLENGTH", "Width", Some(("LengthValue", width)), Some((set, "Quantities")));
        let layer = add(
            "IFCPHYSICALCOMPLEXQUANTITY",
            &format!("Core {width}"),
            None,
            Some((set, "Quantities")),
        );
        add("IFCQUANTITYAREA", "Area", Some(("AreaValue", 9.5)), Some((layer, "HasQuantities")));
    }
    let model = reopen(&builder);
    let wall = model.item(wall).unwrap();
    assert_eq!(wall.type_object().unwrap().id(), kind);
    assert_eq!(
        Vec::from_iter(wall.property_sets().iter().map(|set| set.is_from_type())),
        [false, true]
    );
    assert_eq!(wall.property("Qto", "Width"), Some(Value::Real(0.3)));
    assert_eq!(wall.property("Qto", "Core 0.2/Area"), Some(Value::Real(9.5)));
}

#[cfg(feature = "mmap")]
#[test]
#[allow(unsafe_code)]
fn a_mapped_file_can_be_queried_and_saved_over_itself() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("raw.frag");
    let mut house = Model::open(testdata("house.frag")).unwrap();
    house.set_compression(fragments::Compression::Raw);
    house.save(&path).unwrap();
    // SAFETY: the folder is this test's own, and saving replaces the file without changing it.
    let mapped = unsafe { Model::open_mapped(&path, &Default::default()) }.unwrap();
    mapped.save(&path).unwrap();
    assert_eq!(mapped.categories()["IFCWALL"], 8);
    assert_eq!(std::fs::read(path).unwrap(), house.raw_bytes());
}
