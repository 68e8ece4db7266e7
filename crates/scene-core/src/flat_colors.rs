//! One colour for each part, for formats without textures or vertex colours.

use std::fmt::Display;

use foldhash::HashMap;

use crate::{
    Budget, Geometry, ImageId, Limits, Material, MaterialId, Report, Scene, TextureRole, codes,
};

type Color = [f32; 4];

/// Folds the mean colours of textures and vertices into materials.
///
/// Each image is decoded once, which needs the feature `images`. Without it textures are dropped.
#[derive(Debug)]
pub struct FlatColors<'scene> {
    scene: &'scene Scene,
    #[cfg_attr(not(feature = "images"), allow(dead_code, reason = "nothing is decoded"))]
    budget: Budget,
    of_images: HashMap<ImageId, Option<Color>>,
    /// By address, which is steady while the geometry is borrowed, and covers baked copies too.
    of_vertices: HashMap<usize, Color>,
}

impl<'scene> FlatColors<'scene> {
    /// For the materials of `scene`. Images that would pass `limits` when decoded are dropped.
    pub fn new(scene: &'scene Scene, limits: &Limits) -> Self {
        let (of_images, of_vertices) = (HashMap::default(), HashMap::default());
        Self { scene, budget: Budget::new(limits), of_images, of_vertices }
    }

    /// The material without textures that is nearest to how `geometry` looks in `material`.
    /// What that approximates or drops is reported at `place`.
    pub fn material(
        &mut self,
        geometry: &'scene Geometry,
        material: Option<MaterialId>,
        place: impl Display,
        report: &mut Report,
    ) -> Material {
        let mut flat = material.map(|id| self.scene[id].clone()).unwrap_or_default();
        let untinted = (flat.base_color, flat.emissive);
        for texture in std::mem::take(&mut flat.textures) {
            let is_color = matches!(texture.role, TextureRole::BaseColor | TextureRole::Emissive);
            let Some(mean) = is_color.then(|| self.mean_of_image(texture.image)).flatten() else {
                report.record(codes::TEXTURE_DROPPED, &place);
                continue;
            };
            match texture.role {
                TextureRole::Emissive => tint(&mut flat.emissive, mean),
                _ => tint(&mut flat.base_color, mean),
            }
            report.record(codes::TEXTURE_MEAN, &place);
        }
        if let Some(colors) = geometry.colors.as_deref().filter(|colors| !colors.is_empty()) {
            let address = std::ptr::from_ref(geometry).addr();
            let mean = self.of_vertices.entry(address).or_insert_with(|| mean_of(geometry, colors));
            tint(&mut flat.base_color, *mean);
            report.record(codes::VERTEX_COLOR_MEAN, &place);
        }
        if (flat.base_color, flat.emissive) != untinted {
            report.record(codes::TINTED, &place);
        }
        flat
    }

    fn mean_of_image(&mut self, image: ImageId) -> Option<Color> {
        *self.of_images.entry(image).or_insert_with(|| {
            #[cfg(feature = "images")]
            return Some(self.scene[image].decode(&mut self.budget).ok()?.mean_color());
            #[cfg(not(feature = "images"))]
            None
        })
    }
}

fn tint(color: &mut [f32], factors: Color) {
    color.iter_mut().zip(factors).for_each(|(part, factor)| *part *= factor);
}

/// Vertices count as often as they are used, so that unused ones give no colour.
fn mean_of(geometry: &Geometry, colors: &[Color]) -> Color {
    let used = || geometry.indices.iter().map(|&vertex| colors[vertex as usize]);
    let sum = |channel: usize| used().map(|color| f64::from(color[channel])).sum::<f64>();
    let count = geometry.indices.len().max(1) as f64;
    [0, 1, 2, 3].map(|channel| (sum(channel) / count).clamp(0.0, 1.0) as f32)
}
