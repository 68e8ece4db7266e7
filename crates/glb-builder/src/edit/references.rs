//! Where in a file one element points at another.

use std::sync::LazyLock;

use crate::Array::{self, *};
use crate::tree::Tree;

impl Array {
    pub(crate) const ALL: [Self; 13] = [
        Scenes,
        Animations,
        Nodes,
        Skins,
        Cameras,
        Lights,
        Meshes,
        Materials,
        Textures,
        Samplers,
        Images,
        Accessors,
        BufferViews,
    ];

    /// Where it is in the file.
    pub(crate) fn path(self) -> &'static str {
        match self {
            Scenes => "scenes",
            Animations => "animations",
            Nodes => "nodes",
            Skins => "skins",
            Cameras => "cameras",
            Lights => "extensions/KHR_lights_punctual/lights",
            Meshes => "meshes",
            Materials => "materials",
            Textures => "textures",
            Samplers => "samplers",
            Images => "images",
            Accessors => "accessors",
            BufferViews => "bufferViews",
        }
    }

    /// The array that a JSON pointer leads into, the step within it, and the rest.
    pub(super) fn entered_by(pointer: &str) -> Option<(Self, &str, &str)> {
        Self::ALL.into_iter().find_map(|array| {
            let within =
                pointer.strip_prefix('/')?.strip_prefix(array.path())?.strip_prefix('/')?;
            let (step, rest) = within.split_at(within.find('/').unwrap_or(within.len()));
            Some((array, step, rest))
        })
    }
}

impl Tree {
    /// The elements of one of the arrays of a whole file.
    pub(crate) fn elements(&mut self, array: Array) -> &mut [Self] {
        self.at(array.path()).and_then(Self::items).map_or(&mut [], Vec::as_mut_slice)
    }
}

/// The values at one path of each element of an array, or of the file as a whole.
#[derive(Clone, Debug)]
pub(super) struct Reference {
    pub(super) owner: Option<Array>,
    /// The one element that it is about, if not all.
    only: Option<usize>,
    /// A step that starts with `*` stands for all keys that end alike, and for all indices.
    steps: Vec<String>,
    /// None for a JSON pointer, which names its array itself.
    target: Option<Array>,
    /// How many of the objects around the value go with it.
    reach: usize,
    /// Whether it keeps its target from being pruned.
    pub(super) is_use: bool,
}

/// Pointers, their targets, and how many objects around each go with it.
const USES: &[(&str, Array, usize)] = &[
    ("/scene", Scenes, 0),
    ("/scenes/*/nodes/*", Nodes, 0),
    ("/nodes/*/children/*", Nodes, 0),
    ("/nodes/*/mesh", Meshes, 0),
    ("/nodes/*/skin", Skins, 0),
    ("/nodes/*/camera", Cameras, 0),
    ("/nodes/*/extensions/KHR_lights_punctual/light", Lights, 1),
    ("/nodes/*/extensions/EXT_mesh_gpu_instancing/attributes/*", Accessors, 0),
    ("/nodes/*/extensions/MSFT_lod/ids/*", Nodes, 2),
    ("/skins/*/joints/*", Nodes, 2),
    ("/skins/*/skeleton", Nodes, 0),
    ("/skins/*/inverseBindMatrices", Accessors, 0),
    ("/animations/*/samplers/*/input", Accessors, 0),
    ("/animations/*/samplers/*/output", Accessors, 0),
    ("/meshes/*/primitives/*/attributes/*", Accessors, 0),
    ("/meshes/*/primitives/*/indices", Accessors, 0),
    ("/meshes/*/primitives/*/targets/*/*", Accessors, 0),
    ("/meshes/*/primitives/*/material", Materials, 0),
    ("/meshes/*/primitives/*/extensions/KHR_draco_mesh_compression/bufferView", BufferViews, 0),
    ("/meshes/*/primitives/*/extensions/KHR_materials_variants/mappings/*/material", Materials, 1),
    ("/meshes/*/primitives/*/extensions/EXT_mesh_features/featureIds/*/texture/index", Textures, 2),
    ("/meshes/*/primitives/*/extensions/CESIUM_primitive_outline/indices", Accessors, 1),
    ("/materials/*/*Texture/index", Textures, 1),
    ("/materials/*/pbrMetallicRoughness/*Texture/index", Textures, 1),
    ("/materials/*/extensions/*/*Texture/index", Textures, 1),
    ("/materials/*/extensions/MSFT_lod/ids/*", Materials, 2),
    ("/textures/*/source", Images, 0),
    ("/textures/*/extensions/*/source", Images, 1),
    ("/textures/*/sampler", Samplers, 0),
    ("/images/*/bufferView", BufferViews, 0),
    ("/accessors/*/bufferView", BufferViews, 0),
    ("/accessors/*/sparse/*/bufferView", BufferViews, 0),
    ("/extensions/EXT_structural_metadata/propertyTables/*/properties/*/values", BufferViews, 1),
    ("/extensions/EXT_structural_metadata/propertyTables/*/properties/*/*Offsets", BufferViews, 1),
    ("/extensions/EXT_structural_metadata/propertyTextures/*/properties/*/index", Textures, 1),
];

