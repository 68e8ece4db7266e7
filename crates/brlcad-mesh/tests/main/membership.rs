//! Random trees against exact membership. Solids lie on a grid, so that faces coincide and touch.

use brlcad_mesh::brlcad_v5::solids::{Ell, Half, Tgc, Tor};
use proptest::prelude::*;

use super::*;

/// Points nearer than this to a primitive's surface may fall on either side of its facets.
const MARGIN: f64 = 0.12;

#[derive(Debug, Clone)]
enum Tree {
    /// A kind, a centre, an axis and two sizes.
    Solid(u8, [f64; 3], usize, [f64; 2]),
    Boolean(u8, Box<[Tree; 2]>),
    Mirrored(Box<Tree>),
}

fn trees() -> impl Strategy<Value = Tree> {
    let (step, size) =
        (prop_oneof![3 => Just(0.0), 1 => Just(2.0), 1 => Just(-1.0)], (1..5).prop_map(f64::from));
    let solid = (
        0..11u8,
        [step.clone(), step.clone(), step],
        prop_oneof![Just(2), 0..3usize],
        [size.clone(), size],
    );
    let solid =
        solid.prop_map(|(kind, center, axis, sizes)| Tree::Solid(kind / 2, center, axis, sizes));
    solid.prop_recursive(5, 20, 2, |inner| prop_oneof![
        8 => (0..7u8, [inner.clone(), inner.clone()]).prop_map(|(op, sides)| Tree::Boolean(op / 2, sides.into())),
        1 => inner.prop_map(|tree| Tree::Mirrored(tree.into())),
    ])
}

impl Tree {
    fn build(&self, records: &mut Vec<Record>) -> Expression {
        let (body, matrix): (Body, _) = match self {
            &Self::Solid(kind, center, axis, [a, b]) => {
                let (at, along) = (DVec3::from(center), DVec3::AXES[axis]);
                let (base, height) = ((at - along * b).into(), (along * 2.0 * b).into());
                let half = DVec3::splat(a) + along * (b - a);
                let body = match kind {
                    0 => Arb8::cuboid((at - half).into(), (at + half).into()).into(),
                    1 => Ell::sphere(center, a).into(),
                    2 => Tgc::cylinder(base, height, a).into(),
                    3 => Tgc::cone(base, height, a, 0.0).into(),
                    4 => Tor::new(center, along.into(), a, b / 2.0).into(),
                    _ => Half::new(along.into(), center[axis]).into(),
                };
                (body, Matrix::IDENTITY)
            }
            Self::Mirrored(tree) => {
                (tree.build(records).into(), Matrix::from_columns([Y, X, Z, Z]))
            }
            Self::Boolean(operator, sides) => {
                let [left, right] = [sides[0].build(records), sides[1].build(records)];
                return match operator {
                    0 => left | right,
                    1 => left - right,
                    2 => left & right,
                    _ => left ^ right,
                };
            }
        };
        records.push(Record::new(records.len().to_string(), body));
        Expression::placed((records.len() - 1).to_string(), matrix)
    }

    /// `None` if the point is too near a surface to tell.
    fn contains(&self, point: DVec3) -> Option<bool> {
        match self {
            &Self::Solid(kind, center, axis, [a, b]) => {
                let offset = point - DVec3::from(center);
                let (z, across) = (offset[axis], offset.reject_from(DVec3::AXES[axis]));
                let depth = match kind {
                    0 => (across.abs().max_element() - a).max(z.abs() - b),
                    1 => offset.length() - a,
                    2 => (across.length() - a).max(z.abs() - b),
                    3 => (across.length() - a * (b - z) / (2.0 * b)).max(-z - b),
                    4 => (across.length() - a).hypot(z) - b / 2.0,
                    _ => z,
                };
                (depth.abs() > MARGIN).then_some(depth < 0.0)
            }
            Self::Mirrored(tree) => tree.contains(DVec3::new(point.y, point.x, point.z - 1.0)),
            Self::Boolean(operator, sides) => {
                let (a, b) = (sides[0].contains(point)?, sides[1].contains(point)?);
                Some([a || b, a && !b, a && b, a != b][usize::from(*operator)])
            }
        }
    }
}

/// How often the mesh winds round a point, from the solid angles of its triangles.
fn winding(mesh: &Mesh, point: DVec3) -> f64 {
    let angle = |triangle: [DVec3; 3]| {
        let [a, b, c] = triangle.map(|corner| (corner - point).normalize());
        a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    };
    corners(mesh).map(angle).sum::<f64>() / std::f64::consts::TAU
}

proptest! {
    #![proptest_config(seeded(if cfg!(debug_assertions) { 64 } else { 2000 }))]

    #[test]
    fn meshes_hold_the_points_that_their_trees_do(
        tree in trees(),
        points in prop::collection::vec([-4.5..4.5, -4.5..4.5, -4.5..4.5f64], 60),
        angle in prop_oneof![Just(0.0), 0.0..3.0],
    ) {
        let mut records = Vec::new();
        let shape = tree.build(&mut records) & "limit";
        let turn = Matrix::from_rotation([1.0, 2.0, 3.0], angle);
        records.extend([cube("limit", -9.0, 9.0), Record::new("shape", shape), Record::region("r", Expression::placed("shape", turn))]);
        let database = database(records);
        let mut tolerance = Tolerance::NORMAL;
        (tolerance.model_chord, tolerance.volume) = (None, None);
        let model = meshed(&database, "r", tolerance);
        prop_assert!(kinds(&model).iter().all(|kind| *kind == WarningKind::Empty));
        for point in points {
            let Some(expected) = tree.contains(point.into()) else { continue };
            let found: f64 = model.regions().map(|(_, shape)| winding(&shape.solid, turn.point(point).into())).sum();
            prop_assert!((found - f64::from(u8::from(expected))).abs() < 1e-3, "{found} at {point:?}");
        }
    }
}
