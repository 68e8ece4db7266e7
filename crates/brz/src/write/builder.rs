use std::fmt;
use std::io::Write;
use std::path::Path;

use super::geometry::{self, Blobs};
use super::keys::{Keys, find, next_id};
use super::seal::Sealed;
use super::store;
use crate::container::database::{Database, Shared};
use crate::container::{schema, zip};
use crate::error::OrError;
use crate::read::check_rows::has_sound_position;
use crate::rows::{self, Component, Parameter, ParentRelationship, Tables};
use crate::{EntityId, Error, GeometryId, Result, Transform, threads};

/// Makes an archive, or changes one that [`Archive::edit`](crate::Archive::edit) opened.
///
/// Every method refuses what would break a rule of the format, and then changes nothing. Each also
/// fails on an id that is not the builder's. Geometry goes into the database as it is added.
///
/// Ids are the keys of rows, so one from another archive is refused only if this one has no such row.
///
/// ```
/// use brz::{Builder, Glb, Transform};
///
/// let mut builder = Builder::new("Plant")?;
/// let casing = builder.add_geometry(Glb::block([1.0, 0.5, 0.5], [0.1, 0.3, 0.8, 1.0])?)?;
/// let pump = builder.add_part(builder.root(), "P-101", casing, Transform::IDENTITY)?;
/// builder.set(pump, "physical", "mass", 412.5)?;
/// assert!(brz::is_brz(&builder.to_bytes()?));
/// # Ok::<(), brz::Error>(())
/// ```
pub struct Builder {
    pub(super) database: Shared,
    pub(super) tables: Tables,
    /// The rows that the database holds.
    pub(super) stored: Tables,
    pub(super) keys: Keys,
    pub(super) blobs: Blobs,
    pub(super) sealed: Sealed,
    /// Whether the database is ours, and still lacks its indexes.
    pub(super) is_new: bool,
    pub(super) adds_bounds_proxy: bool,
    /// Whether so much may be gone that the database is worth rebuilding.
    pub(super) has_shrunk: bool,
}

impl Builder {
    /// An archive with one component, whose root has this name.
    ///
    /// # Errors
    /// If SQLite cannot make a database.
    pub fn new(name: &str) -> Result<Self> {
        let mut builder = Self::without_root()?;
        builder.add_root(name, Transform::IDENTITY)?;
        Ok(builder)
    }

    pub(super) fn without_root() -> Result<Self> {
        let database = Database::empty()?;
        schema::create_tables(&database)?;
        let database = Shared::new(database);
        Ok(Self {
            database,
            tables: Tables::default(),
            stored: Tables::default(),
            keys: Keys::default(),
            blobs: Blobs::default(),
            sealed: Sealed::default(),
            is_new: true,
            adds_bounds_proxy: true,
            has_shrunk: false,
        })
    }

    pub(super) fn add_root(&mut self, name: &str, transform: Transform) -> Result<EntityId> {
        let root = self.push_entity(EntityId(0), name, transform)?;
        let id = Some(self.tables.components.len() as i64 + 1);
        self.tables.components.push(Component { id, name: Some(name.into()), root });
        Ok(root)
    }

    /// The root of the first component.
    pub fn root(&self) -> EntityId {
        self.tables.components.first().map(|component| component.root).unwrap_or_default()
    }

    /// The rows so far, but for those of entities that have been [sealed](Self::seal_all_but).
    pub fn tables(&self) -> &Tables {
        &self.tables
    }

    /// Adds an entity without a shape as the last child of `parent`.
    ///
    /// # Errors
    /// If the transform is not finite, or its quaternion is zero. Other quaternions are normalised.
    pub fn add_entity(
        &mut self,
        parent: EntityId,
        name: &str,
        transform: Transform,
    ) -> Result<EntityId> {
        self.entity(parent)?;
        self.push_entity(parent, name, transform)
    }

    /// Adds an entity with a shape.
    ///
    /// # Errors
    /// As for [`Builder::add_entity`].
    pub fn add_part(
        &mut self,
        parent: EntityId,
        name: &str,
        geometry: GeometryId,
        transform: Transform,
    ) -> Result<EntityId> {
        find(&self.keys.geometries, geometry, "geometry")?;
        let part = self.add_entity(parent, name, transform)?;
        self.set_geometry(part, 0, geometry).map(|()| part)
    }

    fn push_entity(
        &mut self,
        parent: EntityId,
        name: &str,
        transform: Transform,
    ) -> Result<EntityId> {
        let transform = checked(transform)?;
        let id = EntityId(next_id(&mut self.keys.last.entity)?);
        self.keys.entities.insert(id, self.tables.entities.len());
        self.tables.entities.push(rows::Entity {
            id,
            name: Some(name.into()),
            ..Default::default()
        });
        self.push_edge(parent, id).set_transform(transform);
        Ok(id)
    }

    fn push_edge(&mut self, parent: EntityId, child: EntityId) -> &mut ParentRelationship {
        let next = self.keys.next_child.entry(parent).or_default();
        let number = Some(std::mem::replace(next, next.saturating_add(1)));
        let position = self.tables.edges.len();
        self.keys.edges.insert(child, position);
        self.tables.edges.push(ParentRelationship {
            child,
            parent: Some(parent),
            number,
            ..Default::default()
        });
        &mut self.tables.edges[position]
    }

