//! A builder to a FlatBuffer: the `Meshes` table.

use std::iter::once;

use hashbrown::HashSet;

use super::buffer::{Buffer, Field, Offset};
use super::builder::{Record, State};
use super::distinct::Distinct;
use super::placement::{Piece, Placement};
use crate::generated as fb;
use crate::{Axis, AxisPart, Builder, Error, LocalId, Material, Result, Shell, Transform};

/// Above this many points That Open's importer switches to 32-bit indices.
const BIG_SHELL: usize = 65_000;

/// The vectors that describe what is drawn, holding only what is still in use.
#[derive(Default)]
struct Instances<'a> {
    samples: Vec<fb::Sample>,
    /// The ids that the samples had.
    sample_ids: Vec<Option<u32>>,
    meshes_items: Vec<u32>,
    globals: Vec<&'a Placement>,
    locals: Distinct<[u8; 48]>,
    materials: Distinct<Material>,
    pieces: Distinct<usize>,
}

impl<'a> Instances<'a> {
    fn of(builder: &'a Builder) -> Self {
        let mut instances = Self::default();
        instances.locals.number(transform(&Transform::IDENTITY).0);
        let is_gone = |(record, at): (&Record, u32)| (record.state != State::Item).then_some(at);
        let gone = Vec::from_iter(builder.records.iter().zip(0..).filter_map(is_gone));
        let drawing = &builder.drawing;
        let mut locals = vec![None; drawing.locals.values.len()];
        for (index, placement) in drawing.placements.iter().enumerate() {
            let is_cleared = drawing.cleared.get(&placement.record).is_some_and(|&end| index < end);
            let (Err(gone_before), false) = (gone.binary_search(&placement.record), is_cleared)
            else {
                continue;
            };
            let samples_before = instances.samples.len();
            for part in &placement.parts {
                let (mut sample_id, local) = (part.id, part.local as usize);
                for piece in drawing.pieces_of(part.geometry) {
                    instances.sample_ids.push(sample_id.take());
                    instances.samples.push(fb::Sample::new(
                        instances.globals.len() as u32,
                        instances.materials.number(part.material),
                        instances.pieces.number(piece),
                        *locals[local].get_or_insert_with(|| {
                            instances.locals.number(drawing.locals.values[local])
                        }),
                    ));
                }
            }
            if instances.samples.len() > samples_before {
                instances.meshes_items.push(placement.record - gone_before as u32);
                instances.globals.push(placement);
            }
        }
        instances
    }
}

/// A buffer that has the table, and nothing else yet.
pub(super) struct Meshes {
    pub(super) buffer: Buffer,
    pub(super) table: Offset,
    /// The first id that neither the table nor an item uses.
    pub(super) max_local_id: u32,
}

pub(super) fn encode_meshes(builder: &Builder) -> Result<Meshes> {
    use fb::Meshes as Table;
    let Instances { samples, sample_ids, meshes_items, globals, locals, materials, pieces } =
        Instances::of(builder);
    let mut buffer = Buffer::new(builder.compression);
    let (mut shells, mut tubes, mut representations) = (Vec::new(), Vec::new(), Vec::new());
    for &piece in &pieces.values {
        buffer.start_part();
        let (id, class, bounds) = match &builder.drawing.pieces[piece] {
            Piece::Shell(piece) => {
                shells.push(shell(piece, &mut buffer));
                (shells.len(), fb::RepresentationClass::SHELL, piece.bounds())
            }
            Piece::Tube(piece) => {
                tubes.push(tube(piece, &mut buffer));
                (tubes.len(), fb::RepresentationClass::CIRCLE_EXTRUSION, piece.bounds())
            }
        };
        let bounds = fb::BoundingBox::new(&vector(bounds.min.into()), &vector(bounds.max.into()));
        representations.push(fb::Representation::new(id as u32 - 1, &bounds, class).0);
    }
    let mut next_id = builder.next_id;
    let mut kept = HashSet::new();
    let mut ids = |known: &mut dyn Iterator<Item = Option<u32>>| {
        let is_free =
            |id: u32| id < builder.next_id && builder.positions.get(LocalId(id)).is_none();
        let assign = |known: Option<u32>| {
            known.filter(|&id| is_free(id) && kept.insert(id)).unwrap_or_else(|| {
                next_id = next_id.saturating_add(1);
                next_id - 1
            })
        };
        Field::To(buffer.numbers(Vec::from_iter(known.map(assign)).into_iter()))
    };
    let known = &builder.drawing.known_ids;
    let mut material_ids = materials.values.iter().map(|key| known.materials.get(key).copied());
    let mut piece_ids = pieces.values.iter().map(|key| known.representations.get(key).copied());
    let mut local_ids = locals.values.iter().map(|key| known.local_transforms.get(key).copied());
    let coordinates = transform(&builder.coordinates);
    let fields = [
        (Table::VT_COORDINATES, Field::Struct(&coordinates.0)),
        (Table::VT_MATERIAL_IDS, ids(&mut material_ids)),
        (Table::VT_REPRESENTATION_IDS, ids(&mut piece_ids)),
        (Table::VT_SAMPLE_IDS, ids(&mut sample_ids.into_iter())),
        (Table::VT_LOCAL_TRANSFORM_IDS, ids(&mut local_ids)),
        (Table::VT_GLOBAL_TRANSFORM_IDS, ids(&mut globals.iter().map(|global| global.id))),
        (Table::VT_MESHES_ITEMS, buffer.numbers(meshes_items.into_iter()).into()),
        (Table::VT_SAMPLES, buffer.vector(samples.into_iter().map(|sample| sample.0)).into()),
        (Table::VT_REPRESENTATIONS, buffer.vector(representations.into_iter()).into()),
        (
            Table::VT_MATERIALS,
            buffer.vector(materials.values.iter().map(|&it| material(it).0)).into(),
        ),
        (Table::VT_CIRCLE_EXTRUSIONS, buffer.list(&tubes).into()),
        (Table::VT_SHELLS, buffer.list(&shells).into()),
        (Table::VT_LOCAL_TRANSFORMS, buffer.vector(locals.values.iter().copied()).into()),
        (
            Table::VT_GLOBAL_TRANSFORMS,
            buffer.vector(globals.iter().map(|global| transform(&global.transform).0)).into(),
        ),
    ];
    i32::try_from(next_id).or(Err(Error::TooLarge))?;
    Ok(Meshes { table: buffer.table(fields), buffer, max_local_id: next_id })
}

