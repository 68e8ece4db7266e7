//! Writes a flag that is skinned, morphed and animated, with a camera and a light: `animated OUT.glb`.

use glb_builder::extensions::Sheen;
use glb_builder::{
    Animation, Builder, Camera, Channel, Geometry, Interpolation, Keyframes, Light, LightKind,
    Material, Mesh, MorphTarget, Node, Skin, Transform, Variant,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::env::args_os().nth(1).ok_or("usage: animated OUT.glb")?;
    Ok(flag()?.save(output)?)
}

/// A flag of 2 m by 1 m, hinged in the middle.
pub(crate) fn flag() -> glb_builder::Result<Builder<'static>> {
    let mut gltf = Builder::new();
    let columns = [0.0, 1.0, 2.0];
    let positions = columns.map(|x| [[x, 0.0, 0.0], [x, 1.0, 0.0]]).concat();
    let joints = [[0, 0, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0]].map(|column| [column; 2]).concat();
    let weights = [1.0, 0.5, 1.0].map(|first| [[first, 1.0 - first, 0.0, 0.0]; 2]).concat();
    let mut droop = vec![[0.0; 3]; positions.len()];
    droop[5] = [0.0, -0.4, 0.0];
    let cloth = Geometry::triangles(positions)
        .with_indices(&[0, 2, 3, 0, 3, 1, 2, 4, 5, 2, 5, 3])
        .with_normals(&[[0.0, 0.0, 1.0]; 6])
        .with_joints(&joints, &weights)
        .with_morph_target(MorphTarget::new(droop));
    let cloth = gltf.add_geometry(cloth)?;

    let mut sheen = Sheen::default();
    sheen.sheen_color_factor = [0.6; 3];
    let mut dyed = |color| {
        let mut material = Material::from_color(color).with_extension(&sheen)?;
        material.double_sided = true;
        gltf.add_material(material)
    };
    let (red, blue) = (dyed([0.8, 0.0, 0.0, 1.0])?, dyed([0.0, 0.1, 0.8, 1.0])?);
    let mesh = gltf.add_mesh(Mesh::new().with_primitive(cloth, red))?;
    gltf.add_variant(Variant::named("blue").with_material(mesh, 0, blue))?;

    let along = |x| Transform::from_translation([x, 0.0, 0.0]);
    let pole = gltf.add_root(Node::named("pole"))?;
    let hinge = gltf.add_child(pole, Node::named("hinge").with_transform(along(1.0)))?;
    let unbind = [0.0, -1.0].map(|x| along(x).to_matrix().map(|part| part as f32));
    let skin = gltf.add_skin(Skin::new([pole, hinge]).with_inverse_bind_matrices(unbind))?;
    let flag = gltf.add_root(Node::named("flag").with_mesh(mesh))?;
    gltf.attach_skin(flag, skin)?;

    let turns =
        [-0.3_f32, 0.3, -0.3].map(|half_angle| [0.0, half_angle.sin(), 0.0, half_angle.cos()]);
    let swing = Channel::new(hinge, &[0.0, 1.0, 2.0], Keyframes::Rotations(turns.to_vec().into()));
    let sag = Keyframes::Weights(vec![0.0, 0.0, 0.0, 0.0, 1.0, 0.0].into());
    let sag = Channel::new(flag, &[0.0, 2.0], sag).with_interpolation(Interpolation::CubicSpline);
    gltf.add_animation(Animation::named("wave").with_channel(swing).with_channel(sag))?;

    let viewpoint = Transform::from_translation([1.0, 0.5, 4.0]);
    let eye = gltf.add_root(Node::named("eye").with_transform(viewpoint))?;
    gltf.attach_camera(eye, Camera::perspective(0.8, 0.1))?;
    let cone = LightKind::Spot { inner_angle: 0.3, outer_angle: std::f32::consts::FRAC_PI_2 };
    gltf.attach_light(eye, Light::new(cone, 50.0))?;
    Ok(gltf)
}
