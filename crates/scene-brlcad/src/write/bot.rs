//! Triangles as a bot.

use brlcad_v5::Body;
use brlcad_v5::solids::{Bot, CornerData};
use foldhash::HashMap;
use glam::{DVec3, Vec3};
use scene_core::{Code, Geometry};

use crate::codes;
use crate::space::{direction_to_database, point_to_database};

/// The cosine, of about a degree, within which a normal says no more than its triangle.
const FLAT: f64 = 0.9999;

/// A bot, and what there is to say of how it was made.
pub(super) struct Converted {
    pub(super) body: Body,
    pub(super) notes: [Option<Code>; 3],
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
    let (mut vertices, mut faces, mut sources) = (Distinct::default(), Vec::new(), Vec::new());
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
    geometry.triangles().iter().all(|triangle| {
        let widened =
            |vectors: &[[f32; 3]]| triangle.map(|at| Vec3::from(vectors[at as usize]).as_dvec3());
        let [a, b, c] = widened(&geometry.positions);
        let face = (b - a).cross(c - a).try_normalize();
        face.is_none_or(|face| widened(normals).iter().all(|normal| face.dot(*normal) > FLAT))
    })
}

/// Gives each corner the normal that its source triangle has there.
fn shade(bot: &mut Bot, geometry: &Geometry, normals: &[[f32; 3]], sources: &[u32]) {
    let mut distinct = Distinct::default();
    let of_face = |(face, &source): (&[u32; 3], &u32)| {
        let source = geometry.triangles()[source as usize].map(|index| index as usize);
        let corners = source.map(|index| DVec3::from(to_database(geometry.positions[index])));
        let normals = source.map(|index| normals[index]);
        face.map(|vertex| {
            distinct.index(blend(corners, normals, bot.vertices[vertex as usize].into()))
        })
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
    if let Some(corner) = corners.iter().position(|corner| *corner == point) {
        return normals[corner];
    }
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
#[derive(Default)]
struct Distinct {
    known: HashMap<[u32; 3], u32>,
    values: Vec<[f32; 3]>,
}

impl Distinct {
    fn index(&mut self, vector: [f32; 3]) -> u32 {
        // Adding zero turns −0 into +0.
        *self.known.entry(vector.map(|part| (part + 0.0).to_bits())).or_insert_with(|| {
            self.values.push(vector);
            self.values.len() as u32 - 1
        })
    }
}
