//! Rounding vertex data so that it compresses well.

use std::borrow::Cow;

use super::streams::{Usage, bytes_of};
use super::vertices::{Column, Encoding};
use crate::geometry::bounds;
use crate::schema::Component;

/// Steps across a geometry, as a power of two.
const POSITION_BITS: i32 = 16;
/// The longest step, as a power of two of a metre, so that a site keeps its millimetres.
const COARSEST_STEP: i32 = -12;
/// The range of exponents that the exponential filter allows.
const EXPONENTS: std::ops::RangeInclusive<i32> = -100..=100;

/// Positions stay floats, on a grid, so nodes need no transform to undo the rounding.
pub(super) struct Quantized;

impl Encoding for Quantized {
    fn positions(positions: Cow<'_, [[f32; 3]]>) -> Column<'_> {
        let [min, max] = bounds(&positions).map(|corner| corner.map(f64::from));
        let size = (0..3).map(|axis| max[axis] - min[axis]).fold(0.0, f64::max);
        let reach = min.iter().chain(&max).fold(0.0, |far, part| part.abs().max(far));
        let power = |length: f64| length.max(f64::MIN_POSITIVE).log2().ceil() as i32;
        let exponent = (power(size) - POSITION_BITS).min(COARSEST_STEP).max(*EXPONENTS.start());
        // The filter's mantissa has 24 bits, sign included.
        if power(reach) - exponent > 22 {
            let bounds = Some(bounds(&positions));
            return Column { bounds, ..Self::others(positions, 3) };
        }
        let step = 2_f64.powi(exponent);
        let steps = |part: f64| (part / step).round();
        let word =
            |&part: &f32| (steps(part.into()) as i32 as u32 & 0xff_ffff) | (exponent as u32) << 24;
        let words: Vec<u32> = positions.as_flattened().iter().map(word).collect();
        Column {
            usage: Usage::PackedVertices(12, Some("EXPONENTIAL")),
            bounds: Some([min, max].map(|corner| corner.map(|part| (steps(part) * step) as f32))),
            ..Column::floats::<u32>(words.into(), 3)
        }
    }

    fn directions<const N: usize>(directions: Cow<'_, [[f32; N]]>) -> Column<'_> {
        let byte = |part: &f32| (part * 127.0).round() as i8 as u8;
        let padded =
            |own: &[f32; N]| std::array::from_fn::<u8, 4, _>(|at| own.get(at).map_or(0, byte));
        fractions(Component::I8, N, directions.len(), directions.iter().flat_map(padded).collect())
    }

    fn colors(colors: Cow<'_, [[f32; 4]]>) -> Column<'_> {
        let short = |part: &f32| ((part * 65535.0).round() as u16).to_le_bytes();
        fractions(
            Component::U16,
            4,
            colors.len(),
            colors.as_flattened().iter().flat_map(short).collect(),
        )
    }

    fn others<T: bytemuck::Pod>(values: Cow<'_, [T]>, width: usize) -> Column<'_> {
        Column { usage: Usage::PackedVertices(4 * width, None), ..Column::floats(values, width) }
    }

    fn triangles(indices: Cow<'_, [u32]>, highest: u32) -> Column<'_> {
        // The codec has no 8-bit indices.
        let component = if highest < u16::MAX.into() { Component::U16 } else { Component::U32 };
        let (usage, count) = (Usage::PackedTriangles(component.size()), indices.len());
        Column { usage, component, width: 1, count, bytes: bytes_of(indices), bounds: None }
    }
}

fn fractions(component: Component, width: usize, count: usize, bytes: Vec<u8>) -> Column<'static> {
    let usage = Usage::PackedVertices(4 * component.size(), None);
    Column { usage, component, width, count, bytes: bytes.into(), bounds: None }
}
