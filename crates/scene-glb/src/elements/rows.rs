//! The rows of property tables, as nodes.

use foldhash::HashMap;
use glb_builder::Json;
use glb_builder::features::{Cell, Column, FeatureSet, PropertyTable};
use scene_core::{
    Budget, Context, Node, NodeId, Property, Relation, Scene, TextPool, Transform, Value,
};

use super::{
    CATEGORY, CLASS, EXTRAS, GUID, INHERITS_GUID, KEY, NAME, OWN_COLUMNS, PARENT, POSITION,
};
use crate::{Result, codes, extras};

/// Other tools' names for our first three columns, in any letter case.
const SYNONYMS: [(&str, &str); 6] = [
    (GUID, GUID),
    ("GlobalId", GUID),
    (NAME, NAME),
    (CATEGORY, CATEGORY),
    ("IfcType", CATEGORY),
    ("className", CATEGORY),
];

/// The nodes that rows have become.
pub(super) struct Rows {
    pub(super) of_tables: Vec<Vec<NodeId>>,
    /// Those of our own tables, which the column of parents counts.
    pub(super) ours: Vec<NodeId>,
    extras: extras::Reader,
    pool: TextPool,
    budget: Budget,
    ids: HashMap<u64, NodeId>,
    relations: Vec<(NodeId, String, u64)>,
}

impl Rows {
    pub(super) fn new(context: &Context) -> Self {
        Self {
            of_tables: Vec::new(),
            ours: Vec::new(),
            extras: extras::Reader::new(&context.limits),
            pool: TextPool::default(),
            budget: Budget::new(&context.limits),
            ids: HashMap::default(),
            relations: Vec::new(),
        }
    }

    /// `user` is the parent of another tool's rows.
    pub(super) fn add(
        &mut self,
        table: PropertyTable<'_>,
        user: Option<NodeId>,
        scene: &mut Scene,
        context: &mut Context,
    ) -> Result<()> {
        const WHAT: &str = "the features";
        self.budget.spend_items(table.count as u64, WHAT)?;
        self.budget
            .spend_bytes((table.count as u64).saturating_mul(size_of::<Node>() as u64), WHAT)?;
        let is_ours = table.class.starts_with(CLASS);
        let mut nodes = vec![Node::default(); table.count];
        let mut parents = vec![None; table.count];
        let mut structures = Vec::new();
        for column in &table.columns {
            let role = match is_ours {
                true => OWN_COLUMNS.into_iter().find(|id| *id == column.id),
                false => SYNONYMS
                    .iter()
                    .find(|(id, _)| id.eq_ignore_ascii_case(&column.id))
                    .map(|&(_, role)| role),
            };
            let template = self.template(column, &table.class, is_ours)?;
            for (row, cell) in &column.cells {
                let node = &mut nodes[*row];
                match (role, cell) {
                    (Some(GUID), Cell::Text(text)) if node.guid.is_none() => {
                        node.guid = Some(text.to_string());
                    }
                    (Some(NAME), Cell::Text(text)) if node.name.is_none() => {
                        node.name = Some(text.to_string());
                    }
                    (Some(CATEGORY), Cell::Text(text)) if node.category.is_none() => {
                        node.category = Some(self.pool.get(text));
                    }
                    (Some(PARENT), &Cell::Integer(parent)) => {
                        parents[*row] = usize::try_from(parent).ok();
                    }
                    (Some(INHERITS_GUID), &Cell::Boolean(inherits)) => {
                        _ = node.guid.take_if(|_| inherits);
                    }
                    (Some(POSITION), Cell::List(parts)) if point_of(parts).is_some() => {
                        node.transform =
                            Transform::from_translation(point_of(parts).unwrap_or_default());
                    }
                    (Some(KEY), _) => {}
                    (Some(EXTRAS), Cell::Text(json)) => {
                        let json = Json::from_text(&**json).or_else(|_| Json::new(json))?;
                        let found = self.extras.node(Some(&json))?;
                        self.budget.spend_items(found.properties.len() as u64, WHAT)?;
                        node.properties.extend(found.properties);
                        structures.push((*row, found.structure));
                    }
                    _ => {
                        let mut property = template.clone();
                        property.value = self.value(cell, &template.value);
                        node.properties.push(property);
                    }
                }
            }
        }
        let mut added = Vec::with_capacity(table.count);
        for (node, parent) in nodes.into_iter().zip(parents) {
            // A parent stands before its children, so the rows cannot form a cycle.
            let found = parent.and_then(|row| self.ours.get(row).copied());
            if parent.is_some() && found.is_none() {
                context.report.record(codes::BAD_FEATURE_PARENT, node.label());
            }
            let id = scene.add_node(if is_ours { found } else { user }, node);
            self.ours.extend(is_ours.then_some(id));
            added.push(id);
        }
        for (row, structure) in structures {
            self.ids.extend(structure.id.map(|id| (id, added[row])));
            self.relations.extend(
                structure.relations.into_iter().map(|(name, target)| (added[row], name, target)),
            );
        }
        self.of_tables.push(added);
        Ok(())
    }

    /// The property that a column's cells are values of. Another tool's are in the group of their class.
    fn template(&mut self, column: &Column<'_>, class: &str, is_ours: bool) -> Result<Property> {
        let described =
            self.extras.node(column.extras.as_ref().filter(|_| is_ours))?.properties.pop();
        Ok(described.unwrap_or_else(|| {
            Property::new(self.pool.get(class), self.pool.get(&column.id), Value::Null)
        }))
    }

    /// Text is a date or a timestamp if `model` is one.
    fn value(&mut self, cell: &Cell<'_>, model: &Value) -> Value {
        match (cell, model) {
            (Cell::Text(text), Value::Date(_)) => Value::Date(self.pool.get(text)),
            (Cell::Text(text), Value::Timestamp(_)) => Value::Timestamp(self.pool.get(text)),
            (Cell::Text(text), _) => self.pool.get(text).into(),
            (&Cell::Boolean(truth), _) => truth.into(),
            (&Cell::Integer(number), _) => number.into(),
            (&Cell::Real(number), _) => number.into(),
            (Cell::List(parts), _) => {
                Value::List(parts.iter().map(|part| self.value(part, model)).collect())
            }
            _ => Value::Null,
        }
    }

    pub(super) fn link(&mut self, scene: &mut Scene, context: &mut Context) {
        for (from, name, target) in self.relations.drain(..) {
            match self.ids.get(&target) {
                Some(&to) => scene.relations.push(Relation::new(self.pool.get(&name), from, to)),
                None => context.report.record(codes::MISSING_NODE, scene[from].label()),
            }
        }
    }

    pub(super) fn node(&self, table: usize, set: &FeatureSet, id: Option<f64>) -> Option<NodeId> {
        let id =
            id.filter(|id| id.fract() == 0.0 && *id >= 0.0 && Some(*id as u64) != set.null_id)?;
        self.of_tables.get(table)?.get(id as usize).copied()
    }
}

fn point_of(parts: &[Cell<'_>]) -> Option<[f64; 3]> {
    let &[Cell::Real(x), Cell::Real(y), Cell::Real(z)] = parts else { return None };
    Some([x, y, z]).filter(|point| point.iter().all(|part| part.is_finite()))
}
