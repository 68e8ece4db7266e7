//! Choosing nodes.

mod condition;
mod field;
mod pattern;
mod subset;

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::ifc::{canonical_class, classes, is_subtype};
use crate::{
    Context, DefinitionKind, Error, Node, NodeId, Operation, OperationError, Picks, Report, Result,
    Scene, codes,
};
pub use condition::Condition;
pub use field::{Field, Fields};

/// Which nodes to take. The default takes all.
///
/// Names, GUIDs, categories and classes add to each other. Containers and conditions narrow that.
///
/// ```
/// use scene_core::{Node, Property, Report, Scene, Selection};
///
/// let mut scene = Scene::new();
/// let storey = scene.add_node(None, Node::named("Level 1"));
/// let length = Property::new("Qto", "Length", 4200.0).with_unit("mm");
/// let wall = Node::default().with_category("IFCWALLSTANDARDCASE").with_property(length);
/// let wall = scene.add_node(Some(storey), wall);
///
/// let mut selection = Selection::default();
/// selection.classes.push("IfcWall".into());
/// selection.within.push("Level 1".into());
/// selection.conditions.push("Length>4m".parse()?);
/// assert_eq!(selection.find(&scene, &mut Report::default())?, [wall]);
/// # Ok::<(), scene_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Selection {
    /// Take the nodes that have one of these names.
    pub names: Vec<String>,
    /// Take the nodes that have one of these GUIDs.
    pub guids: Vec<String>,
    /// Take the nodes of these categories, in any ASCII letter case.
    pub categories: Vec<String>,
    /// Leave out the nodes of these categories, in any ASCII letter case, but not their children.
    pub excluded_categories: Vec<String>,
    /// Take the nodes of these IFC classes and their subtypes, in any ASCII letter case.
    pub classes: Vec<String>,
    /// Keep only what lies below a node, or belongs to a group, with one of these names or GUIDs.
    pub within: Vec<String>,
    /// Keep only the nodes that pass all of these.
    pub conditions: Vec<Condition>,
}

impl Selection {
    /// Whether it takes every node of any scene.
    pub fn is_everything(&self) -> bool {
        *self == Self::default()
    }

    /// Whether it has names, GUIDs, categories or classes, and so does not start from all nodes.
    pub fn names_nodes(&self) -> bool {
        [&self.names, &self.guids, &self.categories, &self.classes]
            .iter()
            .any(|list| !list.is_empty())
    }

    /// Whether it takes this node for its own sake, as far as the node alone tells. Containers and
    /// conditions need the scene, and so [`find`](Self::find).
    pub fn matches(&self, node: &Node) -> bool {
        let is_of_class = node.category.as_deref().is_some_and(|category| self.has_class(category));
        (is_of_class || self.lists(node)) && !self.excludes(node)
    }

    /// The nodes that it takes for their own sake, each before those below it.
    ///
    /// # Errors
    /// If a name, GUID, category, class, container or property is not in the scene, or a container
    /// or condition leaves nothing.
    pub fn find(&self, scene: &Scene, report: &mut Report) -> Result<Vec<NodeId>> {
        let mut nodes = self.named(scene, report)?;
        nodes.retain(|&node| !self.excludes(&scene[node]));
        Ok(nodes)
    }

    /// Those nodes with all that is below them, but for excluded categories.
    ///
    /// # Errors
    /// As for [`find`](Self::find).
    pub fn picks(&self, scene: &Scene, report: &mut Report) -> Result<Picks> {
        Ok(self.with_descendants(scene, self.named(scene, report)?))
    }

    fn with_descendants(&self, scene: &Scene, nodes: Vec<NodeId>) -> Picks {
        let mut is_included = vec![false; scene.nodes.len()];
        nodes.into_iter().for_each(|node| is_included[node.index()] = true);
        Picks::new(scene, |id, node| {
            is_included[id.index()] |=
                scene.parent(id).is_some_and(|above| is_included[above.index()]);
            is_included[id.index()] && !self.excludes(node)
        })
    }

