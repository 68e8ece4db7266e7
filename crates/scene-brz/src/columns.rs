//! The properties that stand for columns and tables of the archive, so that a rebuild puts them back.

use std::borrow::Cow;

use brz::rows::{self, AccountSettings, EntityType, Parameter, Tables};
use brz::{Archive, Builder, Entity, EntityId, GeometryId, TypeId, Value as Stored};
use foldhash::{HashMap, HashSet};
use scene_core::{Node, Property, Report, Scene, Value};

use crate::{Result, codes};

pub(crate) const GROUP: &str = "nextspace";
pub(crate) const SOURCE_ID: &str = "ID";
const GEOHASH: &str = "geohash";
const LONGITUDE: &str = "longitude";
const LATITUDE: &str = "latitude";
const ALTITUDE: &str = "altitude";
const TYPE_ID: &str = "typeID";
const PERSISTENT_ID: &str = "persistentID";
const GEOMETRY_URL: &str = "geometryUrl";

const PARAMETERS: &str = "nextspace.parameters";
const ACCOUNT: &str = "nextspace.account";
const ACCOUNT_FIELDS: [&str; 3] = ["id", "name", "environment"];

fn persistent_id_name(level: u32, is_finest: bool) -> Cow<'static, str> {
    if is_finest { PERSISTENT_ID.into() } else { format!("{PERSISTENT_ID} {level}").into() }
}

fn text(column: &Option<String>) -> Option<Stored<'_>> {
    column.as_deref().filter(|text| !text.is_empty()).map(Stored::Text)
}

/// The names and values of an entity's columns. `shapes` are its geometries and levels, finest first.
pub(crate) fn of_entity<'a>(
    archive: &'a Archive,
    entity: Entity<'a>,
    shapes: &[(GeometryId, u32)],
    with_position: bool,
) -> Vec<(Cow<'static, str>, Stored<'a>)> {
    let row = entity.row();
    let number = |column: Option<f64>| column.filter(|_| with_position).map(Stored::Number);
    let url = shapes.first().and_then(|&(geometry, _)| archive.remote_url(geometry));
    let fixed = [
        (SOURCE_ID, text(&row.source_id)),
        (LONGITUDE, number(row.longitude)),
        (LATITUDE, number(row.latitude)),
        (ALTITUDE, number(row.altitude)),
        (GEOMETRY_URL, url.map(Stored::Text)),
        (GEOHASH, text(&row.geohash)),
        (TYPE_ID, entity.entity_type().and_then(|kind| text(&kind.source_id))),
    ];
    let of_shapes = shapes.iter().filter_map(|&(geometry, level)| {
        let id = text(&archive.geometry(geometry)?.source_id)?;
        Some((persistent_id_name(level, level == shapes[0].1), id))
    });
    let fixed = fixed.into_iter().filter_map(|(name, value)| Some((name.into(), value?)));
    fixed.chain(of_shapes).collect()
}

/// The archive's parameters and accounts.
pub(crate) fn of_model(tables: &Tables) -> impl Iterator<Item = Property> {
    let parameters =
        tables.parameters.iter().map(|row| (PARAMETERS, row.name.as_str(), &row.value));
    let accounts = tables.accounts.iter().flat_map(|row| {
        let values = [&row.id, &row.name, &row.environment];
        ACCOUNT_FIELDS.into_iter().zip(values).map(|(name, value)| (ACCOUNT, name, value))
    });
    parameters
        .chain(accounts)
        .filter_map(|(group, name, value)| Some(Property::new(group, name, value.as_deref()?)))
}

/// Puts a value in the entity's own column of that name, or empties that with `None`. False if
/// there is no such column for such a value.
pub(crate) fn set_in_row(row: &mut rows::Entity, name: &str, value: Option<&Value>) -> bool {
    let (text, number) = (value.and_then(plain_text), value.and_then(Value::as_f64));
    let is_text = value.is_none() || text.is_some();
    let is_number = value.is_none() || number.is_some_and(f64::is_finite);
    match name {
        SOURCE_ID if is_text => row.source_id = text.map(Into::into),
        GEOHASH if is_text => row.geohash = text.map(Into::into),
        LONGITUDE if is_number => row.longitude = number,
        LATITUDE if is_number => row.latitude = number,
        ALTITUDE if is_number => row.altitude = number,
        _ => return false,
    }
    true
}

fn plain_text(value: &Value) -> Option<&str> {
    if let Value::Text(text) = value { Some(&**text).filter(|text| !text.is_empty()) } else { None }
}

