//! The builder's geometry: stored once, compressed in batches, and kept out of memory.

use foldhash::HashMap;
use rusqlite::types::ValueRef;

use super::keys::{find, next_id};
use super::store;
use crate::container::database::Shared;
use crate::container::{blob, schema};
use crate::error::OrError;
use crate::rows::{EntityLOD, Geometry, GeometryRemoteURL};
use crate::table::Row;
use crate::{Bounds, Builder, EntityId, Error, GeometryId, Glb, Result, threads};

/// How many bytes of GLB wait to be compressed together.
const BATCH: usize = 4 << 20;

#[derive(Default)]
pub(super) struct Blobs {
    /// The rowid of each geometry whose data is in the database.
    pub(super) stored: HashMap<GeometryId, i64>,
    /// In the order of their ids.
    waiting: Vec<(GeometryId, Glb)>,
    waiting_bytes: usize,
}

pub(super) fn compress(batch: &[(Geometry, Glb)]) -> Result<Vec<Vec<u8>>> {
    threads::map(batch, |(_, glb)| blob::deflate(glb.as_bytes()).or_error()).into_iter().collect()
}

/// Inserts rows with their data, and returns their rowids.
pub(super) fn store_batch(
    database: &Shared,
    batch: &[(Geometry, Glb)],
    blobs: Vec<Vec<u8>>,
) -> Result<Vec<i64>> {
    let mut rowids = Vec::new();
    if batch.is_empty() {
        return Ok(rowids);
    }
    database.lock().change(|connection| {
        schema::complete_table(connection, Geometry::TABLE)?;
        let columns = [Geometry::COLUMNS, &["data"]].concat();
        let mut insert = store::insertion(connection, Geometry::TABLE, &columns, 1)?;
        for ((row, _), blob) in batch.iter().zip(blobs) {
            store::execute(&mut insert, row.cells().chain([ValueRef::Blob(&blob)]))?;
            rowids.push(connection.last_insert_rowid());
        }
        Ok(())
    })?;
    Ok(rowids)
}

impl Builder {
    /// Adds a shape for entities to share, or finds the one with the same bytes.
    ///
    /// The server merges geometry by a 32-bit hash, so a GLB whose hash is taken by another gets
    /// some padding in its JSON.
    ///
    /// # Errors
    /// If the GLB breaks one of the importer's rules, which [`Glb::conform`] mends.
    pub fn add_geometry(&mut self, mut glb: Glb) -> Result<GeometryId> {
        if let Some(rule) = glb.broken_rules().first() {
            return Err(Error::invalid(
                "GLB",
                format!("{}; Glb::conform mends that", rule.message()),
            ));
        }
        let bounds = glb.bounds().ok_or_else(|| Error::invalid("GLB", "it has no triangles"))?;
        let mut hash = crc32fast::hash(glb.as_bytes());
        while let Some(&known) = self.keys.by_hash.get(&hash) {
            if self.has_content(known, glb.as_bytes())? {
                return Ok(known);
            }
            glb.pad();
            hash = crc32fast::hash(glb.as_bytes());
        }
        let row = self.push_geometry(bounds)?;
        (row.vertices, row.faces) =
            (Some(glb.vertex_count() as i64), Some(glb.triangle_count() as i64));
        // Signed, as Nextspace's client has it.
        (row.size, row.hash) = (Some(glb.as_bytes().len() as f64), Some((hash as i32).into()));
        let id = row.id;
        self.keys.by_hash.insert(hash, id);
        self.blobs.waiting_bytes += glb.as_bytes().len();
        self.blobs.waiting.push((id, glb));
        if self.blobs.waiting_bytes >= BATCH {
            self.flush_geometry()?;
        }
        Ok(id)
    }

