//! The builder's geometry, and its placement on items.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashMap};
use smallvec::SmallVec;

use super::distinct::Distinct;
use super::encode_meshes::transform;
use super::paged::Paged;
use crate::{Axis, Builder, Error, LocalId, Material, Result, Shape, Shell, Transform, threads};

/// A geometry of the [`Builder`] that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GeometryId {
    index: u32,
    /// A random number, by which a builder tells its own geometries from another's.
    stamp: u64,
}

/// A geometry with its colour and its place within an item.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// The shape.
    pub geometry: GeometryId,
    /// The colour.
    pub material: Material,
    /// From the geometry's frame to the item's.
    pub transform: Transform,
}

impl Part {
    /// A part at the item's origin.
    pub fn new(geometry: GeometryId, material: Material) -> Self {
        Self { geometry, material, transform: Transform::IDENTITY }
    }

    /// The same part at another place within the item.
    #[must_use]
    pub fn with_transform(self, transform: Transform) -> Self {
        Self { transform, ..self }
    }
}

/// What becomes one representation.
#[derive(Clone)]
pub(super) enum Piece {
    Shell(Shell),
    Tube(Axis),
}

/// What becomes one global transform and its samples.
#[derive(Clone)]
pub(super) struct Placement {
    pub(super) record: u32,
    pub(super) transform: Transform,
    pub(super) parts: SmallVec<[PlacedPart; 1]>,
    /// The id that the global transform had in the file.
    pub(super) id: Option<u32>,
}

/// A [`Part`], in a quarter of its memory.
#[derive(Clone)]
pub(super) struct PlacedPart {
    pub(super) geometry: u32,
    pub(super) material: Material,
    /// The number of its transform in [`Drawing::locals`].
    pub(super) local: u32,
    /// The id that its sample had in the file.
    pub(super) id: Option<u32>,
}

/// The ids that shared mesh entries had in the file that is being edited.
#[derive(Clone, Default)]
pub(super) struct KnownIds {
    pub(super) materials: HashMap<Material, u32>,
    pub(super) local_transforms: HashMap<[u8; 48], u32>,
    /// By the first piece of each geometry.
    pub(super) representations: HashMap<usize, u32>,
}

#[derive(Clone, Default)]
pub(super) struct Drawing {
    pub(super) pieces: Vec<Piece>,
    /// For each geometry, its stamp and its pieces.
    geometries: Vec<(u64, Range<usize>)>,
    pub(super) known_ids: KnownIds,
    pub(super) placements: Paged<Placement>,
    /// The transforms of parts, as they are stored.
    pub(super) locals: Distinct<[u8; 48]>,
    /// For records whose geometry was cleared, how many placements there were by then.
    pub(super) cleared: HashMap<u32, usize>,
}

impl Piece {
    /// The shape in a form that That Open's library handles, without its damaged parts.
    pub(super) fn split(shape: Shape) -> Vec<Self> {
        match shape {
            Shape::Shell(shell) => shell.into_drawable().into_iter().map(Self::Shell).collect(),
            Shape::CircleExtrusion(tubes) => {
                tubes.into_drawable().into_iter().map(Self::Tube).collect()
            }
        }
    }
}

impl Drawing {
    pub(super) fn add(&mut self, pieces: Vec<Piece>) -> GeometryId {
        let start = self.pieces.len();
        self.pieces.extend(pieces);
        let index = self.geometries.len() as u32;
        let stamp = DefaultHashBuilder::default().hash_one(index);
        self.geometries.push((stamp, start..self.pieces.len()));
        GeometryId { index, stamp }
    }

    pub(super) fn pieces_of(&self, geometry: u32) -> Range<usize> {
        self.geometries[geometry as usize].1.clone()
    }

    pub(super) fn placed(&mut self, part: Part, id: Option<u32>) -> PlacedPart {
        let local = self.locals.number(transform(&part.transform).0);
        PlacedPart { geometry: part.geometry.index, material: part.material, local, id }
    }
}

