//! Nodes as the rows of property tables, and as a JSON file beside them.

use std::io::Write;

use foldhash::{HashMap, HashSet};
use glb_builder::Json;
use glb_builder::features::{Cell, Column, PropertyTable};
use scene_core::{Context, Node, NodeId, Property, Scene, Value, parallel};

use super::{Parts, Properties};
use crate::elements::{self, CLASS};
use crate::extras::{Extras, Structure};
use crate::{Result, codes};

/// A column has a cell for every row. The commonest properties get columns until there are this many
/// cells for each value, and the rest go in the column of `extras`.
const CELLS_A_VALUE: usize = 16;
/// A small table can afford every column.
const FREE_CELLS: usize = 1 << 20;
const MAX_COLUMNS: usize = 1024;
const MAX_ID_BYTES: usize = 120;

/// The properties of one column have all this in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key<'scene> {
    group: &'scene str,
    name: &'scene str,
    unit: Option<&'scene str>,
    source_type: Option<&'scene str>,
    kind: &'static str,
}

impl<'scene> Key<'scene> {
    fn of(property: &'scene Property) -> Self {
        let (unit, source_type) = (property.unit.as_deref(), property.source_type.as_deref());
        Self {
            group: &property.group,
            name: &property.name,
            unit,
            source_type,
            kind: property.value.type_name(),
        }
    }
}

fn cell(value: &Value) -> Option<Cell<'_>> {
    match value {
        Value::Text(text) | Value::Timestamp(text) | Value::Date(text) => {
            Some(Cell::Text((**text).into()))
        }
        &Value::Integer(number) => Some(Cell::Integer(number)),
        &Value::Real(number) if number.is_finite() => Some(Cell::Real(number)),
        &Value::Boolean(truth) => Some(Cell::Boolean(truth)),
        _ => None,
    }
}

/// Relations by the node that has them, with each target as its number in the scene.
struct Relations {
    outgoing: HashMap<NodeId, Vec<(String, u64)>>,
    targets: HashSet<NodeId>,
}

impl Relations {
    fn of(relations: &[scene_core::Relation]) -> Self {
        let mut outgoing: HashMap<_, Vec<_>> = HashMap::default();
        for relation in relations {
            outgoing
                .entry(relation.from)
                .or_default()
                .push((relation.name.to_string(), relation.to.index() as u64));
        }
        Self { outgoing, targets: relations.iter().map(|relation| relation.to).collect() }
    }

    fn structure(&self, node: NodeId) -> Structure {
        Structure {
            id: self.targets.contains(&node).then_some(node.index() as u64),
            relations: self.outgoing.get(&node).cloned().unwrap_or_default(),
            ..Structure::default()
        }
    }
}

/// What all the tables of a scene need, worked out once.
pub(super) struct Facts {
    /// For each node, the nearest at or above it that has a GUID.
    guid_owners: Vec<Option<NodeId>>,
    /// For each node, whether its GUID is not enough to find it in a sidecar.
    needs_key: Vec<bool>,
    /// For each node that draws nothing and has no children, where it is.
    positions: HashMap<NodeId, [f64; 3]>,
    relations: Relations,
}

impl Facts {
    pub(super) fn of(scene: &Scene) -> Self {
        let mut guid_owners: Vec<Option<NodeId>> = Vec::new();
        let mut positions = HashMap::default();
        for ((id, node), world) in scene.nodes().zip(scene.world_transforms()) {
            let above = || guid_owners[scene.parent(id)?.index()];
            guid_owners.push(node.guid.as_ref().map(|_| id).or_else(above));
            let is_empty = node.drawn_meshes().all(|mesh| scene[mesh.geometry].is_empty());
            if is_empty && scene.children(id).is_empty() && world.translation != [0.0; 3] {
                positions.insert(id, world.translation);
            }
        }
        Self {
            guid_owners,
            needs_key: needs_key(scene),
            positions,
            relations: Relations::of(&scene.relations),
        }
    }
}

fn needs_key(scene: &Scene) -> Vec<bool> {
    let mut seen = HashSet::default();
    let is_usable = |guid: &&str| !guid.is_empty() && !guid.starts_with('#');
    let guids = scene.nodes().map(|(_, node)| node.guid.as_deref().filter(is_usable));
    guids.map(|guid| !guid.is_some_and(|guid| seen.insert(guid))).collect()
}

fn key_of(node: NodeId) -> String {
    format!("#{}", node.index())
}

