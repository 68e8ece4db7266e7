//! Instances as nodes.

use std::io::Write;
use std::ops::ControlFlow;

use brlcad_mesh::ShapeId;
use brlcad_v5::{Database, Densities, Instance, Object, ObjectId};
use foldhash::HashMap;
use scene_core::{Context, Georeference, Material, MaterialId, Mesh, NodeId, Relation};
use scene_core::{Property, Scene, TextPool, Transform, Value};

use super::geometry::Piece;
use super::nodes::{Membership, Nodes, Number};
use crate::attributes::{self, Marks, OF_SCENE, Role, VERSION};
use crate::{ReadOptions, Result, codes, material, native, space};

/// Past this, the products of a scene's transforms could overflow.
const LARGEST: f64 = 1e18;

pub(super) struct Tree<'a> {
    database: &'a Database<'a>,
    context: &'a mut Context,
    options: &'a ReadOptions,
    densities: Option<Densities>,
    scene: Scene,
    pool: TextPool,
    /// For each open group: its object, its node, and what lies between that and its members.
    path: Vec<(ObjectId, Option<Number>, Transform)>,
    nodes: Nodes,
    uses: Vec<Use>,
    /// Each distinct look, as it is on solids and on sheets.
    looks: Vec<[Material; 2]>,
    look_numbers: HashMap<Vec<u8>, u32>,
    look_key: Vec<u8>,
    /// The nodes of written objects. Relations point at the first of each.
    written: Vec<(ObjectId, Number)>,
    related: Vec<(Number, Vec<Value>)>,
    /// Every instance, if they were asked for.
    instances: Option<Vec<(Placed, Option<Number>)>>,
    failure: Option<scene_core::Error>,
}

/// An instance of the walk, and what became of it.
pub(crate) struct Placed {
    pub(crate) object: ObjectId,
    pub(crate) depth: usize,
    /// Its position among the tokens of its group.
    pub(crate) token: usize,
    /// `None` for what was left out, for a mesh of the node above, and for a group around the roots.
    pub(crate) node: Option<NodeId>,
}

/// A shape that the nodes of one pattern draw.
struct Use {
    pattern: usize,
    shape: ShapeId,
    look: u32,
    transform: Option<Box<Transform>>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(
        database: &'a Database<'a>,
        options: &'a ReadOptions,
        densities: Option<Densities>,
        lists_instances: bool,
        context: &'a mut Context,
    ) -> Self {
        let mut scene = Scene::new();
        let title = database.global().title;
        let is_titled = !title.is_empty() && title != brlcad_v5::Global::default().title;
        scene.name = is_titled.then(|| attributes::text(&title).into());
        Self {
            database,
            nodes: Nodes::new(&context.limits),
            context,
            options,
            densities,
            scene,
            pool: TextPool::default(),
            path: Vec::new(),
            uses: Vec::new(),
            looks: Vec::new(),
            look_numbers: HashMap::default(),
            look_key: Vec::new(),
            written: Vec::new(),
            related: Vec::new(),
            instances: lists_instances.then(Vec::new),
            failure: None,
        }
    }

    /// Fails with whatever made [`add`](Self::add) break.
    pub(super) fn check(&mut self) -> Result<()> {
        self.failure.take().map_or(Ok(()), |error| Err(error.into()))
    }

