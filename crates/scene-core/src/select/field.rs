//! What can be asked of a node by name.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::HashSet;

use super::pattern::Pattern;
use crate::{Error, NodeId, Property, Result, Scene, Text, Value};

/// The group and the name of a property.
type Key<'scene> = (&'scene Text, &'scene Text);

const STOREY: &str = "IFCBUILDINGSTOREY";

/// The properties that name a node's type and material: IFC's, and then BRL-CAD's.
const TYPE_KEYS: &[(&str, &str)] = &[("Type", "Name"), ("", "ObjectType")];
const MATERIAL_KEYS: &[(&str, &str)] =
    &[("Material", "Name"), ("Material", "Names"), ("", "material_name")];

/// Finds a scene's fields by the names that people give them.
///
/// ```
/// use scene_core::{Fields, Node, Property, Scene};
///
/// let mut scene = Scene::new();
/// let door = scene.add_node(None, Node::named("Door").with_property(Property::new("Size", "Width", 900)));
/// let width = Fields::new(&scene).find("size.width")?;
/// assert_eq!(width.values(door).next().unwrap().0.as_f64(), Some(900.0));
/// # Ok::<(), scene_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Fields<'scene> {
    scene: &'scene Scene,
    keys: OnceLock<Vec<Key<'scene>>>,
}

/// One thing that each node of a scene may have a value for.
#[derive(Clone, Debug)]
pub struct Field<'scene> {
    scene: &'scene Scene,
    kind: Kind<'scene>,
}

#[derive(Clone, Debug)]
enum Kind<'scene> {
    Guid,
    Name,
    Category,
    Storey,
    Type,
    Material,
    /// In the order of their first use.
    Properties(Vec<Key<'scene>>),
}

const BUILT_IN: [(&str, Kind<'_>); 6] = [
    ("guid", Kind::Guid),
    ("name", Kind::Name),
    ("category", Kind::Category),
    ("storey", Kind::Storey),
    ("type", Kind::Type),
    ("material", Kind::Material),
];

fn path_of((group, name): Key<'_>) -> String {
    if group.is_empty() { name.to_string() } else { format!("{group}.{name}") }
}

impl<'scene> Fields<'scene> {
    /// The fields of `scene`.
    pub fn new(scene: &'scene Scene) -> Self {
        Self { scene, keys: OnceLock::new() }
    }

    /// The field `guid`, `name`, `category`, `storey`, `type` or `material`; or else the properties
    /// that `path` names, as `GROUP.NAME`, as `NAME` in any group, or as `.NAME` in none.
    ///
    /// Groups and names may hold dots. If nothing is spelt exactly so, letter case is ignored and
    /// `*` and `?` are wildcards.
    ///
    /// # Errors
    /// If no node has such a property. The error suggests the nearest names.
    pub fn find(&self, path: &str) -> Result<Field<'scene>> {
        let path = path.trim();
        let built_in = BUILT_IN.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(path));
        if let Some((_, kind)) = built_in {
            return Ok(Field { scene: self.scene, kind });
        }
        let pattern = Pattern::new(path);
        let tests: [&dyn Fn(Key<'_>) -> bool; 5] = [
            &|(group, name)| {
                path.strip_suffix(&**name).and_then(|rest| rest.strip_suffix('.')) == Some(group)
            },
            &|(_, name)| **name == *path,
            &|(group, name)| path.contains('.') && pattern.matches(&format!("{group}.{name}")),
            &|(_, name)| pattern.matches(name),
            // Archicad pads names with spaces, which a path has lost.
            &|(group, name)| {
                let rest = path.strip_suffix(name.trim()).map(str::trim_end);
                rest.is_some_and(|rest| rest.is_empty() || rest.strip_suffix('.') == Some(group))
            },
        ];
        let mut found =
            tests.into_iter().map(|test| self.keys().filter(|&key| test(key)).collect::<Vec<_>>());
        let keys = found.find(|keys| !keys.is_empty()).ok_or_else(|| {
            let names =
                self.keys().map(|(_, name)| name.to_string()).filter(|_| !path.contains('.'));
            let built_in = BUILT_IN.map(|(name, _)| name.to_owned());
            Error::not_found(
                "property",
                path,
                self.keys().map(path_of).chain(names).chain(built_in),
            )
        })?;
        Ok(Field { scene: self.scene, kind: Kind::Properties(keys) })
    }

    /// The group and name of every property that a node has, each once, in the order of first use.
    pub fn keys(&self) -> impl Iterator<Item = (&'scene Text, &'scene Text)> {
        let distinct = || {
            let properties = self.scene.nodes.iter().flat_map(|node| &node.properties);
            let mut seen = HashSet::default();
            properties
                .map(|property| (&property.group, &property.name))
                .filter(|&key| seen.insert(key))
                .collect()
        };
        self.keys.get_or_init(distinct).iter().copied()
    }
}

