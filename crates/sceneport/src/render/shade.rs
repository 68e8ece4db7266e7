//! Light, edges, and turning samples into pixels.

use glam::{Vec3, Vec4};
use scene_core::{Material, linear_to_srgb, srgb_to_linear};

use super::band::{Band, EDGE_REACH, Sample, Surface};
use super::{RenderOptions, SAMPLES};

/// Unit vectors towards the lights, which move with the viewer. On the screen, y runs down.
const KEY: Vec3 = Vec3::new(-0.408, -0.644, 0.647);
const FILL: Vec3 = Vec3::new(0.8, 0.1, 0.592);
/// Surfaces that meet at more than about 35° have an edge.
const CREASE_COSINE: f32 = 0.82;
/// What an edge leaves of the light behind it, on solid surfaces and on glass.
const EDGE_SHADES: [f32; 2] = [0.22, 0.6];

pub(super) fn light(color: Vec3, normal: Vec3, material: &Material) -> Vec3 {
    let sky = 0.2 - 0.1 * normal.y;
    let diffuse = sky + 0.66 * normal.dot(KEY).max(0.0) + 0.2 * normal.dot(FILL).max(0.0);
    let gloss = (1.0 - material.roughness).max(0.15);
    let glint = normal.dot((KEY + Vec3::Z).normalize()).max(0.0).powi(8 + (80.0 * gloss) as i32);
    let glint_color = Vec3::ONE.lerp(color, material.metallic);
    color * diffuse + glint_color * (0.45 * gloss * glint) + Vec3::from(material.emissive)
}

impl Band {
    pub(super) fn resolve(&self, options: &RenderOptions) -> Vec<[u8; 4]> {
        let [red, green, blue, opacity] = options.background.map(|byte| f32::from(byte) / 255.0);
        let background = Vec3::from([red, green, blue].map(srgb_to_linear)).extend(1.0) * opacity;
        let starts = |samples: usize| (EDGE_REACH..samples - EDGE_REACH).step_by(SAMPLES);
        let pixel = |first: usize| {
            let samples =
                (0..SAMPLES * SAMPLES).map(|at| first + at / SAMPLES * self.columns + at % SAMPLES);
            let sum: Vec4 = samples.map(|at| self.color_at(at, background, options.edges)).sum();
            let color = if sum.w > 0.0 { sum.truncate() / sum.w } else { Vec3::ZERO };
            let straight = color.map(linear_to_srgb).extend(sum.w / (SAMPLES * SAMPLES) as f32);
            straight.to_array().map(|part| (part * 255.0).round() as u8)
        };
        starts(self.lines())
            .flat_map(|line| {
                starts(self.columns).map(move |column| pixel(line * self.columns + column))
            })
            .collect()
    }

    /// Linear colour times opacity, and opacity.
    fn color_at(&self, at: usize, background: Vec4, edges: bool) -> Vec4 {
        let sample = &self.samples[at];
        let edge = |layer: fn(&Sample) -> &Surface, shade: f32| {
            if edges && self.is_edge(at, layer) { shade } else { 1.0 }
        };
        let behind = match sample.solid.owner {
            0 => background,
            _ => (sample.color.min(Vec3::ONE) * edge(|sample| &sample.solid, EDGE_SHADES[0]))
                .extend(1.0),
        };
        if sample.glass.owner == 0 {
            return behind;
        }
        let color = behind.lerp((sample.tint / sample.tint.w).min(Vec4::ONE), 1.0 - sample.clarity);
        (color * edge(|sample| &sample.glass, EDGE_SHADES[1])).with_w(color.w)
    }

    /// An edge is drawn on the nearer side of a step, and on one side of a crease or a joint.
    fn is_edge(&self, at: usize, layer: fn(&Sample) -> &Surface) -> bool {
        let here = layer(&self.samples[at]);
        [EDGE_REACH, EDGE_REACH * self.columns].into_iter().any(|step| {
            let [before, after] = [at - step, at + step].map(|other| layer(&self.samples[other]));
            let is_seam =
                after.owner != here.owner || here.normal.dot(after.normal) < CREASE_COSINE;
            is_step(here, before) || is_step(here, after) || (is_seam && !is_step(after, here))
        })
    }
}

/// Whether `near` stands out from `far` by more than the slope of either explains.
fn is_step(near: &Surface, far: &Surface) -> bool {
    let slope = |surface: &Surface| surface.facet.truncate().length() / surface.facet.z.max(1e-3);
    near.depth - far.depth > EDGE_REACH as f32 * (1.0 + 1.5 * slope(near).max(slope(far)))
}
