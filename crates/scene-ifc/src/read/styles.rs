//! The colours of items, faces and materials.

use foldhash::HashMap;
use scene_core::{Material, Report, srgb_to_linear};

use super::graph::{ASSOCIATIONS, DEFINED_BY, Graph};
use crate::codes;
use crate::step::{Entity, Model, Param};

/// How many of a list of styles are looked at. Real lists have one for surfaces and one for curves.
const MAX_STYLES: usize = 16;

/// Where the look of a surface is described.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Paint {
    /// The position of an `IfcSurfaceStyle`.
    Style(u32),
    /// The bits of an sRGB colour and an opacity.
    Colour([u32; 4]),
}

impl Paint {
    /// Rooms would hide the building, so one without a style is a faint blue.
    pub(super) const SPACE: Self = Self::colour([0.6, 0.75, 0.9, 0.25]);

    const fn colour([red, green, blue, opacity]: [f32; 4]) -> Self {
        Self::Colour([red.to_bits(), green.to_bits(), blue.to_bits(), opacity.to_bits()])
    }

    pub(crate) fn of_channels(channels: [Param<'_>; 3], opacity: Option<f64>) -> Self {
        let [red, green, blue] = channels.map(|part| part.number().unwrap_or_default() as f32);
        Self::colour([red, green, blue, opacity.unwrap_or(1.0) as f32])
    }

    /// The material that it describes. It is double-sided if the file allows that.
    pub(super) fn material(self, model: &Model<'_>, report: &mut Report) -> Material {
        let linear = |[red, green, blue, opacity]: [f32; 4]| {
            let [red, green, blue] =
                [red, green, blue].map(|part| srgb_to_linear(part.clamp(0.0, 1.0)));
            Material::from_color([red, green, blue, opacity.clamp(0.0, 1.0)])
        };
        let (mut material, style) = match self {
            Self::Colour(bits) => (linear(bits.map(f32::from_bits)), None),
            Self::Style(position) => (Material::default(), Some(model.at(position))),
        };
        for part in style.iter().flat_map(|style| style.related("Styles")).take(MAX_STYLES) {
            if let Some(colour) = part.follow("SurfaceColour") {
                let [_, channels @ ..] = colour.first::<4>();
                let [red, green, blue] =
                    channels.map(|part| part.number().unwrap_or_default() as f32);
                let transparency = part.get("Transparency").number().unwrap_or_default();
                material = linear([red, green, blue, (1.0 - transparency) as f32]);
            } else if part.is_a("IfcSurfaceStyleWithTextures") {
                report.record(codes::TEXTURE_NOT_READ, part);
            }
        }
        material.name = style.and_then(|style| style.text("Name")).map(Into::into);
        material.double_sided = !style.is_some_and(|style| style.get("Side").is("POSITIVE"));
        material
    }
}

/// What the file paints, by position in the model.
#[derive(Default)]
pub(crate) struct Styles {
    /// Of representation items, faces, representations and materials.
    paints: HashMap<u32, Paint>,
    /// The `IfcIndexedColourMap` of each face set that has one.
    colour_maps: HashMap<u32, u32>,
}

/// The paint in a list of styles, which IFC2X3 wraps in an assignment: that of its surface style,
/// or for lines that of its curve style.
fn paint_in(model: &Model<'_>, styles: Param<'_>, is_for_lines: bool) -> Option<Paint> {
    /// A record of more bytes is no style, and many items could share it.
    const MAX_RECORD: usize = 4096;
    let follow =
        |param: Param<'_>| model.follow(param).filter(|style| style.span().len() < MAX_RECORD);
    let paint = |style: Entity<'_>| match style.kind() {
        "IfcSurfaceStyle" => Some(Paint::Style(style.position)),
        "IfcCurveStyle" if is_for_lines => {
            let colour = follow(style.get("CurveColour")).filter(|it| it.is_a("IfcColourRgb"))?;
            let [_, channels @ ..] = colour.first::<4>();
            Some(Paint::of_channels(channels, None))
        }
        _ => None,
    };
    styles.list().take(MAX_STYLES).find_map(|param| match follow(param) {
        Some(style) if style.is_a("IfcPresentationStyleAssignment") => {
            style.first::<1>()[0].list().take(MAX_STYLES).filter_map(follow).find_map(paint)
        }
        style => {
            paint(style.or_else(|| model.follow(param).filter(|it| it.is_a("IfcSurfaceStyle")))?)
        }
    })
}

