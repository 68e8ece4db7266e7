//! Which objects of a database are the model.

use brlcad_v5::{Database, Object};
use scene_core::{Aspect, Report};

use crate::attributes::text;
use crate::{Error, ReadOptions, Result};

/// The objects that are converted when none is named.
///
/// That is the only top; or else the top named `all`, `all.g` or as the file; or else every top.
/// Tops that cannot have a shape, such as arrays and grips, do not count.
pub fn default_tops<'a>(database: &'a Database<'_>, file_stem: Option<&str>) -> Vec<Object<'a>> {
    choose(shaped_tops(database), file_stem)
}

fn shaped_tops<'a>(database: &'a Database<'_>) -> Vec<Object<'a>> {
    let mut tops = database.tops();
    tops.retain(|top| top.kind().is_geometry() && !top.kind().is_auxiliary());
    tops
}

fn choose<'a>(tops: Vec<Object<'a>>, file_stem: Option<&str>) -> Vec<Object<'a>> {
    let mut names =
        ["all"].into_iter().chain(file_stem).flat_map(|name| [name.into(), format!("{name}.g")]);
    let named =
        names.find_map(|name: String| tops.iter().find(|top| top.name() == name.as_str()).copied());
    named.map_or(tops, |top| vec![top])
}

pub(super) fn chosen<'a>(
    database: &'a Database<'_>,
    options: &ReadOptions,
    report: &mut Report,
) -> Result<Vec<Object<'a>>> {
    if !options.objects.is_empty() {
        let find = |name: &String| {
            let as_shown = || database.objects().find(|object| text(object.name()) == **name);
            database
                .get(name)
                .or_else(as_shown)
                .ok_or_else(|| Error::UnknownObject { name: name.clone() })
        };
        return options.objects.iter().map(find).collect();
    }
    let tops = shaped_tops(database);
    let (count, chosen) = (tops.len(), choose(tops, options.file_stem.as_deref()));
    let message = match (count, chosen.len()) {
        (0, _) => "no top object has geometry; name an object to convert",
        (1, _) => "chose the only top object",
        (_, 1) => "chose one of several top objects; name others to convert them",
        _ => "chose every top object; name some to convert only those",
    };
    if chosen.is_empty() {
        report.note(Aspect::Other, message, "");
    }
    chosen.iter().for_each(|top| report.note(Aspect::Other, message, text(top.name())));
    Ok(chosen)
}
