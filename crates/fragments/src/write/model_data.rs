//! The builder's methods for what belongs to the model as a whole.

use serde::Serialize;

use crate::{
    Alignment, Attribute, Builder, Crs, Error, Grid, Index, LocalId, Result, Transform, Value,
};

impl Builder {
    /// Names the model. Without a name it gets a UUID that is derived from its content.
    pub fn set_model_guid(&mut self, guid: impl Into<String>) {
        self.guid = Some(guid.into());
    }

    /// Sets one key of the metadata, such as `schema`, and keeps the others.
    ///
    /// # Errors
    /// If the value is NaN or infinite.
    pub fn set_metadata<'a>(&mut self, key: &str, value: impl Into<Value<'a>>) -> Result<()> {
        let value = value.into();
        if let Some(problem) = value.unwritable(0) {
            return Err(Error::invalid("metadata", format!("{key:?}: {problem}")));
        }
        let mut entries = match self.metadata.take() {
            Some(Value::Object(entries)) => entries,
            _ => Vec::new(),
        };
        match entries.iter_mut().rfind(|(name, _)| name == key) {
            Some((_, slot)) => *slot = value.into_owned(),
            None => entries.push((key.to_owned().into(), value.into_owned())),
        }
        self.metadata = Some(Value::Object(entries));
        Ok(())
    }

    /// Stores a coordinate reference system in the metadata. Numbers that are not finite become
    /// absent.
    ///
    /// # Errors
    /// As for [`Builder::set_metadata`].
    pub fn set_crs(&mut self, crs: &Crs) -> Result<()> {
        self.set_metadata("crs", Value::from_json(&to_json("CRS", crs)?).unwrap_or_default())
    }

    /// Records the move that took the geometry from its original place to the stored one.
    ///
    /// # Errors
    /// If the transform is not rigid.
    pub fn set_coordinates(&mut self, coordinates: Transform) -> Result<()> {
        super::placement::require_rigid(&coordinates)?;
        self.coordinates = coordinates;
        Ok(())
    }

    /// Adds an index, or replaces the one of the same name.
    ///
    /// # Errors
    /// If a key has no range, or one outside the values.
    pub fn set_index(&mut self, index: Index) -> Result<()> {
        if !index.is_consistent() {
            let problem = format!("the values of {:?} do not fit its keys", index.name);
            return Err(Error::invalid("index", problem));
        }
        self.remove_index(&index.name);
        self.indexes.push(index);
        Ok(())
    }

    /// Removes an index, if there is one of that name.
    pub fn remove_index(&mut self, name: &str) {
        self.indexes.retain(|index| index.name != name);
    }

    /// Adds an alignment as an item.
    ///
    /// # Errors
    /// If a point is not finite.
    pub fn add_alignment(&mut self, alignment: &Alignment) -> Result<LocalId> {
        self.add_payload(Alignment::CATEGORY, alignment, alignment.is_finite())
    }

    /// Adds a grid as an item.
    ///
    /// # Errors
    /// If a point or the transform is not finite.
    pub fn add_grid(&mut self, grid: &Grid) -> Result<LocalId> {
        self.add_payload(Grid::CATEGORY, grid, grid.is_finite())
    }

    fn add_payload(
        &mut self,
        category: &str,
        data: &impl Serialize,
        is_finite: bool,
    ) -> Result<LocalId> {
        const WHAT: &str = "alignment or grid";
        if !is_finite {
            return Err(Error::invalid(WHAT, "it has a number that is not finite"));
        }
        let data = Attribute::new("data", to_json(WHAT, data)?).with_type("UNDEFINED");
        let item = self.add_item(category);
        self.set_attribute(item, data).map(|()| item)
    }
}

fn to_json(what: &'static str, value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| Error::invalid(what, error.to_string()))
}
