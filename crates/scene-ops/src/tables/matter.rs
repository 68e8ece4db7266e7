//! Volumes and masses, with their centroids.

use glam::DVec3;
use scene_core::{Geometry, Node, Property, Topology, Transform, Unit, Value};

/// A volume or a mass, and where its middle is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Matter {
    pub(super) amount: f64,
    middle: DVec3,
}

impl Matter {
    /// The volume inside, whichever way the triangles face, if they close.
    pub(super) fn inside(shape: &Geometry) -> Option<Self> {
        let reversed = || shape.indices.iter().rev().copied().collect();
        let inside_out =
            || Geometry::new(Topology::Triangles, shape.positions.clone(), reversed()).watertight();
        let solid = shape.watertight().or_else(inside_out)?.geometry;
        let point = |at: u32| DVec3::from(solid.positions[at as usize].map(f64::from));
        let apex = solid.indices.first().map_or(DVec3::ZERO, |&first| point(first));
        let (mut volume, mut moment) = (0.0, DVec3::ZERO);
        for corners in solid.triangles() {
            let [a, b, c] = corners.map(|corner| point(corner) - apex);
            let tetrahedron = a.dot(b.cross(c)) / 6.0;
            volume += tetrahedron;
            moment += (a + b + c) * (tetrahedron / 4.0);
        }
        let middle = if volume == 0.0 { apex } else { apex + moment / volume };
        Some(Self { amount: volume, middle })
    }

    /// The same for parts that close only together.
    pub(super) fn inside_joined(parts: &[(&Geometry, Transform)]) -> Option<Self> {
        let (mut points, mut indices) = (Vec::new(), Vec::new());
        for (shape, at) in parts {
            let (start, order) =
                (points.len() as u32, if at.is_mirror() { [0, 2, 1] } else { [0, 1, 2] });
            indices.extend(
                shape
                    .triangles()
                    .iter()
                    .flat_map(|corners| order.map(|next| start + corners[next])),
            );
            points.extend(shape.positions.iter().map(|point| at.apply(point.map(f64::from))));
        }
        let (joined, at) = Geometry::from_far_points(Topology::Triangles, &points, indices);
        Some(Self::inside(&joined)?.placed(&at))
    }

    pub(super) fn placed(self, at: &Transform) -> Self {
        let middle = at.apply(self.middle.into()).into();
        Self { middle, ..self.times(at.determinant().abs()) }
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { amount: self.amount * factor, ..self }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let amount = self.amount + other.amount;
        let share = if amount == 0.0 { 0.0 } else { other.amount / amount };
        Self { amount, middle: self.middle.lerp(other.middle, share) }
    }

    /// None where there is nothing.
    pub(super) fn centroid(self) -> Option<[f64; 3]> {
        (self.amount > 0.0).then(|| self.middle.into())
    }
}

/// A node's density in kg/m³, or else what names its material.
pub(super) fn density(node: &Node) -> Result<f64, String> {
    let is_density =
        |property: &&Property| (&*property.group, &*property.name) == Property::DENSITY;
    let property = node.properties.iter().find(is_density);
    let in_kilograms = |property: &Property| {
        let number = property.value.as_f64().filter(|number| *number >= 0.0)?;
        let (mass, volume) = property.unit.as_deref().unwrap_or("kg/m3").split_once('/')?;
        Some(Unit::convert(number, mass, "kg")? / Unit::convert(1.0, volume, "m3")?)
    };
    property.and_then(in_kilograms).ok_or_else(|| match property.map(|property| &property.value) {
        Some(Value::Text(material)) => material.to_string(),
        _ => node.label().to_string(),
    })
}
