//! Adds an operation, which paints the elements that lack a property.
//! `cargo run --example paint_operation -- model.frag unrated.glb FireRating`

use sceneport::scene_core::{Context, Fields, Material, Operation, OperationError, Scene};
use sceneport::{Converter, Result};

/// Paints red each element that has no property of this name.
#[derive(Debug)]
pub(crate) struct PaintWithout(pub(crate) String);

impl Operation for PaintWithout {
    fn apply(&self, scene: &mut Scene, _: &mut Context) -> Result<(), OperationError> {
        let field = Fields::new(scene).find(&self.0)?;
        let ids = scene.nodes().map(|(id, _)| id);
        let lacking: Vec<_> = ids.filter(|&id| field.values(id).next().is_none()).collect();
        let red = scene.add_material(Material::from_srgb([255, 0, 0, 255]));
        for id in lacking {
            scene[id].meshes.iter_mut().for_each(|mesh| mesh.material = Some(red));
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let [input, output, name] = [1, 2, 3].map(|at| std::env::args().nth(at).unwrap_or_default());
    let converter = Converter::new().with_operation(PaintWithout(name));
    print!("{}", converter.convert(&input, &output)?.report);
    Ok(())
}