fn is_bare(property: &Property) -> bool {
    property.unit.is_none() && property.source_type.is_none()
}

/// Whether a geohash names the cell around a position, or one next to it.
fn is_geohash_near(geohash: &str, longitude: f64, latitude: f64) -> bool {
    const ALPHABET: &str = "0123456789bcdefghjkmnpqrstuvwxyz";
    const BITS_A_LETTER: u32 = 5;
    let mut middle = [0.0; 2];
    let mut reach = [180.0, 90.0];
    let mut axis = 0;
    for letter in geohash.chars() {
        let Some(bits) = ALPHABET.find(letter.to_ascii_lowercase()) else { return false };
        for bit in (0..BITS_A_LETTER).rev() {
            reach[axis] /= 2.0;
            middle[axis] += if bits >> bit & 1 == 1 { reach[axis] } else { -reach[axis] };
            axis = 1 - axis;
        }
    }
    (0..2).all(|axis| ([longitude, latitude][axis] - middle[axis]).abs() <= 3.0 * reach[axis])
}

/// Whether a [`Writer`] may find anything to store, for which it needs every row.
pub(crate) fn are_in(scene: &Scene) -> bool {
    let of_nodes = scene.nodes().flat_map(|(_, node)| &node.properties);
    of_nodes.chain(&scene.properties).any(|property| property.group.starts_with(GROUP))
}

/// Takes properties for their columns, and stores them all at once.
#[derive(Default)]
pub(crate) struct Writer<'a> {
    entities: HashMap<EntityId, rows::Entity>,
    source_ids: HashSet<&'a str>,
    type_ids: HashMap<EntityId, &'a str>,
    persistent_ids: HashMap<GeometryId, &'a str>,
    geometry_of_id: HashMap<&'a str, GeometryId>,
    parameters: Vec<Parameter>,
    accounts: Vec<AccountSettings>,
}

/// Where a node has gone in the archive.
pub(crate) struct Target<'t> {
    pub(crate) entity: EntityId,
    /// Its geometries and levels, finest first.
    pub(crate) shapes: &'t [(GeometryId, u32)],
    /// A root's position is the scene's anchor, which is given here if there is one.
    pub(crate) root_position: Option<Option<[f64; 2]>>,
}