/// Writes the properties and relations that [`Properties::Sidecar`] leaves out, as one JSON object.
///
/// Its keys are GUIDs. A node without one of its own has its key in the table's column `key`. Each
/// value is what the node's `extras` would be in plain glTF.
///
/// # Errors
/// If the scene passes a limit, or the writer fails.
pub fn write_sidecar(scene: &Scene, out: impl Write, context: &mut Context) -> Result<()> {
    scene.check_limits(&context.limits)?;
    let (relations, needs_key) = (Relations::of(&scene.relations), needs_key(scene));
    let entries = scene.nodes().filter_map(|(id, node)| {
        let structure = relations.structure(id);
        let key =
            node.guid.clone().filter(|_| !needs_key[id.index()]).unwrap_or_else(|| key_of(id));
        let has_content = !node.properties.is_empty() || structure != Structure::default();
        has_content
            .then(|| (key, Extras { properties: &node.properties, structure, ..Extras::default() }))
    });
    let mut out = std::io::BufWriter::new(out);
    let written =
        serde::Serializer::collect_map(&mut serde_json::Serializer::new(&mut out), entries);
    Ok(written.map_err(Into::into).and_then(|()| out.flush()).map_err(glb_builder::Error::Io)?)
}

/// The tables for these nodes, which rise and include their own ancestors.
pub(super) fn tables<'scene>(
    source: &Parts<'scene>,
    rows: &[NodeId],
    context: &mut Context,
) -> Result<Vec<PropertyTable<'scene>>> {
    let table = |(number, nodes): (usize, &[NodeId])| {
        let class = if number == 0 { CLASS.to_owned() } else { format!("{CLASS}_{number}") };
        let mut table = PropertyTable::new(class, nodes.len());
        table.columns = identity_columns(source, nodes, rows, context)?;
        if source.options.properties == Properties::All {
            table.columns.extend(property_columns(source, nodes, rows, context)?);
        }
        Ok(table)
    };
    rows.chunks(source.rows_a_table).enumerate().map(table).collect()
}

fn column<'scene>(
    id: &str,
    nodes: &[NodeId],
    cell: impl Fn(NodeId) -> Option<Cell<'scene>>,
) -> Column<'scene> {
    Column::new(id, nodes.iter().enumerate().filter_map(|(row, &node)| Some((row, cell(node)?))))
}

fn identity_columns<'scene>(
    source: &Parts<'scene>,
    nodes: &[NodeId],
    rows: &[NodeId],
    context: &Context,
) -> Result<Vec<Column<'scene>>> {
    let Parts { scene, facts, .. } = source;
    let text = |text: Option<&'scene str>| text.map(|text| Cell::Text(text.into()));
    // A pick on a nameless part of an element should find that element.
    let guid = |node: NodeId| scene[facts.guid_owners[node.index()]?].guid.as_deref();
    let guid_bytes =
        nodes.iter().filter_map(|&node| guid(node)).map(|guid| guid.len() as u64).sum();
    context.limits.check_bytes(guid_bytes, "the size of the GUIDs")?;
    let parent = |node| Some(Cell::Integer(rows.binary_search(&scene.parent(node)?).ok()? as i64));
    let mut columns = vec![
        column(elements::GUID, nodes, |node| text(guid(node))),
        column(elements::NAME, nodes, |node| text(scene[node].name.as_deref())),
        column(elements::CATEGORY, nodes, |node| text(scene[node].category.as_deref())),
        column(elements::PARENT, nodes, parent),
    ];
    let inherits = |node: NodeId| scene[node].guid.is_none() && guid(node).is_some();
    if nodes.iter().any(|&node| inherits(node)) {
        columns.push(column(elements::INHERITS_GUID, nodes, |node| {
            Some(Cell::Boolean(inherits(node)))
        }));
    }
    let has_key = |node: NodeId| {
        source.options.properties == Properties::Sidecar && facts.needs_key[node.index()]
    };
    let optional = [
        column(elements::POSITION, nodes, |node| {
            Some(Cell::List(facts.positions.get(&node)?.map(Cell::Real).into()))
        }),
        column(elements::KEY, nodes, |node| has_key(node).then(|| Cell::Text(key_of(node).into()))),
    ];
    columns.extend(optional.into_iter().filter(|column| !column.cells.is_empty()));
    Ok(columns)
}