fn vector([x, y, z]: [f32; 3]) -> fb::FloatVector {
    fb::FloatVector::new(x, y, z)
}

pub(super) fn transform(transform: &Transform) -> fb::Transform {
    let Transform { position: [x, y, z], x_direction, y_direction } = *transform;
    fb::Transform::new(&fb::DoubleVector::new(x, y, z), &vector(x_direction), &vector(y_direction))
}

fn material(Material { color: [r, g, b, a], double_sided }: Material) -> fb::Material {
    let faces = if double_sided { fb::RenderedFaces::TWO } else { fb::RenderedFaces::ONE };
    fb::Material::new(r, g, b, a, faces, fb::Stroke::DEFAULT)
}

fn shell(shell: &Shell, buffer: &mut Buffer) -> Offset {
    use fb::Shell as Table;
    let is_big = shell.points().len() > BIG_SHELL;
    let indices = |ring: &[u32], buffer: &mut Buffer| match is_big {
        true => buffer.numbers(ring.iter().copied()),
        false => buffer.vector(ring.iter().map(|&index| (index as u16).to_le_bytes())),
    };
    // The tables of a big shell have the same slots.
    let (mut profiles, mut holes) = (Vec::with_capacity(shell.profiles().len()), Vec::new());
    for (profile_id, profile) in (0..).zip(shell.profiles()) {
        let outline = indices(profile.outline(), buffer);
        profiles.push(buffer.table([(fb::ShellProfile::VT_INDICES, outline.into())]));
        for hole in profile.holes() {
            let hole = indices(hole, buffer);
            holes.push(buffer.table([
                (fb::ShellHole::VT_INDICES, hole.into()),
                (fb::ShellHole::VT_PROFILE_ID, Field::Number(profile_id)),
            ]));
        }
    }
    let mut lists = |offsets: &[Offset]| {
        let (full, empty) = (Field::To(buffer.list(offsets)), Field::To(buffer.list(&[])));
        if is_big { (empty, full) } else { (full, empty) }
    };
    let ((profiles, big_profiles), (holes, big_holes)) = (lists(&profiles), lists(&holes));
    let face_id = |index: usize| shell.face_ids().get(index).map_or([0; 2], |id| id.to_le_bytes());
    let big = Field::Number(fb::ShellType::BIG.0 as u32);
    let fields = [
        (Table::VT_PROFILES, profiles),
        (Table::VT_HOLES, holes),
        (Table::VT_BIG_PROFILES, big_profiles),
        (Table::VT_BIG_HOLES, big_holes),
        (Table::VT_TYPE_, if is_big { big } else { Field::Absent }),
        (
            Table::VT_PROFILES_FACE_IDS,
            buffer.vector((0..shell.profiles().len()).map(face_id)).into(),
        ),
        (
            Table::VT_POINTS,
            buffer.vector(shell.points().iter().map(|&point| vector(point).0)).into(),
        ),
    ];
    buffer.table(fields)
}

fn tube(axis: &Axis, buffer: &mut Buffer) -> Offset {
    let (mut wires, mut arcs, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for part in &axis.parts {
        match *part {
            AxisPart::Wire(from, to) => {
                parts.push((fb::AxisPartClass::WIRE, wires.len() as u32));
                wires.push(fb::Wire::new(&vector(from), &vector(to)).0);
            }
            AxisPart::Arc { center, radius, normal, start, aperture } => {
                parts.push((fb::AxisPartClass::CIRCLE_CURVE, arcs.len() as u32));
                let [center, normal, start] = [center, normal, start].map(vector);
                arcs.push(fb::CircleCurve::new(aperture, &center, radius, &normal, &start).0);
            }
            // Taken apart when the geometry was added.
            AxisPart::WireSet(_) => {}
        }
    }
    let classes = parts.iter().map(|(class, _)| class.0.to_le_bytes());
    let fields = [
        (fb::Axis::VT_WIRES, buffer.vector(wires.into_iter()).into()),
        (fb::Axis::VT_ORDER, buffer.numbers(parts.iter().map(|part| part.1)).into()),
        (fb::Axis::VT_PARTS, buffer.vector(classes).into()),
        (fb::Axis::VT_WIRE_SETS, buffer.list(&[]).into()),
        (fb::Axis::VT_CIRCLE_CURVES, buffer.vector(arcs.into_iter()).into()),
    ];
    let stored = buffer.table(fields);
    let fields = [
        (fb::CircleExtrusion::VT_RADIUS, buffer.vector(once(axis.radius.to_le_bytes())).into()),
        (fb::CircleExtrusion::VT_AXES, buffer.list(&[stored]).into()),
    ];
    buffer.table(fields)
}