    pub(super) fn entity(&mut self, id: EntityId) -> Result<&mut rows::Entity> {
        find(&self.keys.entities, id, "entity").map(|position| &mut self.tables.entities[position])
    }

    /// Renames an entity.
    ///
    /// # Errors
    /// If there is no such entity.
    pub fn set_name(&mut self, entity: EntityId, name: &str) -> Result<()> {
        self.entity(entity).map(|row| row.name = Some(name.into()))
    }

    /// Moves an entity within its parent's frame. A root's translation is the assembly's pivot.
    ///
    /// # Errors
    /// As for [`Builder::add_entity`].
    pub fn set_transform(&mut self, entity: EntityId, transform: Transform) -> Result<()> {
        self.entity(entity)?;
        self.require_movable(entity)?;
        let transform = checked(transform)?;
        match self.keys.edges.get(&entity) {
            Some(&edge) => self.tables.edges[edge].set_transform(transform),
            None => self.push_edge(EntityId(0), entity).set_transform(transform),
        }
        Ok(())
    }

    /// Gives an entity the ID by which Nextspace knows it, so that an import updates it. Leave this
    /// out for entities that did not come from Nextspace.
    ///
    /// # Errors
    /// If the ID is empty or another entity's.
    pub fn set_source_id(&mut self, entity: EntityId, id: &str) -> Result<()> {
        let is_own = self.entity(entity)?.source_id.as_deref() == Some(id);
        if id.is_empty() || (!is_own && self.keys.source_ids.contains(id)) {
            return Err(Error::invalid("source ID", format!("{id:?} is empty or in use")));
        }
        let old = self.entity(entity)?.source_id.replace(id.into());
        self.keys.source_ids.remove(&old.unwrap_or_default());
        self.keys.source_ids.insert(id.into());
        Ok(())
    }

    /// Puts an entity on the globe, in WGS84 degrees and metres.
    ///
    /// # Errors
    /// If a number is out of range.
    pub fn set_position(
        &mut self,
        entity: EntityId,
        longitude: f64,
        latitude: f64,
        altitude: f64,
    ) -> Result<()> {
        let row = self.entity(entity)?;
        let [longitude, latitude, altitude] = [longitude, latitude, altitude].map(Some);
        let placed = rows::Entity { longitude, latitude, altitude, geohash: None, ..row.clone() };
        if !has_sound_position(&placed) {
            return Err(Error::invalid(
                "position",
                "longitude is within ±180°, and latitude within ±90°",
            ));
        }
        *row = placed;
        Ok(())
    }

    /// Sets a row of the table `Parameter`.
    pub fn set_parameter(&mut self, name: &str, value: &str) {
        self.tables.parameters.retain(|row| row.name != name);
        self.tables.parameters.push(Parameter { name: name.into(), value: Some(value.into()) });
    }

    /// Whether writing gives each root that has no bounds proxy one that encloses its assembly.
    /// Nextspace's import analysis reports an empty box without it. On for new archives.
    pub fn set_adds_bounds_proxy(&mut self, adds: bool) {
        self.adds_bounds_proxy = adds;
    }

    /// Writes the archive. The same calls always give the same bytes.
    ///
    /// # Errors
    /// If the writer, a temporary file or the database fails.
    pub fn write_to(mut self, out: impl Write) -> Result<()> {
        if self.adds_bounds_proxy {
            self.add_bounds_proxies()?;
        }
        // The last GLBs are compressed while the other rows are stored.
        let batch = self.take_batch();
        let Self { database, mut tables, stored, is_new, keys, has_shrunk, .. } = self;
        tables
            .geometries
            .retain(|row| batch.binary_search_by_key(&row.id, |(waiting, _)| waiting.id).is_err());
        let (changed, blobs) = threads::join(
            || database.lock().change(|sql| store::store_changes(sql, &mut tables, &stored)),
            || {
                drop(keys);
                geometry::compress(&batch)
            },
        );
        changed?;
        geometry::store_batch(&database, &batch, blobs?)?;
        drop((tables, stored, batch));
        let mut database = database.lock();
        if is_new {
            database.change(schema::create_indexes)?;
        }
        if has_shrunk && schema::is_the_formats_own(&database)? {
            database.compact()?;
        }
        database.with_image(|image, size| zip::zip(image, size, out).or_error())
    }

    /// The bytes that [`Builder::write_to`] writes.
    ///
    /// # Errors
    /// If a temporary file or the database fails.
    pub fn to_bytes(self) -> Result<Vec<u8>> {
        super::collect(|bytes| self.write_to(bytes))
    }

    /// Writes the archive to a file, which appears whole or not at all.
    ///
    /// # Errors
    /// As for [`Builder::write_to`].
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        super::save::save(path.as_ref(), |file| self.write_to(file))
    }
}

fn checked(transform: Transform) -> Result<Transform> {
    let refusal =
        || Error::invalid("transform", "it must be finite, with a quaternion that is not zero");
    transform.normalized().ok_or_else(refusal)
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("entities", &self.tables.entities.len())
            .finish_non_exhaustive()
    }
}