impl Styles {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let mut styles = Self::default();
        for styled in model.all("IfcStyledItem") {
            let [item, list] = styled.first();
            // One without an item belongs to a material.
            let target = model.follow(item).unwrap_or(styled);
            let is_for_lines = target.class().is_any(&["IfcCurve", "IfcGeometricCurveSet"]);
            if let Some(paint) = paint_in(model, list, is_for_lines) {
                styles.paints.entry(target.position).or_insert(paint);
            }
        }
        for representation in model.all("IfcStyledRepresentation") {
            styles.pass_on(representation, "Items", Some(representation));
        }
        for look in model.all("IfcMaterialDefinitionRepresentation") {
            styles.pass_on(look, "Representations", look.follow("RepresentedMaterial"));
        }
        // From the parts of a build-up to the whole, which looks like its first part with a colour.
        for (class, parts) in [
            ("IfcMaterialLayer", "Material"),
            ("IfcMaterialProfile", "Material"),
            ("IfcMaterialConstituent", "Material"),
            ("IfcMaterialList", "Materials"),
            ("IfcMaterialLayerSet", "MaterialLayers"),
            ("IfcMaterialProfileSet", "MaterialProfiles"),
            ("IfcMaterialConstituentSet", "MaterialConstituents"),
            ("IfcMaterialLayerSetUsage", "ForLayerSet"),
            ("IfcMaterialProfileSetUsage", "ForProfileSet"),
        ] {
            model.all(class).for_each(|whole| styles.pass_on(whole, parts, Some(whole)));
        }
        for layer in model.all("IfcPresentationLayerWithStyle") {
            if let Some(paint) = paint_in(model, layer.get("LayerStyles"), false) {
                for member in layer.related("AssignedItems") {
                    styles.paints.entry(member.position).or_insert(paint);
                }
            }
        }
        let target = |map: Entity<'_>| Some((map.follow("MappedTo")?.position, map.position));
        styles.colour_maps = model.all("IfcIndexedColourMap").filter_map(target).collect();
        styles
    }

    /// Gives `heir` the first paint among the entities that an attribute of `owner` names.
    fn pass_on(&mut self, owner: Entity<'_>, attribute: &str, heir: Option<Entity<'_>>) {
        let paint = owner.related(attribute).find_map(|part| self.of_item(part));
        self.paints.extend(heir.map(|heir| heir.position).zip(paint));
    }

    pub(crate) fn of_item(&self, item: Entity<'_>) -> Option<Paint> {
        self.paints.get(&item.position).copied()
    }

    /// The paint of a product's material, or of its type's.
    pub(super) fn of_product(&self, graph: &Graph<'_>, product: Entity<'_>) -> Option<Paint> {
        let of = |owner| {
            graph.related(owner, ASSOCIATIONS).take(MAX_STYLES).find_map(|it| self.of_item(it))
        };
        let mut types = graph.related(product, DEFINED_BY).filter(|it| it.is_a("IfcTypeObject"));
        of(product).or_else(|| of(types.next()?))
    }

    /// The `IfcIndexedColourMap` of a face set.
    pub(crate) fn colour_map<'m>(&self, faces: Entity<'m>) -> Option<Entity<'m>> {
        self.colour_maps.get(&faces.position).map(|&position| faces.model.at(position))
    }
}
