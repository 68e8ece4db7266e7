//! Which items a product draws, and where.

use glam::DAffine3;

use super::styles::Paint;
use crate::codes;
use crate::shape::{Attempt, Mesher};
use crate::step::{Entity, Param};

/// The identifiers of a product's solid shape, the best first.
const BODIES: [&str; 3] = ["Body", "Body-Fallback", "Facetation"];
/// The identifiers of what is not the product's own shape, or not solid.
#[rustfmt::skip]
const NOT_BODIES: [&str; 13] = [
    "Annotation", "Axis", "Boundary", "Box", "Clearance", "CoG", "FootPrint", "Lighting", "Outline",
    "Plan", "Profile", "Reference", "SurveyPoints",
];
/// The types of representation that hold no surface.
#[rustfmt::skip]
const FLAT_TYPES: [&str; 13] = [
    "Annotation2D", "BoundingBox", "Curve", "Curve2D", "Curve3D", "Edge", "FillArea",
    "GeometricCurveSet", "Point", "PointCloud", "Segment", "Text", "Vertex",
];
/// The classes whose lines, or whose analytical faces, are all that there is to see of them.
const DRAWINGS: [&str; 3] = ["IfcAlignment", "IfcAnnotation", "IfcStructuralMember"];

/// One item of a shape, after mapped items are followed.
#[derive(Clone, Copy)]
pub(super) struct Use<'m> {
    pub(super) item: Entity<'m>,
    /// From the item's representation to the product.
    pub(super) frame: DAffine3,
    /// The look of what maps the item, for an item that has none.
    pub(super) paint: Option<Paint>,
    /// The grid axis that it is the curve of.
    pub(super) axis: Option<Entity<'m>>,
}

fn is_among(label: Param<'_>, names: &[&str]) -> bool {
    label
        .text()
        .is_some_and(|label| names.iter().any(|name| name.eq_ignore_ascii_case(label.trim())))
}

/// How fit a representation is to be drawn: the lower the better.
fn rank(
    representation: Entity<'_>,
    is_drawing: bool,
    mesher: &mut Mesher<'_, '_>,
) -> Option<usize> {
    let [context, identifier, kind] = representation.first();
    let is_named = |name: &&str| is_among(identifier, &[name]);
    let is_solid = !is_among(identifier, &NOT_BODIES) && !is_among(kind, &FLAT_TYPES);
    let is_plan =
        mesher.entity(context).is_ok_and(|context| context.get("TargetView").is("PLAN_VIEW"));
    let rank = BODIES.iter().position(is_named).or(is_solid.then_some(BODIES.len()));
    let of_lines = || BODIES.len() + if is_named(&"Axis") { 1 } else { 2 };
    let rank = rank.or((is_drawing && !is_named(&"Box")).then(of_lines))?;
    Some(2 * rank + usize::from(is_plan))
}

/// The items that a product, or a type in a library, draws; none if it has no body.
pub(super) fn uses<'m>(
    product: Entity<'m>,
    mesher: &mut Mesher<'_, 'm>,
) -> Attempt<Option<Vec<Use<'m>>>> {
    let mut uses = Vec::new();
    if product.is_a("IfcGrid") {
        for axis in ["UAxes", "VAxes", "WAxes"].iter().flat_map(|axes| product.get(axes).list()) {
            let axis = mesher.entity(axis)?;
            let item = mesher.entity(axis.get("AxisCurve"))?;
            uses.push(Use { item, frame: DAffine3::IDENTITY, paint: None, axis: Some(axis) });
        }
        return Ok(Some(uses).filter(|uses| !uses.is_empty()));
    }
    let shape = product.get("Representation");
    let listed = match shape.is_null() {
        true => product.get("RepresentationMaps"),
        false => mesher.entity(shape)?.get("Representations"),
    };
    let is_drawing = product.class().is_any(&DRAWINGS);
    let mut ranked = Vec::new();
    let mut missing = None;
    for param in listed.list() {
        let representation = mesher.entity(param).and_then(|found| match found.kind() {
            "IfcRepresentationMap" => mesher.entity(found.get("MappedRepresentation")),
            _ => Ok(found),
        });
        match representation {
            Ok(found) => ranked.extend(rank(found, is_drawing, mesher).map(|rank| (rank, found))),
            Err(failure) => missing = Some(failure),
        }
    }
    let Some(&(best, first)) = ranked.iter().min_by_key(|(rank, _)| *rank) else {
        return missing.map_or(Ok(None), Err);
    };
    // Bodies in other contexts are the same product in other detail.
    let context = |representation: Entity<'_>| representation.first::<1>()[0].reference();
    for (_, representation) in
        ranked.into_iter().filter(|&(rank, it)| rank == best && context(it) == context(first))
    {
        add_items(representation, &DAffine3::IDENTITY, None, &mut uses, mesher)?;
    }
    Ok(Some(uses).filter(|uses| !(is_drawing && uses.is_empty())))
}

fn add_items<'m>(
    representation: Entity<'m>,
    frame: &DAffine3,
    paint: Option<Paint>,
    uses: &mut Vec<Use<'m>>,
    mesher: &mut Mesher<'_, 'm>,
) -> Attempt<()> {
    let shop = mesher.shop;
    let paint = paint.or(shop.styles.of_item(representation));
    for param in representation.first::<4>()[3].list() {
        let added = mesher.entity(param).and_then(|item| match item.kind() {
            "IfcBoundingBox" => Ok(()),
            _ if item.class().is_any(&["IfcTextLiteral", "IfcPoint", "IfcVertex"]) => {
                mesher.remark(codes::MARK_NOT_READ, "", item.id());
                Ok(())
            }
            "IfcMappedItem" => mesher.within(item, |mesher| {
                let [source, target] = item.first();
                let [origin, mapped] = mesher.entity(source)?.first();
                let frame = frame * mesher.operator(target)? * mesher.frame(origin)?;
                let paint = shop.styles.of_item(item).or(paint);
                add_items(mesher.entity(mapped)?, &frame, paint, uses, mesher)
            }),
            _ => {
                shop.count_instances(1)?;
                uses.push(Use { item, frame: *frame, paint, axis: None });
                Ok(())
            }
        });
        mesher.tolerate(added, codes::ITEM_NOT_MESHED, param.reference().unwrap_or_default())?;
    }
    Ok(())
}