impl<'a> Writer<'a> {
    /// The node's properties that no column takes.
    pub(crate) fn take_from_node(
        &mut self,
        node: &'a Node,
        target: &Target<'_>,
        report: &mut Report,
    ) -> Vec<&'a Property> {
        let mut given: HashMap<&str, Option<&Value>> = HashMap::default();
        for property in node.properties.iter().filter(|property| &*property.group == GROUP) {
            let value = is_bare(property).then_some(&property.value);
            given.entry(&property.name).and_modify(|repeated| *repeated = None).or_insert(value);
        }
        if given.is_empty() {
            return node.properties.iter().collect();
        }
        let mut taken = self.take(|name| given.get(name).copied().flatten(), target);
        let is_column = |name: &str| {
            [SOURCE_ID, GEOHASH, LONGITUDE, LATITUDE, ALTITUDE, TYPE_ID].contains(&name)
                || name.starts_with(PERSISTENT_ID)
        };
        if given.keys().any(|&name| is_column(name) && !taken.iter().any(|taken| taken == name)) {
            report.record(codes::NOT_IN_COLUMN, node.label());
        }
        // A reader makes the column a GUID, unless the attribute is there too.
        taken.retain(|name| name != SOURCE_ID || node.guid.is_some());
        let is_taken = |property: &Property| {
            &*property.group == GROUP && taken.iter().any(|name| **name == *property.name)
        };
        node.properties.iter().filter(|property| !is_taken(property)).collect()
    }

    /// The names of the values that have found their columns.
    fn take(
        &mut self,
        value: impl Fn(&str) -> Option<&'a Value>,
        target: &Target<'_>,
    ) -> Vec<Cow<'static, str>> {
        let text = |name: &str| value(name).and_then(plain_text);
        let number = |name: &str| value(name).and_then(Value::as_f64);
        let mut names = Vec::new();
        if text(SOURCE_ID).is_some_and(|id| self.source_ids.insert(id)) {
            names.push(SOURCE_ID);
        }
        let is_on_globe = match (number(LONGITUDE), number(LATITUDE)) {
            (Some(longitude), Some(latitude)) => longitude.abs() <= 180.0 && latitude.abs() <= 90.0,
            _ => value(LONGITUDE).is_none() && value(LATITUDE).is_none(),
        };
        if is_on_globe && target.root_position.is_none() {
            names.extend([LONGITUDE, LATITUDE, ALTITUDE]);
        }
        // The model may have been given another anchor since it was read.
        let is_current = |geohash| match target.root_position {
            Some(Some([longitude, latitude])) => is_geohash_near(geohash, longitude, latitude),
            _ => true,
        };
        names.extend(text(GEOHASH).is_some_and(is_current).then_some(GEOHASH));
        let row = self.entities.entry(target.entity).or_default();
        names.retain(|name| value(name).is_some() && set_in_row(row, name, value(name)));
        if let Some(id) = text(TYPE_ID) {
            self.type_ids.insert(target.entity, id);
            names.push(TYPE_ID);
        }
        let mut names: Vec<Cow<'_, str>> = names.into_iter().map(Into::into).collect();
        for (rank, &(geometry, level)) in target.shapes.iter().enumerate() {
            let name = persistent_id_name(level, rank == 0);
            if let Some(id) = text(&name)
                && *self.geometry_of_id.entry(id).or_insert(geometry) == geometry
                && *self.persistent_ids.entry(geometry).or_insert(id) == id
            {
                names.push(name);
            }
        }
        names
    }

    /// The scene's properties that are no parameter or account.
    pub(crate) fn take_from_model(&mut self, properties: &'a [Property]) -> Vec<&'a Property> {
        let mut names = HashSet::default();
        let mut last_field = ACCOUNT_FIELDS.len();
        let mut take = |property: &'a Property| {
            let Value::Text(text) = &property.value else { return false };
            let (name, value) = (&*property.name, Some(text.to_string()));
            match (&*property.group, ACCOUNT_FIELDS.iter().position(|field| *field == name)) {
                (PARAMETERS, _) if names.insert(name) => {
                    let mut row = Parameter::default();
                    (row.name, row.value) = (name.into(), value);
                    self.parameters.push(row);
                }
                (ACCOUNT, Some(field)) => {
                    if field <= std::mem::replace(&mut last_field, field) {
                        self.accounts.push(AccountSettings::default());
                    }
                    if let Some(row) = self.accounts.last_mut() {
                        *[&mut row.id, &mut row.name, &mut row.environment][field] = value;
                    }
                }
                _ => return false,
            }
            true
        };
        let is_candidate =
            |property: &Property| property.group.starts_with(GROUP) && is_bare(property);
        properties.iter().filter(|property| !(is_candidate(property) && take(property))).collect()
    }

    pub(crate) fn finish(self, builder: &mut Builder) -> Result<()> {
        if self.entities.is_empty() && self.parameters.is_empty() && self.accounts.is_empty() {
            return Ok(());
        }
        Ok(builder.edit_rows(|tables| {
            self.store_types(tables);
            for row in &mut tables.entities {
                let Some(given) = self.entities.get(&row.id) else { continue };
                (row.source_id, row.geohash) = (given.source_id.clone(), given.geohash.clone());
                row.longitude = given.longitude.or(row.longitude);
                row.latitude = given.latitude.or(row.latitude);
                row.altitude = given.altitude.or(row.altitude);
            }
            for row in &mut tables.geometries {
                row.source_id = self.persistent_ids.get(&row.id).map(|&id| id.into());
            }
            (tables.parameters, tables.accounts) = (self.parameters, self.accounts);
        })?)
    }

    /// Types are made by name, so one with several ids is split here.
    fn store_types(&self, tables: &mut Tables) {
        let mut last = tables.types.iter().map(|row| row.id.0).max().unwrap_or_default();
        let positions: HashMap<_, _> = tables.types.iter().map(|row| row.id).zip(0..).collect();
        let mut is_claimed: HashSet<TypeId> = HashSet::default();
        let mut variants = HashMap::default();
        for entity in &mut tables.entities {
            let source_id = self.type_ids.get(&entity.id).copied();
            if entity.type_id.is_none() && source_id.is_none() {
                continue;
            }
            let variant = variants.entry((entity.type_id, source_id)).or_insert_with(|| {
                let named: Option<usize> = entity.type_id.map(|id| positions[&id]);
                let at = named.filter(|&at| is_claimed.insert(tables.types[at].id)).unwrap_or_else(
                    || {
                        let mut row =
                            named.map_or_else(EntityType::default, |at| tables.types[at].clone());
                        last += 1;
                        row.id = TypeId(last);
                        tables.types.push(row);
                        tables.types.len() - 1
                    },
                );
                tables.types[at].source_id = source_id.map(Into::into);
                tables.types[at].id
            });
            entity.type_id = Some(*variant);
        }
    }
}
