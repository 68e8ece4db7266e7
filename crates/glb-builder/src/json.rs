//! Free-form JSON, for `extras` and extensions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::tree::Tree;
use crate::{Error, Result};

/// The data of extensions, by their names.
pub type Extensions = BTreeMap<String, Json>;

/// Any JSON value, kept as text, so that key order and every digit survive.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Json(Box<RawValue>);

impl Json {
    /// The JSON of any serialisable value.
    ///
    /// # Errors
    /// If the value has no form in JSON.
    pub fn new(value: &impl Serialize) -> Result<Self> {
        serde_json::value::to_raw_value(value).map(Self).map_err(Error::json)
    }

    /// Checks that `text` is one JSON value, and keeps it.
    ///
    /// # Errors
    /// If it is not.
    pub fn from_text(text: impl Into<String>) -> Result<Self> {
        RawValue::from_string(text.into()).map(Self).map_err(Error::json)
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        self.0.get()
    }

    /// Sets or removes the member at the end of a path of keys. All else keeps its text and order.
    /// The objects along the path are made if need be, and go if a removal leaves them empty.
    ///
    /// ```
    /// use glb_builder::Json;
    ///
    /// let mut extras = Json::from_text(r#"{"mass":2.50,"old":{"tag":1}}"#)?;
    /// extras.put(&["asset", "tag"], Some(Json::new(&"P-101")?))?;
    /// extras.put(&["old", "tag"], None)?;
    /// assert_eq!(extras.as_str(), r#"{"mass":2.50,"asset":{"tag":"P-101"}}"#);
    /// # Ok::<(), glb_builder::Error>(())
    /// ```
    ///
    /// # Errors
    /// If this is not an object.
    pub fn put(&mut self, path: &[&str], value: Option<Self>) -> Result<()> {
        let mut tree = Tree::from_text(self.as_str())?;
        tree.put_at(path, value.map(Tree::Closed));
        *self = Self::new(&tree)?;
        Ok(())
    }

    /// Reads it as a `T`.
    ///
    /// # Errors
    /// If it does not have the shape of a `T`.
    pub fn parse<'json, T: Deserialize<'json>>(&'json self) -> Result<T> {
        serde_json::from_str(self.as_str()).map_err(Error::json)
    }
}

impl PartialEq for Json {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}
