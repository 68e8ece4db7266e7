//! glTF for browsers: few draw calls, a small file, and every element still pickable.
//!
//! Meshes are merged by material, or instanced where that is smaller. Each triangle names its node
//! as a row of a property table, and reading the file makes nodes of those rows again.
//!
//! ```
//! use scene_core::{Context, Geometry, Mesh, Node, Scene, Transform};
//!
//! let mut scene = Scene::new();
//! let post = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [0.1, 2.0, 0.1])));
//! for number in 0..50 {
//!     let place = Transform::from_translation([number.into(), 0.0, 0.0]);
//!     scene.add_node(None, Node::named(format!("Post {number}")).with_mesh(post).with_transform(place));
//! }
//! let (mut glb, mut context) = (Vec::new(), Context::default());
//! scene_glb::web::write(&scene, &mut glb, &Default::default(), &mut context)?;
//!
//! let again = scene_glb::read(&glb, &Default::default(), &mut context)?;
//! assert_eq!(scene_core::compare(&scene, &again, &Default::default()), []);
//! # Ok::<(), scene_glb::Error>(())
//! ```

mod batches;
mod parts;
mod rounding;
mod shapes;
mod strips;
mod table;

use std::io::Write;

use glb_builder::Builder;
use scene_core::{Context, Scene};

use crate::{Result, codes};

pub use parts::{Part, Parts};
pub use table::write_sidecar;

/// Where the properties of nodes go. The GUID, name, category and parent are always in the table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Properties {
    /// In the table too, with the relations.
    #[default]
    All,
    /// Nowhere.
    None,
    /// In a JSON file of their own, which [`write_sidecar`] writes and a page can load later.
    Sidecar,
}

/// How a scene is written for browsers.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Options {
    /// Where the properties go.
    pub properties: Properties,
    /// The farthest that rounding may move a vertex, in metres. Default 1 mm. An element whose
    /// centroid would move further, or whose area would change by over 1 %, is rounded more finely.
    pub precision: f64,
    /// Repeated shapes are instanced, the most rewarding first, until the file has this many draw
    /// calls. Default 100. It has more only for more materials, or where one saves a megabyte.
    pub draw_calls: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { properties: Properties::All, precision: 1e-3, draw_calls: 100 }
    }
}

/// Writes a scene as a `.glb` for browsers.
///
/// # Errors
/// If the scene or an option is invalid, a limit is passed, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &Options,
    context: &mut Context,
) -> Result<()> {
    Ok(from_scene(scene, options, context)?.write_to(out)?)
}

/// A builder that holds the scene's finest level of detail, to be saved as `.glb` or `.gltf`.
///
/// # Errors
/// If the scene or an option is invalid, a limit is passed, or the work is cancelled.
pub fn from_scene<'scene>(
    scene: &'scene Scene,
    options: &Options,
    context: &mut Context,
) -> Result<Builder<'scene>> {
    let parts = Parts::of_finest(scene, options, context)?;
    for (_, node) in scene.nodes().filter(|(_, node)| node.meshes.iter().any(|mesh| mesh.level > 0))
    {
        context.report.record(codes::WEB_LEVELS, node.label());
    }
    let rows = Vec::from_iter(scene.nodes().map(|(id, _)| id));
    let mut builder = parts.build(&Vec::from_iter(parts.all()), &rows, context)?;
    crate::write::describe(&mut builder, scene, true)?;
    Ok(builder)
}

/// The model's own properties and georeference, as they stand in the `extras` of a glTF scene.
///
/// # Errors
/// If a value has no form in JSON.
pub fn model_extras(scene: &Scene) -> Result<Option<glb_builder::Json>> {
    crate::write::scene_extras(scene, false)
}
