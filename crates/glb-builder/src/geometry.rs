//! Vertex data.

use std::borrow::Cow;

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
    /// The glTF mode, and the number of vertices in one element.
    pub(crate) fn mode_and_corners(self) -> (usize, usize) {
        match self {
            Self::Triangles => (4, 3),
            Self::Lines => (1, 2),
            Self::Points => (0, 1),
        }
    }
}

/// Triangles, lines or points, borrowed or owned. Every array has one entry for each position.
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
    /// The application's own attributes. A reader also puts here those of skins, and further colours.
    pub attributes: Vec<Attribute<'data>>,
}

/// A further vertex attribute.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Attribute<'data> {
    /// Its name. The builder requires a leading underscore, as in `_TEMPERATURE`.
    pub name: String,
    /// How many numbers each vertex has: 1 to 4.
    pub width: usize,
    /// The numbers of each vertex in turn.
    pub values: Cow<'data, [f32]>,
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
        self.attributes.push(Attribute { name: name.into(), width, values: values.into() });
        self
    }

    /// The first thing in the vertex data that glTF forbids.
    pub(crate) fn check_values(&self) -> Result<(), String> {
        let count = self.positions.len();
        let is_unit = |[x, y, z]: [f32; 3]| (x * x + y * y + z * z - 1.0).abs() <= 0.0134;
        let finite = |numbers: &[f32]| numbers.iter().all(|number| number.is_finite());
        check_each("position", &self.positions, count, "is not finite", |own| finite(own))?;
        if let Some(normals) = &self.normals {
            check_each("normal", normals, count, "is not of unit length", |own| is_unit(*own))?;
        }
        if let Some(tangents) = &self.tangents {
            let sound = |&[x, y, z, side]: &[f32; 4]| is_unit([x, y, z]) && side.abs() == 1.0;
            check_each("tangent", tangents, count, "is not a unit vector with 1 or -1", sound)?;
        }
        for uvs in &self.uv_sets {
            check_each("UV", uvs, count, "is not finite", |own| finite(own))?;
        }
        if let Some(colors) = &self.colors {
            let sound = |own: &[f32; 4]| own.iter().all(|part| (0.0..=1.0).contains(part));
            check_each("colour", colors, count, "is not between 0 and 1", sound)?;
        }
        for Attribute { name, width, values } in &self.attributes {
            if !(1..=4).contains(width) {
                return Err(format!("{name:?} has a width of {width}, not 1 to 4"));
            }
            let what = format!("{name:?} number");
            check_each(&what, values, count * width, "is not finite", |own| own.is_finite())?;
        }
        Ok(())
    }
}

fn check_each<T>(
    what: &str,
    values: &[T],
    count: usize,
    fault: &str,
    sound: impl Fn(&T) -> bool,
) -> Result<(), String> {
    if values.len() != count {
        return Err(format!("{} {what}s where {count} are needed", values.len()));
    }
    match values.iter().position(|value| !sound(value)) {
        Some(at) => Err(format!("{what} {at} {fault}")),
        None => Ok(()),
    }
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
