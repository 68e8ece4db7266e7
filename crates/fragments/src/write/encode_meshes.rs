//! A builder to a FlatBuffer: the `Meshes` table.

use std::hash::Hash;
use std::iter::{empty, once};

use flatbuffers::WIPOffset;
use hashbrown::{HashMap, HashSet};

use super::builder::State;
use super::encode::Buffer;
use super::placement::Piece;
use crate::generated as fb;
use crate::{Axis, AxisPart, Builder, Error, LocalId, Material, Result, Shell, Transform};

/// Above this many points That Open's importer switches to 32-bit indices.
const BIG_SHELL: usize = 65_000;

/// Numbers distinct values in the order in which they come.
struct Distinct<T> {
    values: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T: Copy + Eq + Hash> Distinct<T> {
    fn new() -> Self {
        Self { values: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, value: T) -> u32 {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() as u32 - 1
        })
    }
}

/// The vectors that describe what is drawn, holding only what is still in use.
struct Instances {
    samples: Vec<fb::Sample>,
    meshes_items: Vec<u32>,
    globals: Vec<fb::Transform>,
    /// The ids that the samples and global transforms had.
    sample_ids: Vec<Option<u32>>,
    global_ids: Vec<Option<u32>>,
    locals: Distinct<[u8; 48]>,
    materials: Distinct<Material>,
    pieces: Distinct<usize>,
}

impl Instances {
    fn of(builder: &Builder) -> Self {
        let mut instances = Self {
            samples: Vec::new(),
            meshes_items: Vec::new(),
            globals: Vec::new(),
            sample_ids: Vec::new(),
            global_ids: Vec::new(),
            locals: Distinct::new(),
            materials: Distinct::new(),
            pieces: Distinct::new(),
        };
        instances.locals.number(transform(&Transform::IDENTITY).0);
        let mut items = 0..;
        let positions: Vec<Option<u32>> = builder
            .records
            .iter()
            .map(|r| (r.state == State::Item).then(|| items.next()).flatten())
            .collect();
        let drawing = &builder.drawing;
        for (index, placement) in drawing.placements.iter().enumerate() {
            let is_cleared = drawing.cleared.get(&placement.record).is_some_and(|&end| index < end);
            let (Some(item), false) = (positions[placement.record as usize], is_cleared) else {
                continue;
            };
            let samples_before = instances.samples.len();
            let mut ids = placement.ids.iter().copied();
            let global_id = ids.next().flatten();
            for part in &placement.parts {
                let mut sample_id = ids.next().flatten();
                for piece in drawing.pieces_of(part.geometry) {
                    instances.sample_ids.push(sample_id.take());
                    instances.samples.push(fb::Sample::new(
                        instances.globals.len() as u32,
                        instances.materials.number(part.material),
                        instances.pieces.number(piece),
                        instances.locals.number(transform(&part.transform).0),
                    ));
                }
            }
            if instances.samples.len() > samples_before {
                instances.meshes_items.push(item);
                instances.global_ids.push(global_id);
                instances.globals.push(transform(&placement.transform));
            }
        }
        instances
    }
}