impl<'scene> Field<'scene> {
    /// The group and name of each property that it stands for; none if it is built in.
    pub fn keys(&self) -> &[(&'scene Text, &'scene Text)] {
        if let Kind::Properties(keys) = &self.kind { keys } else { &[] }
    }

    /// A node's properties of this field, in its own order.
    pub fn properties(&self, node: NodeId) -> impl Iterator<Item = &'scene Property> {
        let is_wanted = |property: &&Property| {
            self.keys()
                .iter()
                .any(|&(group, name)| *name == property.name && *group == property.group)
        };
        let searched = if self.keys().is_empty() { &[][..] } else { &self.scene[node].properties };
        searched.iter().filter(is_wanted)
    }

    /// A node's values, each with its unit.
    ///
    /// Its `storey` is the name of the nearest building storey above it. Its `type` is the name of
    /// its IFC type, or else its `ObjectType`. Its `material` is what it is made of, or else the
    /// names of the materials that it is drawn with.
    pub fn values(
        &self,
        node: NodeId,
    ) -> impl Iterator<Item = (Cow<'scene, Value>, Option<&'scene Text>)> {
        let of_properties =
            self.properties(node).map(|found| (Cow::Borrowed(&found.value), found.unit.as_ref()));
        self.built_in(node).map(|value| (value, None)).into_iter().chain(of_properties)
    }

    fn built_in(&self, id: NodeId) -> Option<Cow<'scene, Value>> {
        let (scene, node) = (self.scene, &self.scene[id]);
        let text = |text: Option<&str>| text.map(|text| Cow::Owned(text.into()));
        let first_of = |keys: &[(&str, &str)]| {
            let mut values = keys.iter().filter_map(|(group, name)| node.property(group, name));
            values
                .find(|value| **value != Value::Null && value.as_str() != Some(""))
                .map(Cow::Borrowed)
        };
        match self.kind {
            Kind::Guid => text(node.guid.as_deref()),
            Kind::Name => text(node.name.as_deref()),
            Kind::Category => node.category.clone().map(|category| Cow::Owned(category.into())),
            Kind::Storey => {
                let mut above = scene.ancestors(id).map(|above| &scene[above]);
                let storey = above.find(|node| {
                    node.category.iter().any(|found| found.eq_ignore_ascii_case(STOREY))
                });
                text(storey.map(crate::Node::label))
            }
            Kind::Type => first_of(TYPE_KEYS),
            Kind::Material => first_of(MATERIAL_KEYS).or_else(|| {
                let materials =
                    node.drawn_meshes().filter_map(|mesh| scene[mesh.material?].name.as_deref());
                let mut seen = HashSet::default();
                let mut names: Vec<Value> =
                    materials.filter(|&name| seen.insert(name)).map(Value::from).collect();
                if names.len() > 1 { Some(names.into()) } else { names.pop() }.map(Cow::Owned)
            }),
            Kind::Properties(_) => None,
        }
    }
}
