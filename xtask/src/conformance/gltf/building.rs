//! What the builder makes of all of glTF, before the Khronos validator.

use std::fs;

use anyhow::{Result, ensure};
use glb_builder::extensions::*;
use glb_builder::{
    Attribute, Builder, Camera, Geometry, Image, Material, Mesh, MorphTarget, Node, Options,
    Projection, Scene, Texture, Transform,
};

use crate::conformance::Checks;

#[expect(dead_code, reason = "its `main` is not run")]
#[path = "../../../../crates/glb-builder/examples/animated.rs"]
mod animated;

pub(super) use animated::flag;

pub(super) fn run(checks: &Checks) -> Result<()> {
    let picture = fs::read(checks.case("gltf/sibling/textures/t.png"))?;
    let mut packed = Options::default();
    (packed.compress, packed.gpu_instancing) = (true, true);
    let models = [
        ("the example that is animated, skinned and morphed", flag()?),
        ("every material extension and attribute", sampler(Options::default(), &picture)?),
        ("the same, compressed", sampler(packed, &picture)?),
    ];
    checks.record_each(
        &models,
        |(name, _)| format!("built: {name}"),
        |(name, builder)| {
            let output = checks.scratch(&format!("{name}.glb"));
            builder.save(&output)?;
            let verdict = &checks.oracle("glb-oracle.mjs", &output, &[])?["validation"];
            ensure!(verdict["warnings"] == 0, "{verdict}");
            Ok("no errors or warnings".into())
        },
    );
    Ok(())
}

/// A triangle with every kind of vertex data, in every kind of material.
fn sampler(options: Options, picture: &[u8]) -> glb_builder::Result<Builder<'_>> {
    let mut gltf = Builder::with_options(options);
    let mut bulge = MorphTarget::new(&[[0.0, 0.0, 0.5]; 3]);
    (bulge.normals, bulge.tangents) =
        (Some(vec![[0.0; 3]; 3].into()), Some(vec![[0.0, 0.1, 0.0]; 3].into()));
    let mut triangle = Geometry::triangles(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
        .with_normals(&[[0.0, 0.0, 1.0]; 3])
        .with_tangents(&[[1.0, 0.0, 0.0, 1.0]; 3])
        .with_uvs(&[[0.0; 2]; 3])
        .with_uvs(&[[0.5; 2]; 3])
        .with_colors(&[[1.0; 4]; 3])
        .with_attribute("COLOR_1", 3, &[0.5; 9])
        .with_morph_target(bulge);
    triangle.attributes.push(Attribute::from_integers("_ROOM", 3, (300..309).collect()));
    let triangle = gltf.add_geometry(triangle)?;

    let mut texture = Texture::new(gltf.add_image(Image::new(picture))?);
    (texture.uv_set, texture.uv_transform) = (1, Some(Default::default()));
    let mut coat = Clearcoat::default();
    coat.clearcoat_normal_texture = Some(gltf.add_texture(texture)?);
    let mut layered = Material::default();
    layered.emissive = [1.0; 3];
    let layered = layered
        .with_extension(&Anisotropy::default())?
        .with_extension(&coat)?
        .with_extension(&Dispersion::default())?
        .with_extension(&EmissiveStrength::default())?
        .with_extension(&Ior::default())?
        .with_extension(&Iridescence::default())?
        .with_extension(&Sheen::default())?
        .with_extension(&Specular::default())?
        .with_extension(&Transmission::default())?
        .with_extension(&Volume::default())?;
    let materials = [
        layered,
        Material::default().with_extension(&DiffuseTransmission::default())?,
        Material::default().with_extension(&SpecularGlossiness::default())?,
        Material::default().with_extension(&Unlit::default())?,
    ];
    let mut mesh = Mesh::new();
    for material in materials {
        mesh = mesh.with_primitive(triangle, gltf.add_material(material)?);
    }
    mesh.weights = vec![0.5];
    let mesh = gltf.add_mesh(mesh)?;

    let mut row = Node::default()
        .with_mesh(mesh)
        .with_instances([0.0, 2.0].map(|x| Transform::from_translation([x, 0.0, 0.0])));
    row.weights = vec![1.0];
    row.instance_attributes.push(Attribute::from_integers("_ID", 1, vec![7, 8]));
    gltf.add_root(row)?;
    let plan = gltf.add_scene(Scene::named("plan"));
    let above = gltf.add_root_to(plan, Node::default().with_mesh(mesh))?;
    gltf.attach_camera(
        above,
        Camera::new(Projection::Orthographic { half_size: [2.0; 2], near: 0.0, far: 9.0 }),
    )?;
    gltf.add_sparse_accessor(2, 100, &[3], &[1.0, 2.0])?;
    Ok(gltf)
}
