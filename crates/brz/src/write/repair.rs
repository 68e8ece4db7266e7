//! Rebuilding an archive by the rules.

use foldhash::{HashMap, HashSet};

use super::keys::{Keys, next_id};
use crate::diagnostics::Drops;
use crate::read::check_rows::has_sound_position;
use crate::read::links::Named;
use crate::rows::{
    self, Attribute, EntityAttribute, EntityLOD, EntityRemoteURL, EntityType, GeometryMaterial,
};
use crate::rules::Rule;
use crate::{
    Archive, AttributeId, Bounds, Builder, Change, DataType, Entity, EntityId, Error, GeometryId,
    Glb, Instance, Result, Transform, TypeId, Value,
};

/// The steps that meet these rules record what they leave out, and mend nothing.
const RECORDED_AS_DROPS: [Rule; 5] =
    [Rule::Position, Rule::SourceId, Rule::NoData, Rule::UrlAndData, Rule::Glb];

/// The new archive, and its id for each id of the old one.
struct Repair<'a> {
    old: &'a Archive,
    new: Builder,
    attributes: HashMap<AttributeId, (AttributeId, DataType)>,
    types: HashMap<TypeId, TypeId>,
    geometries: HashMap<GeometryId, GeometryId>,
    entities: HashMap<EntityId, EntityId>,
    drops: Drops,
    /// Prototypes repeat their text at each use.
    copied_bytes: u64,
}

impl Archive {
    /// Rebuilds the archive so that it breaks no rule.
    ///
    /// It clears `filepath`, recomputes what describes each GLB and [conforms](Glb::conform) it,
    /// turns prototypes into shared geometry, gives every root a component, and moves values to
    /// their columns. Ids are renumbered. Geometry that cannot be read, rows that name nothing, and
    /// unknown tables and columns are left out.
    ///
    /// # Errors
    /// If a limit is passed, or a temporary file fails.
    pub fn repair(&self) -> Result<Builder> {
        self.rebuild().map(|repair| repair.new)
    }

    /// As [`Archive::repair`], and says what it mended and what it dropped. The list is empty if
    /// there was nothing to repair.
    ///
    /// ```no_run
    /// let (repaired, changes) = brz::Archive::open("upload.brz")?.repair_with_changes()?;
    /// if changes.iter().all(|change| change.kind == brz::ChangeKind::Mended) {
    ///     repaired.save("upload.brz")?;
    /// }
    /// # Ok::<(), brz::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Archive::repair`].
    pub fn repair_with_changes(&self) -> Result<(Builder, Vec<Change>)> {
        let Repair { new, drops, .. } = self.rebuild()?;
        let mut changes = self.all_findings().without(&RECORDED_AS_DROPS).changes();
        changes.extend(drops.0);
        Ok((new, changes))
    }

    fn rebuild(&self) -> Result<Repair<'_>> {
        let mut repair = Repair {
            old: self,
            new: Builder::without_root()?,
            attributes: HashMap::default(),
            types: HashMap::default(),
            geometries: HashMap::default(),
            entities: HashMap::default(),
            drops: Drops::default(),
            copied_bytes: 0,
        };
        repair.copy_definitions()?;
        repair.copy_geometries()?;
        repair.copy_tree()?;
        repair.copy_the_rest();
        repair.record_unused_prototypes()?;
        repair.record_second_values();
        repair.new.keys = Keys::new(&repair.new.tables, repair.new.keys.last);
        Ok(repair)
    }
}

fn nonempty(text: &Option<String>) -> Option<String> {
    text.clone().filter(|text| !text.is_empty())
}

