//! Making good the small flaws of real files, so that one costs no more than its own part.
//!
//! Each mend is made in the parsed JSON, and noted so that it can be made in the written JSON too.

mod lengths;
mod links;
mod text;
mod values;

use serde::Serialize;

use crate::limits::within;
use crate::schema::Root;
use crate::tree::Tree;
use crate::{Error, Json, Limits, Result, Violation, WarningKind};

/// What was wrong with a file, and the changes that make it good.
#[derive(Debug, Default)]
pub(crate) struct Mends {
    pub(super) flaws: Vec<(WarningKind, Violation)>,
    /// The JSON, if it had to be changed before it could be parsed.
    text: Option<String>,
    /// The path of an object, one of its keys, and the new value or none.
    patches: Vec<(String, String, Option<Json>)>,
}

impl Mends {
    /// Parses the JSON, mending its text and values if need be.
    pub(super) fn parse(&mut self, json: &str, limits: &Limits) -> Result<Root> {
        // Only the few files that need it pay for a pass over the text.
        if json.contains('\\') && (json.contains("\\ud") || json.contains("\\uD")) {
            self.text = text::mend(json, &mut self.flaws);
        }
        let first_error = match serde_json::from_str(self.text.as_deref().unwrap_or(json)) {
            Ok(root) => return Ok(root),
            Err(error) => Error::json(error),
        };
        self.flaws.clear();
        // Mending opens every list, and may have something to say of each value.
        let values = json.bytes().filter(|&byte| byte == b',').count();
        within!(
            limits.max_items,
            values as u64,
            "the number of values in JSON that needs mending"
        )?;
        let text = text::mend(json, &mut self.flaws);
        let mut tree = Tree::from_text(text.as_deref().unwrap_or(json))?;
        // glTF 1 fails to parse, and its version says more than the parser does.
        if let Some(version) =
            tree.at("asset/version").and_then(|found| found.parse::<String>().ok())
        {
            super::structure::check_version(&version)?;
        }
        values::mend(&mut tree, &mut self.flaws);
        if self.flaws.is_empty() {
            return Err(first_error);
        }
        let mended = self.text.insert(serde_json::to_string(&tree).map_err(Error::json)?);
        serde_json::from_str(mended).map_err(|error| {
            // The line and column would be those of the mended text.
            let message = error.to_string();
            Error::Json(message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0).into())
        })
    }

    /// Whether the JSON needs no change.
    pub(crate) fn is_empty(&self) -> bool {
        self.text.is_none() && self.patches.is_empty()
    }

    /// The file's JSON with every mend made.
    pub(crate) fn apply(&self, json: &str) -> Result<Tree> {
        let mut tree = Tree::from_text(self.text.as_deref().unwrap_or(json))?;
        for (path, key, value) in &self.patches {
            let object = if path == "/" { Some(&mut tree) } else { tree.at(&path[1..]) };
            if let Some(object) = object {
                object.put(key, value.clone().map(Tree::Closed));
            }
        }
        Ok(tree)
    }

    /// Notes a flaw, and that `key` of the object at its place gets `value`, or else goes.
    pub(super) fn patch<T: Serialize>(
        &mut self,
        kind: WarningKind,
        flaw: Violation,
        key: &str,
        value: Option<T>,
    ) {
        self.patch_quietly(&flaw.place, key, value);
        self.flaws.push((kind, flaw));
    }

    fn patch_quietly<T: Serialize>(&mut self, place: &str, key: &str, value: Option<T>) {
        let value = value.and_then(|value| Json::new(&value).ok());
        self.patches.push((place.to_owned(), key.to_owned(), value));
    }
}
