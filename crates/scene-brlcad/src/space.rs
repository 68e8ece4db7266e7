//! Between a database's millimetres with Z up, and a scene's metres with Y up.

use std::ops::Neg;

use brlcad_v5::Matrix;
use scene_core::Transform;

pub(crate) const MILLIMETRES_IN_A_METRE: f64 = 1000.0;

pub(crate) fn direction_to_scene<T: Neg<Output = T>>([x, y, z]: [T; 3]) -> [T; 3] {
    [x, z, -y]
}

pub(crate) fn direction_to_database([x, y, z]: [f64; 3]) -> [f64; 3] {
    [x, -z, y]
}

pub(crate) fn point_to_scene(point: [f64; 3]) -> [f64; 3] {
    direction_to_scene(point).map(|part| part / MILLIMETRES_IN_A_METRE + 0.0)
}

pub(crate) fn point_to_database(point: [f64; 3]) -> [f64; 3] {
    direction_to_database(point).map(|part| part * MILLIMETRES_IN_A_METRE + 0.0)
}

fn negated(vector: [f64; 3]) -> [f64; 3] {
    vector.map(|part| -part)
}

/// Adding zero turns the negative zeros of a change of axes back into plain ones.
fn plain(vector: [f64; 3]) -> [f64; 3] {
    vector.map(|part| part + 0.0)
}

pub(crate) fn transform(matrix: &Matrix) -> Transform {
    let [x, y, z, origin] = matrix.columns();
    let axes = [x, z, negated(y)].map(|axis| plain(direction_to_scene(axis)));
    Transform { axes, translation: point_to_scene(origin) }
}

/// The matrix of a transform that keeps right angles. Its scale goes into element 15, since BRL-CAD
/// tests the rows of the rest for being perpendicular with a fixed tolerance.
pub(crate) fn matrix(transform: &Transform) -> Matrix {
    let [x, y, z] = transform.axes;
    let [x, y, z] = [x, negated(z), y].map(|axis| plain(direction_to_database(axis)));
    let mut matrix = Matrix::from_columns([x, y, z, point_to_database(transform.translation)]);
    let scale = glam::DVec3::from(x).length();
    if (scale - 1.0).abs() > 1e-6 {
        matrix.0.iter_mut().for_each(|element| *element /= scale);
    }
    matrix
}
