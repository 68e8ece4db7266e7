//! Pictures of a scene, drawn without a GPU.
//!
//! The view is orthographic and framed to the model. Surfaces get their material and vertex
//! colours and their base colour textures, with transparency and dark edges.

mod band;
mod camera;
mod shade;
mod texture;

use std::io::Write;
use std::sync::atomic::{AtomicU64, Ordering};

use scene_core::{Context, Scene, parallel};

use crate::{Error, Result};
use band::Band;
use camera::Camera;
use texture::Textures;

/// Samples along each side of a pixel.
const SAMPLES: usize = 3;
/// Rows of pixels that are drawn together, which bounds the memory of each thread.
const BAND_ROWS: usize = 32;
pub(crate) const MAX_SIDE: u32 = 16_384;

/// Where the viewer stands, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct View {
    /// Round the up axis: 0 is on +Z, the front, and 90 is on +X, the right.
    pub azimuth: f64,
    /// Above the horizon.
    pub elevation: f64,
}

impl Default for View {
    /// From the front right, a little above.
    fn default() -> Self {
        Self { azimuth: 40.0, elevation: 25.0 }
    }
}

/// How a picture is drawn.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The width and height in pixels, each at most 16,384. Default 1280 by 800.
    pub size: [u32; 2],
    /// Where the viewer stands.
    pub view: View,
    /// The enlargement about the middle; at 1, the default, the whole model fits.
    pub zoom: f64,
    /// Whether outlines and creases are drawn. Default true.
    pub edges: bool,
    /// The background as sRGB bytes and opacity. Default white.
    pub background: [u8; 4],
}

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            size: [1280, 800],
            view: View::default(),
            zoom: 1.0,
            edges: true,
            background: [255; 4],
        }
    }
}

/// A finished picture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    size: [u32; 2],
    pixels: Vec<[u8; 4]>,
    undrawn_textures: Vec<String>,
}

impl Picture {
    /// The width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// sRGB bytes and opacity, row by row from the top left.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// For each texture that was left out, why its image could not be decoded. Only PNG and JPEG
    /// images within the limit on bytes can be.
    pub fn undrawn_textures(&self) -> &[String] {
        &self.undrawn_textures
    }

    /// Writes it as a PNG.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_to(&self, out: impl Write) -> Result<()> {
        let mut encoder = png::Encoder::new(out, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let written = encoder.write_header().and_then(|mut writer| {
            writer.write_image_data(self.pixels.as_flattened())?;
            writer.finish()
        });
        written.map_err(|error| match error {
            png::EncodingError::IoError(error) => error.into(),
            other => std::io::Error::other(other).into(),
        })
    }

    /// Saves it as a PNG, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    #[cfg(not(target_family = "wasm"))]
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<()> {
        crate::save(path, |out| self.write_to(out))
    }
}

/// Draws a scene.
///
/// # Errors
/// If an option is out of range, the scene is invalid, too large or has nothing to draw, or the
/// work is cancelled.
pub fn render(scene: &Scene, options: &RenderOptions, context: &Context) -> Result<Picture> {
    let RenderOptions { size, view, zoom, .. } = *options;
    if !size.iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Err(Error::InvalidOption(format!(
            "a picture's sides must be 1 to {MAX_SIDE} pixels"
        )));
    }
    if !(view.azimuth.is_finite() && view.elevation.is_finite() && (1e-3..=1e4).contains(&zoom)) {
        return Err(Error::InvalidOption(
            "the view must be finite, and the zoom 0.001 to 10,000".into(),
        ));
    }
    crate::check_drawable(scene, &context.limits)?;
    let textures = Textures::decode(scene, context)?;
    let camera = Camera::frame(scene, &textures, options).ok_or(Error::NothingToDraw)?;

    let [width, height] = size.map(|side| side as usize);
    let tops: Vec<usize> = (0..height).step_by(BAND_ROWS).collect();
    let done = AtomicU64::new(0);
    let bands = parallel::map(&tops, |&top| {
        context.monitor.step("drawing", done.fetch_add(1, Ordering::Relaxed), tops.len() as u64)?;
        let mut band = Band::new(width, top..height.min(top + BAND_ROWS));
        band.draw(&camera);
        Ok(band.resolve(options))
    });
    let pixels = bands.into_iter().collect::<Result<Vec<_>>>()?.concat();
    Ok(Picture { size, pixels, undrawn_textures: textures.failures() })
}
