//! Adding animations, skins, cameras and lights.

use std::collections::{HashMap, HashSet};

use glam::Mat4;

use super::columns::Column;
use super::streams::Usage;
use super::{Builder, refused};
use crate::schema::{self, Int};
use crate::{
    Animation, AnimationId, Camera, Channel, Interpolation, Json, Keyframes, Light, NodeId, Result,
    Skin, SkinId,
};

/// Each joint, with the most that its inverse bind matrix can lengthen a vector.
#[derive(Clone, Debug, Default)]
pub(super) struct StoredSkin(pub(super) Vec<(usize, f64)>);

impl StoredSkin {
    pub(super) fn new(skin: &Skin) -> Self {
        let stretch = |at: usize| {
            let matrix = skin.inverse_bind_matrices.get(at);
            matrix.map_or(1.0, |matrix| crate::Transform::Matrix(matrix.map(f64::from)).stretch())
        };
        Self(skin.joints.iter().enumerate().map(|(at, joint)| (joint.0, stretch(at))).collect())
    }
}

impl<'data> Builder<'data> {
    /// Adds an animation of nodes that have been added.
    ///
    /// # Errors
    /// If it has no channels or two for one part of a node, times do not rise, keyframes do not
    /// match the times or the morph targets, or a handle is from another builder.
    pub fn add_animation(&mut self, animation: Animation<'data>) -> Result<AnimationId> {
        let checked = self.check_animation(&animation);
        checked.map_err(|problem| refused("animation", &animation.name, problem))?;
        let Animation { name, channels, extras, extensions } = animation;
        self.declare_all(&extensions);
        let mut encoded = schema::Animation { name, extras, extensions, ..Default::default() };
        let mut timelines: HashMap<Vec<u32>, Int> = HashMap::new();
        for channel in channels {
            self.note_scaling(&channel);
            let Channel { node, times, keyframes, interpolation } = channel;
            let bits = times.iter().map(|time| time.to_bits()).collect();
            let input = *timelines.entry(bits).or_insert_with(|| {
                let bounds = Some([vec![times[0]], vec![times[times.len() - 1]]]);
                self.numbers(Column { bounds, ..Column::floats(times, 1) })
            });
            let target = schema::Target { node: Some(Int(node.0)), path: keyframes.path().into() };
            let output = self.numbers(match keyframes {
                Keyframes::Translations(vectors) | Keyframes::Scales(vectors) => {
                    Column::vectors(vectors)
                }
                Keyframes::Rotations(rotations) => Column::vectors(rotations),
                Keyframes::Weights(weights) => Column::floats(weights, 1),
            });
            let is_default = interpolation == Interpolation::default();
            let interpolation = (!is_default).then(|| interpolation.name().to_owned());
            encoded.channels.push(schema::Channel { sampler: Int(encoded.samplers.len()), target });
            encoded.samplers.push(schema::AnimationSampler { input, output, interpolation });
        }
        self.root.animations.push(Json::new(&encoded)?);
        Ok(AnimationId(self.root.animations.len() - 1, self.issuer.issue()))
    }

    /// Adds a skin, for [`attach_skin`](Self::attach_skin).
    ///
    /// # Errors
    /// If its joints are not distinct nodes of one tree below its skeleton, its matrices are not
    /// affine or not one for each joint, or a handle is from another builder.
    pub fn add_skin(&mut self, skin: Skin) -> Result<SkinId> {
        self.check_skin(&skin).map_err(|problem| refused("skin", &skin.name, problem))?;
        self.skins.push(StoredSkin::new(&skin));
        let Skin { name, joints, inverse_bind_matrices: matrices, skeleton, extras, extensions } =
            skin;
        self.declare_all(&extensions);
        // The validator lets no other data share a view with these.
        let inverse_bind_matrices = (!matrices.is_empty()).then(|| {
            self.accessor(Column { usage: Usage::Alone, ..Column::vectors(matrices.into()) })
        });
        let joints = joints.iter().map(|joint| Int(joint.0)).collect();
        let skeleton = skeleton.map(|node| Int(node.0));
        let encoded =
            schema::Skin { joints, name, inverse_bind_matrices, skeleton, extras, extensions };
        self.root.skins.push(Json::new(&encoded)?);
        Ok(SkinId(self.skins.len() - 1, self.issuer.issue()))
    }

