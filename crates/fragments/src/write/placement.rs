//! The builder's geometry, and its placement on items.

use std::ops::Range;

use hashbrown::HashMap;

use crate::{Axis, Builder, Error, LocalId, Material, Result, Shape, Shell, Transform};

/// A geometry of the [`Builder`] that returned it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct GeometryId(usize);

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
    pub(super) parts: Vec<Part>,
}

#[derive(Clone, Default)]
pub(super) struct Drawing {
    pub(super) pieces: Vec<Piece>,
    /// For each geometry, its pieces.
    geometries: Vec<Range<usize>>,
    pub(super) placements: Vec<Placement>,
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
        self.geometries.push(start..self.pieces.len());
        GeometryId(self.geometries.len() - 1)
    }

    pub(super) fn pieces_of(&self, geometry: GeometryId) -> Range<usize> {
        self.geometries[geometry.0].clone()
    }
}

pub(super) fn require_rigid(transform: &Transform) -> Result<()> {
    if transform.is_rigid() {
        return Ok(());
    }
    let problem = "it must be finite, with square axes of unit length; bake scale into the points";
    Err(Error::invalid("transform", problem))
}

fn find_damage(shape: &Shape) -> Option<String> {
    match shape {
        Shape::Shell(shell) => {
            let (ids, profiles) = (shell.face_ids().len(), shell.profiles().len());
            if ids != 0 && ids != profiles {
                return Some(format!("it has {ids} face ids for {profiles} profiles"));
            }
            let index = shell.profiles().position(|profile| profile.is_damaged(shell.points()))?;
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
        let shape = shape.into();
        match find_damage(&shape) {
            Some(problem) => Err(Error::invalid("geometry", problem)),
            None => Ok(self.drawing.add(Piece::split(shape))),
        }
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
        let parts: Vec<_> = parts.into_iter().collect();
        require_rigid(&transform)?;
        for part in &parts {
            require_rigid(&part.transform)?;
            if part.geometry.0 >= self.drawing.geometries.len() {
                return Err(Error::invalid("part", "its geometry belongs to another builder"));
            }
        }
        self.drawing.placements.push(Placement { record, transform, parts });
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
