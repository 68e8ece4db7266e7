//! Stored tables and structs to this crate's values.

use super::table::{Slot, Table};
use crate::generated as fb;
use crate::geometry::Bounds;
use crate::{
    Axis, AxisPart, CircleExtrusion, Column, Index, IndexValues, Material, Shell, Transform,
};

#[inline]
pub(super) fn point(bytes: &[u8; 12]) -> [f32; 3] {
    let numbers = bytes.as_chunks().0;
    [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis]))
}

/// Numbers that are not finite are read as zero, as That Open's library does.
pub(super) fn transform(bytes: &[u8; 48]) -> Transform {
    let stored = fb::Transform(*bytes);
    let position = [stored.position().x(), stored.position().y(), stored.position().z()];
    let axis = |v: &fb::FloatVector| point(&v.0).map(|x| if x.is_finite() { x } else { 0.0 });
    let position = position.map(|x| if x.is_finite() { x } else { 0.0 });
    Transform::new(position, axis(stored.x_direction()), axis(stored.y_direction()))
}

pub(super) fn material(bytes: &[u8; 6]) -> Material {
    let stored = fb::Material(*bytes);
    Material::new([stored.r(), stored.g(), stored.b(), stored.a()])
        .with_double_sided(stored.rendered_faces() == fb::RenderedFaces::TWO)
}

pub(super) fn bounds(stored: &fb::BoundingBox) -> Bounds {
    Bounds { min: point(&stored.min().0).into(), max: point(&stored.max().0).into() }
}

pub(super) fn shell(table: Table<'_>) -> Shell {
    let mut shell = Shell::new(table.array(fb::Shell::VT_POINTS).iter().map(point).collect());
    if table.inline(fb::Shell::VT_TYPE_) == Some(fb::ShellType::BIG.0.to_le_bytes()) {
        let slots = (fb::Shell::VT_BIG_PROFILES, fb::Shell::VT_BIG_HOLES);
        add_profiles(&mut shell, table, slots, u32::from_le_bytes);
    } else {
        let slots = (fb::Shell::VT_PROFILES, fb::Shell::VT_HOLES);
        add_profiles(&mut shell, table, slots, |index| u16::from_le_bytes(index).into());
    }
    let face_ids = table.array(fb::Shell::VT_PROFILES_FACE_IDS);
    if face_ids.len() == shell.profiles().len() {
        shell.set_face_ids(face_ids.iter().copied().map(u16::from_le_bytes).collect());
    }
    shell
}

fn add_profiles<const N: usize>(
    shell: &mut Shell,
    table: Table<'_>,
    (profiles, holes): (Slot, Slot),
    widen: impl Fn([u8; N]) -> u32 + Copy,
) {
    let push = |shell: &mut Shell, ring: Table<'_>| {
        shell.push_ring(ring.array(fb::ShellProfile::VT_INDICES).iter().copied().map(widen));
    };
    let owner = |hole: &Table<'_>| {
        usize::from(hole.inline(fb::ShellHole::VT_PROFILE_ID).map_or(0, u16::from_le_bytes))
    };
    let is_ring = |hole: &Table<'_>| hole.array::<N>(fb::ShellHole::VT_INDICES).len() >= 3;
    let mut holes: Vec<_> = table.list(holes).tables().filter(is_ring).collect();
    holes.sort_by_key(owner);
    let mut holes = holes.into_iter().peekable();
    shell.reserve(table.list(profiles).len());
    for (index, profile) in table.list(profiles).tables().enumerate() {
        push(shell, profile);
        while let Some(hole) = holes.next_if(|hole| owner(hole) == index) {
            push(shell, hole);
        }
        shell.end_profile();
    }
    // A hole in a profile that is not there becomes a profile that counts as damaged.
    holes.for_each(|_| _ = shell.add_profile(&[u32::MAX; 3]));
}

pub(super) fn circle_extrusion(table: Table<'_>) -> CircleExtrusion {
    let radii = table.array(fb::CircleExtrusion::VT_RADIUS);
    let axes =
        table.list(fb::CircleExtrusion::VT_AXES).tables().enumerate().map(|(index, axis)| {
            let classes = axis.array(fb::Axis::VT_PARTS).iter().enumerate();
            let parts = classes.map(|(position, &[class])| {
                // A part that is not there becomes one that counts as damaged.
                axis_part(axis, fb::AxisPartClass(class as i8), position)
                    .unwrap_or(AxisPart::Wire([f32::NAN; 3], [f32::NAN; 3]))
            });
            Axis::new(
                radii.get(index).copied().map_or(f64::NAN, f64::from_le_bytes),
                parts.collect(),
            )
        });
    CircleExtrusion { axes: axes.collect() }
}

fn axis_part(axis: Table<'_>, class: fb::AxisPartClass, position: usize) -> Option<AxisPart> {
    let index = axis.number(fb::Axis::VT_ORDER, position)? as usize;
    match class {
        fb::AxisPartClass::WIRE => {
            let wire = fb::Wire(*axis.array(fb::Axis::VT_WIRES).get(index)?);
            Some(AxisPart::Wire(point(&wire.p1().0), point(&wire.p2().0)))
        }
        fb::AxisPartClass::WIRE_SET => {
            let set = axis.list(fb::Axis::VT_WIRE_SETS).table(index)?;
            Some(AxisPart::WireSet(set.array(fb::WireSet::VT_PS).iter().map(point).collect()))
        }
        fb::AxisPartClass::CIRCLE_CURVE => {
            let arc = fb::CircleCurve(*axis.array(fb::Axis::VT_CIRCLE_CURVES).get(index)?);
            Some(AxisPart::Arc {
                center: point(&arc.position().0),
                radius: arc.radius(),
                normal: point(&arc.x_direction().0),
                start: point(&arc.y_direction().0),
                aperture: arc.aperture(),
            })
        }
        _ => None,
    }
}

/// `None` if the index's values do not fit its keys.
pub(super) fn index(table: Table<'_>) -> Option<Index> {
    use fb::ModelIndex as I;
    let column = |texts: Slot, numbers: Slot| {
        if table.list(texts).len() > 0 || (table.has(texts) && !table.has(numbers)) {
            Column::Text(table.list(texts).strings().map(str::to_owned).collect())
        } else {
            Column::Numbers(table.numbers(numbers).collect())
        }
    };
    let values = column(I::VT_STRING_VALUES, I::VT_NUMBER_VALUES);
    let (starts, ends) = (table.numbers(I::VT_START), table.numbers(I::VT_END));
    let values = match (starts.len(), ends.len()) {
        (_, 0) if values.is_empty() => IndexValues::None,
        (_, 0) => IndexValues::OneEach(values),
        (0, _) => IndexValues::Runs { values, ends: ends.collect() },
        _ => IndexValues::Ranges { values, ranges: starts.zip(ends).map(|(a, b)| a..b).collect() },
    };
    let name = table.string(I::VT_NAME).unwrap_or_default();
    Some(Index::new(name, column(I::VT_STRING_KEYS, I::VT_NUMBER_KEYS), values))
        .filter(Index::is_consistent)
}
