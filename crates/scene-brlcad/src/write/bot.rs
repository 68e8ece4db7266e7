//! Triangles as a bot.

use brlcad_v5::Body;
use brlcad_v5::solids::{Bot, CornerData};
use foldhash::{HashMap, HashMapExt};
use glam::{DVec3, Vec3};
use scene_core::{Code, Geometry};

use crate::codes;
use crate::space::{direction_to_database, point_to_database};

/// The cosine, of about a degree, within which a normal says no more than its triangle.
const FLAT: f64 = 0.9999;

/// What there is to say of how a bot was made.
pub(super) type Notes = [Option<Code>; 3];

pub(super) struct Converted {
    pub(super) body: Body,
    pub(super) notes: Notes,
}

/// A solid bot if the triangles enclose a volume, and else a surface; or why there is neither.
pub(super) fn convert(geometry: &Geometry) -> Result<Converted, Code> {
    let (mut bot, sources, is_repaired) = match geometry.watertight() {
        Some(solid) => {
            let vertices = solid.geometry.positions.iter().copied().map(to_database).collect();
            let bot = Bot::solid(vertices, solid.geometry.triangles().to_vec());
            (bot, solid.sources, solid.is_repaired)
        }
        None => {
            let (bot, sources) = surface(geometry);
            (bot, sources, false)
        }
    };
    if bot.faces.is_empty() {
        return Err(codes::NO_AREA);
    }
    let normals = geometry.normals.as_ref().filter(|normals| !is_flat(geometry, normals));
    let notes = [
        is_repaired.then_some(codes::SEAMS),
        (geometry.normals.is_some() && normals.is_none()).then_some(codes::NORMALS),
        geometry.name.as_ref().map(|_| codes::SHAPE_NAMES),
    ];
    if let Some(normals) = normals {
        shade(&mut bot, geometry, normals, &sources);
    }
    let body = Body::from(bot);
    if body.flaw().is_some() { Err(codes::TOO_LARGE) } else { Ok(Converted { body, notes }) }
}

fn to_database(position: [f32; 3]) -> [f64; 3] {
    point_to_database(position.map(f64::from))
}

/// The bot, and for each of its faces the triangle that it is.
fn surface(geometry: &Geometry) -> (Bot, Vec<u32>) {
    let (mut vertices, mut faces, mut sources) =
        (Distinct::with_capacity(geometry.positions.len()), Vec::new(), Vec::new());
    for (source, triangle) in (0..).zip(geometry.triangles()) {
        let corners @ [a, b, c] = triangle.map(|index| geometry.positions[index as usize]);
        if a != b && b != c && c != a {
            faces.push(corners.map(|corner| vertices.index(corner)));
            sources.push(source);
        }
    }
    (Bot::surface(vertices.values.into_iter().map(to_database).collect(), faces), sources)
}

/// Whether the normals say no more than the triangles do.
fn is_flat(geometry: &Geometry, normals: &[[f32; 3]]) -> bool {
    let widened = |vectors: &[[f32; 3]], at: u32| Vec3::from(vectors[at as usize]).as_dvec3();
    geometry.triangles().iter().all(|triangle| {
        let corner = |number: usize| widened(&geometry.positions, triangle[number]);
        let face = (corner(1) - corner(0)).cross(corner(2) - corner(0)).try_normalize();
        face.is_none_or(|face| triangle.iter().all(|&at| face.dot(widened(normals, at)) > FLAT))
    })
}

/// Gives each corner the normal that its source triangle has there.
fn shade(bot: &mut Bot, geometry: &Geometry, normals: &[[f32; 3]], sources: &[u32]) {
    let mut distinct = Distinct::with_capacity(bot.vertices.len());
    // Each normal of the geometry is looked up once.
    let mut numbers = vec![None; normals.len()];
    let places = Vec::from_iter(geometry.positions.iter().copied().map(to_database));
    let of_face = |(&[a, b, c], &source): (&[u32; 3], &u32)| {
        let source = geometry.triangles()[source as usize];
        let mut of_corner = |vertex: u32| {
            let point = bot.vertices[vertex as usize];
            match source.into_iter().map(|at| at as usize).find(|&at| places[at] == point) {
                Some(at) => *numbers[at].get_or_insert_with(|| distinct.index(normals[at])),
                None => {
                    let corners = source.map(|at| places[at as usize].into());
                    distinct.index(blend(
                        corners,
                        source.map(|at| normals[at as usize]),
                        point.into(),
                    ))
                }
            }
        };
        [of_corner(a), of_corner(b), of_corner(c)]
    };
    let indices = bot.faces.iter().zip(sources).map(of_face).collect();
    let turned = |normal: [f32; 3]| direction_to_database(normal.map(f64::from));
    let mut values: Vec<_> = distinct.values.into_iter().map(turned).collect();
    // From release 7.42 on, BRL-CAD ignores the matrices above a bot unless it has exactly as many
    // normals as vertices. The shorter list gets unused repeats, which leave the faces joined.
    let count = values.len().max(bot.vertices.len());
    values.resize(count, values[0]);
    bot.vertices.resize(count, bot.vertices[0]);
    (bot.normals, bot.uses_normals) = (Some(CornerData::new(values, indices)), true);
}

/// The normal at a point of a triangle.
fn blend(corners: [DVec3; 3], normals: [[f32; 3]; 3], point: DVec3) -> [f32; 3] {
    let weighted = |corner: usize| {
        let [b, c] = [1, 2].map(|step| corners[(corner + step) % 3] - point);
        Vec3::from(normals[corner]).as_dvec3() * b.cross(c).length()
    };
    (0..3)
        .map(weighted)
        .sum::<DVec3>()
        .try_normalize()
        .map_or(normals[0], |sum| sum.as_vec3().into())
}

/// The distinct vectors of a list, in the order of their first use.
struct Distinct {
    known: HashMap<u128, u32>,
    values: Vec<[f32; 3]>,
}

impl Distinct {
    fn with_capacity(count: usize) -> Self {
        Self { known: HashMap::with_capacity(count), values: Vec::with_capacity(count) }
    }

    fn index(&mut self, vector: [f32; 3]) -> u32 {
        *self.known.entry(Geometry::vector_key(vector)).or_insert_with(|| {
            self.values.push(vector);
            self.values.len() as u32 - 1
        })
    }
}