impl Repair<'_> {
    fn copy_definitions(&mut self) -> Result<()> {
        let Archive { tables, links, .. } = self.old;
        let is_mixed = |row: &&EntityAttribute| {
            let kind =
                links.attributes.get(&row.attribute).map(|&at| tables.attributes[at].data_type);
            kind.is_some_and(|kind| {
                Value::read(row, kind)
                    .is_some_and(|value| value.data_type() != kind || !value.is_valid())
            })
        };
        let mixed: HashSet<_> =
            tables.values.iter().filter(is_mixed).map(|row| row.attribute).collect();
        for row in &tables.attributes {
            let mut copy = Attribute {
                id: AttributeId(next_id(&mut self.new.keys.last.attribute)?),
                ..row.clone()
            };
            if mixed.contains(&row.id) || matches!(row.data_type, DataType::Unknown(_)) {
                copy.data_type = DataType::Text;
            }
            if Attribute::is_reserved(row.key().0, row.key().1) {
                copy.category = Some(format!("_{}", row.key().0));
            }
            self.attributes.entry(row.id).or_insert((copy.id, copy.data_type));
            self.new.tables.attributes.push(copy);
        }
        for row in &tables.types {
            let id = TypeId(next_id(&mut self.new.keys.last.entity_type)?);
            self.types.entry(row.id).or_insert(id);
            self.new.tables.types.push(EntityType {
                id,
                source_id: nonempty(&row.source_id),
                ..row.clone()
            });
        }
        let mut listed: Vec<_> = tables.schema_attributes.iter().collect();
        listed.sort_by_key(|row| (row.type_id, row.number));
        for row in listed {
            if let (Some(&kind), Some(&(attribute, _))) =
                (self.types.get(&row.type_id), self.attributes.get(&row.attribute))
            {
                self.new.list_attribute(kind, attribute)?;
            }
        }
        Ok(())
    }

    fn copy_geometries(&mut self) -> Result<()> {
        let mut triangles = 0;
        for row in &self.old.tables.geometries {
            let Some(copy) = self.copy_geometry(row, &mut triangles)? else { continue };
            let kept = &mut self.new.tables.geometries[self.new.keys.geometries[&copy]].source_id;
            if let Some(id) = nonempty(&row.source_id)
                && *kept.get_or_insert_with(|| id.clone()) != id
            {
                let what = "the persistentID of a geometry that was merged with its equal";
                self.drops.add(Rule::RepeatedGeometry, what, format_args!("geometry {}", row.id));
            }
            self.geometries.entry(row.id).or_insert(copy);
        }
        Ok(())
    }

    fn copy_geometry(
        &mut self,
        row: &rows::Geometry,
        triangles: &mut u64,
    ) -> Result<Option<GeometryId>> {
        let old = self.old;
        let place = format_args!("geometry {}", row.id);
        let url = old
            .links
            .url_of
            .get(&row.id)
            .and_then(|&at| nonempty(&old.tables.geometry_urls[at].url));
        let conformed = old
            .glb(row.id)
            .and_then(|bytes| Glb::from_bytes_with(bytes, &old.limits)?.conform_counting());
        match conformed {
            Ok((glb, lines_and_points)) => {
                *triangles += glb.triangle_count();
                old.limits.triangles(*triangles, "the number of triangles")?;
                if lines_and_points > 0 {
                    let what = "lines and points, which BRZ cannot hold";
                    self.drops.add(Rule::GlbTriangles, what, place);
                }
                if url.is_some() {
                    self.drops.add(Rule::UrlAndData, "the URL of a geometry that has data", place);
                }
                return self.new.add_geometry(glb).map(Some);
            }
            Err(limit @ Error::LimitExceeded { .. }) => return Err(limit),
            Err(error) if old.blobs.contains_key(&row.id) => {
                let what = "geometry data that cannot be read, or has no triangles";
                self.drops.add(Rule::Glb, what, format_args!("{place} ({error})"));
            }
            Err(_) if url.is_none() => {
                self.drops.add(Rule::NoData, "a geometry that has neither data nor a URL", place);
            }
            Err(_) => {}
        }
        let bounds = row.bounds().unwrap_or(Bounds { min: [0.0; 3], max: [0.0; 3] });
        url.map(|url| self.new.add_remote_geometry(&url, bounds)).transpose()
    }

    fn copy_tree(&mut self) -> Result<()> {
        let old = self.old;
        let components = old.tables.components.iter().rev();
        let names: HashMap<_, _> = components.map(|row| (row.root, &row.name)).collect();
        let mut copies = Vec::new();
        for Instance { entity, parent } in old.instances()? {
            copies.push(self.copy_entity(entity, parent.map(|parent| copies[parent]))?);
            if let (None, Some(&name)) = (parent, names.get(&entity.id()))
                && let Some(component) = self.new.tables.components.last_mut()
            {
                component.name.clone_from(name);
            }
            let rows = self.new.tables.values.len() + self.new.tables.levels.len();
            old.limits.items(rows as u64, "the number of rows with prototypes expanded")?;
        }
        if copies.is_empty() {
            self.new.add_root("Assembly", Transform::IDENTITY)?;
        }
        let mut unnamed_roots: HashSet<_> = old.roots().map(Entity::id).collect();
        for row in old.tables.components.iter().filter(|row| !unnamed_roots.remove(&row.root)) {
            let what = "a component whose root is missing, has a parent or is another's";
            let name = row.name.as_deref().unwrap_or_default();
            self.drops.add(Rule::ComponentRoot, what, format_args!("component {name:.80?}"));
        }
        Ok(())
    }

    fn spend<'t>(&mut self, texts: impl IntoIterator<Item = &'t str>) -> Result<()> {
        self.copied_bytes += texts.into_iter().map(|text| text.len() as u64).sum::<u64>();
        self.old.limits.bytes(self.copied_bytes, "the text of the rows with prototypes expanded")
    }

    fn copy_entity(&mut self, entity: Entity<'_>, parent: Option<EntityId>) -> Result<EntityId> {
        self.spend([entity.name(), entity.row().geohash.as_deref().unwrap_or_default()])?;
        let id = match parent {
            Some(parent) => self.new.add_entity(parent, entity.name(), entity.transform())?,
            None => self.new.add_root(entity.name(), entity.transform())?,
        };
        let is_first_copy = *self.entities.entry(entity.id()).or_insert(id) == id;
        let old = entity.row();
        let mut source_id = is_first_copy.then(|| nonempty(&old.source_id)).flatten();
        if source_id.take_if(|text| !self.new.keys.source_ids.insert(text.clone())).is_some() {
            self.drops.add(Rule::SourceId, "a source ID that another entity has", Named(old));
        }
        let type_id = old.type_id.and_then(|kind| self.types.get(&kind).copied());
        let mut row = rows::Entity { id, source_id, type_id, is_prototype: false, ..old.clone() };
        if !has_sound_position(&row) {
            (row.longitude, row.latitude, row.altitude) = (None, None, None);
            self.drops.add(Rule::Position, "a position that is not on the globe", Named(old));
        }
        *self.new.entity(id)? = row;
        for (attribute, value) in entity.values() {
            let (attribute, data_type) = self.attributes[&attribute.id];
            if let Value::Text(text) | Value::Timestamp(text) | Value::Date(text) = value {
                self.spend([text])?;
            }
            if value.data_type() == data_type {
                self.new.push_value(id, attribute, value);
            } else {
                self.new.push_value(id, attribute, Value::Text(&value.to_string()));
            }
            if let Some(kind) =
                type_id.filter(|_| entity.entity_type().is_some_and(|kind| kind.is_strict))
            {
                self.new.list_attribute(kind, attribute)?;
            }
        }
        self.copy_levels(entity, id).map(|()| id)
    }

    /// A second shape for one level moves to a child, as the server keeps only one.
    fn copy_levels(&mut self, entity: Entity<'_>, id: EntityId) -> Result<()> {
        let mut slots = HashSet::default();
        for row in entity.levels() {
            let Some(&geometry) = self.geometries.get(&row.geometry) else { continue };
            self.spend([&row.category, &row.group].into_iter().flatten().map(String::as_str))?;
            let mut copy =
                EntityLOD { entity: id, geometry, level: row.level.or(Some(0)), ..row.clone() };
            if !slots.insert(copy.slot()) {
                self.spend([entity.name()])?;
                copy.entity = self.new.add_entity(id, entity.name(), Transform::IDENTITY)?;
            }
            copy.id = Some(next_id(&mut self.new.keys.last.level)?);
            copy.category = copy.slot().2.or(Some("GLB".into()));
            self.new.tables.levels.push(copy);
        }
        Ok(())
    }

    fn copy_the_rest(&mut self) {
        let (old, new) = (&self.old.tables, &mut self.new.tables);
        new.accounts.clone_from(&old.accounts);
        let mut names = HashSet::default();
        for row in &old.parameters {
            if names.insert(&row.name) {
                new.parameters.push(row.clone());
            } else {
                let place = format_args!("parameter {:.80?}", row.name);
                self.drops.add(Rule::UniqueId, "a second parameter of one name", place);
            }
        }
        let mut entities = HashSet::default();
        for row in &old.entity_urls {
            match self.entities.get(&row.entity).filter(|&&entity| entities.insert(entity)) {
                Some(&entity) => new.entity_urls.push(EntityRemoteURL { entity, ..row.clone() }),
                None => {
                    let what = "a second URL of an entity, or that of one which is not drawn";
                    self.drops.add(Rule::UniqueId, what, format_args!("entity {}", row.entity));
                }
            }
        }
        let mut slots = HashSet::default();
        for (row, id) in old.materials.iter().zip(1..) {
            match self
                .geometries
                .get(&row.geometry)
                .filter(|&&copy| slots.insert((copy, &row.path)))
            {
                Some(&geometry) => {
                    new.materials.push(GeometryMaterial { id: Some(id), geometry, ..row.clone() });
                }
                None => {
                    let what =
                        "a second material for one slot, or that of a geometry which is gone";
                    self.drops.add(Rule::UniqueId, what, format_args!("geometry {}", row.geometry));
                }
            }
        }
    }

    fn record_unused_prototypes(&mut self) -> Result<()> {
        for entity in self.old.unused_entities()? {
            let what = "a prototype, or a part of one, that nothing uses";
            self.drops.add(Rule::Prototype, what, Named(entity.row()));
        }
        Ok(())
    }

    /// A row that says one thing as text and another as a number is read as one of them.
    fn record_second_values(&mut self) {
        let Archive { tables, links, .. } = self.old;
        for row in &tables.values {
            let Some(&at) = links.attributes.get(&row.attribute) else { continue };
            let (name, data_type) =
                (tables.attributes[at].key().1, tables.attributes[at].data_type);
            if Value::has_rival(row, data_type) {
                let what = "one of the two values that a row has in its text and number columns";
                let place = format_args!("attribute {name:.80?} of entity {}", row.entity);
                self.drops.add(Rule::ValueColumn, what, place);
            }
        }
    }
}
