//! Vertex data.

use std::borrow::Cow;

use crate::Attribute;
use crate::attribute::check_each;

/// How far off 1 the Khronos validator lets a direction's squared length be, rounded down.
const SQUARED_UNIT_TOLERANCE: f32 = 0.0134;

/// What a geometry's vertices make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Topology {
    /// Three vertices each, counter-clockwise seen from the front.
    #[default]
    Triangles,
    /// Two vertices each.
    Lines,
    /// One vertex each.
    Points,
}

impl Topology {
    /// The number of vertices in one element.
    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// Triangles, lines or points, borrowed or owned. Every array has one entry for each position.
///
/// ```
/// use glb_builder::Geometry;
///
/// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
/// let square = Geometry::triangles(&corners)
///     .with_indices(&[0, 1, 2, 0, 2, 3])
///     .with_attribute("_TEMPERATURE", 1, &[20.0, 20.5, 23.0, 22.5]);
/// assert_eq!(square.attribute("_TEMPERATURE").map(|found| found.values[2]), Some(23.0));
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Geometry<'data> {
    /// What the vertices make.
    pub topology: Topology,
    /// Positions in metres, with Y up.
    pub positions: Cow<'data, [[f32; 3]]>,
    /// The vertices of each element in turn. Without them, the vertices are taken in order.
    pub indices: Option<Cow<'data, [u32]>>,
    /// Unit normals.
    pub normals: Option<Cow<'data, [[f32; 3]]>>,
    /// Unit tangents, with 1 or −1 for the handedness as a fourth number.
    pub tangents: Option<Cow<'data, [[f32; 4]]>>,
    /// Sets of texture coordinates, with the origin at the image's top left.
    pub uv_sets: Vec<Cow<'data, [[f32; 2]]>>,
    /// Linear red, green, blue and opacity, each from 0 to 1.
    pub colors: Option<Cow<'data, [[f32; 4]]>>,
    /// The application's own attributes, and those of skins and further colours: `JOINTS_n`,
    /// `WEIGHTS_n`, and `COLOR_1` onwards.
    pub attributes: Vec<Attribute<'data>>,
    /// Other shapes that it can be blended into, by the weights of its mesh or node.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Vec::is_empty"))]
    pub morph_targets: Vec<MorphTarget<'data>>,
}

/// What is added to each vertex of a [`Geometry`] at a weight of 1.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MorphTarget<'data> {
    /// Added to the positions.
    pub positions: Option<Cow<'data, [[f32; 3]]>>,
    /// Added to the normals, which the geometry must have.
    pub normals: Option<Cow<'data, [[f32; 3]]>>,
    /// Added to the tangents, which the geometry must have.
    pub tangents: Option<Cow<'data, [[f32; 3]]>>,
}

impl<'data> MorphTarget<'data> {
    /// A target that shifts each position by one of these. If most are zero, the builder stores
    /// only the others, in a sparse accessor.
    pub fn new(positions: impl Into<Cow<'data, [[f32; 3]]>>) -> Self {
        Self { positions: Some(positions.into()), ..Self::default() }
    }
}

impl<'data> Geometry<'data> {
    /// Triangles with these vertices.
    pub fn triangles(positions: impl Into<Cow<'data, [[f32; 3]]>>) -> Self {
        Self { positions: positions.into(), ..Self::default() }
    }

    /// Line segments with these vertices.
    pub fn lines(positions: impl Into<Cow<'data, [[f32; 3]]>>) -> Self {
        Self { topology: Topology::Lines, ..Self::triangles(positions) }
    }

    /// Points at these positions.
    pub fn points(positions: impl Into<Cow<'data, [[f32; 3]]>>) -> Self {
        Self { topology: Topology::Points, ..Self::triangles(positions) }
    }

    /// Sets the indices.
    #[must_use]
    pub fn with_indices(self, indices: impl Into<Cow<'data, [u32]>>) -> Self {
        Self { indices: Some(indices.into()), ..self }
    }

    /// Sets the normals.
    #[must_use]
    pub fn with_normals(self, normals: impl Into<Cow<'data, [[f32; 3]]>>) -> Self {
        Self { normals: Some(normals.into()), ..self }
    }

    /// Sets the tangents.
    #[must_use]
    pub fn with_tangents(self, tangents: impl Into<Cow<'data, [[f32; 4]]>>) -> Self {
        Self { tangents: Some(tangents.into()), ..self }
    }

    /// Adds a set of texture coordinates.
    #[must_use]
    pub fn with_uvs(mut self, uvs: impl Into<Cow<'data, [[f32; 2]]>>) -> Self {
        self.uv_sets.push(uvs.into());
        self
    }

