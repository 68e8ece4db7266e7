//! Changing a file without a scene in between, so that all else in it stays byte for byte.

mod extract;
mod overlay;
mod set;

pub use extract::extract;
use scene_core::{Context, Scene};
pub use set::set;

use crate::read::graph::Graph;
use crate::read::tree::Tree;
use crate::{Model, Result};

/// A model's graph, and the product of each node that [`to_scene`](crate::to_scene) gives.
fn survey<'m>(model: &'m Model<'m>, context: &mut Context) -> Result<(Graph<'m>, Tree<'m>)> {
    model.report_other_files(&mut context.report);
    // Nothing else is lost here, so what reading would report does not apply.
    let mut quiet = context.clone();
    let graph = Graph::new(model, true, &mut quiet)?;
    let tree = Tree::grow(&graph, &mut Scene::new(), &mut quiet.report);
    Ok((graph, tree))
}