    fn named(&self, scene: &Scene, report: &mut Report) -> Result<Vec<NodeId>> {
        self.check(scene, report)?;
        self.narrow(scene, self.candidates(scene), report)
    }

    fn candidates(&self, scene: &Scene) -> Vec<NodeId> {
        let mut verdicts: HashMap<&str, bool> = HashMap::default();
        let nodes = scene.walk().map(|(id, _)| id).filter(|&id| {
            let category = scene[id].category.as_deref().filter(|_| !self.classes.is_empty());
            self.lists(&scene[id])
                || category.is_some_and(|name| {
                    *verdicts.entry(name).or_insert_with(|| self.has_class(name))
                })
        });
        nodes.collect()
    }

    fn narrow(
        &self,
        scene: &Scene,
        mut nodes: Vec<NodeId>,
        report: &mut Report,
    ) -> Result<Vec<NodeId>> {
        let emptied =
            |condition: String, candidates: usize| Error::NothingSelected { condition, candidates };
        if !self.within.is_empty() {
            let (is_inside, candidates) = (self.inside_containers(scene)?, nodes.len());
            nodes.retain(|node| is_inside[node.index()]);
            if nodes.is_empty() {
                let names: Vec<String> =
                    self.within.iter().map(|name| format!("{name:?}")).collect();
                return Err(emptied(format!("lies within {}", names.join(" or ")), candidates));
            }
        }
        let fields = Fields::new(scene);
        for condition in &self.conditions {
            let (candidates, mut remarks) = (nodes.len(), Report::default());
            condition.narrow(&fields, &mut nodes, &mut remarks)?;
            if nodes.is_empty() {
                let why = remarks.entries().iter().map(|entry| format!("; {}", entry.message));
                return Err(emptied(
                    format!("passes {:?}{}", condition.to_string(), String::from_iter(why)),
                    candidates,
                ));
            }
            report.append(remarks);
        }
        Ok(nodes)
    }