/// The extensions whose indices are all in the tables here, or that have none.
const UNDERSTOOD: &[&str] = &[
    "CESIUM_RTC",
    "CESIUM_primitive_outline",
    "EXT_instance_features",
    "EXT_mesh_features",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_structural_metadata",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_variants",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
    "KHR_xmp_json_ld",
    "MSFT_lod",
    "MSFT_texture_dds",
];

pub(super) fn is_understood(extension: &str) -> bool {
    UNDERSTOOD.contains(&extension) || crate::extensions::OF_MATERIALS.contains(&extension)
}

pub(super) static STANDARD: LazyLock<Vec<Reference>> = LazyLock::new(|| {
    let uses = USES.iter().map(|&(pointer, target, reach)| Reference {
        reach,
        ..Reference::declared(pointer, target)
    });
    // A channel is there for the sake of what it animates.
    let channel = |pointer, target, reach| Reference {
        target,
        reach,
        is_use: false,
        ..Reference::declared(pointer, Nodes)
    };
    uses.chain([
        channel("/animations/*/channels/*/target/node", Some(Nodes), 2),
        channel(
            "/animations/*/channels/*/target/extensions/KHR_animation_pointer/pointer",
            None,
            4,
        ),
    ])
    .collect()
});

/// What a visit found.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) is_cut: bool,
    /// How many more objects around this one must go, if it must.
    doom: Option<usize>,
}

impl Outcome {
    pub(super) fn is_doomed(&self) -> bool {
        self.doom.is_some()
    }
}

impl Reference {
    pub(super) fn declared(pointer: &str, target: Array) -> Self {
        let entered = Array::entered_by(pointer);
        let rest = entered.map_or(pointer, |(_, _, rest)| rest);
        let unescaped = |step: &str| step.replace("~1", "/").replace("~0", "~");
        Self {
            owner: entered.map(|(array, ..)| array),
            only: entered.and_then(|(_, step, _)| step.parse().ok()),
            steps: rest.split('/').skip(1).map(unescaped).collect(),
            target: Some(target),
            reach: 0,
            is_use: true,
        }
    }

    /// Gives each index within an element to `visit`, which returns the one to take its place, or
    /// none to cut it.
    pub(super) fn visit(
        &self,
        index: usize,
        element: &mut Tree,
        visit: &mut dyn FnMut(Array, usize) -> Option<usize>,
    ) -> Outcome {
        if self.only.is_some_and(|only| only != index) {
            return Outcome::default();
        }
        self.descend(element, &self.steps, visit)
    }

    fn descend(
        &self,
        value: &mut Tree,
        steps: &[String],
        visit: &mut dyn FnMut(Array, usize) -> Option<usize>,
    ) -> Outcome {
        let Some((step, rest)) = steps.split_first() else {
            let is_cut = self.follow(value, visit).is_none();
            return Outcome { is_cut, doom: is_cut.then_some(self.reach) };
        };
        let mut outcome = Outcome::default();
        let mut stays = |is_match: bool, child: &mut Tree| {
            let below =
                if is_match { self.descend(child, rest, visit) } else { Outcome::default() };
            outcome.is_cut |= below.is_cut;
            outcome.doom = outcome.doom.or(below.doom.and_then(|reach| reach.checked_sub(1)));
            // glTF allows no empty list, and no empty `extensions`.
            !(below.is_doomed() || (below.is_cut && child.is_emptied()))
        };
        let suffix = step.strip_prefix('*');
        if let Some(members) = value.members() {
            members.retain_mut(|(key, child)| {
                stays(suffix.map_or(key == step, |end| key.ends_with(end)), child)
            });
        } else if let Some(items) = value.items() {
            let (only, mut indices) = (step.parse::<usize>().ok(), 0..);
            items.retain_mut(|child| stays(indices.next() == only || step == "*", child));
        }
        outcome
    }

    /// None if the reference is cut.
    fn follow(
        &self,
        value: &mut Tree,
        visit: &mut dyn FnMut(Array, usize) -> Option<usize>,
    ) -> Option<()> {
        let changed = match self.target {
            Some(target) => {
                let Some(old) = value.index() else { return Some(()) };
                let new = visit(target, old)?;
                (new != old).then(|| Tree::of(&new))
            }
            None => {
                let pointer: String = value.parse().unwrap_or_default();
                let Some((array, Ok(old), rest)) = Array::entered_by(&pointer)
                    .map(|(array, step, rest)| (array, step.parse(), rest))
                else {
                    return Some(());
                };
                let new = visit(array, old)?;
                (new != old).then(|| Tree::of(&format!("/{}/{new}{rest}", array.path())))
            }
        };
        if let Some(Ok(changed)) = changed {
            *value = changed;
        }
        Some(())
    }
}
