//! From a scene to a database.

mod bot;
mod names;

use std::io::Write;

use brlcad_v5::{Attributes, Builder, Expression, Record};
use foldhash::HashMap;
use scene_core::{Allowed, Aspect, Context, GeometryId, Layout, MaterialId, Mesh, NodeId};
use scene_core::{Scene, Topology, Value, parallel};

use crate::attributes::{self, NATIVE_GROUP, OF_SCENE, RELATIONS, Role, VERSION};
use crate::{Result, material, space};
use names::Names;

/// How many bots or nodes are encoded side by side before they are added to the database.
const BATCH: usize = 1024;
/// Where BRL-CAD starts numbering regions.
const FIRST_REGION_ID: i64 = 1000;

/// How to write a database. There is nothing to choose yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Writes a scene as a `.g` file of groups, regions and bots.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    Ok(from_scene(scene, options, context)?.write_to(out)?)
}

/// A builder that holds the scene, to be added to or saved.
///
/// # Errors
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene(
    scene: &Scene,
    _options: &WriteOptions,
    context: &mut Context,
) -> Result<Builder> {
    let layout = scene.layout(Allowed::Conformal, context)?;
    let mut writer = Writer::new(scene, &layout, context);
    writer.add_bots(context)?;
    writer.add_nodes(context)?;
    Ok(writer.builder)
}

struct Writer<'a> {
    scene: &'a Scene,
    layout: &'a Layout<'a>,
    builder: Builder,
    names: Names,
    /// The group around the roots, unless a single root can be the top itself.
    top: Option<String>,
    /// The name of each node's object.
    objects: Vec<String>,
    /// The name of each geometry's bot, if it has one.
    bots: Vec<Option<String>>,
    /// The regions for the meshes of nodes that are groups.
    mesh_regions: HashMap<(GeometryId, Option<MaterialId>), String>,
    relations: HashMap<NodeId, Vec<Value>>,
}

impl<'a> Writer<'a> {
    fn new(scene: &'a Scene, layout: &'a Layout<'a>, context: &mut Context) -> Self {
        let mut names = Names::default();
        let is_own_top = matches!(scene.roots(), [root] if layout.transform(*root).is_identity());
        let top = (!is_own_top).then(|| names.unique("all", ""));
        let label = |node: &'a scene_core::Node| node.name.as_deref().or(node.category.as_deref());
        let objects: Vec<_> =
            scene.nodes().map(|(_, node)| names.unique(label(node).unwrap_or(""), "")).collect();
        let mut relations: HashMap<NodeId, Vec<Value>> = HashMap::default();
        for relation in &scene.relations {
            let target = objects[relation.to.index()].as_str();
            relations
                .entry(relation.from)
                .or_default()
                .extend([relation.name.clone().into(), target.into()]);
        }
        let mut builder = Builder::new();
        if let Some(name) = &scene.name {
            builder.global_mut().title = name.replace('\0', " ").into();
        }
        scene.nodes().for_each(|(id, _)| report_losses(scene, layout, id, context));
        let (bots, mesh_regions) = (vec![None; layout.geometry_count()], HashMap::default());
        Self { scene, layout, builder, names, top, objects, bots, mesh_regions, relations }
    }

    fn meshes(&self, node: NodeId) -> impl Iterator<Item = &'a Mesh> + use<'a> {
        let layout = self.layout;
        Mesh::finest(layout.meshes(node))
            .filter(|mesh| !layout.geometry(mesh.geometry).triangles().is_empty())
    }

    fn add_bots(&mut self, context: &mut Context) -> Result<()> {
        let mut wanted = Vec::new();
        for (id, _) in self.scene.nodes() {
            for mesh in self.meshes(id) {
                self.bots[mesh.geometry.index()].get_or_insert_with(|| {
                    let name = self.names.unique(&self.objects[id.index()], ".s");
                    wanted.push((mesh.geometry, id));
                    name
                });
            }
        }
        for (number, batch) in wanted.chunks(BATCH).enumerate() {
            context.monitor.step("writing bots", (number * BATCH) as u64, wanted.len() as u64)?;
            let bots =
                parallel::map(batch, |(geometry, _)| bot::convert(self.layout.geometry(*geometry)));
            for (&(geometry, node), bot) in batch.iter().zip(bots) {
                let name = &mut self.bots[geometry.index()];
                let label = self.scene[node].label();
                match bot {
                    Ok(bot) => self.builder.add(name.as_deref().unwrap_or_default(), bot)?,
                    Err(cause) => {
                        context.report.dropped(Aspect::Geometry, cause, label);
                        *name = None;
                    }
                }
            }
        }
        Ok(())
    }

