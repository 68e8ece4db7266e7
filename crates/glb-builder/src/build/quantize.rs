//! Rounding vertex data so that it compresses well.

use std::borrow::Cow;

use super::columns::{Column, bytes_of};
use super::streams::Usage;
use crate::geometry::bounds;
use crate::schema::Component;

/// Steps across a geometry, as a power of two.
const POSITION_BITS: i32 = 16;
/// The longest step in the world, in metres. Half the diagonal of its cube is under 0.13 mm.
const LONGEST_STEP: f64 = 1.5e-4;
/// The range of exponents that the exponential filter allows.
pub(super) const EXPONENTS: std::ops::RangeInclusive<i32> = -100..=100;
/// The bits of the filter's mantissa. One is the sign, and rounding may need one more.
pub(super) const MANTISSA_BITS: i32 = 24;

/// Positions on a grid, for a geometry that is drawn at up to `stretch` times its size. They stay
/// floats, so nodes need no transform to undo the rounding.
pub(crate) fn positions(positions: Cow<'_, [[f32; 3]]>, stretch: f64) -> Column<'_> {
    let [min, max] = bounds(&positions).map(|corner| corner.map(f64::from));
    let size = (0..3).map(|axis| max[axis] - min[axis]).fold(0.0, f64::max);
    let reach = min.iter().chain(&max).fold(0.0, |far, part| part.abs().max(far));
    let power = |length: f64| length.max(f64::MIN_POSITIVE).log2();
    let coarsest = (power(LONGEST_STEP / stretch).floor() as i32).min(*EXPONENTS.end());
    let exponent =
        (power(size).ceil() as i32 - POSITION_BITS).max(*EXPONENTS.start()).min(coarsest);
    if !EXPONENTS.contains(&exponent) || power(reach).ceil() as i32 - exponent > MANTISSA_BITS - 2 {
        let exact = Column::positions(positions);
        return Column { usage: exact.usage.packed(), ..exact };
    }
    let step = 2_f64.powi(exponent);
    let steps = |part: f64| (part / step).round();
    let word = |&part: &f32| {
        let mantissa = steps(part.into()) as i32 as u32 & ((1 << MANTISSA_BITS) - 1);
        mantissa | (exponent as u32) << MANTISSA_BITS
    };
    let words: Vec<u32> = positions.as_flattened().iter().map(word).collect();
    Column {
        usage: Usage::PackedVertices(size_of::<[f32; 3]>(), Some("EXPONENTIAL")),
        bounds: Some(
            [min, max].map(|corner| corner.map(|part| (steps(part) * step) as f32).into()),
        ),
        ..Column::floats::<u32>(words.into(), 3)
    }
}

/// Normals or tangents in 8 bits.
pub(crate) fn directions<const N: usize>(directions: &[[f32; N]]) -> Column<'static> {
    let byte = |part: &f32| (part * f32::from(i8::MAX)).round() as i8 as u8;
    let padded = |direction: &[f32; N]| {
        std::array::from_fn::<u8, 4, _>(|at| direction.get(at).map_or(0, byte))
    };
    let bytes = Vec::from_iter(directions.iter().map(padded)).into_flattened();
    Column { normalized: true, width: N, ..Column::new(Component::I8, 4, bytes.into()) }
}

/// Colours in 16 bits.
pub(crate) fn colors(parts: &[f32], width: usize) -> Column<'static> {
    let short = |part: &f32| ((part * f32::from(u16::MAX)).round() as u16).to_le_bytes();
    let bytes = Vec::from_iter(parts.iter().map(short)).into_flattened();
    Column { normalized: true, ..Column::new(Component::U16, width, bytes.into()) }.padded()
}

/// The indices of a list of triangles. The codec has no 8-bit ones.
pub(crate) fn triangles(indices: Cow<'_, [u32]>, highest: u32) -> Column<'_> {
    let component =
        if highest < Component::U16.restart() { Component::U16 } else { Component::U32 };
    let usage = Usage::PackedTriangles(component.size());
    Column { usage, component, ..Column::new(Component::U32, 1, bytes_of(indices)) }
}
