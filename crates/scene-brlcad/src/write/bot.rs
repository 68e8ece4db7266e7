//! Triangles as a bot.

use brlcad_v5::Body;
use brlcad_v5::solids::{Bot, BotMode, CornerData};
use foldhash::HashMap;
use glam::DVec3;
use scene_core::Geometry;

use crate::space::{direction_to_database, point_to_database};

/// A solid bot if the triangles enclose a volume, and else a surface; or why there is neither.
pub(super) fn convert(geometry: &Geometry) -> Result<Body, &'static str> {
    let mut bot = Bot::default();
    let mut kept = Vec::with_capacity(geometry.element_count());
    let mut vertices = Distinct::new(&geometry.positions, point_to_database);
    for triangle in geometry.triangles() {
        let [a, b, c] = triangle.map(|index| vertices.index(index));
        if a != b && b != c && c != a {
            bot.faces.push([a, b, c]);
            kept.push(*triangle);
        }
    }
    bot.vertices = vertices.values;
    if bot.faces.is_empty() {
        return Err("triangles that all have corners in common, and so no area");
    }
    if let Some(normals) =
        geometry.normals.as_ref().filter(|normals| !is_flat(&bot, &kept, normals))
    {
        let mut normals = Distinct::new(normals, direction_to_database);
        let indices =
            kept.iter().map(|triangle| triangle.map(|index| normals.index(index))).collect();
        (bot.normals, bot.uses_normals) = (Some(CornerData::new(normals.values, indices)), true);
    }
    if faces_outward(&bot) && bot.is_closed() {
        bot.mode = BotMode::Solid;
    }
    let body = Body::from(bot);
    if body.flaw().is_some() {
        Err("geometry too large for BRL-CAD's arithmetic")
    } else {
        Ok(body)
    }
}

fn corners(bot: &Bot) -> impl Iterator<Item = [DVec3; 3]> {
    bot.faces.iter().map(|face| face.map(|index| bot.vertices[index as usize].into()))
}

fn faces_outward(bot: &Bot) -> bool {
    let origin = DVec3::from(bot.vertices[0]);
    let terms = corners(bot).map(|[a, b, c]| (a - origin).dot((b - origin).cross(c - origin)));
    let (volume, magnitude) =
        terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
    volume > 1e-9 * magnitude
}

/// Whether the normals say no more than the triangles do.
fn is_flat(bot: &Bot, triangles: &[[u32; 3]], normals: &[[f32; 3]]) -> bool {
    corners(bot).zip(triangles).all(|([a, b, c], triangle)| {
        let normal =
            |index: u32| DVec3::from(direction_to_database(normals[index as usize].map(f64::from)));
        let face = (b - a).cross(c - a).try_normalize();
        face.is_none_or(|face| triangle.iter().all(|&index| face.dot(normal(index)) > 0.9999))
    })
}

/// The distinct vectors of a list, in the order of their first use.
struct Distinct<'a> {
    source: &'a [[f32; 3]],
    convert: fn([f64; 3]) -> [f64; 3],
    renumbered: Vec<Option<u32>>,
    known: HashMap<[u32; 3], u32>,
    values: Vec<[f64; 3]>,
}

impl<'a> Distinct<'a> {
    fn new(source: &'a [[f32; 3]], convert: fn([f64; 3]) -> [f64; 3]) -> Self {
        let known = HashMap::with_capacity_and_hasher(source.len(), Default::default());
        Self { source, convert, renumbered: vec![None; source.len()], known, values: Vec::new() }
    }

    fn index(&mut self, old: u32) -> u32 {
        *self.renumbered[old as usize].get_or_insert_with(|| {
            let vector = self.source[old as usize];
            *self.known.entry(vector.map(|part| (part + 0.0).to_bits())).or_insert_with(|| {
                self.values.push((self.convert)(vector.map(f64::from)));
                self.values.len() as u32 - 1
            })
        })
    }
}