    pub(super) fn add(
        &mut self,
        instance: &Instance<'_>,
        shape: Option<ShapeId>,
    ) -> ControlFlow<()> {
        let first_new = self.nodes.len();
        self.failure = self.try_add(instance, shape).err();
        if let Some(instances) = &mut self.instances {
            let node = (self.nodes.len() > first_new).then_some(first_new as Number);
            let (object, depth) = (instance.object().id(), instance.depth());
            instances.push((Placed { object, depth, token: instance.token(), node: None }, node));
        }
        if self.failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn try_add(
        &mut self,
        instance: &Instance<'_>,
        shape: Option<ShapeId>,
    ) -> scene_core::Result<()> {
        let object = instance.object();
        let is_group = instance.role() == brlcad_v5::Role::Group;
        let is_air = instance.air_code() != 0 && !self.options.air;
        if is_air || !(is_group || instance.is_drawn() || self.options.undrawn) {
            let code = if is_air { codes::AIR } else { codes::UNDRAWN };
            self.context.report.record(code, attributes::text(object.name()));
            return Ok(());
        }
        self.path.truncate(instance.depth());
        let above = self.path.last().copied();
        let (parent, between) =
            above.map_or((None, Transform::IDENTITY), |(_, node, between)| (node, between));
        let transform = between * self.transform(instance);
        let marks @ Marks { role, .. } = Marks::of(&object);
        if instance.depth() == 0 {
            self.read_model(&object, role);
        }
        let drawn = shape.map(|shape| (shape, self.look(instance, &marks)));
        let (node, pattern, inner) = match (role, parent) {
            (Some(Role::Scene), _) if is_group => (parent, None, transform),
            (Some(Role::Mesh), Some(owner)) if !is_group => {
                (parent, Some(self.nodes.private_pattern(owner)), transform)
            }
            _ => {
                // The objects that we write are each in one group.
                let membership = above.filter(|_| role.is_none());
                let membership = membership.map(|(group, ..)| Membership {
                    group,
                    token: instance.token(),
                    drawn,
                });
                let (node, pattern) =
                    self.nodes.add(&object, &marks, (parent, transform), membership)?;
                self.note_node(node, &object, &marks)?;
                (Some(node), pattern, Transform::IDENTITY)
            }
        };
        self.path.push((object.id(), node, inner));
        if let Some(pattern) = pattern.filter(|_| !is_group) {
            self.nodes.weigh(pattern, object.id());
        }
        if let Some((pattern, (shape, look))) = pattern.zip(drawn) {
            let transform = (!inner.is_identity()).then(|| inner.into());
            self.uses.push(Use { pattern, shape, look, transform });
        }
        Ok(())
    }

    fn transform(&mut self, instance: &Instance<'_>) -> Transform {
        let is_usable = |matrix: brlcad_v5::Matrix| {
            matrix.columns().as_flattened().iter().all(|v| v.abs() <= LARGEST)
        };
        if is_usable(instance.local_matrix()) && is_usable(instance.matrix()) {
            return space::transform(&instance.local_matrix());
        }
        let name = attributes::text(instance.object().name());
        self.context.report.record(codes::BAD_MATRIX, name);
        Transform::IDENTITY
    }

    /// Takes what a top, or else the database, says about the model as a whole.
    fn read_model(&mut self, top: &Object<'_>, role: Option<Role>) {
        if self.nodes.len() > 0 {
            return;
        }
        let is_later = |version| attributes::KNOWN_VERSIONS.iter().all(|&known| version != known);
        if top.attribute(VERSION.0).is_some_and(is_later) {
            self.context.report.record(codes::LATER_VERSION, attributes::text(top.name()));
        }
        self.scene.properties = match role {
            Some(_) => attributes::read_properties(top, OF_SCENE, &mut self.pool),
            None => {
                let pairs = self
                    .database
                    .get("_GLOBAL")
                    .into_iter()
                    .flat_map(|global| global.attribute_pairs());
                let others = pairs.filter(|(key, value)| *key != "title" && !value.is_empty());
                others.map(|(key, value)| native::property(key, value, &mut self.pool)).collect()
            }
        };
        if role.is_some() {
            self.read_units();
        }
        self.scene.georeference = Georeference::take_from(&mut self.scene.properties);
    }

    /// The editing units of a file that we wrote may have been changed since.
    fn read_units(&mut self) {
        let stored =
            brlcad_v5::Global::from_attributes(&native::attributes(&self.scene.properties));
        let units = self.database.global().units;
        if units != stored.units {
            let is_units = |it: &Property| &*it.group == native::GROUP && &*it.name == "units";
            self.scene.properties.retain(|property| !is_units(property));
            self.scene.properties.push(Property::new(native::GROUP, "units", units.to_string()));
        }
    }

    fn note_node(
        &mut self,
        id: Number,
        object: &Object<'_>,
        marks: &Marks<'_>,
    ) -> scene_core::Result<()> {
        if id.is_multiple_of(4096) {
            self.context.monitor.step("reading the tree", id.into(), 0)?;
        }
        if marks.role.is_some() {
            self.written.push((object.id(), id));
            self.related
                .extend(marks.relations.and_then(attributes::list).map(|items| (id, items)));
        }
        Ok(())
    }

    fn look(&mut self, instance: &Instance<'_>, marks: &Marks<'_>) -> u32 {
        let key = &mut self.look_key;
        key.clear();
        key.extend(instance.color().unwrap_or([255; 3]));
        instance.shader().into_iter().for_each(|shader| _ = write!(key, "{shader}"));
        key.push(0);
        key.extend_from_slice(marks.material.unwrap_or_default());
        self.look_numbers.get(key).copied().unwrap_or_else(|| {
            self.look_numbers.insert(key.clone(), self.looks.len() as u32);
            self.looks.push([false, true].map(|is_sheet| material::read(instance, is_sheet)));
            self.looks.len() as u32 - 1
        })
    }

    pub(super) fn finish(mut self, shapes: Vec<Vec<Piece>>) -> Result<(Scene, Vec<Placed>)> {
        let scene = &mut self.scene;
        let mut add =
            |piece: Piece| (scene.add_geometry(piece.geometry), piece.offset, piece.is_sheet);
        let shapes: Vec<Vec<_>> =
            shapes.into_iter().map(|pieces| pieces.into_iter().map(&mut add).collect()).collect();
        let mut materials: Vec<[Option<MaterialId>; 2]> = vec![[None; 2]; self.looks.len()];
        let mut meshes: Vec<Vec<Mesh>> = Vec::new();
        for Use { pattern, shape, look, transform } in self.uses {
            meshes.resize_with(meshes.len().max(pattern + 1), Vec::new);
            let (meshes, pieces) = (&mut meshes[pattern], &shapes[shape.index()]);
            // Most nodes have one shape, and the first growth would make room for four.
            meshes.reserve_exact(if meshes.is_empty() { pieces.len() } else { 0 });
            for &(geometry, offset, is_sheet) in pieces {
                let looks = &self.looks[look as usize];
                let side = usize::from(is_sheet && looks[0] != looks[1]);
                let material = materials[look as usize][side]
                    .get_or_insert_with(|| scene.add_material(looks[side].clone()));
                let transform = transform.as_ref().map_or(offset, |outer| **outer * offset);
                meshes.push(Mesh::new(geometry).with_material(*material).with_transform(transform));
            }
        }
        let ids = self.nodes.add_to(
            scene,
            self.database,
            self.densities.as_ref(),
            self.context,
            |at, node| {
                node.meshes = meshes.get_mut(at).map(std::mem::take).unwrap_or_default();
            },
        )?;
        let id = |number: Number| ids[number as usize];
        let wanted = if self.related.is_empty() { Vec::new() } else { self.written };
        let written = HashMap::from_iter(wanted.into_iter().rev());
        for (from, items) in self.related {
            let from = id(from);
            for [name, target] in items.as_chunks().0 {
                let object = target.as_str().and_then(|target| self.database.get(target));
                match name.as_str().zip(object.and_then(|object| written.get(&object.id()))) {
                    Some((name, &to)) => {
                        scene.relations.push(Relation::new(self.pool.get(name), from, id(to)));
                    }
                    None => self.context.report.record(codes::RELATION, scene[from].label()),
                }
            }
        }
        let placed = |(placed, node): (_, Option<Number>)| Placed { node: node.map(id), ..placed };
        Ok((self.scene, self.instances.into_iter().flatten().map(placed).collect()))
    }
}