    /// For each node, whether it lies in one of the containers.
    fn inside_containers(&self, scene: &Scene) -> Result<Vec<bool>> {
        let labels = |node: &'_ Node| -> Vec<String> {
            let long_name = node.property("", "LongName").and_then(|value| value.as_str());
            [node.name.as_deref(), node.guid.as_deref(), long_name]
                .into_iter()
                .flatten()
                .map(Into::into)
                .collect()
        };
        let groups = |node: &'_ Node| -> Vec<String> {
            let listed = node.properties.iter().filter(|property| &*property.group == "Group");
            let linked = node
                .links
                .iter()
                .map(|link| &scene[link.to])
                .filter(|item| item.kind == DefinitionKind::Group);
            let linked = linked.flat_map(|group| [group.name.as_deref(), group.guid.as_deref()]);
            listed
                .map(|property| property.value.as_str())
                .chain(linked)
                .flatten()
                .map(Into::into)
                .collect()
        };
        let mut missing: BTreeSet<&String> = self.within.iter().collect();
        let mut is_named = |known: Vec<String>| {
            let found = self.within.iter().filter(|name| known.contains(name));
            found.map(|name| missing.remove(name)).count() > 0
        };
        // Whether each node is inside, and whether its children are.
        let mut states: Vec<[bool; 2]> = Vec::with_capacity(scene.nodes.len());
        for (id, node) in scene.nodes() {
            let is_inside = is_named(groups(node))
                | scene.parent(id).is_some_and(|above| states[above.index()][1]);
            states.push([is_inside, is_named(labels(node)) | is_inside]);
        }
        if let Some(name) = missing.first() {
            let containers = scene.nodes().filter(|&(id, _)| !scene.children(id).is_empty());
            let known = containers
                .flat_map(|(_, node)| labels(node))
                .chain(scene.nodes.iter().flat_map(groups));
            return Err(Error::not_found("storey, space, assembly or group", name, known));
        }
        Ok(states.into_iter().map(|[is_inside, _]| is_inside).collect())
    }

    /// Whether the node is taken by anything but its class.
    fn lists(&self, node: &Node) -> bool {
        let is_in = |list: &[String], label: &Option<String>| {
            label.iter().any(|label| list.contains(label))
        };
        !self.names_nodes()
            || is_in(&self.names, &node.name)
            || is_in(&self.guids, &node.guid)
            || has_category(node, &self.categories)
    }

    fn has_class(&self, category: &str) -> bool {
        self.classes.iter().any(|class| is_subtype(category, class))
    }

    fn excludes(&self, node: &Node) -> bool {
        has_category(node, &self.excluded_categories)
    }

    /// Fails if something that is asked for is not there. Excluding what is not there is only noted.
    fn check(&self, scene: &Scene, report: &mut Report) -> Result<()> {
        type Label = fn(&Node) -> Option<&str>;
        let known = |label: Label| scene.nodes.iter().filter_map(label);
        let exact: [(_, _, Label); 2] = [
            ("object", &self.names, |node| node.name.as_deref()),
            ("GUID", &self.guids, |node| node.guid.as_deref()),
        ];
        for (kind, names, label) in exact {
            if let Some(name) = names.iter().find(|name| !known(label).any(|known| known == *name))
            {
                return Err(Error::not_found(kind, name, known(label)));
            }
        }
        let categories: BTreeSet<&str> = known(|node| node.category.as_deref()).collect();
        let is_category =
            |name: &str| categories.iter().any(|known| known.eq_ignore_ascii_case(name));
        if let Some(name) = self.categories.iter().find(|name| !is_category(name)) {
            return Err(Error::not_found("category", name, &categories));
        }
        let has_members =
            |class: &str| categories.iter().any(|category| is_subtype(category, class));
        if let Some(class) = self.classes.iter().find(|class| !has_members(class)) {
            let present = classes().filter(|known| has_members(known));
            return Err(Error::not_found(
                "element of the class",
                canonical_class(class).unwrap_or(class),
                present,
            ));
        }
        for name in self.excluded_categories.iter().filter(|name| !is_category(name)) {
            let missing = Error::not_found("category", name, &categories);
            report.record_as(
                codes::NOTHING_TO_EXCLUDE,
                &format!("nothing to exclude: {missing}"),
                "",
                1,
            );
        }
        for category in categories {
            let is_left_out = !self.matches(&Node::default().with_category(category))
                && !self.excluded_categories.iter().any(|name| name.eq_ignore_ascii_case(category));
            if is_left_out && self.categories.iter().any(|name| is_subtype(category, name)) {
                let count = known(|node| node.category.as_deref())
                    .filter(|&found| found == category)
                    .count();
                report.record_many(codes::SUBTYPES_LEFT_OUT, category, count as u64);
            }
        }
        Ok(())
    }
}

fn has_category(node: &Node, list: &[String]) -> bool {
    node.category
        .iter()
        .any(|category| list.iter().any(|listed| listed.eq_ignore_ascii_case(category)))
}

/// As [`Scene::select`], but it fails where [`Selection::find`] does.
impl Operation for Selection {
    fn apply(&self, scene: &mut Scene, context: &mut Context) -> Result<(), OperationError> {
        if !self.is_everything() {
            let picks = self.picks(scene, &mut context.report)?;
            *scene = std::mem::take(scene).subset(|id, _| picks.is_taken(id));
        }
        Ok(())
    }

    fn needs_definitions(&self) -> bool {
        !self.within.is_empty()
    }
}

impl Scene {
    /// The nodes that `selection` takes, with their descendants. See [`subset`](Self::subset).
    /// A container or a property that is not there leaves nothing.
    #[must_use]
    pub fn select(self, selection: &Selection) -> Self {
        let nodes = selection.narrow(&self, selection.candidates(&self), &mut Report::default());
        let picks = selection.with_descendants(&self, nodes.unwrap_or_default());
        self.subset(|id, _| picks.is_taken(id))
    }
}
