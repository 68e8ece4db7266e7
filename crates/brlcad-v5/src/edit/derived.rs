//! New databases that are an existing one with changes, or a part of it.

use bstr::ByteSlice;

use super::record::check_name;
use super::store::Store;
use crate::global::GLOBAL;
use crate::wrapper::HEADER;
use crate::{Database, Densities, Object, Record, Result};

impl Database<'_> {
    /// A copy in which these objects are added, or replace those of their names. Every other object
    /// keeps its bytes.
    ///
    /// ```
    /// # use brlcad_v5::{Builder, Database, solids::Ell};
    /// # let mut builder = Builder::new();
    /// # builder.add("ball.s", Ell::sphere([0.0; 3], 25.0))?;
    /// # let database = Database::from_bytes(builder.to_bytes()?)?;
    /// let tagged = database.object("ball.s")?.to_record().with_attribute("tag", "0042");
    /// let edited = database.with_records([tagged])?;
    /// assert_eq!(edited.object("ball.s")?.attribute("tag").unwrap(), "0042");
    /// # Ok::<(), brlcad_v5::Error>(())
    /// ```
    ///
    /// # Errors
    /// If an object cannot be encoded, or a new name is not allowed.
    pub fn with_records(
        &self,
        records: impl IntoIterator<Item = Record>,
    ) -> Result<Database<'static>> {
        let mut store =
            Store::new(Database::from_bytes_with(self.to_bytes(), self.limits())?, None);
        for record in records {
            if !self.contains(&record.name) {
                check_name(record.name.as_bstr())?;
            }
            store.put(&record)?;
        }
        let mut bytes = Vec::with_capacity(store.database.as_bytes().len());
        store.write_compact(0, &mut bytes)?;
        Database::from_bytes_with(bytes, self.limits())
    }

    /// A database of these objects and [all that they need](Self::dependencies), each with the bytes
    /// that it has here. The title, units and colour table come along, and with any region the table
    /// of densities.
    ///
    /// # Errors
    /// If no object has one of the names.
    pub fn extract(
        &self,
        names: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Database<'static>> {
        let tops = names.into_iter().map(|name| self.object(name)).collect::<Result<_>>()?;
        let mut objects = self.with_dependencies(tops);
        objects
            .extend(self.get(Densities::OBJECT).filter(|_| objects.iter().any(Object::is_region)));
        objects.extend(self.get(GLOBAL));
        objects.sort_unstable_by_key(Object::id);
        objects.dedup_by_key(|object| object.id());
        let mut bytes = HEADER.to_vec();
        for object in objects {
            if object.name() == object.stored_name() {
                bytes.extend_from_slice(object.wrapper.bytes);
            } else {
                bytes.extend(object.to_record().to_bytes()?);
            }
        }
        Database::from_bytes_with(bytes, self.limits())
    }
}
