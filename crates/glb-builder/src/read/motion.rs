//! Decoding animations, skins, cameras, lights and variants, on demand.

use std::borrow::Cow;

use super::Document;
use crate::diagnostics::Rule;
use crate::schema::{self, Int};
use crate::{
    Animation, AnimationId, Camera, Channel, Interpolation, Json, Keyframes, Light, MaterialId,
    NodeId, Result, Skin, SkinId, Variant, Violation,
};

impl Document<'_> {
    /// The handle of every animation.
    pub fn animations(&self) -> impl ExactSizeIterator<Item = AnimationId> + use<> {
        let stamp = self.stamp;
        (0..self.root.animations.len()).map(move |index| AnimationId(index, stamp))
    }

    /// Decodes an animation. Channels that an extension aims at something other than a node are
    /// left out.
    ///
    /// # Errors
    /// If it refers to something that does not exist, or the handle is from elsewhere.
    pub fn animation(&self, id: AnimationId) -> Result<Animation<'static>> {
        Ok(self.decode_animation(self.check(id)?.0)?)
    }

    /// The handle of every skin.
    pub fn skins(&self) -> impl ExactSizeIterator<Item = SkinId> + use<> {
        let stamp = self.stamp;
        (0..self.root.skins.len()).map(move |index| SkinId(index, stamp))
    }

    /// Decodes a skin.
    ///
    /// # Errors
    /// If it refers to something that does not exist, or the handle is from elsewhere.
    pub fn skin(&self, id: SkinId) -> Result<Skin> {
        Ok(self.decode_skin(self.check(id)?.0)?)
    }

    /// The skin that places and bends a node's mesh.
    ///
    /// # Errors
    /// If the handle is from elsewhere.
    pub fn skin_of(&self, node: NodeId) -> Result<Option<SkinId>> {
        let skin = self.node_skins.get(&self.check(node)?.0);
        Ok(skin.map(|skin| SkinId(skin.0, self.stamp)))
    }

    /// The camera on a node.
    ///
    /// # Errors
    /// If it has no projection, or the handle is from elsewhere.
    pub fn camera_of(&self, node: NodeId) -> Result<Option<Camera>> {
        let camera = self.node_cameras.get(&self.check(node)?.0);
        Ok(camera.map(|camera| self.decode_camera(camera.0)).transpose()?)
    }

    /// The light of `KHR_lights_punctual` on a node.
    ///
    /// # Errors
    /// If it does not exist or is of an unknown kind, or the handle is from elsewhere.
    pub fn light_of(&self, node: NodeId) -> Result<Option<Light>> {
        Ok(self.decode_light(self.check(node)?.0)?)
    }

    /// The sets of other materials of `KHR_materials_variants`.
    ///
    /// # Errors
    /// If the extension's data is malformed, or refers to something that does not exist.
    pub fn variants(&self) -> Result<Vec<Variant>> {
        let listed = self.root.extensions.get(schema::VARIANTS).map(Json::parse).transpose()?;
        let schema::Variants { variants } = listed.unwrap_or_default();
        let mut variants: Vec<Variant> =
            variants.into_iter().map(|found| Variant::named(found.name)).collect();
        for (id, mesh) in self.meshes() {
            let dangling = || {
                Rule::REFERENCE
                    .broken(format!("/meshes/{}", id.0), "a variant or its material does not exist")
            };
            for (number, primitive) in mesh.primitives.iter().enumerate() {
                let Some(data) = primitive.extensions.get(schema::VARIANTS) else { continue };
                for mapping in data.parse::<schema::Mappings>()?.mappings {
                    self.materials.get(mapping.material.0).ok_or_else(dangling)?;
                    for Int(variant) in mapping.variants {
                        let change = (id, number, MaterialId(mapping.material.0, self.stamp));
                        variants.get_mut(variant).ok_or_else(dangling)?.materials.push(change);
                    }
                }
            }
        }
        Ok(variants)
    }

    pub(super) fn decode_animation(&self, index: usize) -> Result<Animation<'static>, Violation> {
        let broken =
            |message: &str| Rule::ANIMATION.broken(format!("/animations/{index}"), message);
        let parsed =
            self.root.animations[index].parse().map_err(|error| broken(&error.to_string()))?;
        let schema::Animation { name, channels, samplers, extensions, extras } = parsed;
        let mut animation = Animation { name, channels: Vec::new(), extras, extensions };
        for schema::Channel { sampler, target } in channels {
            let Some(node) = target.node else { continue };
            let node =
                self.node_at(node).ok_or_else(|| broken("a channel's node does not exist"))?;
            let sampler = samplers
                .get(sampler.0)
                .ok_or_else(|| broken("a channel's sampler does not exist"))?;
            let output = self.reader(sampler.output)?;
            let keyframes = match target.path.as_str() {
                "translation" => {
                    output.vectors(None).map(|all| Keyframes::Translations(all.into()))
                }
                "rotation" => output.vectors(None).map(|all| Keyframes::Rotations(all.into())),
                "scale" => output.vectors(None).map(|all| Keyframes::Scales(all.into())),
                "weights" => Some(Keyframes::Weights(output.floats(None).into())),
                _ => continue,
            };
            let is_named = |known: &Interpolation| {
                sampler.interpolation.as_ref().is_none_or(|name| name == known.name())
            };
            animation.channels.push(Channel {
                node,
                times: Cow::from(self.reader(sampler.input)?.floats(None)),
                keyframes: keyframes
                    .ok_or_else(|| broken("a channel's values have the wrong width"))?,
                interpolation: Interpolation::ALL
                    .into_iter()
                    .find(is_named)
                    .ok_or_else(|| broken("an interpolation is unknown"))?,
            });
        }
        Ok(animation)
    }

    pub(super) fn decode_skin(&self, index: usize) -> Result<Skin, Violation> {
        let broken = |message: &str| Rule::SKIN.broken(format!("/skins/{index}"), message);
        let parsed = self.root.skins[index].parse().map_err(|error| broken(&error.to_string()))?;
        let schema::Skin { joints, name, inverse_bind_matrices, skeleton, extensions, extras } =
            parsed;
        let joints: Option<Vec<NodeId>> =
            joints.into_iter().map(|joint| self.node_at(joint)).collect();
        let joints = joints.ok_or_else(|| broken("a joint does not exist"))?;
        let mut matrices = Vec::new();
        if let Some(accessor) = inverse_bind_matrices {
            let found =
                self.reader(accessor)?.vectors(None).filter(|all| all.len() >= joints.len());
            matrices =
                found.ok_or_else(|| broken("it lacks an inverse bind matrix for a joint"))?;
            matrices.truncate(joints.len());
        }
        let skeleton = skeleton.and_then(|node| self.node_at(node));
        Ok(Skin { name, joints, inverse_bind_matrices: matrices, skeleton, extras, extensions })
    }

    pub(super) fn decode_camera(&self, index: usize) -> Result<Camera, Violation> {
        let camera = self.root.cameras[index].parse().ok().and_then(schema::Camera::decode);
        camera.ok_or_else(|| {
            Rule::CAMERA.broken(format!("/cameras/{index}"), "it has no whole projection")
        })
    }

    pub(super) fn decode_light(&self, node: usize) -> Result<Option<Light>, Violation> {
        let Some(Int(index)) = self.light_index(node) else { return Ok(None) };
        let light =
            self.lights.get(index).and_then(|light| light.parse::<schema::Light>().ok()?.decode());
        let message = "its light does not exist, or is of no known kind";
        light.map(Some).ok_or_else(|| Rule::CAMERA.broken(format!("/nodes/{node}"), message))
    }

    /// A malformed link leads beyond every light.
    pub(super) fn light_index(&self, node: usize) -> Option<Int> {
        let link = self.nodes[node].extensions.get(schema::LIGHTS)?;
        Some(link.parse().map_or(Int(usize::MAX), |schema::LightUse { light }| light))
    }

    fn node_at(&self, Int(index): Int) -> Option<NodeId> {
        (index < self.nodes.len()).then_some(NodeId(index, self.stamp))
    }
}
