//! What regions weigh, as a property that a schedule can use.

use brlcad_v5::{Database, Densities, Object, Resolver};
use scene_core::{Context, Property};

use super::resolver_of;
use crate::attributes::text;
use crate::{ReadOptions, Result};

/// The file in which BRL-CAD looks for a table that a database does not hold itself.
const DEFAULT_FILE: &str = ".density";
/// A gram in a cubic centimetre is this many kilograms in a cubic metre.
const KILOGRAMS_PER_CUBIC_METRE: f64 = 1000.0;

/// The densities that `options` ask for, if any.
pub(super) fn table(
    database: &Database<'_>,
    options: &ReadOptions,
    context: &Context,
) -> Result<Option<Densities>> {
    if !options.densities {
        return Ok(None);
    }
    let beside = || resolver_of(context).read(DEFAULT_FILE.into(), context.limits.max_bytes).ok();
    let text = options
        .density_table
        .clone()
        .or_else(|| (!database.contains(Densities::OBJECT)).then(beside)?);
    let parse = |text| {
        Densities::parse(text).map_err(|error| scene_core::Error::Invalid {
            place: "the table of densities".into(),
            problem: error.to_string(),
        })
    };
    Ok(Some(match text {
        Some(text) => parse(text)?.with_materials(database),
        None => database.densities()?,
    }))
}

/// The region's density with its `los` applied, or else the name of the material that has none.
pub(super) fn property(region: &Object<'_>, densities: &Densities) -> Property {
    let (attributes, (group, name)) = (region.attributes(), Property::DENSITY);
    let Some(density) = densities.of_region(&attributes) else {
        let named =
            attributes.material_name().map(|name| format!(" ({})", text(name))).unwrap_or_default();
        return Property::new(group, name, format!("material {}{named}", attributes.material_id()));
    };
    let density = density * KILOGRAMS_PER_CUBIC_METRE * attributes.los() as f64 / 100.0;
    Property::new(group, name, density).with_unit("kg/m3")
}