    /// Adds a shape that the importer is to download.
    ///
    /// # Errors
    /// If the URL is empty or the box is not finite.
    pub fn add_remote_geometry(&mut self, url: &str, bounds: Bounds) -> Result<GeometryId> {
        if url.is_empty() || !bounds.is_finite() {
            return Err(Error::invalid("remote geometry", "it needs a URL and a finite box"));
        }
        let geometry = self.push_geometry(bounds)?.id;
        self.tables.geometry_urls.push(GeometryRemoteURL { geometry, url: Some(url.into()) });
        Ok(geometry)
    }

    fn push_geometry(&mut self, bounds: Bounds) -> Result<&mut Geometry> {
        let (id, position) =
            (GeometryId(next_id(&mut self.keys.last.geometry)?), self.tables.geometries.len());
        let mut row =
            Geometry { id, media_type: Some("model/gltf-binary".into()), ..Default::default() };
        [row.vertices, row.faces, row.lines, row.hash_version] = [0, 0, 0, 1].map(Some);
        row.size = Some(0.0);
        row.set_bounds(bounds);
        self.keys.geometries.insert(id, position);
        self.tables.geometries.push(row);
        Ok(&mut self.tables.geometries[position])
    }

    fn has_content(&self, id: GeometryId, glb: &[u8]) -> Result<bool> {
        if let Ok(at) = self.blobs.waiting.binary_search_by_key(&id, |(id, _)| *id) {
            return Ok(self.blobs.waiting[at].1.as_bytes() == glb);
        }
        let Some(&rowid) = self.blobs.stored.get(&id) else { return Ok(false) };
        Ok(blob::inflate(&self.database.lock().blob(rowid)?, glb.len() as u32)
            .is_ok_and(|stored| stored == glb))
    }

    pub(super) fn flush_geometry(&mut self) -> Result<()> {
        let batch = self.take_batch();
        let rowids = store_batch(&self.database, &batch, compress(&batch)?)?;
        for ((row, _), rowid) in batch.into_iter().zip(rowids) {
            self.blobs.stored.insert(row.id, rowid);
            self.stored.geometries.push(row);
        }
        Ok(())
    }

    /// The GLBs that wait, with their rows, in the order of their ids.
    pub(super) fn take_batch(&mut self) -> Vec<(Geometry, Glb)> {
        self.blobs.waiting_bytes = 0;
        let row = |id| self.tables.geometries[self.keys.geometries[&id]].clone();
        self.blobs.waiting.drain(..).map(|(id, glb)| (row(id), glb)).collect()
    }

    /// Gives an entity its shape at a level of detail, where 0 is the finest.
    ///
    /// # Errors
    /// If there is no such entity or geometry.
    pub fn set_geometry(
        &mut self,
        entity: EntityId,
        level: u32,
        geometry: GeometryId,
    ) -> Result<()> {
        self.set_level(entity, Some(level.into()), geometry)
    }

    /// Gives an entity a box that stands in for its shape, or for all that is below it.
    ///
    /// # Errors
    /// If there is no such entity, or no box can be made of the bounds.
    pub fn set_bounds_proxy(&mut self, entity: EntityId, bounds: Bounds) -> Result<()> {
        self.entity(entity)?;
        const FAINT_GREY: [f64; 4] = [0.8, 0.8, 0.8, 0.2];
        let geometry = self.add_geometry(Glb::cuboid(bounds, FAINT_GREY)?)?;
        self.set_level(entity, None, geometry)
    }

    fn set_level(
        &mut self,
        entity: EntityId,
        level: Option<i64>,
        geometry: GeometryId,
    ) -> Result<()> {
        self.entity(entity)?;
        find(&self.keys.geometries, geometry, "geometry")?;
        if let Some(&known) = self.keys.levels.get(&(entity, level)) {
            self.tables.levels[known].geometry = geometry;
            return Ok(());
        }
        let id = Some(next_id(&mut self.keys.last.level)?);
        let category = Some(if level.is_some() { "GLB" } else { "BOUNDS" }.into());
        self.keys.levels.insert((entity, level), self.tables.levels.len());
        let (level, group) = (level.or(Some(0)), Some("DEFAULT".into()));
        self.tables.levels.push(EntityLOD { id, entity, geometry, level, category, group });
        Ok(())
    }
}
