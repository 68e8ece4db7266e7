//! From a scene to a database.

mod bot;
mod names;

use std::io::Write;

use brlcad_v5::{Attributes, Builder, Expression, Global, Record};
use foldhash::HashMap;
use scene_core::{Allowed, Context, FlatColors, GeometryId, Layout, MaterialId, Mesh, NodeId};
use scene_core::{Report, Scene, Topology, Transform, Value, parallel};

use crate::attributes::{self, OF_SCENE, RELATIONS, Role, VERSION};
use crate::{Result, codes, material, native, space};
use names::Names;

/// How many bots or nodes are encoded side by side before they are added to the database.
const BATCH: usize = 1024;
/// Where BRL-CAD starts numbering regions.
const FIRST_REGION_ID: i64 = 1000;
/// What BRL-CAD gives a new region: the first material, and solid throughout. With neither, a
/// region weighs nothing.
const NEW_REGION: [(&str, &str); 2] = [("material_id", "1"), ("los", "100")];

/// How to write a database. There is nothing to choose yet.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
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
    // A mirror is baked, as BRL-CAD keeps a bot's winding under one and then gets no hit on it.
    let layout = scene.layout(Allowed::Similar, context)?;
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
    /// The regions for the meshes of nodes that are groups. A node that has attributes from a
    /// database shares none.
    mesh_regions: HashMap<(GeometryId, Option<MaterialId>, Option<NodeId>), String>,
    relations: HashMap<NodeId, Vec<Value>>,
    colors: FlatColors<'a>,
    next_region_id: i64,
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
        scene.nodes().for_each(|(id, _)| report_losses(scene, layout, id, &mut context.report));
        if scene.definitions().len() > 0 || scene.nodes().any(|(_, node)| node.source_id.is_some())
        {
            context.report.record(codes::DEFINITIONS, "");
        }
        Self {
            scene,
            layout,
            builder: empty_database(scene),
            names,
            top,
            objects,
            bots: vec![None; layout.geometry_count()],
            mesh_regions: HashMap::default(),
            relations,
            colors: FlatColors::new(scene, &context.limits),
            next_region_id: FIRST_REGION_ID,
        }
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
                    Ok(bot) => {
                        bot.notes
                            .into_iter()
                            .flatten()
                            .for_each(|note| context.report.record(note, label));
                        self.builder.add(name.as_deref().unwrap_or_default(), bot.body)?;
                    }
                    Err(cause) => {
                        context.report.record(cause, label);
                        *name = None;
                    }
                }
            }
        }
        Ok(())
    }

    fn add_nodes(&mut self, context: &mut Context) -> Result<()> {
        let ids: Vec<NodeId> = self.scene.nodes().map(|(id, _)| id).collect();
        for (number, batch) in ids.chunks(BATCH).enumerate() {
            context.monitor.step("writing nodes", (number * BATCH) as u64, ids.len() as u64)?;
            for (&id, attributes) in
                batch.iter().zip(parallel::map(batch, |&id| self.attributes(id)))
            {
                self.add_node(id, attributes, &mut context.report)?;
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
    fn add_node(&mut self, id: NodeId, attributes: Attributes, report: &mut Report) -> Result<()> {
        let meshes: Vec<&Mesh> =
            self.meshes(id).filter(|mesh| self.bots[mesh.geometry.index()].is_some()).collect();
        let left_out = self.meshes(id).count() - meshes.len();
        report.record_many(codes::PART_LOOK, self.scene[id].label(), left_out as u64);
        let (name, children) = (self.objects[id.index()].clone(), self.scene.children(id));
        if let ([mesh], []) = (&meshes[..], children) {
            return self.add_region(&name, id, mesh, attributes, report);
        }
        let is_native = self.scene[id].properties.iter().any(|it| &*it.group == native::GROUP);
        let mut members = Vec::with_capacity(meshes.len() + children.len());
        for mesh in meshes {
            let key = (mesh.geometry, mesh.material, is_native.then_some(id));
            if !self.mesh_regions.contains_key(&key) {
                let region = self.names.unique(&name, ".r");
                let in_place = mesh.with_transform(Transform::IDENTITY);
                self.add_region(&region, id, &in_place, Role::Mesh.attributes(), report)?;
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

    fn add_region(
        &mut self,
        name: &str,
        node: NodeId,
        mesh: &Mesh,
        mut attributes: Attributes,
        report: &mut Report,
    ) -> Result<()> {
        let node = &self.scene[node];
        // What a database said of a region is put back, but never taken from a user's property.
        let original = native::attributes(&node.properties);
        let mut facts: Attributes =
            original.iter().filter(|(key, _)| native::describes_region(key)).collect();
        let generated_id = self.next_region_id.to_string();
        self.next_region_id += 1;
        if !original.is_region() {
            for (standard, value) in [("region_id", &*generated_id)].into_iter().chain(NEW_REGION) {
                if !facts.iter().any(|(key, _)| Attributes::standard_name(key) == Some(standard)) {
                    facts.set(standard, value);
                }
            }
        }
        attributes.set_region(true);
        attributes.extend(facts.iter());
        let geometry = self.layout.geometry(mesh.geometry);
        let flat = self.colors.material(geometry, mesh.material, node.label(), report);
        material::write(&flat, original.shader(), &mut attributes);

        let bot = self.bots[mesh.geometry.index()].as_deref().unwrap_or_default();
        let mut record = Record::new(name, Expression::placed(bot, space::matrix(&mesh.transform)));
        record.attributes = attributes;
        Ok(self.builder.add_record(&record)?)
    }
}

/// A database with the scene's name, and the units and the like that it had in a database.
fn empty_database(scene: &Scene) -> Builder {
    let (mut builder, original) = (Builder::new(), native::attributes(&scene.properties));
    let title = scene.name.as_ref().map(|name| name.replace('\0', " ").into());
    *builder.global_mut() = Global::from_attributes(&original);
    builder.global_mut().title = title.unwrap_or_else(|| Global::default().title);
    *builder.global_attributes_mut() = original;
    builder
}

fn report_losses(scene: &Scene, layout: &Layout<'_>, id: NodeId, report: &mut Report) {
    let (meshes, label) = (layout.meshes(id), scene[id].label());
    if meshes.iter().any(|mesh| mesh.level > 0) && Mesh::finest(meshes).count() < meshes.len() {
        report.record(codes::COARSE_LEVELS, label);
    } else if meshes.iter().any(|mesh| mesh.level > 0) {
        report.record(codes::ONLY_LEVEL, label);
    }
    for mesh in Mesh::finest(meshes) {
        let geometry = layout.geometry(mesh.geometry);
        if geometry.topology != Topology::Triangles && !geometry.is_empty() {
            report.record(codes::LINES, label);
        }
        if !geometry.uv_sets.is_empty() || !geometry.attributes.is_empty() {
            report.record(codes::VERTEX_DATA, label);
        }
    }
}
