//! Rebuilt and edited models, as That Open's library sees them.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use fragments::{Attribute, Model};
use sceneport::{Converter, Treatment};
use serde_json::{Value, json};

use super::{Checks, expected, source};

pub(super) fn run(checks: &Checks) {
    checks.record("wall.frag --category IFCWALL --strict", selected_wall(checks));
    checks.record_each(
        &["school_arq", "school_str-3.4"],
        |name| format!("{name} through a scene"),
        |name| same_items(checks, name),
    );
    checks.record("school_arq, a shared property of one door", one_door(checks));
    checks.record("small_test-3.1 -> frag", upgraded(checks));
}

fn seen(checks: &Checks, file: &Path, options: &[&str]) -> Result<Value> {
    checks.oracle("frag-oracle.mjs", file, options)
}

fn selected_wall(checks: &Checks) -> Result<String> {
    let input = checks.case("fragments/wall.frag");
    let output = checks.convert(&input, "wall.frag", &["--category", "IFCWALL", "--strict"])?;
    let ids = ["--ids", "64,65,66"];
    let [before, after] = [&input, &output].map(|file| seen(checks, file, &ids));
    let (before, after) = (before?, after?);
    for (index, category) in ["IFCWALL", "IFCMATERIAL", "IFCWALLTYPE"].into_iter().enumerate() {
        let [old, new] = [&before, &after].map(|all| &all["sampleItems"][index]);
        ensure!(new["category"] == category, "{category} is {new}");
        ensure!(["guid", "name"].iter().all(|key| new[key] == old[key]), "{old} became {new}");
    }
    let relations = &after["sampleItems"][0]["relations"];
    let has = |name: &str, id: u32| {
        relations[name].as_array().is_some_and(|ids| ids.contains(&json!(id)))
    };
    ensure!(has("HasAssociations", 65) && has("IsDefinedBy", 66), "the wall has {relations}");
    Ok("the wall, its material and its type keep their ids".into())
}

fn same_items(checks: &Checks, name: &str) -> Result<String> {
    let (input, output) =
        (source(checks, name), checks.scratch(&format!("{name} from a scene.frag")));
    sceneport::write(&sceneport::read(&input)?.0, &output)?;
    let (wanted, found) = (expected(checks, name)?, seen(checks, &output, &[])?);
    for (category, count) in wanted["categories"].as_object().context("no categories")? {
        ensure!(
            found["categories"][category] == *count,
            "{category}: {}",
            found["categories"][category]
        );
    }
    let [before, after] = [&input, &output].map(|file| seen(checks, file, &["--dump"]));
    let (before, after) = (before?, after?);
    for (guid, old) in before.as_object().context("no dump")? {
        // An element that is in no tree gets the parent that its relations name.
        let is_same =
            |key: &&str| after[guid][key] == old[key] || (*key == "parent" && old[key].is_null());
        ensure!(["category", "name", "parent", "properties"].iter().all(is_same), "{guid} changed");
    }
    Ok(format!("{} items", found["items"]))
}

fn one_door(checks: &Checks) -> Result<String> {
    let (input, output) = (source(checks, "school_arq"), checks.scratch("one door.frag"));
    let model = Model::open(&input)?;
    let door = model.items_in_category("IFCDOOR").next().context("no door")?;
    let users = |member: fragments::Item<'_>| {
        let sets = model.items_in_category("IFCPROPERTYSET");
        sets.filter(|set| set.related("HasProperties").any(|found| found == member)).count()
    };
    let sets = door.property_sets().into_iter().filter(|set| !set.is_from_type());
    let members =
        sets.flat_map(|set| set.properties().into_iter().map(move |member| (set, member)));
    let (set, member) =
        members.max_by_key(|(_, member)| users(member.item)).context("no property")?;
    let mut builder = model.edit()?;
    builder.set_property(door.id(), &set.name(), Attribute::new(&*member.name, "changed"))?;
    builder.save(&output)?;
    let (mut wanted, found) =
        (seen(checks, &input, &["--dump"])?, seen(checks, &output, &["--dump"])?);
    let guid = door.guid().context("no GUID")?;
    let properties = found[guid]["properties"].as_array().context("the door is gone")?;
    let old = wanted[guid]["properties"].as_array().context("the door is not drawn")?;
    let new: Vec<_> = properties.iter().filter(|property| !old.contains(property)).collect();
    ensure!(new == [&json!([set.name(), member.name, "changed"])], "the door gained {new:?}");
    wanted[guid]["properties"] = properties.clone().into();
    ensure!(found == wanted, "something else changed");
    Ok(format!("{} was in {} sets", member.name, users(member.item)))
}

fn upgraded(checks: &Checks) -> Result<String> {
    let output = checks.scratch("upgraded.frag");
    let summary = Converter::new().convert(&source(checks, "small_test-3.1"), &output)?;
    let is_said = summary.report.entries().iter().any(|entry| entry.code == "frag-rebuilt");
    ensure!(summary.treatment == Treatment::Rebuilt && is_said, "{summary:?}");
    Ok("rebuilt, and said to be".into())
}
