//! Decoding PNG and JPEG images.

use std::io::Cursor;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::{Budget, Error, Image, Result, srgb_to_linear};

const PNG_SIGNATURE: &[u8] = b"\x89PNG";
const JPEG_SIGNATURE: &[u8] = b"\xff\xd8";
const DECODED: &str = "the size of the decoded images";

/// A decoded [`Image`], which has at least one pixel.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pixels {
    /// Its width and height.
    pub size: [u32; 2],
    /// sRGB and opacity, row by row from the top.
    pub rgba: Vec<[u8; 4]>,
}

impl Pixels {
    /// The mean linear colour of what is visible, and the mean opacity.
    pub fn mean_color(&self) -> [f32; 4] {
        let linear: [f64; 256] =
            std::array::from_fn(|byte| srgb_to_linear(byte as f32 / 255.0).into());
        // The least weight gives an image that is clear throughout a colour too.
        let weight = |alpha: u8| f64::from(alpha).max(1e-9);
        let mut sum = [0.0; 4];
        for &[red, green, blue, alpha] in &self.rgba {
            let light = [red, green, blue].map(|byte| linear[usize::from(byte)]);
            for (total, part) in sum.iter_mut().zip(light.into_iter().chain([1.0])) {
                *total += part * weight(alpha);
            }
        }
        let [red, green, blue, visible] = sum;
        [red / visible, green / visible, blue / visible, visible / 255.0 / self.rgba.len() as f64]
            .map(|part| part.clamp(0.0, 1.0) as f32)
    }
}

impl Image {
    /// The pixels of a PNG or JPEG, whose size is taken from `budget` before they are made.
    ///
    /// # Errors
    /// If it is in another format, is damaged, or passes the limit on bytes.
    pub fn decode(&self, budget: &mut Budget) -> Result<Pixels> {
        let pixels = if self.bytes.starts_with(PNG_SIGNATURE) {
            self.decode_png(budget)?
        } else if self.bytes.starts_with(JPEG_SIGNATURE) {
            self.decode_jpeg(budget)?
        } else {
            return Err(self.invalid("it is neither a PNG nor a JPEG"));
        };
        let is_whole = pixels.rgba.len() as u64 == area(pixels.size) && !pixels.rgba.is_empty();
        is_whole.then_some(pixels).ok_or_else(|| self.invalid("it lacks pixels"))
    }

    fn decode_png(&self, budget: &mut Budget) -> Result<Pixels> {
        let mut decoder = png::Decoder::new(Cursor::new(&self.bytes[..]));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(|error| self.invalid(error))?;
        budget.spend_bytes(area(reader.info().size().into()).saturating_mul(4), DECODED)?;
        let length = reader.output_buffer_size().ok_or_else(|| self.invalid("it is too large"))?;
        let mut samples = vec![0; length];
        let frame = reader.next_frame(&mut samples).map_err(|error| self.invalid(error))?;
        let rgba = to_rgba(&samples[..frame.buffer_size()], frame.color_type.samples());
        Ok(Pixels { size: [frame.width, frame.height], rgba })
    }

    fn decode_jpeg(&self, budget: &mut Budget) -> Result<Pixels> {
        let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
        let mut decoder = JpegDecoder::new_with_options(Cursor::new(&self.bytes[..]), options);
        decoder.decode_headers().map_err(|error| self.invalid(error))?;
        let size = decoder.info().map_or([0; 2], |info| [info.width.into(), info.height.into()]);
        budget.spend_bytes(4 * area(size), DECODED)?;
        let samples = decoder.decode().map_err(|error| self.invalid(error))?;
        let channels = decoder.output_colorspace().map_or(3, |space| space.num_components());
        Ok(Pixels { size, rgba: to_rgba(&samples, channels.max(1)) })
    }

    fn invalid(&self, problem: impl ToString) -> Error {
        let place = format!("image {:?}", self.name.as_deref().unwrap_or_default());
        Error::Invalid { place, problem: problem.to_string() }
    }
}

fn area([width, height]: [u32; 2]) -> u64 {
    u64::from(width) * u64::from(height)
}

fn to_rgba(samples: &[u8], channels: usize) -> Vec<[u8; 4]> {
    let widen = |pixel: &[u8]| match *pixel {
        [red, green, blue, alpha, ..] => [red, green, blue, alpha],
        [red, green, blue] => [red, green, blue, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => [pixel[0], pixel[0], pixel[0], 255],
    };
    samples.chunks_exact(channels).map(widen).collect()
}
