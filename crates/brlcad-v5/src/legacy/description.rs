//! An object as a person wants to see it.

use bstr::BString;

use super::Parameter;
use super::units::unit_name;
use crate::{Body, Database, Kind, Operator, Result};

/// An object's parameters, tree and attributes, with lengths in its database's units.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Description {
    /// Its name.
    pub name: BString,
    /// Its type.
    pub kind: Kind,
    /// Whether BRL-CAD leaves it out of listings.
    pub hidden: bool,
    /// The unit of the lengths, such as `in`.
    pub units: String,
    /// Its [parameters](Body::parameters), each key once. Stored data gives only its size in `bytes`.
    pub parameters: Vec<(String, Parameter)>,
    /// The expression of a combination, with brackets.
    pub tree: Option<String>,
    /// The members of a combination: the operator to the left of each, its name, and any matrix.
    pub members: Vec<(Operator, BString, Option<Parameter>)>,
    /// Its attributes in file order.
    pub attributes: Vec<(BString, BString)>,
}

impl Database<'_> {
    /// Describes the object with this name.
    ///
    /// # Errors
    /// If there is none, or its body is malformed.
    pub fn describe_object(&self, name: impl AsRef<[u8]>) -> Result<Description> {
        let (object, units) = (self.object(name)?, self.global().units);
        let body = object.body()?;
        let size = ("bytes".into(), Parameter::Integer(object.body_bytes().len() as i64));
        let parameters = match &body {
            Body::Array(array) => {
                vec![("type".into(), Parameter::Text(array.array_type().to_string().into())), size]
            }
            Body::Brep(_) | Body::Raw(_) => vec![size],
            _ => grouped(body.parameters(), matches!(body.kind(), Kind::Nmg | Kind::Material)),
        };
        let expression =
            if let Body::Combination(it) = &body { Some(&it.expression) } else { None };
        let members =
            expression.into_iter().flat_map(|it| it.operands()).map(|(operator, member)| {
                (
                    operator,
                    member.name.clone(),
                    member.matrix.as_ref().map(|it| Parameter::matrix(it).in_units(units)),
                )
            });
        Ok(Description {
            name: object.name().into(),
            kind: object.kind(),
            hidden: object.is_hidden(),
            units: unit_name(units).map_or_else(|| format!("{units} mm"), Into::into),
            parameters: parameters
                .into_iter()
                .map(|(key, value)| (key, value.in_units(units)))
                .collect(),
            tree: expression.map(ToString::to_string),
            members: members.collect(),
            attributes: object
                .attribute_pairs()
                .map(|(key, value)| (key.into(), value.into()))
                .collect(),
        })
    }
}

/// If the kind `has_repeats`, each run of faces or of properties becomes one list.
fn grouped(parameters: Vec<(String, Parameter)>, has_repeats: bool) -> Vec<(String, Parameter)> {
    if !has_repeats {
        return parameters;
    }
    let of_run = |run: &[(String, Parameter)]| match run {
        [single] if matches!(&*single.0, "V" | "name" | "parent" | "source") => single.clone(),
        _ => (run[0].0.clone(), Parameter::List(run.iter().map(|pair| pair.1.clone()).collect())),
    };
    parameters.chunk_by(|a, b| a.0 == b.0).map(of_run).collect()
}
