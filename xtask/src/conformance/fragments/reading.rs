//! What we read from a file, against what That Open's library read.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result, ensure};
use fragments::{Item, LocalId, Model, Shape, Tolerance, WarningKind};
use scene_core::Bounds;
use serde_json::{Value, json};

use super::{Checks, expected, source};
use crate::reference::Figures;

pub(super) fn check(checks: &Checks, name: &str) -> Result<String> {
    let (model, wanted) = (Model::open(source(checks, name))?, expected(checks, name)?);
    let counts = counts(&model);
    // The corpus names the figures that the library itself gets wrong.
    let wrong: &[&str] = match name {
        "made-subset" => &["categories", "attributes", "category", "name"],
        "small_test-pre3.0-raw" => &["itemsWithGuid", "guid"],
        _ => &[],
    };
    agree(&counts, &wanted, wrong)?;
    for sample in wanted["sampleItems"].as_array().context("no sample items")? {
        let id = LocalId(serde_json::from_value(sample["localId"].clone())?);
        let item = model.item(id).with_context(|| format!("no item {id}"))?;
        agree(&describe(item, sample)?, sample, wrong).with_context(|| format!("item {id}"))?;
    }
    if !wrong.is_empty() {
        check_against_parent(&model, &Model::open(source(checks, "small_test-3.2"))?)?;
    }
    let shells = measure(&model, true)?.agree(
        &Figures::from_json(&wanted["geometry"]["shell"])?,
        1e-4,
        1e-3,
    )?;
    let tubes = Figures::from_json(&wanted["geometry"]["circleExtrusion"])?;
    let said = measure(&model, false)?.agree(&tubes, 0.06, largest_radius(&model))?;
    let tubes = if tubes.area > 0.0 { format!("; tubes {said}") } else { String::new() };
    Ok(format!("{} items, {shells}{tubes}", model.items().len()))
}

fn agree(found: &Value, wanted: &Value, ignored: &[&str]) -> Result<()> {
    for (key, value) in found.as_object().into_iter().flatten() {
        let is_right = *value == wanted[key] || ignored.contains(&key.as_str());
        ensure!(
            is_right,
            "{key} is {:.300}, not {:.300}",
            value.to_string(),
            wanted[key].to_string()
        );
    }
    Ok(())
}

fn counts(model: &Model<'_>) -> Value {
    let relations: Vec<_> = model.items().flat_map(Item::relations).collect();
    json!({
        "modelGuid": model.guid(),
        "metadata": model.metadata(),
        "items": model.items().len(),
        "itemsWithGuid": model.items().filter_map(Item::guid).count(),
        "itemsWithGeometry": model.items().filter(|item| item.samples().next().is_some()).count(),
        "attributes": model.items().flat_map(Item::attributes).count(),
        "relations": {
            "entries": relations.len(),
            "targets": relations.iter().map(|relation| relation.targets.len()).sum::<usize>(),
        },
        "spatialNodes": model.spatial_root().map_or(0, |root| root.descendants().count()),
        "indexes": Vec::from_iter(model.indexes().map(|index| index.name)),
        "categories": model.categories(),
    })
}

fn describe(item: Item<'_>, sample: &Value) -> Result<Value> {
    let attribute = |(at, attribute): (usize, fragments::Attribute<'_>)| {
        // A long text is given by its length and a hash.
        let stated = &sample["attributes"][at][1];
        let is_long =
            attribute.value.as_str().is_some_and(|text| stated["utf8Bytes"] == text.len());
        let value = if is_long { stated.clone() } else { json!(attribute.value) };
        let kind =
            attribute.type_name.map(|name| name.parse::<u64>().map_or(json!(name), Value::from));
        json!([attribute.name, value, kind])
    };
    let ids = |targets: Vec<LocalId>| Vec::from_iter(targets.into_iter().map(|id| id.0));
    Ok(json!({
        "guid": item.guid(),
        "category": item.category(),
        "name": item.name(),
        "attributes": Vec::from_iter(item.attributes().enumerate().map(attribute)),
        "relations": BTreeMap::from_iter(item.relations().map(|found| (found.name, ids(found.targets)))),
    }))
}

/// The two files that the library misreads hold the same building as a file that it reads well.
fn check_against_parent(model: &Model<'_>, parent: &Model<'_>) -> Result<()> {
    let is_named =
        |kind| matches!(kind, WarningKind::MisalignedItems | WarningKind::GuidsByPosition);
    ensure!(model.warnings().iter().any(|warning| is_named(warning.kind)), "there is no warning");
    let with_guid: Vec<_> = model.items().filter(|item| item.guid().is_some()).collect();
    ensure!([2, 327].contains(&with_guid.len()), "{} items have a GUID", with_guid.len());
    for item in with_guid {
        let twin =
            parent.item(item.id()).with_context(|| format!("{item:?} is not in the parent"))?;
        ensure!(
            (item.guid(), item.category()) == (twin.guid(), twin.category()),
            "{item:?} is not {twin:?}"
        );
        ensure!(item.name().is_none() || item.name() == twin.name(), "{item:?} has another's name");
    }
    Ok(())
}

fn measure(model: &Model<'_>, shells: bool) -> Result<Figures> {
    let meshes = model.meshes(Tolerance::default())?;
    let (mut figures, mut boxes) = (Figures { triangles: 0, area: 0.0, bounds: None }, Vec::new());
    for sample in model.samples().filter(|sample| sample.geometry().is_shell() == shells) {
        let mesh = &meshes[sample.geometry().index()];
        figures.triangles += mesh.triangles.len() as u64;
        figures.area += mesh.area();
        boxes.extend(Bounds::around(mesh.positions.iter().map(|&point| sample.place(point))));
    }
    Ok(Figures { bounds: Bounds::enclosing(boxes), ..figures })
}

fn largest_radius(model: &Model<'_>) -> f64 {
    let axes = model.geometries().flat_map(|geometry| match geometry.shape() {
        Shape::CircleExtrusion(tubes) => tubes.axes,
        _ => Vec::new(),
    });
    axes.map(|axis| axis.radius).fold(0.0, f64::max)
}
