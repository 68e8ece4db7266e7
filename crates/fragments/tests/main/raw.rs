//! Files that the builder refuses to make, written field by field.

use flatbuffers::{FlatBufferBuilder, WIPOffset};

use crate::generated::{self as fb, MeshesArgs, ModelArgs};

pub(crate) type Fbb = FlatBufferBuilder<'static>;

pub(crate) fn point([x, y, z]: [f32; 3]) -> fb::FloatVector {
    fb::FloatVector::new(x, y, z)
}

pub(crate) fn shifted(x: f64) -> fb::Transform {
    fb::Transform::new(
        &fb::DoubleVector::new(x, 0., 0.),
        &point([1., 0., 0.]),
        &point([0., 1., 0.]),
    )
}

pub(crate) fn representation(class: fb::RepresentationClass) -> fb::Representation {
    fb::Representation::new(0, &fb::BoundingBox::new(&point([-9.; 3]), &point([9.; 3])), class)
}

/// A shell over the corners of a unit square, with only the fields that 3.0 had. Its one profile
/// is listed `repeats` times.
pub(crate) fn shell(
    fbb: &mut Fbb,
    indices: &[u16],
    repeats: usize,
) -> WIPOffset<fb::Shell<'static>> {
    let indices = Some(fbb.create_vector(indices));
    let profile = fb::ShellProfile::create(fbb, &fb::ShellProfileArgs { indices });
    let profiles = fbb.create_vector(&vec![profile; repeats]);
    let points =
        fbb.create_vector(&[[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]].map(point));
    let table = fbb.start_table();
    fbb.push_slot_always(fb::Shell::VT_PROFILES, profiles);
    fbb.push_slot_always(fb::Shell::VT_POINTS, points);
    WIPOffset::new(fbb.end_table(table).value())
}

pub(crate) fn strings(
    fbb: &mut Fbb,
    texts: &[&str],
) -> WIPOffset<flatbuffers::Vector<'static, flatbuffers::ForwardsUOffset<&'static str>>> {
    let offsets: Vec<_> = texts.iter().map(|text| fbb.create_shared_string(text)).collect();
    fbb.create_vector(&offsets)
}

pub(crate) fn attributes(fbb: &mut Fbb, texts: &[&str]) -> WIPOffset<fb::Attribute<'static>> {
    let data = Some(strings(fbb, texts));
    fb::Attribute::create(fbb, &fb::AttributeArgs { data })
}

/// Items 10, 20 and 30, of the categories A, B and C, of which the first draws a unit square.
/// `change` replaces any of that.
pub(crate) fn model(
    change: impl FnOnce(&mut Fbb, &mut ModelArgs<'static>, &mut MeshesArgs<'static>),
) -> Vec<u8> {
    static COORDINATES: std::sync::LazyLock<fb::Transform> =
        std::sync::LazyLock::new(|| shifted(0.));
    let fbb = &mut Fbb::new();
    let square = shell(fbb, &[0, 1, 2, 3], 1);
    let material = fb::Material::new(1, 2, 3, 255, fb::RenderedFaces::ONE, fb::Stroke::DEFAULT);
    let mut meshes = MeshesArgs {
        coordinates: Some(&COORDINATES),
        meshes_items: Some(fbb.create_vector(&[0u32])),
        samples: Some(fbb.create_vector(&[fb::Sample::new(0, 0, 0, 0)])),
        representations: Some(fbb.create_vector(&[representation(fb::RepresentationClass::SHELL)])),
        materials: Some(fbb.create_vector(&[material])),
        circle_extrusions: Some(fbb.create_vector::<WIPOffset<fb::CircleExtrusion<'_>>>(&[])),
        shells: Some(fbb.create_vector(&[square])),
        local_transforms: Some(fbb.create_vector(&[shifted(0.)])),
        global_transforms: Some(fbb.create_vector(&[shifted(0.)])),
        ..Default::default()
    };
    let mut model = ModelArgs {
        guids: Some(strings(fbb, &[])),
        guids_items: Some(fbb.create_vector::<u32>(&[])),
        local_ids: Some(fbb.create_vector(&[10u32, 20, 30])),
        categories: Some(strings(fbb, &["A", "B", "C"])),
        guid: Some(fbb.create_string("raw")),
        ..Default::default()
    };
    change(fbb, &mut model, &mut meshes);
    model.meshes = Some(fb::Meshes::create(fbb, &meshes));
    let root = fb::Model::create(fbb, &model);
    fbb.finish_minimal(root);
    fbb.finished_data().to_vec()
}

/// A table of offsets that are given by their slot numbers.
pub(crate) fn table(fbb: &mut Fbb, fields: &[(u16, u32)]) -> WIPOffset<()> {
    let start = fbb.start_table();
    for &(slot, offset) in fields {
        fbb.push_slot_always(4 + 2 * slot, WIPOffset::<()>::new(offset));
    }
    WIPOffset::new(fbb.end_table(start).value())
}
