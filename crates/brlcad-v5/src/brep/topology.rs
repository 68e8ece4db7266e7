//! How vertices, edges and faces connect.

use super::archive::{Chunk, Class, GROUP};
use super::{Curve, Surface};
use crate::wire::{Decoded, plain};

plain! {
    /// A decoded brep. Elements that the archive marks as deleted are left out.
    Model {
        /// The curves of trims, in the parameters of their surfaces.
        pub trim_curves: Vec<Curve>,
        /// The curves of edges.
        pub edge_curves: Vec<Curve>,
        /// The surfaces of faces.
        pub surfaces: Vec<Surface>,
        /// The ends of edges.
        pub vertices: Vec<Vertex>,
        /// The curves in space along which faces meet or end.
        pub edges: Vec<Edge>,
        /// The pieces of loops.
        pub trims: Vec<Trim>,
        /// The boundaries of faces.
        pub loops: Vec<Loop>,
        /// The faces.
        pub faces: Vec<Face>,
    }

    /// An end of edges.
    #[derive(Copy)]
    Vertex {
        /// Where it is.
        pub point: [f64; 3],
        /// How far the ends of its edges may be from it; negative if that is not known.
        pub tolerance: f64,
    }

    /// The part of a curve that an edge or a trim runs along.
    #[derive(Copy)]
    CurveUse {
        /// The curve.
        pub index: usize,
        /// The interval of the curve's parameter that is used.
        pub interval: [f64; 2],
        /// Whether it is run through from end to start.
        pub is_reversed: bool,
    }

    /// A curve in space between two vertices, which may be the same.
    #[derive(Copy)]
    Edge {
        /// One of [`Model::edge_curves`].
        pub curve: CurveUse,
        /// Its start and its end.
        pub vertices: [usize; 2],
        /// How far its trims may be from it; negative if that is not known.
        pub tolerance: f64,
    }

    /// One face's use of an edge. It takes the same path as the edge, but not at the same speed.
    #[derive(Copy)]
    Trim {
        /// One of [`Model::trim_curves`].
        pub curve: CurveUse,
        /// `None` along a side of the surface that is a single point.
        pub edge: Option<usize>,
        /// Its start and its end.
        pub vertices: [usize; 2],
        /// Whether it runs the other way than its edge.
        pub is_against_edge: bool,
        /// What lies on its other side.
        pub kind: TrimKind,
    }

    /// A closed path in a surface's parameters, with the face on its left.
    Loop {
        /// Its pieces in order.
        pub trims: Vec<usize>,
        /// Whether it is the outside of the face or a hole.
        pub kind: LoopKind,
    }

    /// The part of a surface that loops enclose.
    Face {
        /// The outer loop, and then the holes.
        pub loops: Vec<usize>,
        /// The surface.
        pub surface: usize,
        /// Whether the face's normal is the opposite of ∂S/∂u × ∂S/∂v.
        pub is_flipped: bool,
    }
}

/// What lies across a [`Trim`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum TrimKind {
    /// Nothing: the brep is open here.
    Boundary,
    /// Another loop.
    Mated,
    /// The same loop, where a closed surface is cut open.
    Seam,
    /// The trim is a single point in space, such as a pole.
    Singular,
    /// The archive does not say.
    Other,
}

/// What a [`Loop`] bounds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum LoopKind {
    /// The face, counter-clockwise.
    Outer,
    /// A hole, clockwise.
    Hole,
    /// The archive does not say.
    Unknown,
    /// No area: a slit, or a curve or point that only lies on the face.
    Other,
}

/// A stored list without its deleted elements, and where each stored one went.
struct Table<T> {
    items: Vec<T>,
    positions: Vec<Option<usize>>,
}

impl<T> Table<T> {
    /// Reads the next group. `read` gives `None` for a deleted element.
    fn read(
        data: &mut Chunk<'_>,
        read: impl FnMut(&mut Chunk<'_>) -> Decoded<Option<T>>,
    ) -> Decoded<Self> {
        let mut group = data.find(GROUP)?;
        group.byte()?;
        let stored = group.list(4, read)?;
        let mut next = 0..;
        let positions = stored.iter().map(|item| item.as_ref().and_then(|_| next.next())).collect();
        Ok(Self { items: stored.into_iter().flatten().collect(), positions })
    }

    fn geometry(data: &mut Chunk<'_>, read: impl Fn(Class<'_>) -> Decoded<T>) -> Decoded<Self> {
        Self::read(data, |data| {
            if data.flag()? { data.object()?.map(&read).transpose() } else { Ok(None) }
        })
    }

