//! The little vector arithmetic that the format's own rules need.

pub(crate) type Vector = [f64; 3];

/// Points closer than this, in millimetres, coincide.
pub(crate) const COINCIDENT: f64 = 0.0005;
/// Lengths below this are zero.
pub(crate) const ZERO: f64 = 1e-8;

pub(crate) fn add(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

pub(crate) fn sub(a: Vector, b: Vector) -> Vector {
    add(a, scale(b, -1.0))
}

pub(crate) fn scale(a: Vector, factor: f64) -> Vector {
    a.map(|value| value * factor)
}

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

pub(crate) fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn unit(a: Vector) -> Vector {
    let length = length(a);
    a.map(|value| value / length)
}

pub(crate) fn cosine(a: Vector, b: Vector) -> f64 {
    dot(unit(a), unit(b))
}

/// Two unit vectors that make a right-handed frame with `axis` as its third.
pub(crate) fn frame(axis: Vector) -> [Vector; 2] {
    let helper = if unit(axis)[0].abs() < 0.9 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
    let second = unit(cross(axis, helper));
    [unit(cross(second, axis)), second]
}