pub(super) fn require_rigid(transform: &Transform) -> Result<()> {
    if transform.is_rigid() {
        return Ok(());
    }
    let problem = "it must be finite, with square axes of unit length; bake scale into the points";
    Err(Error::invalid("transform", problem))
}

fn sound_pieces(shape: Shape) -> Result<Vec<Piece>> {
    match find_damage(&shape) {
        Some(problem) => Err(Error::invalid("geometry", problem)),
        None => Ok(Piece::split(shape)),
    }
}

fn find_damage(shape: &Shape) -> Option<String> {
    match shape {
        Shape::Shell(shell) => {
            let (ids, profiles) = (shell.face_ids().len(), shell.profiles().len());
            if ids != 0 && ids != profiles {
                return Some(format!("it has {ids} face ids for {profiles} profiles"));
            }
            let index = shell.damaged_profiles().next()?;
            Some(format!(
                "profile {index} has an index out of range, a point that is not finite \
                 or over 65,536 corners"
            ))
        }
        Shape::CircleExtrusion(tubes) => (tubes.damaged_parts() > 0).then(|| {
            "a tube needs a radius above zero and finite numbers, and an arc a plane".to_owned()
        }),
    }
}

impl Builder {
    /// Adds a [`Shell`] or a [`CircleExtrusion`](crate::CircleExtrusion) for parts to share. One
    /// that nothing uses is not written.
    ///
    /// The surface is kept, in a form that That Open's library draws: a shell is split where it
    /// would end on a chunk boundary, a quad that would be overfilled is cut in two, wire sets
    /// become wires, and each axis an extrusion of its own. What has no extent is left out.
    ///
    /// # Errors
    /// If an index is out of range or a number is not finite.
    pub fn add_geometry(&mut self, shape: impl Into<Shape>) -> Result<GeometryId> {
        Ok(self.drawing.add(sound_pieces(shape.into())?))
    }

    /// As [`Builder::add_geometry`] for each of many shapes, on all cores.
    ///
    /// # Errors
    /// If any of them is refused. None is added then.
    pub fn add_geometries(
        &mut self,
        shapes: impl IntoIterator<Item = impl Into<Shape>>,
    ) -> Result<Vec<GeometryId>> {
        let shapes = Vec::from_iter(shapes.into_iter().map(Into::into));
        let all: Vec<_> =
            threads::map_owned(shapes, sound_pieces).into_iter().collect::<Result<_>>()?;
        Ok(all.into_iter().map(|pieces| self.drawing.add(pieces)).collect())
    }

    /// Draws parts for an item, in a frame that `transform` takes to model space. Each call adds
    /// a frame.
    ///
    /// # Errors
    /// If a transform is not rigid, or a geometry is not this builder's.
    pub fn place(
        &mut self,
        item: LocalId,
        transform: Transform,
        parts: impl IntoIterator<Item = Part>,
    ) -> Result<()> {
        let record = self.position(item)?;
        require_rigid(&transform)?;
        let drawing = &mut self.drawing;
        let checked = |part: Part| {
            require_rigid(&part.transform)?;
            let GeometryId { index, stamp } = part.geometry;
            if drawing.geometries.get(index as usize).is_none_or(|&(known, _)| known != stamp) {
                return Err(Error::invalid("part", "its geometry belongs to another builder"));
            }
            Ok(drawing.placed(part, None))
        };
        let parts = parts.into_iter().map(checked).collect::<Result<_>>()?;
        drawing.placements.push(Placement { record, transform, parts, id: None });
        Ok(())
    }

    /// Removes what has been drawn for an item so far.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn clear_geometry(&mut self, item: LocalId) -> Result<()> {
        self.drawing.cleared.insert(self.position(item)?, self.drawing.placements.len());
        Ok(())
    }
}
