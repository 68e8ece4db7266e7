//! Wavefront OBJ, with its material libraries and their textures.
//!
//! ```
//! use scene_core::Context;
//!
//! let text = "o Gable
//!     v 0 0 0
//!     v 4 0 0
//!     v 4 3 0
//!     v 2 1 0
//!     v 0 3 0
//!     f 1 2 3 4 5";
//! let scene = scene_mesh::obj::read(text.as_bytes(), &Default::default(), &mut Context::default())?;
//! assert!(scene.find("Gable").is_some());
//! assert_eq!(scene.measure().area, 8.0);
//! # Ok::<(), scene_mesh::Error>(())
//! ```

mod object;
mod parse;
mod read_materials;
mod shapes;
mod write;
mod write_materials;

use std::borrow::Cow;

use scene_core::{Context, Mesh, Node, NodeId, Scene, Transform, parallel};

use crate::frame::Frame;
use crate::text::{self, Words};
use crate::{Error, ReadOptions, Result, Unit, Up};
use read_materials::Libraries;
pub use write::{Output, write, write_parts};

const FORMAT: &str = "OBJ";
/// What Blender, three.js and other programs for graphics take for granted.
const USUAL_FRAME: Frame = Frame { unit: Unit::METRE.metres(), up: Up::Y };
/// The exponent of a mirror finish. As in Blender, `Ns` is this times the square of the smoothness.
const SHINIEST: f32 = 1000.0;

/// Whether a file is OBJ, which has no signature: a vertex must come before much else does.
pub fn is_obj(bytes: &[u8]) -> bool {
    /// Room for a title that lacks its `#`.
    const MOST_FOREIGN_LINES: usize = 4;
    let start = text::start_of(bytes);
    let mut foreign = 0;
    for (line, statement) in statements(&start) {
        let mut words = Words(&statement);
        let keyword = Keyword::new(words.next().unwrap_or_default());
        let is_number = |word: &&str| text::number(word, line, &mut Default::default()).is_some();
        if keyword.get() == b"v" && words.values().take(3).filter(is_number).count() == 3 {
            return true;
        }
        foreign += usize::from(!parse::is_known(keyword));
        if foreign > MOST_FOREIGN_LINES || statement.contains('\0') {
            break;
        }
    }
    false
}

/// Reads a file, with a node for each object and a child of that for each of its groups.
///
/// Libraries and textures are opened as [`Context::files`] allows. A line that cannot be read costs
/// only the faces that need it, and is reported.
///
/// # Errors
/// If nothing in it can be read, it passes a limit, or the work is cancelled.
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    context.limits.check_bytes(bytes.len() as u64, "the size of the file")?;
    let frame = USUAL_FRAME.or_chosen(FORMAT, options.unit, options.up, &mut context.report);
    let file = parse::parse(&text::decode(bytes, &mut context.report), frame, context)?;
    let shapes = parallel::map(&file.groups, |group| {
        context.monitor.step("making shapes", 0, 0).map(|()| shapes::of_group(group, &file))
    });

    let mut scene = Scene::new();
    let mut libraries = Libraries::open(&file, context)?;
    let mut nodes: Vec<NodeId> = Vec::with_capacity(file.groups.len());
    for (group, shapes) in file.groups.iter().zip(shapes) {
        let shapes = shapes?;
        context.report.append(shapes.report);
        let mut node = Node::default();
        node.name.clone_from(&group.name);
        let parent = group.parent.map(|parent| nodes[parent]);
        let above: glam::DVec3 =
            parent.map_or([0.0; 3], |id| scene[id].transform.translation).into();
        node.transform = Transform::from_translation((shapes.origin - above).into());
        for (geometry, material) in shapes.geometries {
            let material = libraries.material(material, &geometry, &mut scene, context)?;
            let mut mesh = Mesh::new(scene.add_geometry(geometry));
            mesh.material = material;
            node.meshes.push(mesh);
        }
        nodes.push(scene.add_node(parent, node));
    }
    if let (0, Some((line, problem))) = (scene.geometries().len(), file.first_fault) {
        return Err(Error::Damaged { format: FORMAT, place: format!("line {line}"), problem });
    }
    scene.check_limits(&context.limits)?;
    Ok(scene)
}

/// Each statement with the number of its first line. A backslash at the end joins the next line on.
fn statements(content: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = text::lines(content).map(|(number, line)| (number, text::trim(line)));
    std::iter::from_fn(move || {
        let (number, line) = lines.find(|(_, line)| !line.is_empty() && !line.starts_with('#'))?;
        let mut statement = Cow::from(line);
        while statement.ends_with('\\') {
            let joined = statement.to_mut();
            joined.pop();
            joined.push(' ');
            joined.push_str(lines.next().map_or("", |(_, line)| line));
        }
        Some((number, statement))
    })
}

/// The first word of a statement, in lower case.
#[derive(Clone, Copy)]
struct Keyword {
    bytes: [u8; Self::LONGEST],
    length: usize,
}

impl Keyword {
    const LONGEST: usize = 16;

    fn new(word: &str) -> Self {
        let mut bytes = [0; Self::LONGEST];
        for (lower, byte) in bytes.iter_mut().zip(word.bytes()) {
            *lower = byte.to_ascii_lowercase();
        }
        Self { bytes, length: word.len().min(Self::LONGEST) }
    }

    fn get(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}
