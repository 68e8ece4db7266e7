//! When a matrix may be applied to a primitive's mesh instead of to its parameters.

use brlcad_v5::{Kind, Matrix};
use glam::{DAffine3, DMat3, DVec3};

/// Real files hold rotations that were rounded to single precision, or to six digits.
const NOISE: f64 = 4e-6;

pub(crate) fn affine(matrix: &Matrix) -> DAffine3 {
    DAffine3::from_cols_array_2d(&matrix.columns())
}

/// The most that a placement stretches any axis.
pub(crate) fn scale(placement: &DAffine3) -> f64 {
    placement.x_axis.length().max(placement.y_axis.length()).max(placement.z_axis.length())
}

/// Whether a placement only moves, turns and mirrors.
pub(super) fn keeps_lengths(placement: &DAffine3) -> bool {
    (placement.matrix3.transpose() * placement.matrix3).abs_diff_eq(DMat3::IDENTITY, NOISE)
}

/// The matrix without its translation.
pub(super) fn linear(matrix: &Matrix) -> Matrix {
    let mut linear = *matrix;
    for index in [3, 7, 11, 12, 13, 14] {
        linear.0[index] = 0.0;
    }
    linear
}

/// How much a matrix does to a shape. Each class includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Distortion {
    Rigid,
    Mirror,
    /// A uniform scale in element 15, which reaches radii.
    Homogeneous,
    /// A uniform scale in the 3×3 part, which does not.
    Conformal,
    General,
}

impl Distortion {
    pub(super) fn of(matrix: &Matrix) -> Self {
        let m = &matrix.0;
        let part = DMat3::from_cols_array(&[m[0], m[4], m[8], m[1], m[5], m[9], m[2], m[6], m[10]]);
        let squares = part.transpose() * part;
        let scale = squares.x_axis.x;
        if !(squares / scale).abs_diff_eq(DMat3::from_diagonal(DVec3::ONE), NOISE) {
            Self::General
        } else if (scale - 1.0).abs() > NOISE || m[15] < 0.0 {
            Self::Conformal
        } else if (m[15] - 1.0).abs() > NOISE {
            Self::Homogeneous
        } else if part.determinant() < 0.0 {
            Self::Mirror
        } else {
            Self::Rigid
        }
    }

    /// The most that can be done to the mesh of a primitive with the result that BRL-CAD gets.
    pub(super) fn tolerated_by(kind: Kind) -> Self {
        use Kind::*;
        match kind {
            Arb8 | Ars | Nmg | Bot | Dsp | Ebm | Vol | Pnts => Self::General,
            Half | Arbn => Self::Conformal,
            Revolve => Self::Rigid,

            Bspline | Brep | Sketch | Extrude => Self::General,
            Ell | Sph | Tgc | Rec | Superell | Hrt => Self::Conformal,
            _ => Self::Homogeneous,
        }
    }
}
