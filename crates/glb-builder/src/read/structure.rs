//! Parsing the JSON, and the rules that must hold before anything in it is followed.

use serde::Deserialize;

use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{self, Int, Root};
use crate::{Error, Limits, Result, Violation};

pub(super) fn can_require(extension: &str) -> bool {
    matches!(extension, schema::INSTANCING | schema::QUANTIZATION)
        || (extension == schema::MESHOPT && cfg!(feature = "meshopt"))
}

pub(super) fn parse(json: &str) -> Result<Root> {
    #[derive(Deserialize)]
    struct Header {
        asset: schema::Asset,
    }
    let check_version = |asset: &schema::Asset| match asset.version.split('.').next() {
        Some("2") => Ok(()),
        _ => Err(Error::UnsupportedVersion(asset.version.clone())),
    };
    let root: Root = match serde_json::from_str(json) {
        Ok(root) => root,
        Err(error) => {
            // glTF 1 fails to parse, and its version says more than the parser does.
            serde_json::from_str(json)
                .map_or(Ok(()), |header: Header| check_version(&header.asset))?;
            return Err(Error::json(error));
        }
    };
    check_version(&root.asset)?;
    Ok(root)
}

pub(super) fn check(root: &Root, limits: &Limits) -> Result<()> {
    if let Some(name) = root.extensions_required.iter().find(|name| !can_require(name)) {
        return Err(Error::UnsupportedExtension(name.clone()));
    }
    Error::all_of(dangling_references(root))?;
    let (depth, violations) = check_tree(root);
    Error::all_of(violations)?;
    within!(limits.max_depth, depth, "the depth of the node tree")
}

fn dangling_references(root: &Root) -> Vec<Violation> {
    let mut found = Vec::new();
    // Each element of `$array` refers by `$references` to elements of `$target`.
    macro_rules! follow {
        ($array:ident as $name:literal, $target:ident as $kind:literal, |$own:ident| $references:expr) => {
            for (at, $own) in root.$array.iter().enumerate() {
                for Int(index) in $references {
                    if index >= root.$target.len() {
                        let message = format!("{} {index} does not exist", $kind);
                        found.push(Rule::REFERENCE.broken(format!("/{}/{at}", $name), message));
                    }
                }
            }
        };
    }
    follow!(scenes as "scenes", nodes as "node", |own| own.nodes.iter().copied());
    follow!(nodes as "nodes", nodes as "node", |own| own.children.iter().copied());
    follow!(nodes as "nodes", meshes as "mesh", |own| own.mesh.into_iter());
    follow!(meshes as "meshes", materials as "material", |own| own.primitives.iter().filter_map(|p| p.material));
    follow!(meshes as "meshes", accessors as "accessor", |own| own.primitives.iter().flat_map(accessors_of));
    follow!(materials as "materials", textures as "texture", |own| own.texture_infos().map(|info| info.index));
    follow!(textures as "textures", images as "image", |own| own.source.into_iter());
    follow!(textures as "textures", samplers as "sampler", |own| own.sampler.into_iter());
    follow!(images as "images", buffer_views as "buffer view", |own| own.buffer_view.into_iter());
    follow!(accessors as "accessors", buffer_views as "buffer view", |own| views_of(own));
    follow!(buffer_views as "bufferViews", buffers as "buffer", |own| buffers_of(own));
    if let Some(Int(index)) = root.scene.filter(|scene| scene.0 >= root.scenes.len()) {
        found.push(Rule::REFERENCE.broken("/scene", format!("scene {index} does not exist")));
    }
    found
}

fn accessors_of(primitive: &schema::Primitive) -> impl Iterator<Item = Int> {
    primitive.attributes.values().copied().chain(primitive.indices)
}

fn views_of(accessor: &schema::Accessor) -> impl Iterator<Item = Int> {
    let sparse = accessor.sparse.iter();
    sparse
        .flat_map(|own| [own.indices.buffer_view, own.values.buffer_view])
        .chain(accessor.buffer_view)
}

fn buffers_of(view: &schema::View) -> impl Iterator<Item = Int> {
    view.extensions.meshopt.iter().map(|packed| packed.buffer).chain([view.buffer])
}

/// The depth of the tree, and what keeps it from being one.
fn check_tree(root: &Root) -> (u64, Vec<Violation>) {
    let mut found = Vec::new();
    let mut fault = |node: usize, message: &str| {
        found.push(Rule::TREE.broken(format!("/nodes/{node}"), message));
    };
    let mut has_parent = vec![false; root.nodes.len()];
    for &Int(child) in root.nodes.iter().flat_map(|node| &node.children) {
        if std::mem::replace(&mut has_parent[child], true) {
            fault(child, "it is listed as a child more than once");
        }
    }
    let mut last_scene = vec![usize::MAX; root.nodes.len()];
    for (index, scene) in root.scenes.iter().enumerate() {
        for &Int(top) in &scene.nodes {
            if has_parent[top] || std::mem::replace(&mut last_scene[top], index) == index {
                fault(top, "it is at the top of a scene, and elsewhere in the tree too");
            }
        }
    }
    let mut reached: Vec<bool> = has_parent.iter().map(|has| !has).collect();
    let mut level: Vec<usize> = (0..reached.len()).filter(|&node| reached[node]).collect();
    let mut depth = 0;
    while !level.is_empty() {
        let below = level.iter().flat_map(|&node| &root.nodes[node].children).map(|child| child.0);
        level = below.filter(|&child| !std::mem::replace(&mut reached[child], true)).collect();
        depth += 1;
    }
    if let Some(node) = reached.iter().position(|reached| !reached) {
        // A cycle explains the other faults, so it goes first.
        fault(node, "its ancestors form a cycle");
        found.rotate_right(1);
    }
    (depth, found)
}
