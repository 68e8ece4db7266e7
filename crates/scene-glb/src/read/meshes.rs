//! Decoding the meshes that a scene uses, each geometry and material once.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use glb_builder::{self as gltf, Document};
use scene_core::{
    Aspect, Context, Geometry, GeometryId, Image, ImageId, MaterialId, Mesh, Report, Scene,
    Topology, parallel,
};

use crate::{Result, material};

/// For each glTF mesh that is used, what stands for it.
pub(super) struct Meshes(HashMap<gltf::MeshId, Vec<Mesh>>);

impl Meshes {
    pub(super) fn decode(
        document: &Document<'_>,
        used: impl Iterator<Item = gltf::MeshId>,
        scene: &mut Scene,
        context: &mut Context,
    ) -> Result<Self> {
        let mut seen = HashSet::default();
        let used: Vec<gltf::MeshId> = used.filter(|&mesh| seen.insert(mesh)).collect();
        let geometries = decode_geometries(document, &used, scene, context)?;
        let mut materials =
            Materials { document, known: HashMap::default(), images: HashMap::default() };
        let mut meshes = HashMap::default();
        for id in used {
            let mut own = Vec::with_capacity(document[id].primitives.len());
            for primitive in &document[id].primitives {
                if primitive.extras.is_some() {
                    context.report.dropped(
                        Aspect::Property,
                        "the extras of a primitive",
                        place(document, id),
                    );
                }
                let Some(&geometry) = geometries.get(&primitive.geometry) else { continue };
                let mut mesh = Mesh::new(geometry);
                mesh.material =
                    primitive.material.map(|own| materials.get(own, scene, &mut context.report));
                own.push(mesh);
            }
            meshes.insert(id, own);
        }
        Ok(Self(meshes))
    }

    pub(super) fn of(&self, mesh: gltf::MeshId) -> &[Mesh] {
        &self.0[&mesh]
    }
}

fn place(document: &Document<'_>, mesh: gltf::MeshId) -> String {
    document[mesh].name.clone().unwrap_or_else(|| format!("mesh {}", mesh.index()))
}

/// A geometry that cannot be read is reported and left out, unless none can be.
fn decode_geometries(
    document: &Document<'_>,
    used: &[gltf::MeshId],
    scene: &mut Scene,
    context: &mut Context,
) -> Result<HashMap<gltf::GeometryId, GeometryId>> {
    let mut seen = HashSet::default();
    let wanted = used
        .iter()
        .flat_map(|&mesh| document[mesh].primitives.iter().map(move |own| (own.geometry, mesh)));
    let wanted: Vec<_> = wanted.filter(|&(geometry, _)| seen.insert(geometry)).collect();
    let decoded = parallel::map(&wanted, |&(geometry, mesh)| {
        let (mut report, place) = (Report::default(), place(document, mesh));
        let geometry = document.geometry(geometry).map_err(|error| error.to_string());
        (geometry.and_then(|own| convert(own, &place, &mut report)), place, report)
    });
    if let Some((Err(problem), place, _)) =
        decoded.first().filter(|_| decoded.iter().all(|own| own.0.is_err()))
    {
        let (place, problem) =
            (format!("{place:?}"), format!("{problem}, and no other mesh can be read"));
        return Err(scene_core::Error::Invalid { place, problem }.into());
    }
    let mut added = HashMap::default();
    for ((id, mesh), (geometry, place, report)) in wanted.into_iter().zip(decoded) {
        context.report.append(report);
        match geometry {
            Ok(mut geometry) => {
                geometry.name.clone_from(&document[mesh].name);
                added.insert(id, scene.add_geometry(geometry));
            }
            Err(problem) => context.report.dropped(
                Aspect::Geometry,
                "a primitive that cannot be read",
                format!("{place}: {problem}"),
            ),
        }
    }
    Ok(added)
}

fn convert(
    source: gltf::Geometry<'_>,
    place: &str,
    report: &mut Report,
) -> Result<Geometry, String> {
    let topology = match source.topology {
        gltf::Topology::Triangles => Topology::Triangles,
        gltf::Topology::Lines => Topology::Lines,
        gltf::Topology::Points => Topology::Points,
    };
    let in_order = || (0..source.positions.len() as u32).collect();
    let mut indices: Vec<u32> = source.indices.map_or_else(in_order, Cow::into_owned);
    let spare = indices.len() % topology.corners();
    if spare > 0 {
        indices.truncate(indices.len() - spare);
        report.repaired(Aspect::Geometry, "indices left over after the last whole element", place);
    }
    let tangents = source.tangents.iter().map(|_| "TANGENT");
    for name in tangents.chain(source.attributes.iter().map(|own| own.name.as_str())) {
        report.dropped(Aspect::VertexData, &format!("the vertex attribute {name:?}"), place);
    }

    let mut geometry = Geometry::new(topology, source.positions.into_owned(), indices);
    geometry.normals = source.normals.map(Cow::into_owned);
    geometry.uv_sets = source.uv_sets.into_iter().map(Cow::into_owned).collect();
    geometry.colors = source.colors.map(Cow::into_owned);
    if geometry.flaw().is_some() {
        let normals = geometry.normals.iter_mut().flatten().flatten();
        let others = normals.chain(geometry.uv_sets.iter_mut().flatten().flatten());
        let others = others.chain(geometry.colors.iter_mut().flatten().flatten());
        others.filter(|number| !number.is_finite()).for_each(|number| *number = 0.0);
        if let Some(flaw) = geometry.flaw() {
            return Err(flaw);
        }
        report.repaired(Aspect::VertexData, "normals, UVs or colours that were not finite", place);
    }
    Ok(geometry)
}

struct Materials<'file> {
    document: &'file Document<'file>,
    known: HashMap<gltf::MaterialId, MaterialId>,
    images: HashMap<gltf::ImageId, ImageId>,
}

impl Materials<'_> {
    fn get(&mut self, id: gltf::MaterialId, scene: &mut Scene, report: &mut Report) -> MaterialId {
        let Self { document, known, images } = self;
        *known.entry(id).or_insert_with(|| {
            let place =
                document[id].name.clone().unwrap_or_else(|| format!("material {}", id.index()));
            let (material, clamped) = material::from_gltf(document[id].clone(), |own| {
                let source = document.image(own);
                if source.bytes.is_empty() {
                    report.dropped(Aspect::Texture, "a texture whose image is missing", &place);
                    return None;
                }
                Some(*images.entry(own).or_insert_with(|| {
                    let mut image = Image::new(source.bytes);
                    image.name = source.name;
                    scene.add_image(image)
                }))
            });
            if clamped {
                report.repaired(Aspect::Material, "a colour or factor outside 0 to 1", &place);
            }
            if document[id].extras.is_some() {
                report.dropped(Aspect::Property, "the extras of a material", &place);
            }
            scene.add_material(material)
        })
    }
}
