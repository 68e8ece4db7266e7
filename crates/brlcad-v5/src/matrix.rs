//! Placement matrices.

use std::array::from_fn;
use std::ops::Mul;

use crate::vector::{Vector, add, cross, dot, scale, unit};
use crate::wire::{Decoded, Reader, Wire, Writer};

/// A 4×4 matrix as BRL-CAD stores it: row by row, acting on column vectors.
///
/// Elements 3, 7 and 11 are the translation. Element 15 divides everything, so 0.5 there doubles
/// the size. Elements 12 to 14 are kept but never used: real files hold noise in them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Matrix(pub [f64; 16]);

impl Matrix {
    /// The matrix that changes nothing.
    pub const IDENTITY: Self =
        Self([1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]);

    /// A move by `offset` millimetres.
    pub fn from_translation(offset: [f64; 3]) -> Self {
        let [x, y, z, _] = Self::IDENTITY.columns();
        Self::from_columns([x, y, z, offset])
    }

    /// A right-handed turn by `radians` about `axis`, through the origin.
    pub fn from_rotation(axis: [f64; 3], radians: f64) -> Self {
        let (axis, (sin, cos)) = (unit(axis), radians.sin_cos());
        Self::from_columns(Self::IDENTITY.columns().map(|v| {
            let along = scale(axis, dot(axis, v) * (1.0 - cos));
            add(add(scale(v, cos), scale(cross(axis, v), sin)), along)
        }))
    }

    /// A uniform scale. It is held in element 15, the only place from which it reaches the radii
    /// of a torus or a pipe.
    pub fn from_scale(factor: f64) -> Self {
        let mut matrix = Self::IDENTITY;
        matrix.0[15] = 1.0 / factor;
        matrix
    }

    /// The matrix with these images of the x, y and z axes and of the origin.
    pub fn from_columns(columns: [[f64; 3]; 4]) -> Self {
        Self(from_fn(|i| if i < 12 { columns[i % 4][i / 4] } else { Self::IDENTITY.0[i] }))
    }

    /// The images of the x, y and z axes and of the origin, with element 15 applied.
    pub fn columns(&self) -> [[f64; 3]; 4] {
        from_fn(|column| from_fn(|row| self.0[4 * row + column] / self.0[15]))
    }

    /// Where the matrix takes a point.
    pub fn point(&self, point: [f64; 3]) -> [f64; 3] {
        from_fn(|i| (dot(self.row(i), point) + self.0[4 * i + 3]) / self.0[15])
    }

    /// Where the matrix takes a vector.
    pub fn vector(&self, vector: [f64; 3]) -> [f64; 3] {
        from_fn(|i| dot(self.row(i), vector) / self.0[15])
    }

    /// Whether every element is finite and element 15 is not zero.
    pub fn is_finite(&self) -> bool {
        self.0.iter().chain(self.columns().as_flattened()).all(|value| value.is_finite())
    }

    /// Whether BRL-CAD draws a solid that this matrix reaches: the rows must be perpendicular.
    pub fn is_traceable(&self) -> bool {
        self.is_finite() && (0..3).all(|i| dot(self.row(i), self.row((i + 1) % 3)).abs() <= 1e-5)
    }

    pub(crate) fn is_mirror(&self) -> bool {
        let [x, y, z, _] = self.columns();
        dot(x, cross(y, z)) < 0.0
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.0.map(f64::to_bits) == Self::IDENTITY.0.map(f64::to_bits)
    }

    pub(crate) fn row(&self, index: usize) -> Vector {
        from_fn(|column| self.0[4 * index + column])
    }
}

impl Default for Matrix {
    fn default() -> Self {
        Self::IDENTITY
    }
}

/// `outer * inner` applies `inner` first.
impl Mul for Matrix {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        let mut product = [0.0; 16];
        for (i, element) in product[..12].iter_mut().enumerate() {
            *element = dot(self.row(i / 4), from_fn(|row| inner.0[4 * row + i % 4]));
            if i % 4 == 3 {
                *element += self.0[i] * inner.0[15];
            }
        }
        product[15] = self.0[15] * inner.0[15];
        Self(product)
    }
}

impl Wire for Matrix {
    const SIZE: usize = 128;
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        input.get().map(Self)
    }
    fn write(&self, out: &mut Writer) {
        out.put(&self.0);
    }
}