    /// Reads elements that start with their own index, which is -1 once they are deleted. `read`
    /// gives `None` if an element refers to something that is not there.
    fn topology(
        data: &mut Chunk<'_>,
        what: &str,
        mut read: impl FnMut(&mut Chunk<'_>) -> Decoded<Option<T>>,
    ) -> Decoded<Self> {
        Self::read(data, |data| match (data.int()?, read(data)?) {
            (..0, _) => Ok(None),
            (index, None) => Err(format!("{what} {index} refers to something that does not exist")),
            (_, element) => Ok(element),
        })
    }

    fn position(&self, stored: usize) -> Option<usize> {
        *self.positions.get(stored)?
    }

    fn all(&self, stored: &[usize]) -> Option<Vec<usize>> {
        stored.iter().map(|&index| self.position(index)).collect()
    }

    fn pair(&self, data: &mut Chunk<'_>) -> Decoded<Option<[usize; 2]>> {
        let (start, end) = (self.position(data.index()?), self.position(data.index()?));
        Ok(start.zip(end).map(Into::into))
    }
}

fn indices(data: &mut Chunk<'_>) -> Decoded<Vec<usize>> {
    data.list(4, Chunk::index)
}

fn edge(
    data: &mut Chunk<'_>,
    curves: &Table<Curve>,
    vertices: &Table<Vertex>,
) -> Decoded<Option<Edge>> {
    let (index, is_reversed, interval) =
        (curves.position(data.index()?), data.flag()?, data.reals()?);
    let (vertices, _trims) = (vertices.pair(data)?, indices(data)?);
    let (tolerance, _domain) = (data.real()?, data.reals::<2>()?);
    Ok(index.zip(vertices).map(|(index, vertices)| Edge {
        curve: CurveUse { index, interval, is_reversed },
        vertices,
        tolerance,
    }))
}

fn trim(
    data: &mut Chunk<'_>,
    curves: &Table<Curve>,
    edges: &Table<Edge>,
    vertices: &Table<Vertex>,
) -> Decoded<Option<Trim>> {
    let (index, interval) = (curves.position(data.index()?), data.reals()?);
    let (edge, vertices, is_against_edge) =
        (edges.position(data.index()?), vertices.pair(data)?, data.flag()?);
    let kind = match data.int()? {
        1 => TrimKind::Boundary,
        2 => TrimKind::Mated,
        3 => TrimKind::Seam,
        4 => TrimKind::Singular,
        _ => TrimKind::Other,
    };
    // Its direction on the surface, its loop, two tolerances and a domain of its own.
    data.skip(2 * 4 + 4 * 8)?;
    let is_reversed = data.byte()? != 0;
    data.skip(31 + 2 * 8)?;
    Ok(index.zip(vertices).map(|(index, vertices)| Trim {
        curve: CurveUse { index, interval, is_reversed },
        edge,
        vertices,
        is_against_edge,
        kind,
    }))
}

impl Model {
    pub(super) fn read(mut data: Chunk<'_>) -> Decoded<Self> {
        let data = &mut data;
        let version = data.byte()? >> 4;
        if version != 3 {
            return Err(format!("breps of version {version} are not supported"));
        }
        let trim_curves = Table::geometry(data, |class| Curve::read(class, 0))?;
        let edge_curves = Table::geometry(data, |class| Curve::read(class, 0))?;
        let surfaces = Table::geometry(data, Surface::read)?;
        let vertices = Table::topology(data, "vertex", |data| {
            let (point, _edges) = (data.reals()?, indices(data)?);
            Ok(Some(Vertex { point, tolerance: data.real()? }))
        })?;
        let edges = Table::topology(data, "edge", |data| edge(data, &edge_curves, &vertices))?;
        let trims =
            Table::topology(data, "trim", |data| trim(data, &trim_curves, &edges, &vertices))?;
        let loops = Table::topology(data, "loop", |data| {
            let (trims, kind, _face) = (trims.all(&indices(data)?), data.index()?, data.int()?);
            let kind = [LoopKind::Unknown, LoopKind::Outer, LoopKind::Hole].get(kind).copied();
            Ok(trims.map(|trims| Loop { trims, kind: kind.unwrap_or(LoopKind::Other) }))
        })?;
        let faces = Table::topology(data, "face", |data| {
            let (loops, surface) = (loops.all(&indices(data)?), surfaces.position(data.index()?));
            let (is_flipped, _material) = (data.flag()?, data.int()?);
            Ok(loops.zip(surface).map(|(loops, surface)| Face { loops, surface, is_flipped }))
        })?;
        Ok(Self {
            trim_curves: trim_curves.items,
            edge_curves: edge_curves.items,
            surfaces: surfaces.items,
            vertices: vertices.items,
            edges: edges.items,
            trims: trims.items,
            loops: loops.items,
            faces: faces.items,
        })
    }

    /// Whether every edge of a face is shared by two trims, so that the faces enclose a volume.
    pub fn is_closed(&self) -> bool {
        let mut uses = vec![0usize; self.edges.len()];
        self.trims.iter().filter_map(|trim| trim.edge).for_each(|edge| uses[edge] += 1);
        !self.faces.is_empty() && uses.iter().all(|count| count.is_multiple_of(2))
    }
}
