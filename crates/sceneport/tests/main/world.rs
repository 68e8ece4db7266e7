//! What a scene draws in the world, worked out without the scene's own methods or `compare`.

use sceneport::scene_core::{Scene, Topology, Transform};

type Point = [f64; 3];

/// Positions agree within this many metres.
const TOLERANCE: f64 = 1e-3;
/// A smaller triangle, in square metres, draws nothing.
const LEAST_AREA: f64 = 1e-6;

/// The triangles, lines or points of the finest levels, each corner with its vertex colour.
pub(crate) struct Drawn(Vec<Vec<(Point, [f32; 4])>>);

fn apply(Transform { axes, translation }: &Transform, point: Point) -> Point {
    [0, 1, 2].map(|row| translation[row] + (0..3).map(|at| axes[at][row] * point[at]).sum::<f64>())
}

fn minus(a: Point, b: Point) -> Point {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

fn cross(a: Point, b: Point) -> Point {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

fn dot(a: Point, b: Point) -> f64 {
    (0..3).map(|axis| a[axis] * b[axis]).sum()
}

/// At right angles to a triangle's front, and as long as its area.
fn area_vector(corners: &[(Point, [f32; 4])]) -> Point {
    let [a, b, c] = [0, 1, 2].map(|corner| corners[corner].0);
    cross(minus(b, a), minus(c, a)).map(|part| part / 2.0)
}

fn area(corners: &[(Point, [f32; 4])]) -> f64 {
    dot(area_vector(corners), area_vector(corners)).sqrt()
}

impl Drawn {
    pub(crate) fn of(scene: &Scene, topology: Topology) -> Self {
        let mut elements = Vec::new();
        for (id, node) in scene.nodes() {
            let finest = node.meshes.iter().map(|mesh| mesh.level).min();
            for mesh in node.meshes.iter().filter(|mesh| Some(mesh.level) == finest) {
                let above = std::iter::successors(Some(id), |&node| scene.parent(node));
                let mut chain = vec![mesh.transform];
                chain.extend(above.map(|node| scene[node].transform));
                chain.push(Transform::from_translation(scene.georeference.origin));
                let mirrors =
                    chain.iter().filter(|by| dot(by.axes[0], cross(by.axes[1], by.axes[2])) < 0.0);
                let is_mirrored = mirrors.count() % 2 == 1;
                let shape = &scene[mesh.geometry];
                let corner = |&vertex: &u32| {
                    let local = shape.positions[vertex as usize].map(f64::from);
                    let color = shape.colors.as_ref().map_or([1.0; 4], |all| all[vertex as usize]);
                    (chain.iter().fold(local, |point, by| apply(by, point)), color)
                };
                for indices in
                    shape.indices.chunks(topology.corners()).filter(|_| shape.topology == topology)
                {
                    let mut corners: Vec<_> = indices.iter().map(corner).collect();
                    if is_mirrored {
                        corners.reverse();
                    }
                    elements.push(corners);
                }
            }
        }
        elements.retain(|corners| topology != Topology::Triangles || area(corners) > LEAST_AREA);
        Self(elements)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// A corner that `other` lacks, or has only in another colour.
    pub(crate) fn corner_missing_from(&self, other: &Self, with_colors: bool) -> Option<Point> {
        let is_there = |(point, color): &(Point, [f32; 4])| {
            other.0.iter().flatten().any(|(near, its_color)| {
                minus(*near, *point).iter().all(|step| step.abs() <= TOLERANCE)
                    && (!with_colors || color == its_color)
            })
        };
        self.0.iter().flatten().find(|corner| !is_there(corner)).map(|&(point, _)| point)
    }

    /// Whether each corner of these triangles lies on one of `other`'s.
    pub(crate) fn lies_on(&self, other: &Self) -> bool {
        let holds = |triangle: &Vec<(Point, [f32; 4])>, point| {
            let pieces = [0, 1, 2].map(|at| area(&[triangle[at], triangle[(at + 1) % 3], point]));
            pieces.iter().sum::<f64>() - area(triangle) <= TOLERANCE
        };
        self.0
            .iter()
            .flatten()
            .all(|&corner| other.0.iter().any(|triangle| holds(triangle, corner)))
    }

    /// Of triangles: their area, and the sum of their area vectors and of the volume under them,
    /// which change sign with the side that they face.
    pub(crate) fn sums(&self, about: &Self) -> [f64; 5] {
        let centre = about.0.first().map_or([0.0; 3], |corners| corners[0].0);
        self.0.iter().fold([0.0; 5], |sums, corners| {
            let vector @ [x, y, z] = area_vector(corners);
            let volume = dot(minus(corners[0].0, centre), vector) / 3.0;
            let terms = [area(corners), x, y, z, volume];
            std::array::from_fn(|at| sums[at] + terms[at])
        })
    }
}