    fn add_nodes(&mut self, context: &Context) -> Result<()> {
        let ids: Vec<NodeId> = self.scene.nodes().map(|(id, _)| id).collect();
        let mut region_ids = FIRST_REGION_ID..;
        for (number, batch) in ids.chunks(BATCH).enumerate() {
            context.monitor.step("writing nodes", (number * BATCH) as u64, ids.len() as u64)?;
            for (&id, attributes) in
                batch.iter().zip(parallel::map(batch, |&id| self.attributes(id)))
            {
                self.add_node(id, attributes, &mut region_ids)?;
            }
        }
        if let Some(top) = &self.top {
            let mut record =
                Record::group(top, self.scene.roots().iter().map(|&root| self.member(root)));
            record.attributes = Role::Scene.attributes();
            self.describe_model(&mut record.attributes);
            self.builder.add_record(&record)?;
        }
        Ok(())
    }

    fn attributes(&self, id: NodeId) -> Attributes {
        let mut attributes = attributes::write_node(&self.scene[id], &self.objects[id.index()]);
        attributes.extend(
            self.relations.get(&id).map(|items| (RELATIONS, Value::List(items.clone()).to_json())),
        );
        if self.top.is_none() && self.scene.parent(id).is_none() {
            self.describe_model(&mut attributes);
        }
        attributes
    }

    fn describe_model(&self, attributes: &mut Attributes) {
        attributes.extend([VERSION]);
        let properties =
            [self.scene.properties.clone(), self.scene.georeference.to_properties()].concat();
        attributes::write_properties(&properties, OF_SCENE, attributes);
    }

    fn member(&self, id: NodeId) -> Expression {
        Expression::placed(&self.objects[id.index()], space::matrix(&self.layout.transform(id)))
    }

    /// A node with one mesh and no children is a region. Any other is a group, with a region for
    /// each mesh: BRL-CAD would unite the bots of one region, and ignores a region inside another.
    fn add_node(
        &mut self,
        id: NodeId,
        attributes: Attributes,
        region_ids: &mut impl Iterator<Item = i64>,
    ) -> Result<()> {
        let meshes: Vec<&Mesh> =
            self.meshes(id).filter(|mesh| self.bots[mesh.geometry.index()].is_some()).collect();
        let (name, children) = (self.objects[id.index()].clone(), self.scene.children(id));
        if let ([mesh], []) = (&meshes[..], children) {
            let mut record = self.region(&name, mesh, attributes, region_ids.next());
            // What a database said of a region is put back, but never taken from a user's property.
            for key in ["region_id", "material_id", "los"] {
                if let Some(Value::Integer(number)) = self.scene[id].property(NATIVE_GROUP, key) {
                    record.attributes.set(key, number.to_string());
                }
            }
            return Ok(self.builder.add_record(&record)?);
        }
        let mut members = Vec::with_capacity(meshes.len() + children.len());
        for mesh in meshes {
            let key = (mesh.geometry, mesh.material);
            if !self.mesh_regions.contains_key(&key) {
                let region = self.names.unique(&name, ".r");
                let in_place = mesh.with_transform(scene_core::Transform::IDENTITY);
                self.builder.add_record(&self.region(
                    &region,
                    &in_place,
                    Role::Mesh.attributes(),
                    region_ids.next(),
                ))?;
                self.mesh_regions.insert(key, region);
            }
            members
                .push(Expression::placed(&self.mesh_regions[&key], space::matrix(&mesh.transform)));
        }
        members.extend(children.iter().map(|&child| self.member(child)));
        let mut record = Record::group(name, members);
        record.attributes = attributes;
        Ok(self.builder.add_record(&record)?)
    }

    fn region(&self, name: &str, mesh: &Mesh, attributes: Attributes, id: Option<i64>) -> Record {
        let bot = self.bots[mesh.geometry.index()].as_deref().unwrap_or_default();
        let mut record = Record::new(name, Expression::placed(bot, space::matrix(&mesh.transform)));
        record.attributes = attributes;
        record.attributes.set_region(true);
        record.attributes.set_region_id(id.unwrap_or_default());
        let default = scene_core::Material::default();
        material::write(
            mesh.material.map_or(&default, |id| &self.scene[id]),
            &mut record.attributes,
        );
        record
    }
}

fn report_losses(scene: &Scene, layout: &Layout<'_>, id: NodeId, context: &mut Context) {
    let meshes = layout.meshes(id);
    let mut lose = |aspect, message| context.report.dropped(aspect, message, scene[id].label());
    if meshes.iter().any(|mesh| mesh.level > 0) && Mesh::finest(meshes).count() < meshes.len() {
        lose(Aspect::LevelOfDetail, "coarser levels of detail, which BRL-CAD cannot hold");
    }
    for mesh in Mesh::finest(meshes) {
        let geometry = layout.geometry(mesh.geometry);
        if geometry.topology != Topology::Triangles && !geometry.is_empty() {
            lose(Aspect::Geometry, "lines and points, which a bot cannot hold");
        }
        if geometry.colors.is_some() || !geometry.uv_sets.is_empty() {
            lose(Aspect::VertexData, "vertex colours and texture coordinates");
        }
        if mesh.material.is_some_and(|material| !scene[material].textures.is_empty()) {
            lose(Aspect::Texture, "textures, which a database does not embed");
        }
    }
}
