//! Changing an opened archive.

use foldhash::HashSet;

use super::geometry::Blobs;
use super::keys::Keys;
use crate::diagnostics::Findings;
use crate::read::check_rows::check_rows;
use crate::read::links::Links;
use crate::rows::{Geometry, Tables};
use crate::{Archive, Builder, Error, Result};

impl Archive {
    /// Turns the archive into a builder. Saving changes only the cells that were edited: ids, unknown
    /// tables and columns, and the archive's faults all stay. Its triggers do not run.
    ///
    /// # Errors
    /// If the database fails.
    pub fn edit(self) -> Result<Builder> {
        let database = self.database;
        // What is removed must not linger in free pages.
        database.lock().execute("PRAGMA query_only = OFF; PRAGMA secure_delete = ON")?;
        let mut blobs = Blobs::default();
        blobs.stored = self.blobs;
        let (keys, stored) = (Keys::new(&self.tables, Default::default()), self.tables.clone());
        Ok(Builder {
            database,
            tables: self.tables,
            stored,
            keys,
            blobs,
            sealed: Default::default(),
            is_new: false,
            adds_bounds_proxy: false,
            has_shrunk: false,
        })
    }
}

fn findings(tables: &Tables) -> Findings {
    let mut findings = Findings::default();
    let links = Links::new(tables, &mut findings);
    check_rows(tables, &links, &mut findings);
    findings
}

/// What is computed from a geometry's data.
fn measures(row: &Geometry) -> Geometry {
    Geometry { media_type: None, source_id: None, filepath: None, ..row.clone() }
}

impl Builder {
    /// Changes rows directly, for whatever has no method: accounts, further components, geometry
    /// materials, descriptions and so on. It takes time in proportion to the whole archive.
    ///
    /// # Errors
    /// If the change breaks a rule that held before, or adds or alters what is computed from a
    /// geometry's data. It is then undone.
    pub fn edit_rows(&mut self, change: impl FnOnce(&mut Tables)) -> Result<()> {
        self.require_whole()?;
        self.flush_geometry()?;
        let mut tables = self.tables.clone();
        change(&mut tables);
        if let Some(violation) = findings(&tables).new_error(&findings(&self.tables)) {
            return Err(Error::invalid(
                "change",
                format!("{}: {}", violation.place, violation.message),
            ));
        }
        let remote = |tables: &Tables| {
            HashSet::from_iter(tables.geometry_urls.iter().map(|row| row.geometry))
        };
        let (was_remote, is_remote) = (remote(&self.tables), remote(&tables));
        for row in &tables.geometries {
            let old = self.keys.geometries.get(&row.id).map(|&at| &self.tables.geometries[at]);
            if old.map(measures) != Some(measures(row))
                || was_remote.contains(&row.id) != is_remote.contains(&row.id)
            {
                let problem =
                    format!("geometry {} is new or altered; use Builder::add_geometry", row.id);
                return Err(Error::invalid("change", problem));
            }
        }
        self.replace_tables(tables);
        Ok(())
    }

    pub(super) fn replace_tables(&mut self, tables: Tables) {
        self.keys = Keys::new(&tables, self.keys.last);
        self.tables = tables;
    }
}
