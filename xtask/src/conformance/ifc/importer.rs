//! Our `.frag` of each real IFC file against the one that That Open's importer makes.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fragments::Model;
use serde_json::Value;

use super::{Checks, models, printed, stem, unzipped};

pub(crate) fn run(checks: &Checks) -> Result<()> {
    let real = models(checks, "real")?;
    checks.record_each(
        &real,
        |file| format!("{} -> frag", stem(file)),
        |file| has_all(checks, file),
    );
    Ok(())
}

fn has_all(checks: &Checks, file: &Path) -> Result<String> {
    let name = stem(file);
    let theirs = checks.scratch(&format!("{name} imported.frag"));
    printed(checks.script("ifc-import.mjs").arg(unzipped(checks, file)?).arg(&theirs))?;
    checks.convert(&theirs, &format!("{name} imported.glb"), &["--strict"])?;
    let ours = checks.convert(file, &format!("{name}.frag"), &[])?;
    let [wanted, found] =
        [&theirs, &ours].map(|file| checks.oracle("frag-oracle.mjs", file, &["--dump"]));
    let items = same_items(&Model::open(theirs)?, &Model::open(ours)?)?;
    let elements = same_elements(&wanted?, &found?)?;
    Ok(format!("{elements} drawn elements, {items} items"))
}

/// By the library's own reading: each drawn element's category, name, parent and properties.
fn same_elements(wanted: &Value, found: &Value) -> Result<usize> {
    let wanted =
        wanted.as_object().filter(|all| !all.is_empty()).context("the importer drew nothing")?;
    for (guid, theirs) in wanted {
        let ours = found.get(guid).with_context(|| format!("{guid} is not drawn"))?;
        for key in ["category", "name", "parent"] {
            // The importer leaves some elements out of its tree.
            let agrees = ours[key] == theirs[key] || theirs[key].is_null();
            ensure!(agrees, "the {key} of {guid} is {}, and not {}", ours[key], theirs[key]);
        }
        let [theirs, ours] =
            [theirs, ours].map(|side| side["properties"].as_array().into_iter().flatten());
        let ours: HashSet<_> = ours.collect();
        for property in theirs {
            ensure!(ours.contains(property), "{guid} lacks {property}");
        }
    }
    Ok(wanted.len())
}

/// Each item under its local id, with its category, GUID, attributes and relations.
fn same_items(theirs: &Model<'_>, ours: &Model<'_>) -> Result<usize> {
    // The importer numbers its own grids and alignments after the file's entities.
    let entities =
        theirs.items().filter(|item| item.category().is_some_and(|it| it.starts_with("IFC")));
    let mut count = 0;
    for wanted in entities {
        let place = format!("#{}={}", wanted.id(), wanted.category().unwrap_or_default());
        let found = ours.item(wanted.id()).with_context(|| format!("{place} is missing"))?;
        ensure!(
            (found.category(), found.guid()) == (wanted.category(), wanted.guid()),
            "{place} is another item"
        );
        for attribute in wanted.attributes() {
            ensure!(found.attribute(&attribute.name).is_some(), "{place} lacks {}", attribute.name);
        }
        for relation in wanted.relations() {
            let targets: HashSet<_> = found.related(&relation.name).map(|item| item.id()).collect();
            for target in wanted.related(&relation.name) {
                ensure!(
                    targets.contains(&target.id()),
                    "{place} lacks {} #{}",
                    relation.name,
                    target.id()
                );
            }
        }
        count += 1;
    }
    Ok(count)
}
