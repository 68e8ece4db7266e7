//! What an archive holds that a scene has no place for.

use brz::{Archive, WarningKind};
use foldhash::HashSet;
use scene_core::Report;

use crate::{Result, codes, resave};

pub(super) fn report(archive: &Archive, report: &mut Report) -> Result<()> {
    let unread = archive.unread();
    for warning in archive.warnings() {
        let code = match warning.kind {
            _ if unread.iter().any(|change| change.message == warning.message) => continue,
            WarningKind::Hierarchy => codes::HIERARCHY_MENDED,
            WarningKind::Transform => codes::TRANSFORM_MENDED,
            WarningKind::Geometry => codes::GEOMETRY_FAULT,
            _ => codes::FAULT,
        };
        report.record_as(code, &warning.message, &warning.place, warning.count);
    }
    unread.iter().for_each(|change| resave::record(codes::UNREAD, change, report));

    let tables = archive.tables();
    let is_given = |text: &Option<String>| text.as_deref().is_some_and(|text| !text.is_empty());
    let detailed_types =
        tables.types.iter().filter(|row| row.is_strict || is_given(&row.description));
    let inner_proxies = tables.levels.iter().filter(|row| {
        row.is_bounds()
            && archive.entity(row.entity).is_some_and(|entity| entity.parent().is_some())
    });
    for (code, count) in [
        (codes::PLATFORM_MATERIALS, tables.materials.len()),
        (codes::ENTITY_URLS, tables.entity_urls.len()),
        (codes::TYPE_DETAILS, detailed_types.count()),
        (codes::PROTOTYPE, tables.prototypes.len()),
        (codes::PROXIES, inner_proxies.count()),
        (codes::UNUSED_ROWS, unused_rows(archive)),
    ] {
        report.record_many(code, "", count as u64);
    }
    for row in tables.components.iter().skip(1).filter(|row| is_given(&row.name)) {
        if archive.entity(row.root).map(|root| root.name()) != row.name.as_deref() {
            report.record(codes::COMPONENT_NAME, row.name.as_deref().unwrap_or_default());
        }
    }
    if tables.entities.iter().any(|row| row.is_prototype) {
        for entity in archive.unused_entities()? {
            report.record(codes::UNUSED_PROTOTYPE, entity.name());
        }
    }
    Ok(())
}

fn unused_rows(archive: &Archive) -> usize {
    let tables = archive.tables();
    let types: HashSet<_> = tables.entities.iter().filter_map(|row| row.type_id).collect();
    let attributes: HashSet<_> = tables.values.iter().map(|row| row.attribute).collect();
    let geometries: HashSet<_> = tables.levels.iter().map(|row| row.geometry).collect();
    tables.types.iter().filter(|row| !types.contains(&row.id)).count()
        + tables.attributes.iter().filter(|row| !attributes.contains(&row.id)).count()
        + tables.geometries.iter().filter(|row| !geometries.contains(&row.id)).count()
}
