//! Reading binary STL.

use glam::Vec3;
use scene_core::{Context, Material, Scene};

use super::damaged;
use super::loaded::Loaded;
use crate::distinct::Distinct;
use crate::frame::Frame;
use crate::{Result, codes};

/// Free text, and then the count of facets.
const HEADER_BYTES: usize = 84;
/// A normal, three corners, and two spare bytes.
pub(super) const FACET_BYTES: usize = 50;
/// Facets between two reports of progress.
const STEP: usize = 1 << 18;

type Facet = [u8; FACET_BYTES];
/// Red, green and blue in sRGB, and opacity.
type Color = [u8; 4];

struct File<'a> {
    header: &'a [u8],
    count: usize,
    /// All that the file has room for.
    facets: &'a [Facet],
    rest: &'a [u8],
}

impl<'a> File<'a> {
    fn new(bytes: &'a [u8]) -> Option<Self> {
        let (header, body) = bytes.split_at_checked(HEADER_BYTES)?;
        let (header, count) = header.split_last_chunk()?;
        let (facets, rest) = body.as_chunks();
        Some(Self { header, count: u32::from_le_bytes(*count) as usize, facets, rest })
    }

    /// Materialise puts the colour of the whole part in the header.
    fn color(&self) -> Option<Color> {
        const LABEL: &[u8] = b"COLOR=";
        let start = memchr::memmem::find(self.header, LABEL)? + LABEL.len();
        self.header[start..].first_chunk().copied()
    }
}

/// Whether the size is just what the count says.
pub(super) fn is_whole(bytes: &[u8]) -> bool {
    File::new(bytes).is_some_and(|file| file.count == file.facets.len() && file.rest.is_empty())
}

/// Whether it starts with facets, for files whose count is wrong or that are cut short.
pub(super) fn has_plausible_facets(bytes: &[u8]) -> bool {
    const SAMPLE: usize = 8;
    File::new(bytes).is_some_and(|file| {
        let count = if file.count == 0 { SAMPLE } else { file.count.min(SAMPLE) };
        let sample = &file.facets[..count.min(file.facets.len())];
        sample.iter().all(is_plausible)
            && sample.iter().any(|facet| area_vector(facet) != Vec3::ZERO)
    })
}

fn is_plausible(facet: &Facet) -> bool {
    const SIZES: std::ops::Range<f32> = 1e-20..1e10;
    let is_length = |part: f32| part == 0.0 || SIZES.contains(&part.abs());
    let normal = Vec3::from(vector(facet, 0));
    let is_normal = normal == Vec3::ZERO || (normal.length() - 1.0).abs() < 0.01;
    is_normal && corners(facet).into_iter().flatten().all(is_length)
}

fn area_vector(facet: &Facet) -> Vec3 {
    let [a, b, c] = corners(facet).map(Vec3::from);
    (b - a).cross(c - a)
}

#[inline]
fn vector(facet: &Facet, which: usize) -> [f32; 3] {
    let numbers = facet.as_chunks().0;
    [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[3 * which + axis]))
}

#[inline]
fn corners(facet: &Facet) -> [[f32; 3]; 3] {
    [1, 2, 3].map(|which| vector(facet, which))
}

/// The colour in a facet's spare bytes: five bits a channel, and a flag. VisCAM and SolidView set
/// the flag for a colour, with blue lowest. Materialise clears it, with red lowest.
fn color_of(facet: &Facet, materialise: Option<Color>) -> Option<Color> {
    const FLAG: u16 = 1 << 15;
    let spare = u16::from_le_bytes([facet[FACET_BYTES - 2], facet[FACET_BYTES - 1]]);
    let channels = || [0, 5, 10].map(|shift| ((spare >> shift & 31) * 255 / 31) as u8);
    match (materialise, spare & FLAG != 0) {
        (None, false) => None,
        (None, true) => Some(channels()).map(|[blue, green, red]| [red, green, blue, 255]),
        // Programs that only copy the header leave the spare bytes zero.
        (Some(whole), is_set) if is_set || spare == 0 => Some(whole),
        (Some(_), _) => Some(channels()).map(|[red, green, blue]| [red, green, blue, 255]),
    }
}

pub(super) fn read(bytes: &[u8], frame: Frame, context: &mut Context) -> Result<Scene> {
    let too_short =
        || damaged("the header", "it has under 84 bytes, and does not start with `solid`");
    let file = File::new(bytes).ok_or_else(too_short)?;
    let facets = facets_of(&file, context)?;
    context.limits.check_triangles(facets.len() as u64, "the number of triangles")?;

    let materialise = file.color();
    let first_color = facets.first().and_then(|facet| color_of(facet, materialise));
    let has_colors = facets.iter().any(|facet| color_of(facet, materialise) != first_color);
    // A closed surface has half as many vertices as triangles.
    let mut vertices = Distinct::with_capacity(facets.len() / 2);
    let mut triangles = Vec::with_capacity(facets.len());
    for run in facets.chunks(STEP) {
        context.monitor.step("reading triangles", triangles.len() as u64, facets.len() as u64)?;
        triangles.extend(run.iter().map(|facet| {
            // No colour has an opacity of zero here, so that can stand for none.
            let color = has_colors.then(|| color_of(facet, materialise)).flatten();
            let color = color
                .map_or(0, |[red, green, blue, _]| u32::from_le_bytes([red, green, blue, 255]));
            corners(facet).map(|corner| {
                // Adding zero turns -0 into 0.
                let [x, y, z] = corner.map(|part| (part + 0.0).to_bits());
                vertices.number(bytemuck::cast::<_, u128>([x, y, z, color]))
            })
        }));
    }

    let keys = vertices.keys.iter().map(|key| bytemuck::cast::<_, [u32; 4]>(*key));
    let position = |[x, y, z, _]: [u32; 4]| [x, y, z].map(|bits| f64::from(f32::from_bits(bits)));
    let color = |[.., color]: [u32; 4]| match color {
        0 => Material::default().base_color,
        _ => Material::from_srgb(color.to_le_bytes()).base_color,
    };
    let colors = has_colors.then(|| keys.clone().map(color).collect());
    let solid = Loaded { name: None, positions: keys.map(position).collect(), colors, triangles };

    let mut scene = Scene::new();
    let mut node = solid.into_node(frame, &mut scene, &mut context.report);
    // Vertex colours multiply the material's. The header's opacity is often left zero.
    let color = if has_colors { Some([255; 4]) } else { first_color };
    if let (Some([red, green, blue, _]), Some(mesh)) = (color, node.meshes.first_mut()) {
        mesh.material = Some(scene.add_material(Material::from_srgb([red, green, blue, 255])));
    }
    scene.add_node(None, node);
    Ok(scene)
}

fn facets_of<'a>(file: &File<'a>, context: &mut Context) -> Result<&'a [Facet]> {
    let (count, room) = (file.count, file.facets.len());
    let Some((counted, further)) = file.facets.split_at_checked(count) else {
        let problem =
            format!("it counts {count} triangles, but the file is cut short after {room}");
        return Err(damaged("the header", problem));
    };
    // Programs that write as they go may never come back to the count.
    if further.first().is_some_and(|facet| is_plausible(facet) && area_vector(facet) != Vec3::ZERO)
    {
        context.report.record(codes::STL_COUNT, format_args!("{count} for {room}"));
        context.report.record_many(codes::STL_TRAILER, "", (!file.rest.is_empty()).into());
        return Ok(file.facets);
    }
    if !further.is_empty() || !file.rest.is_empty() {
        context.report.record(codes::STL_TRAILER, "");
    }
    Ok(counted)
}