fn property_columns<'scene>(
    source: &Parts<'scene>,
    nodes: &[NodeId],
    rows: &[NodeId],
    context: &mut Context,
) -> Result<Vec<Column<'scene>>> {
    let scene = source.scene;
    let mut numbers = HashMap::default();
    // For each key in the order of appearance, the rows and positions of its properties.
    let mut found: Vec<Vec<(usize, usize)>> = Vec::new();
    for (row, &node) in nodes.iter().enumerate() {
        for (position, property) in scene[node].properties.iter().enumerate() {
            if cell(&property.value).is_some() {
                let number = *numbers.entry(Key::of(property)).or_insert(found.len());
                found.resize_with(found.len().max(number + 1), Vec::new);
                if found[number].last().is_none_or(|&(last, _)| last != row) {
                    found[number].push((row, position));
                }
            }
        }
    }
    let values: usize = found.iter().map(Vec::len).sum();
    let affordable = ((FREE_CELLS + CELLS_A_VALUE * values) / nodes.len()).min(MAX_COLUMNS);
    let mut kept = Vec::from_iter(0..found.len());
    kept.sort_by_key(|&number| std::cmp::Reverse(found[number].len()));
    kept.truncate(affordable);
    kept.sort_unstable();

    let mut ids: HashSet<String> = elements::OWN_COLUMNS.into_iter().map(Into::into).collect();
    let mut columns = Vec::new();
    let mut placed = vec![Vec::new(); nodes.len()];
    for places in kept.into_iter().map(|number| &found[number]) {
        let property = |&(row, position): &(usize, usize)| &scene[nodes[row]].properties[position];
        let cells =
            places.iter().filter_map(|place| Some((place.0, cell(&property(place).value)?)));
        columns.push(described(property(&places[0]), cells, &mut ids)?);
        places.iter().for_each(|&(row, position)| placed[row].push(position));
    }
    if placed.iter().any(|positions| !positions.iter().copied().eq(0..positions.len())) {
        context.report.record(codes::WEB_PROPERTY_ORDER, "");
    }
    let rest = parallel::map(&Vec::from_iter(nodes.iter().zip(placed)), |(node, placed)| {
        let mut structure = source.facts.relations.structure(**node);
        structure.relations.retain(|&(_, target)| {
            rows.binary_search_by_key(&target, |node| node.index() as u64).is_ok()
        });
        extras_of(&scene[**node], placed, structure)
    });
    let mut extras = Column::new(elements::EXTRAS, []);
    for (row, json) in rest.into_iter().enumerate() {
        extras.cells.extend(json?.map(|json| (row, Cell::Text(json.as_str().to_owned().into()))));
    }
    columns.extend(Some(extras).filter(|extras| !extras.cells.is_empty()));
    Ok(columns)
}

/// The `extras` of a node without its properties at the `placed` positions.
fn extras_of(
    node: &Node,
    placed: &[usize],
    structure: Structure,
) -> glb_builder::Result<Option<Json>> {
    let mut is_left = vec![true; node.properties.len()];
    placed.iter().for_each(|&position| is_left[position] = false);
    let rest = node.properties.iter().zip(is_left).filter(|&(_, is_left)| is_left);
    let properties = Vec::from_iter(rest.map(|(property, _)| property.clone()));
    Extras { properties: &properties, structure, ..Extras::default() }.to_json()
}

/// A column whose `extras` hold `model` without its value, which keeps its group, unit and type.
fn described<'scene>(
    model: &Property,
    cells: impl Iterator<Item = (usize, Cell<'scene>)>,
    ids: &mut HashSet<String>,
) -> Result<Column<'scene>> {
    let name = if model.group.is_empty() {
        model.name.to_string()
    } else {
        format!("{}.{}", model.group, model.name)
    };
    let letters =
        name.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' });
    let mut base: String = letters.take(MAX_ID_BYTES).collect();
    if !base.starts_with(|first: char| !first.is_ascii_digit()) {
        base.insert(0, '_');
    }
    let mut id = base.clone();
    for number in 2.. {
        if ids.insert(id.clone()) {
            break;
        }
        id = format!("{base}_{number}");
    }
    let mut template = model.clone();
    template.value = match model.value {
        Value::Date(_) => Value::Date("".into()),
        Value::Timestamp(_) => Value::Timestamp("".into()),
        _ => Value::Null,
    };
    let mut column = Column::new(id, cells);
    column.name = Some(name);
    column.extras = Extras { properties: &[template], ..Extras::default() }.to_json()?;
    Ok(column)
}
