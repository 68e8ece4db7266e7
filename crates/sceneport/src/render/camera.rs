//! Placing a scene's meshes on the screen.

use scene_core::{AlphaMode, Bounds, Geometry, Material, Scene, Transform, parallel};

use super::texture::{Paint, Textures};
use super::{RenderOptions, SAMPLES};

/// The part of the picture's width or height that the model fills.
const FILL: f64 = 0.94;

/// One instance of a mesh. On the screen x runs right, y down and z towards the viewer, in samples.
pub(super) struct Placed<'scene> {
    pub(super) geometry: &'scene Geometry,
    pub(super) material: &'scene Material,
    pub(super) paint: Option<Paint<'scene>>,
    /// The node's number from 1, by which the edges between parts are found.
    pub(super) owner: u32,
    pub(super) to_screen: Transform,
    pub(super) bounds: Bounds,
}

impl Placed<'_> {
    /// The opacity where the texture's is `texel`.
    pub(super) fn opacity(&self, texel: f32) -> f32 {
        let opacity = self.material.base_color[3] * texel;
        match self.material.alpha_mode {
            AlphaMode::Blend => opacity,
            AlphaMode::Mask(cutoff) if opacity < cutoff => 0.0,
            AlphaMode::Mask(_) | AlphaMode::Opaque => 1.0,
        }
    }
}

pub(super) struct Camera<'scene> {
    pub(super) meshes: Vec<Placed<'scene>>,
}

impl<'scene> Camera<'scene> {
    /// None if the scene draws nothing.
    pub(super) fn frame(
        scene: &'scene Scene,
        textures: &'scene Textures,
        options: &RenderOptions,
    ) -> Option<Self> {
        static PLAIN: std::sync::LazyLock<Material> = std::sync::LazyLock::new(Material::default);
        let turn = Transform::from_rotation([1.0, 0.0, 0.0], options.view.elevation.to_radians())
            * Transform::from_rotation([0.0, 1.0, 0.0], -options.view.azimuth.to_radians());
        let nodes = scene.nodes().zip(scene.world_transforms());
        let uses: Vec<_> = nodes
            .flat_map(|((id, node), world)| {
                node.drawn_meshes().map(move |mesh| (id, mesh, turn * world * mesh.transform))
            })
            .collect();
        let placed = parallel::map(&uses, |&(node, mesh, to_screen)| {
            let geometry = &scene[mesh.geometry];
            let material = mesh.material.map_or(&*PLAIN, |id| &scene[id]);
            let (owner, bounds) = (node.index() as u32 + 1, geometry.bounds(&to_screen)?);
            let paint = textures.paint(material, geometry);
            Some(Placed { geometry, material, paint, owner, to_screen, bounds })
        });
        let mut meshes: Vec<Placed<'_>> = placed.into_iter().flatten().collect();

        let fit = fit(Bounds::enclosing(meshes.iter().map(|mesh| mesh.bounds))?, options);
        for mesh in &mut meshes {
            mesh.to_screen = fit * mesh.to_screen;
            mesh.bounds =
                Bounds::around([mesh.bounds.min, mesh.bounds.max].map(|corner| fit.apply(corner)))?;
        }
        Some(Self { meshes })
    }
}

/// Takes `whole`, as the viewer sees it, to the middle of the screen.
fn fit(whole: Bounds, options: &RenderOptions) -> Transform {
    let [width, height] = options.size.map(|side| f64::from(side) * SAMPLES as f64);
    let [across, up, _] = whole.size();
    let fitting = (width / across).min(height / up);
    let scale = if fitting.is_finite() { FILL * options.zoom * fitting } else { 1.0 };
    Transform::from_translation([width / 2.0, height / 2.0, 0.0])
        * Transform::from_scale([scale, -scale, scale])
        * Transform::from_translation(whole.center().map(|part| -part))
}
