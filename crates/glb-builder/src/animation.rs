//! Animations and skins.

use std::borrow::Cow;

use crate::attribute::check_each;
use crate::transform::UNIT_TOLERANCE;
use crate::{Extensions, Json, NodeId};

/// Changes of nodes over time, which play together.
///
/// ```
/// use glb_builder::{Animation, Builder, Channel, Keyframes, Node};
///
/// let mut gltf = Builder::new();
/// let lift = gltf.add_root(Node::named("lift"))?;
/// let floors = Keyframes::Translations(vec![[0.0, 0.0, 0.0], [0.0, 3.0, 0.0]].into());
/// gltf.add_animation(Animation::named("up").with_channel(Channel::new(lift, &[0.0, 2.5], floors)))?;
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Animation<'data> {
    /// Its name.
    pub name: Option<String>,
    /// What it changes; one or more, and no part of a node twice.
    pub channels: Vec<Channel<'data>>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

impl<'data> Animation<'data> {
    /// An animation with a name, and no channels yet.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..Self::default() }
    }

    /// Adds a channel.
    #[must_use]
    pub fn with_channel(mut self, channel: Channel<'data>) -> Self {
        self.channels.push(channel);
        self
    }
}

/// The change of one part of one node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel<'data> {
    /// The node that changes.
    pub node: NodeId,
    /// The time of each keyframe in seconds, rising from 0 or later.
    pub times: Cow<'data, [f32]>,
    /// What changes, and its values at those times.
    pub keyframes: Keyframes<'data>,
    /// What happens between them.
    pub interpolation: Interpolation,
}

impl<'data> Channel<'data> {
    /// A channel that blends linearly between its keyframes.
    pub fn new(
        node: NodeId,
        times: impl Into<Cow<'data, [f32]>>,
        keyframes: Keyframes<'data>,
    ) -> Self {
        Self { node, times: times.into(), keyframes, interpolation: Interpolation::Linear }
    }

    /// Sets the interpolation.
    #[must_use]
    pub fn with_interpolation(self, interpolation: Interpolation) -> Self {
        Self { interpolation, ..self }
    }

    /// The first thing that glTF forbids, for a node whose mesh has this many morph targets.
    pub(crate) fn check(&self, morph_targets: usize) -> Result<(), String> {
        let is_spline = self.interpolation == Interpolation::CubicSpline;
        let (least, per_time) = if is_spline { (2, 3) } else { (1, 1) };
        if self.times.len() < least {
            return Err(format!("a channel has fewer than {least} keyframes"));
        }
        let in_range = self.times.iter().all(|time| (0.0..=f32::MAX).contains(time));
        if !(in_range && self.times.is_sorted_by(|earlier, later| earlier < later)) {
            return Err("a channel's times do not rise from 0 or later".into());
        }
        let per_value = match self.keyframes {
            Keyframes::Weights(_) if morph_targets == 0 => {
                return Err("a channel has weights for a node without morph targets".into());
            }
            Keyframes::Weights(_) => morph_targets,
            _ => self.keyframes.width(),
        };
        let (numbers, count) = (self.keyframes.numbers(), self.times.len() * per_time * per_value);
        check_each("keyframe number", numbers, count, "is not finite", |part| part.is_finite())?;
        if let Keyframes::Rotations(rotations) = &self.keyframes {
            let is_unit = |rotation: &[f32; 4]| {
                f64::from(glam::Vec4::from(*rotation).length() - 1.0).abs() <= UNIT_TOLERANCE
            };
            if !rotations.iter().skip(per_time / 2).step_by(per_time).all(is_unit) {
                return Err("a keyframe's rotation is not a unit quaternion".into());
            }
        }
        Ok(())
    }
}

/// The values of a [`Channel`]: one for each time, or three for a cubic spline.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Keyframes<'data> {
    /// The node's translation.
    Translations(Cow<'data, [[f32; 3]]>),
    /// Its rotation, as unit quaternions: x, y, z, w.
    Rotations(Cow<'data, [[f32; 4]]>),
    /// Its scale.
    Scales(Cow<'data, [[f32; 3]]>),
    /// The weights of its mesh's morph targets: all of one value, then all of the next.
    Weights(Cow<'data, [f32]>),
}

impl Keyframes<'_> {
    pub(crate) fn numbers(&self) -> &[f32] {
        match self {
            Self::Translations(vectors) | Self::Scales(vectors) => vectors.as_flattened(),
            Self::Rotations(rotations) => rotations.as_flattened(),
            Self::Weights(weights) => weights,
        }
    }

    /// The width of its accessor.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Translations(_) | Self::Scales(_) => 3,
            Self::Rotations(_) => 4,
            Self::Weights(_) => 1,
        }
    }

    /// What the file calls the part that changes.
    pub(crate) fn path(&self) -> &'static str {
        match self {
            Self::Translations(_) => "translation",
            Self::Rotations(_) => "rotation",
            Self::Scales(_) => "scale",
            Self::Weights(_) => "weights",
        }
    }
}

/// How a value between two keyframes is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Interpolation {
    /// The two are blended.
    #[default]
    Linear,
    /// The earlier one holds.
    Step,
    /// Along a curve. Each keyframe is an incoming tangent, a value and an outgoing tangent.
    CubicSpline,
}

impl Interpolation {
    pub(crate) const ALL: [Self; 3] = [Self::Linear, Self::Step, Self::CubicSpline];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Linear => "LINEAR",
            Self::Step => "STEP",
            Self::CubicSpline => "CUBICSPLINE",
        }
    }
}

/// The nodes that bend a mesh, as [`Geometry::with_joints`](crate::Geometry::with_joints) counts them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Skin {
    /// Its name.
    pub name: Option<String>,
    /// One or more distinct nodes of one tree.
    pub joints: Vec<NodeId>,
    /// For each joint, the matrix from the mesh's frame to the joint's as they were when bound,
    /// column by column. Without any, each is the identity.
    pub inverse_bind_matrices: Vec<[f32; 16]>,
    /// The node at the top of the skeleton: a joint or an ancestor, with all other joints below it.
    pub skeleton: Option<NodeId>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The data of extensions.
    pub extensions: Extensions,
}

impl Skin {
    /// A skin of these joints.
    pub fn new(joints: impl IntoIterator<Item = NodeId>) -> Self {
        Self { joints: joints.into_iter().collect(), ..Self::default() }
    }

    /// Sets the inverse bind matrices.
    #[must_use]
    pub fn with_inverse_bind_matrices(self, matrices: impl IntoIterator<Item = [f32; 16]>) -> Self {
        Self { inverse_bind_matrices: matrices.into_iter().collect(), ..self }
    }
}
