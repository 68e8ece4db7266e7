//! What materials weigh.

use std::collections::BTreeMap;

use bstr::{BStr, BString, ByteSlice};

use crate::text::{decimal, decoded, words};
use crate::{Attributes, Body, Database, Error, Kind, Result};

/// The densities of materials in grams per cubic centimetre, as BRL-CAD's `gqa` and `rtweight` find
/// them.
///
/// ```
/// use brlcad_v5::{Attributes, Densities};
///
/// let densities = Densities::parse("# id, g/cm3, name\n2 7.82 Carbon Tool Steel\n")?;
/// let region = Attributes::from_iter([("material_id", "2")]);
/// assert_eq!(densities.of_region(&region), Some(7.82));
/// # Ok::<(), brlcad_v5::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Densities {
    by_id: BTreeMap<i64, f64>,
    /// By the names in a table.
    by_name: BTreeMap<BString, f64>,
    /// By the names of material objects, which win over a region's number.
    by_object: BTreeMap<BString, f64>,
}

impl Densities {
    /// The name of the binary object in which a database keeps its table.
    pub const OBJECT: &str = "_DENSITIES";

    /// Reads a `.density` file: on each line a number, a density and a name. `#` starts a comment.
    ///
    /// # Errors
    /// If a line is anything else.
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self> {
        let (mut table, text) = (Self::default(), decoded(text.as_ref()));
        // BRL-CAD stores the table with a closing zero.
        for (line, number) in text.trim_end_with(|c| c == '\0').lines().zip(1..) {
            let mut words = words(line.split_str("#").next().unwrap_or(line));
            let Some(id) = words.next() else { continue };
            let id = id.to_str().ok().and_then(|id| id.parse().ok()).filter(|id| *id >= 0);
            let density = words.next().and_then(|word| density(&word.replace(",", ".")));
            let Some((id, density)) = id.zip(density) else {
                let problem =
                    "expected a material's number, its density in g/cm³ and its name".into();
                return Err(Error::Syntax { line: number, problem });
            };
            table.by_id.insert(id, density);
            table.by_name.insert(bstr::join(" ", words).into(), density);
        }
        Ok(table)
    }

    /// Whether no material has a density.
    pub fn is_empty(&self) -> bool {
        self.by_id.is_empty() && self.by_object.is_empty()
    }

    /// Adds the material objects of a database that have a density, or whose name is in the table.
    #[must_use]
    pub fn with_materials(mut self, database: &Database<'_>) -> Self {
        for object in database.objects().filter(|object| object.kind() == Kind::Material) {
            let Ok(Body::Material(material)) = object.body() else { continue };
            let [physical, ..] = &material.properties;
            let stated = physical.get("density").and_then(|text| density(text));
            let id = physical
                .get("id")
                .and_then(|id| id.trim_ascii().to_str().ok()?.parse::<i64>().ok());
            self.by_id.extend(id.zip(stated));
            let listed = || self.by_name.get(&material.name).copied();
            self.by_object.extend(stated.or_else(listed).map(|it| (object.name().into(), it)));
        }
        self
    }

    /// The density of a region with these attributes, before its `los`: that of the material object
    /// that `material_name` names, or else by `material_id`, or else by that name in the table.
    pub fn of_region(&self, attributes: &Attributes) -> Option<f64> {
        let named = |table: &BTreeMap<BString, f64>| {
            attributes
                .material_name()
                .filter(|name| !name.is_empty())
                .and_then(|name: &BStr| table.get(name))
                .copied()
        };
        let numbered = || self.by_id.get(&attributes.material_id()).copied();
        named(&self.by_object).or_else(numbered).or_else(|| named(&self.by_name))
    }
}

fn density(text: &[u8]) -> Option<f64> {
    decimal(text.trim_ascii()).filter(|density| density.is_finite() && *density >= 0.0)
}

impl Database<'_> {
    /// The densities that the database holds: in the binary object `_DENSITIES`, and in its material
    /// objects.
    ///
    /// # Errors
    /// If `_DENSITIES` is not a table of densities.
    pub fn densities(&self) -> Result<Densities> {
        let table = self.get(Densities::OBJECT).map(|object| {
            Densities::parse(object.body_bytes()).map_err(|error| Error::Malformed {
                name: Densities::OBJECT.into(),
                kind: object.kind(),
                problem: error.to_string(),
            })
        });
        Ok(table.transpose()?.unwrap_or_default().with_materials(self))
    }
}
