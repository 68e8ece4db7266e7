//! Holding what decoding would allocate against the limits. Accessors can be shared, overlap, or
//! have no data at all, so the size of the file says nothing about it.

use super::Document;
use super::geometry::Source;
use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{self, Int, Mode};
use crate::{Limits, Result};

impl Document<'_> {
    pub(super) fn check_decoded_size(&self, limits: &Limits) -> Result<()> {
        let mut numbers = self.numbers_of_motion();
        let mut elements = 0.0;
        for source in &self.sources {
            let (vertices, corners, width) = self.declared_size(source);
            let list = Mode::from_code(source.mode).filter(|mode| mode.is_list());
            let count = corners / list.map_or(1.0, |mode| mode.topology().corners() as f64);
            // Draco decodes every vertex, used or not.
            let decoded = if source.draco.is_some() { vertices } else { vertices.min(corners) };
            numbers += 3.0 * count + decoded * width;
            elements += count;
        }
        let accessors = self.root.accessors.iter();
        let without_data = accessors.clone().filter(|accessor| accessor.buffer_view.is_none());
        let without_data =
            without_data.map(|accessor| accessor.count.0 as f64 * width_of(accessor));
        let overrides = accessors.filter_map(|accessor| accessor.sparse.as_ref());
        let overrides = overrides.map(|sparse| sparse.count.0 as f64 * 4.0);
        let numbers = numbers.max(without_data.chain(overrides).sum());
        let images: f64 = self.images().map(|image| self.data.image(image.0).len() as f64).sum();
        within!(limits.max_triangles, elements as u64, "the number of triangles")?;
        let bytes = numbers * size_of::<f32>() as f64 + images;
        within!(limits.max_bytes, bytes as u64, "the size of the decoded geometry and images")?;

        for index in 0..self.root.accessors.len() {
            if self.reader(Int(index)).is_ok_and(|reader| !reader.has_sound_overrides()) {
                let message = "its sparse indices do not rise, or pass its count";
                return Err(Rule::INDEX.broken(format!("/accessors/{index}"), message).into());
            }
        }
        Ok(())
    }

    /// A geometry's vertices, its corners, and the numbers of each vertex, as its accessors claim.
    pub(super) fn declared_size(&self, source: &Source) -> (f64, f64, f64) {
        let accessor = |at: &Int| self.root.accessors.get(at.0);
        let attributes = source.attributes.values().filter_map(accessor);
        let vertices = attributes.clone().map(|found| found.count.0 as f64).fold(0.0, f64::max);
        let corners = source
            .indices
            .as_ref()
            .and_then(accessor)
            .map_or(vertices, |found| found.count.0 as f64);
        let shifts: usize = source.targets.iter().map(|target| 3 * target.len().max(1)).sum();
        (vertices, corners, attributes.map(width_of).sum::<f64>() + shifts as f64)
    }

    /// The numbers of all animations and skins, each sampler counting at each use.
    fn numbers_of_motion(&self) -> f64 {
        let numbers = |at: Int| {
            self.root
                .accessors
                .get(at.0)
                .map_or(0.0, |found| found.count.0 as f64 * width_of(found))
        };
        let mut sum = 0.0;
        for animation in
            self.root.animations.iter().filter_map(|json| json.parse::<schema::Animation>().ok())
        {
            let samplers = animation
                .channels
                .iter()
                .filter_map(|channel| animation.samplers.get(channel.sampler.0));
            sum += samplers
                .map(|sampler| numbers(sampler.input) + numbers(sampler.output))
                .sum::<f64>();
        }
        let skins = self.root.skins.iter().filter_map(|json| json.parse::<schema::Skin>().ok());
        sum + skins.filter_map(|skin| skin.inverse_bind_matrices).map(numbers).sum::<f64>()
    }
}

fn width_of(accessor: &schema::Accessor) -> f64 {
    accessor.r#type.width().unwrap_or(4) as f64
}