    /// Sets the vertex colours.
    #[must_use]
    pub fn with_colors(self, colors: impl Into<Cow<'data, [[f32; 4]]>>) -> Self {
        Self { colors: Some(colors.into()), ..self }
    }

    /// Adds an attribute of `width` numbers for each vertex. Its name starts with an underscore.
    #[must_use]
    pub fn with_attribute(
        mut self,
        name: impl Into<String>,
        width: usize,
        values: impl Into<Cow<'data, [f32]>>,
    ) -> Self {
        self.attributes.push(Attribute::new(name, width, values));
        self
    }

    /// Adds a set of four joints for each vertex, by their positions in a [`Skin`](crate::Skin),
    /// and how strongly each pulls. A joint that is not needed is 0 with a weight of 0.
    #[must_use]
    pub fn with_joints(mut self, joints: &[[u16; 4]], weights: &[[f32; 4]]) -> Self {
        let set = self.joint_sets().count();
        let joints = joints.as_flattened().iter().map(|&joint| joint.into()).collect();
        self.attributes.push(Attribute::from_integers(format!("JOINTS_{set}"), 4, joints));
        self.with_attribute(format!("WEIGHTS_{set}"), 4, weights.as_flattened().to_vec())
    }

    /// Adds a morph target.
    #[must_use]
    pub fn with_morph_target(mut self, target: MorphTarget<'data>) -> Self {
        self.morph_targets.push(target);
        self
    }

    /// The one of [`attributes`](Self::attributes) that has this name.
    pub fn attribute(&self, name: &str) -> Option<&Attribute<'data>> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// Each set of joints, which are whole numbers, with its weights.
    pub fn joint_sets(&self) -> impl Iterator<Item = (&[[f32; 4]], &[[f32; 4]])> {
        let quads = |semantic: &str, set: usize| {
            let attribute = self.attribute(&format!("{semantic}_{set}"))?;
            (attribute.width == 4).then(|| attribute.values.as_chunks().0)
        };
        (0..self.attributes.len())
            .map_while(move |set| quads("JOINTS", set).zip(quads("WEIGHTS", set)))
    }

    /// The first thing in the vertex data that glTF forbids.
    pub(crate) fn check_values(&self) -> Result<(), String> {
        let count = self.positions.len();
        check_each("position", &self.positions, count, "is not finite", is_finite)?;
        if let Some(normals) = &self.normals {
            check_each("normal", normals, count, "is not of unit length", is_unit)?;
        }
        if let Some(tangents) = &self.tangents {
            let is_sound = |&[x, y, z, side]: &[f32; 4]| is_unit(&[x, y, z]) && side.abs() == 1.0;
            check_each("tangent", tangents, count, "is not a unit vector with 1 or -1", is_sound)?;
        }
        for uvs in &self.uv_sets {
            check_each("UV", uvs, count, "is not finite", is_finite)?;
        }
        if let Some(colors) = &self.colors {
            let is_sound = |color: &[f32; 4]| color.iter().all(|part| (0.0..=1.0).contains(part));
            check_each("colour", colors, count, "is not between 0 and 1", is_sound)?;
        }
        self.attributes.iter().try_for_each(|attribute| attribute.check(count))?;
        for MorphTarget { positions, normals, tangents } in &self.morph_targets {
            let mut parts = [positions, normals, tangents].into_iter().flatten().peekable();
            if parts.peek().is_none()
                || (normals.is_some() && self.normals.is_none())
                || (tangents.is_some() && self.tangents.is_none())
            {
                return Err("a morph target changes nothing, or what the geometry lacks".into());
            }
            parts.try_for_each(|shifts| {
                check_each("shift", shifts, count, "is not finite", is_finite)
            })?;
        }
        Ok(())
    }
}

pub(crate) fn is_finite(numbers: &(impl AsRef<[f32]> + ?Sized)) -> bool {
    // Without an early exit the loop is vectorised.
    numbers.as_ref().iter().fold(true, |all, number| all & number.is_finite())
}

pub(crate) fn is_unit([x, y, z]: &[f32; 3]) -> bool {
    (x * x + y * y + z * z - 1.0).abs() <= SQUARED_UNIT_TOLERANCE
}

/// The least and greatest x, y and z.
pub(crate) fn bounds(positions: &[[f32; 3]]) -> [[f32; 3]; 2] {
    let (mut min, mut max) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
    for position in positions {
        for axis in 0..3 {
            // Plain comparisons compile to single instructions, unlike `f32::min`.
            min[axis] = if position[axis] < min[axis] { position[axis] } else { min[axis] };
            max[axis] = if position[axis] > max[axis] { position[axis] } else { max[axis] };
        }
    }
    [min, max]
}
