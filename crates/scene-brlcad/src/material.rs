//! Between materials, and colours with shaders.

use brlcad_v5::{Attributes, BStr, Instance, Shader, Surface};
use scene_core::{AlphaMode, Material, Value};

use crate::attributes::{self, MATERIAL};

/// How a region looks. A material that was stored whole is taken while the colour and the
/// transparency are still those written with it.
pub(crate) fn read(instance: &Instance<'_>, is_sheet: bool) -> Material {
    let mut shown = shown(instance.color().unwrap_or([255; 3]), instance.shader());
    shown.double_sided = is_sheet;
    let stored = instance.object().attribute(MATERIAL).and_then(attributes::list);
    let stored = stored.and_then(|items| decode(&items));
    let is_current = |stored: &Material| {
        let [ours, theirs] = [stored, &shown].map(Material::to_srgb);
        ours[..3] == theirs[..3] && ours[3].abs_diff(theirs[3]) <= 1
    };
    stored.filter(is_current).unwrap_or(shown)
}

fn shown([red, green, blue]: [u8; 3], shader: Option<&Shader>) -> Material {
    let (surface, plastic) = (shader.map(Shader::surface).unwrap_or_default(), Surface::default());
    let unit = |value: f64| value.clamp(0.0, 1.0) as f32;
    let [red, green, blue, _] = Material::from_srgb([red, green, blue, 255]).base_color;
    let mut material = Material::from_color([red, green, blue, unit(1.0 - surface.transmit)]);
    material.metallic = unit(surface.reflect);
    if surface.shine != plastic.shine || surface.reflect > 0.0 {
        // The usual match between a Phong exponent and a microfacet roughness; mirrors are smooth.
        let roughness = (2.0 / (surface.shine.max(0.0) + 2.0)).powf(0.25);
        material.roughness = unit(roughness) * (1.0 - material.metallic);
    }
    let is_light = shader.is_some_and(Shader::is_light);
    material.emissive = if is_light { [red, green, blue] } else { surface.emission.map(unit) };
    material
}

/// A region's looks. The shader that it had in a database is kept if it still gives them.
pub(crate) fn write(material: &Material, original: Option<&BStr>) -> Attributes {
    let mut attributes = Attributes::new();
    let [red, green, blue, _] = material.to_srgb();
    attributes.set_color(Some([red, green, blue]));
    let gives_material = |text: &&BStr| {
        let mut shown = shown([red, green, blue], Shader::parse(text).as_ref());
        shown.double_sided = material.double_sided;
        shown == *material
    };
    match original.filter(gives_material) {
        Some(text) => attributes.set_shader(Some(&text.to_string())),
        None => attributes.set_shader(plastic(material).as_deref()),
    }
    attributes.set(MATERIAL, encode(material).to_json());
    attributes
}

/// The shader for a material, unless that is the default one.
fn plastic(material: &Material) -> Option<String> {
    let mut shader = Shader::new("plastic");
    if material.opacity() < 1.0 {
        shader = shader.with("tr", format!("{:.4}", 1.0 - material.opacity().max(0.0)));
    }
    if material.emissive != [0.0; 3] {
        shader = shader.with("em", material.emissive.map(|part| part.to_string()).join(" "));
    }
    (!shader.parameters.is_empty()).then(|| shader.to_string())
}

/// The name, the alpha mode, whether it is double-sided, and then the numbers.
fn encode(material: &Material) -> Value {
    let (mode, cutoff) = match material.alpha_mode {
        AlphaMode::Opaque => ("opaque", 0.0),
        AlphaMode::Mask(cutoff) => ("mask", cutoff),
        AlphaMode::Blend => ("blend", 0.0),
    };
    let name = material.name.clone().map_or(Value::Null, Value::from);
    let finish = [material.metallic, material.roughness, cutoff];
    let numbers = material.base_color.into_iter().chain(material.emissive).chain(finish);
    // Going through text gives the shortest decimal that is the same single-precision number.
    let numbers = numbers.map(|number| Value::Real(number.to_string().parse().unwrap_or(0.0)));
    Value::List(
        [name, mode.into(), material.double_sided.into()].into_iter().chain(numbers).collect(),
    )
}

fn decode(items: &[Value]) -> Option<Material> {
    let [name, mode, Value::Boolean(double_sided), numbers @ ..] = items else { return None };
    let number =
        |value: &Value| Some(value.as_f64()? as f32).filter(|n| n.is_finite() && *n >= 0.0);
    let numbers: Vec<f32> = numbers.iter().map(number).collect::<Option<_>>()?;
    let [red, green, blue, alpha, emissive @ .., metallic, roughness, cutoff] =
        *numbers.first_chunk::<10>()?;
    let mut material = Material::from_color([red, green, blue, alpha].map(|part| part.min(1.0)));
    material.name = name.as_str().map(String::from);
    material.alpha_mode = match mode.as_str()? {
        "mask" => AlphaMode::Mask(cutoff),
        "blend" => AlphaMode::Blend,
        _ => AlphaMode::Opaque,
    };
    (material.metallic, material.roughness) = (metallic.min(1.0), roughness.min(1.0));
    (material.emissive, material.double_sided) = (emissive, *double_sided);
    Some(material)
}
