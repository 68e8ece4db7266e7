//! Transforms, in both directions.

use scene_core::Transform;

pub(crate) fn to_scene(stored: fragments::Transform) -> Transform {
    let [x, y, z, translation] = stored.columns();
    Transform { axes: [x, y, z], translation }
}

pub(crate) fn to_stored(transform: Transform) -> fragments::Transform {
    let [x, y, _] = transform.axes.map(|axis| axis.map(|part| part as f32));
    fragments::Transform::new(transform.translation, x, y)
}

/// Whether a file can hold the transform as it is: rigid, or off by no more than the rounding of
/// That Open's importer, with Z the cross product of X and Y.
pub(crate) fn is_storable(transform: Transform) -> bool {
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let [x, y, z] = transform.axes;
    let stored_z = to_stored(transform).columns()[2];
    [dot(x, x) - 1.0, dot(y, y) - 1.0, dot(x, y)].iter().all(|error| error.abs() < 4e-3)
        && (0..3).all(|axis| (z[axis] - stored_z[axis]).abs() < 3e-7)
}

pub(crate) fn is_moderate(transform: &Transform) -> bool {
    transform.to_matrix().iter().all(|number| number.abs() < crate::MAX_DISTANCE)
}