    /// Lets a skin's joints place and bend a node's mesh. The node's own transform then has no effect.
    ///
    /// # Errors
    /// If the node has no mesh of its own or is in another scene than the joints, a geometry has no
    /// joints or more than the skin, or a handle is from another builder.
    pub fn attach_skin(&mut self, node: NodeId, skin: SkinId) -> Result<()> {
        self.check_binding(node, skin).map_err(|problem| refused("skin", &None, problem))?;
        self.nodes.change(node.0, |node| node.skin = Some(Int(skin.0)))
    }

    /// Puts a camera on a node.
    ///
    /// # Errors
    /// If a number is out of range, or the node is from another builder.
    pub fn attach_camera(&mut self, node: NodeId, camera: Camera) -> Result<()> {
        let checked = self.admit(node.1).and(camera.check());
        checked.map_err(|problem| refused("camera", &camera.name, problem))?;
        self.declare_all(&camera.extensions);
        self.root.cameras.push(Json::new(&schema::Camera::encode(camera))?);
        self.nodes.change(node.0, |node| node.camera = Some(Int(self.root.cameras.len() - 1)))
    }

    /// Puts a light on a node, with `KHR_lights_punctual`.
    ///
    /// # Errors
    /// If a number is out of range, or the node is from another builder.
    pub fn attach_light(&mut self, node: NodeId, light: Light) -> Result<()> {
        let checked = self.admit(node.1).and(light.check());
        checked.map_err(|problem| refused("light", &light.name, problem))?;
        self.declare_all(&light.extensions);
        self.use_extension(schema::LIGHTS);
        let link = Json::new(&schema::LightUse { light: Int(self.lights.len()) })?;
        self.lights.push(Json::new(&schema::Light::encode(light))?);
        self.nodes.change(node.0, |node| _ = node.extensions.insert(schema::LIGHTS.into(), link))
    }

    pub(super) fn note_scaling(&mut self, channel: &Channel<'_>) {
        if let Keyframes::Scales(scales) = &channel.keyframes {
            let most = self.scalings.animated.entry(channel.node.0).or_default();
            let parts = scales.as_flattened().iter().map(|part| f64::from(part.abs()));
            *most = parts.fold(*most, f64::max);
        }
    }

    fn check_animation(&self, animation: &Animation<'_>) -> Result<(), String> {
        let mut seen = HashSet::new();
        for channel in &animation.channels {
            self.admit(channel.node.1)?;
            let mesh = self.nodes.mesh(channel.node.0);
            channel.check(mesh.map_or(0, |mesh| self.meshes[mesh].morph_targets))?;
            let path = channel.keyframes.path();
            if !seen.insert((channel.node, path)) {
                return Err(format!("it changes the {path} of a node twice"));
            }
        }
        if seen.is_empty() { Err("it has no channels".into()) } else { Ok(()) }
    }

    fn check_skin(&self, skin: &Skin) -> Result<(), &'static str> {
        skin.joints.iter().chain(&skin.skeleton).try_for_each(|node| self.admit(node.1))?;
        let first = skin.joints.first().ok_or("it has no joints")?;
        if skin.joints.iter().collect::<HashSet<_>>().len() < skin.joints.len() {
            return Err("it has a joint twice");
        }
        let top = skin.skeleton.map(|node| node.0).or(self.lineage(first.0).last());
        if !skin.joints.iter().all(|joint| self.lineage(joint.0).any(|node| Some(node) == top)) {
            return Err("its joints are not all in one tree, below its skeleton");
        }
        if ![0, skin.joints.len()].contains(&skin.inverse_bind_matrices.len()) {
            return Err("it needs one inverse bind matrix for each joint, or none");
        }
        let is_affine = |matrix: Mat4| matrix.is_finite() && matrix.row(3) == glam::Vec4::W;
        if !skin.inverse_bind_matrices.iter().map(Mat4::from_cols_array).all(is_affine) {
            return Err("an inverse bind matrix is not finite, or its last row is not 0, 0, 0, 1");
        }
        Ok(())
    }

    fn check_binding(&self, node: NodeId, skin: SkinId) -> Result<(), &'static str> {
        self.admit(node.1).and(self.admit(skin.1))?;
        let mesh = self.nodes.mesh(node.0).ok_or("the node has no mesh, or has instances")?;
        let StoredSkin(joints) = &self.skins[skin.0];
        for &geometry in &self.meshes[mesh].geometries {
            let highest =
                self.geometries[geometry].highest_joint.ok_or("a geometry has no joints")?;
            if highest >= joints.len() {
                return Err("a geometry refers to a joint that the skin lacks");
            }
        }
        if self.scene_of(node.0) != self.scene_of(joints[0].0) {
            return Err("its joints are in another scene than the node");
        }
        Ok(())
    }
}
