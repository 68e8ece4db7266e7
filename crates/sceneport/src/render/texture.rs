//! Base colour textures, decoded and ready to be sampled.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use glam::{Affine2, Vec2, Vec4};
use scene_core::{
    Budget, Context, Geometry, ImageId, Material, Pixels, Sampler, Scene, Texture, TextureRole,
    Wrap, linear_to_srgb, srgb_to_linear,
};

use crate::Result;

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| srgb_to_linear(byte as f32 / 255.0)));

/// The images that a picture needs, or why one cannot be drawn.
pub(super) struct Textures(BTreeMap<ImageId, Result<Pyramid, String>>);

impl Textures {
    pub(super) fn decode(scene: &Scene, context: &Context) -> Result<Self> {
        let (mut images, mut budget) = (BTreeMap::new(), Budget::new(&context.limits));
        let meshes = scene.nodes().flat_map(|(_, node)| node.drawn_meshes());
        for texture in meshes.filter_map(|mesh| base_color(&scene[mesh.material?])) {
            if !images.contains_key(&texture.image) {
                context.monitor.step("decoding textures", images.len() as u64, 0)?;
                let pixels = scene[texture.image].decode(&mut budget);
                images.insert(
                    texture.image,
                    pixels.map(Pyramid::new).map_err(|error| error.to_string()),
                );
            }
        }
        Ok(Self(images))
    }

    /// Why each image that is left out could not be decoded.
    pub(super) fn failures(&self) -> Vec<String> {
        self.0.values().filter_map(|image| image.as_ref().err()).cloned().collect()
    }

    /// The base colour texture of `material`, if it can be laid on `geometry`.
    pub(super) fn paint<'a>(
        &'a self,
        material: &Material,
        geometry: &'a Geometry,
    ) -> Option<Paint<'a>> {
        let texture = base_color(material)?;
        // With v running down the image, a counter-clockwise turn has a negative angle.
        let transform = texture.uv_transform.map_or(Affine2::IDENTITY, |uv| {
            Affine2::from_scale_angle_translation(uv.scale.into(), -uv.rotation, uv.offset.into())
        });
        Some(Paint {
            pyramid: self.0.get(&texture.image)?.as_ref().ok()?,
            uvs: geometry.uv_sets.get(texture.uv_set as usize)?,
            transform,
            sampler: texture.sampler,
        })
    }
}

fn base_color(material: &Material) -> Option<&Texture> {
    material.textures.iter().find(|texture| texture.role == TextureRole::BaseColor)
}

/// A texture as it lies on one geometry.
#[derive(Clone, Copy)]
pub(super) struct Paint<'a> {
    pyramid: &'a Pyramid,
    uvs: &'a [[f32; 2]],
    transform: Affine2,
    sampler: Sampler,
}

impl Paint<'_> {
    pub(super) fn uv(&self, vertex: u32) -> Vec2 {
        self.transform.transform_point2(self.uvs[vertex as usize].into())
    }

    /// The size of the image to sample for a triangle with these coordinates, which covers `samples`.
    /// In an orthographic view it is the same all over the triangle.
    pub(super) fn level(&self, [a, b, c]: [Vec2; 3], samples: f32) -> usize {
        let whole = &self.pyramid.levels[0];
        let texels = 0.5 * (b - a).perp_dot(c - a).abs() * whole.rgba.len() as f32;
        // Each level has a quarter of the texels of the one before.
        (((texels / samples).log2() / 2.0).round() as usize).min(self.pyramid.levels.len() - 1)
    }

    /// The linear colour and opacity at `uv`.
    pub(super) fn color(&self, uv: Vec2, level: usize) -> Vec4 {
        let image = &self.pyramid.levels[level];
        let texel = |at: Vec2| {
            let [x, y] =
                [0, 1].map(|axis| wrapped(at[axis], image.size[axis], self.sampler.wrap[axis]));
            image.texel(x, y)
        };
        let at = uv * Vec2::from(image.size.map(|side| side as f32));
        if self.sampler.nearest || !at.is_finite() {
            return texel(at.floor());
        }
        let (first, weights) = ((at - 0.5).floor(), (at - 0.5).fract_gl());
        let row = |left: Vec2| texel(left).lerp(texel(left + Vec2::X), weights.x);
        row(first).lerp(row(first + Vec2::Y), weights.y)
    }
}

/// The texel that shows at the whole number `at`, along a side of `count`.
fn wrapped(at: f32, count: usize, wrap: Wrap) -> usize {
    let (at, count) = (at as i64, count as i64);
    (match wrap {
        Wrap::Repeat => at.rem_euclid(count),
        Wrap::Clamp => at.clamp(0, count - 1),
        Wrap::Mirror => {
            let at = at.rem_euclid(2 * count);
            at.min(2 * count - 1 - at)
        }
    }) as usize
}

/// An image at each half size down to one texel, so that a fine pattern far away shows as its mean.
struct Pyramid {
    levels: Vec<Level>,
}

struct Level {
    size: [usize; 2],
    /// sRGB and opacity, row by row from the top.
    rgba: Vec<[u8; 4]>,
}

impl Pyramid {
    fn new(pixels: Pixels) -> Self {
        let whole = Level { size: pixels.size.map(|side| side as usize), rgba: pixels.rgba };
        Self { levels: std::iter::successors(Some(whole), Level::halved).collect() }
    }
}

impl Level {
    fn texel(&self, x: usize, y: usize) -> Vec4 {
        let [red, green, blue, opacity] = self.rgba[y * self.size[0] + x];
        let [red, green, blue] = [red, green, blue].map(|byte| LINEAR[usize::from(byte)]);
        Vec4::new(red, green, blue, f32::from(opacity) / 255.0)
    }

    fn halved(&self) -> Option<Self> {
        let size = self.size.map(|side| side.div_ceil(2));
        let mean = |at: usize| {
            let sources =
                |half: usize, axis: usize| [2 * half, (2 * half + 1).min(self.size[axis] - 1)];
            let (columns, rows) = (sources(at % size[0], 0), sources(at / size[0], 1));
            let sum: Vec4 = rows.into_iter().flat_map(|y| columns.map(|x| self.texel(x, y))).sum();
            let mean = (sum.truncate() / 4.0).map(linear_to_srgb).extend(sum.w / 4.0);
            mean.to_array().map(|part| (part * 255.0).round() as u8)
        };
        (size != self.size).then(|| Self { size, rgba: (0..size[0] * size[1]).map(mean).collect() })
    }
}
