//! Which objects of a database are the model.

use brlcad_v5::{Database, Kind, Object};
use scene_core::Report;

use crate::attributes::text;
use crate::{Error, ReadOptions, Result, codes};

/// The objects that are converted when none is named.
///
/// That is the only top; or else the top named `all`, `all.g` or as the file; or else every top.
/// Tops that cannot have a shape, such as arrays and grips, do not count.
pub fn default_tops<'a>(database: &'a Database<'_>, file_stem: Option<&str>) -> Vec<Object<'a>> {
    choose(database.tops().into_iter().filter(can_have_shape).collect(), file_stem)
}

fn can_have_shape(object: &Object<'_>) -> bool {
    object.kind().is_geometry() && !object.kind().is_auxiliary()
}

fn choose<'a>(tops: Vec<Object<'a>>, file_stem: Option<&str>) -> Vec<Object<'a>> {
    let mut names =
        ["all"].into_iter().chain(file_stem).flat_map(|name| [name.into(), format!("{name}.g")]);
    let named =
        names.find_map(|name: String| tops.iter().find(|top| top.name() == name.as_str()).copied());
    named.map_or(tops, |top| vec![top])
}

/// The object with this name, as it is stored or as it is shown.
pub(crate) fn named<'a>(database: &'a Database<'_>, name: &str) -> Result<Object<'a>> {
    let as_shown = || database.objects().find(|object| text(object.name()) == name);
    database.get(name).or_else(as_shown).ok_or_else(|| Error::UnknownObject { name: name.into() })
}

pub(super) fn chosen<'a>(
    database: &'a Database<'_>,
    options: &ReadOptions,
    report: &mut Report,
) -> Result<Vec<Object<'a>>> {
    if !options.objects.is_empty() {
        return options.objects.iter().map(|name| named(database, name)).collect();
    }
    let (tops, others): (Vec<_>, Vec<_>) = database.tops().into_iter().partition(can_have_shape);
    let is_data =
        |top: &&Object<'_>| matches!(top.kind(), Kind::Array(_) | Kind::Mime | Kind::Material);
    others
        .iter()
        .filter(is_data)
        .for_each(|data| report.record(codes::DATA_OBJECT, text(data.name())));
    let (count, chosen) = (tops.len(), choose(tops, options.file_stem.as_deref()));
    let message = match (count, chosen.len()) {
        (0, _) => "no top object has geometry; name an object to convert",
        (1, _) => "chose the only top object",
        (_, 1) => "chose one of several top objects; name others to convert them",
        _ => "chose every top object; name some to convert only those",
    };
    if chosen.is_empty() {
        report.record_as(codes::TOPS, message, "", 1);
    }
    chosen.iter().for_each(|top| report.record_as(codes::TOPS, message, text(top.name()), 1));
    Ok(chosen)
}
