//! Writes a square with a picture on it: `textured PICTURE.png OUT.glb`.

use glb_builder::{Builder, Geometry, Image, Material, Mesh, Node};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [picture, output] = &arguments[..] else {
        return Err("usage: textured PICTURE.png OUT.glb".into());
    };

    let mut gltf = Builder::new();
    let image = gltf.add_image(Image::new(std::fs::read(picture)?))?;
    let material = gltf.add_material(Material::from_image(image))?;
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let square = Geometry::triangles(&corners)
        .with_uvs(&[[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]])
        .with_indices(&[0, 1, 2, 0, 2, 3]);
    let square = gltf.add_geometry(square)?;
    let mesh = gltf.add_mesh(Mesh::new().with_primitive(square, material))?;
    gltf.add_root(Node::named("poster").with_mesh(mesh))?;
    Ok(gltf.save(output)?)
}