/// The table, and the first id that neither it nor an item uses.
pub(super) fn encode_meshes(
    builder: &Builder,
    buffer: &mut Buffer,
) -> Result<(Option<WIPOffset<fb::Meshes<'static>>>, u32)> {
    let Instances {
        samples,
        meshes_items,
        globals,
        sample_ids,
        global_ids,
        locals,
        materials,
        pieces,
    } = Instances::of(builder);
    let (mut shells, mut tubes, mut representations) = (Vec::new(), Vec::new(), Vec::new());
    for &piece in &pieces.values {
        let (id, class, bounds) = match &builder.drawing.pieces[piece] {
            Piece::Shell(piece) => {
                shells.push(shell(piece, buffer)?);
                (shells.len(), fb::RepresentationClass::SHELL, piece.bounds())
            }
            Piece::Tube(piece) => {
                tubes.push(tube(piece, buffer)?);
                (tubes.len(), fb::RepresentationClass::CIRCLE_EXTRUSION, piece.bounds())
            }
        };
        let bounds = fb::BoundingBox::new(&vector(bounds.min.into()), &vector(bounds.max.into()));
        representations.push(fb::Representation::new(id as u32 - 1, &bounds, class));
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
        let ids: Vec<u32> = known.map(assign).collect();
        i32::try_from(next_id).or(Err(Error::TooLarge))?;
        buffer.vector(ids.into_iter())
    };
    let known = &builder.drawing.known_ids;
    let arguments = fb::MeshesArgs {
        coordinates: Some(&transform(&builder.coordinates)),
        material_ids: ids(&mut materials
            .values
            .iter()
            .map(|key| known.materials.get(key).copied()))?,
        representation_ids: ids(&mut pieces
            .values
            .iter()
            .map(|key| known.representations.get(key).copied()))?,
        sample_ids: ids(&mut sample_ids.into_iter())?,
        local_transform_ids: ids(&mut locals
            .values
            .iter()
            .map(|key| known.local_transforms.get(key).copied()))?,
        global_transform_ids: ids(&mut global_ids.into_iter())?,
        meshes_items: buffer.vector(meshes_items.into_iter())?,
        samples: buffer.vector(samples.into_iter())?,
        representations: buffer.vector(representations.into_iter())?,
        materials: buffer.vector(materials.values.into_iter().map(material))?,
        circle_extrusions: buffer.vector(tubes.into_iter())?,
        shells: buffer.vector(shells.into_iter())?,
        local_transforms: buffer.vector(locals.values.into_iter().map(fb::Transform))?,
        global_transforms: buffer.vector(globals.into_iter())?,
    };
    Ok((Some(WIPOffset::new(fb::Meshes::create(&mut buffer.fbb, &arguments).value())), next_id))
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

fn shell(shell: &Shell, buffer: &mut Buffer) -> Result<WIPOffset<fb::Shell<'static>>> {
    let is_big = shell.points().len() > BIG_SHELL;
    let (mut profiles, mut holes) = (Vec::new(), Vec::new());
    let (mut big_profiles, mut big_holes) = (Vec::new(), Vec::new());
    for (index, profile) in shell.profiles().enumerate() {
        let profile_id = index as u16;
        if is_big {
            let indices = buffer.vector(profile.outline().iter().copied())?;
            let arguments = fb::BigShellProfileArgs { indices };
            big_profiles.push(fb::BigShellProfile::create(&mut buffer.fbb, &arguments));
            for hole in profile.holes() {
                let indices = buffer.vector(hole.iter().copied())?;
                let arguments = fb::BigShellHoleArgs { indices, profile_id };
                big_holes.push(fb::BigShellHole::create(&mut buffer.fbb, &arguments));
            }
        } else {
            let indices = buffer.vector(profile.outline().iter().map(|&index| index as u16))?;
            profiles
                .push(fb::ShellProfile::create(&mut buffer.fbb, &fb::ShellProfileArgs { indices }));
            for hole in profile.holes() {
                let indices = buffer.vector(hole.iter().map(|&index| index as u16))?;
                let arguments = fb::ShellHoleArgs { indices, profile_id };
                holes.push(fb::ShellHole::create(&mut buffer.fbb, &arguments));
            }
        }
    }
    let face_id = |index: usize| shell.face_ids().get(index).copied().unwrap_or_default();
    let arguments = fb::ShellArgs {
        profiles: buffer.vector(profiles.into_iter())?,
        holes: buffer.vector(holes.into_iter())?,
        points: buffer.vector(shell.points().iter().copied().map(vector))?,
        big_profiles: buffer.vector(big_profiles.into_iter())?,
        big_holes: buffer.vector(big_holes.into_iter())?,
        type_: if is_big { fb::ShellType::BIG } else { fb::ShellType::NONE },
        profiles_face_ids: buffer.vector((0..shell.profiles().len()).map(face_id))?,
    };
    Ok(fb::Shell::create(&mut buffer.fbb, &arguments))
}

fn tube(axis: &Axis, buffer: &mut Buffer) -> Result<WIPOffset<fb::CircleExtrusion<'static>>> {
    let (mut wires, mut arcs, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for part in &axis.parts {
        match *part {
            AxisPart::Wire(from, to) => {
                parts.push((fb::AxisPartClass::WIRE, wires.len() as u32));
                wires.push(fb::Wire::new(&vector(from), &vector(to)));
            }
            AxisPart::Arc { center, radius, normal, start, aperture } => {
                parts.push((fb::AxisPartClass::CIRCLE_CURVE, arcs.len() as u32));
                let [center, normal, start] = [center, normal, start].map(vector);
                arcs.push(fb::CircleCurve::new(aperture, &center, radius, &normal, &start));
            }
            // Taken apart when the geometry was added.
            AxisPart::WireSet(_) => {}
        }
    }
    let arguments = fb::AxisArgs {
        wires: buffer.vector(wires.into_iter())?,
        order: buffer.vector(parts.iter().map(|part| part.1))?,
        parts: buffer.vector(parts.iter().map(|part| part.0))?,
        wire_sets: buffer.vector(empty::<WIPOffset<fb::WireSet<'_>>>())?,
        circle_curves: buffer.vector(arcs.into_iter())?,
    };
    let stored = fb::Axis::create(&mut buffer.fbb, &arguments);
    let arguments = fb::CircleExtrusionArgs {
        radius: buffer.vector(once(axis.radius))?,
        axes: buffer.vector(once(stored))?,
    };
    Ok(fb::CircleExtrusion::create(&mut buffer.fbb, &arguments))
}
