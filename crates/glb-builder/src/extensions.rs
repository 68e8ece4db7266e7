//! Extensions as types: those of materials that Khronos has ratified, and any of your own.
//!
//! ```
//! use glb_builder::extensions::{Extension, Ior, Transmission};
//! use glb_builder::{Builder, Material};
//!
//! let mut clear = Transmission::default();
//! clear.transmission_factor = 0.9;
//! let glass = Material::from_color([1.0; 4]).with_extension(&clear)?;
//! assert_eq!(Transmission::read(&glass.extensions)?, Some(clear));
//! assert_eq!(Ior::read(&glass.extensions)?, None);
//! Builder::new().add_material(glass)?;
//! # Ok::<(), glb_builder::Error>(())
//! ```

use std::ops::RangeInclusive;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::schema::TextureInfo;
use crate::{Extensions, Json, Result};

/// The data of an extension, as a type. Implement it to attach and read one that is not here.
///
/// ```
/// use glb_builder::Node;
/// use glb_builder::extensions::Extension;
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Mass {
///     kilograms: f64,
/// }
///
/// impl Extension for Mass {
///     const NAME: &str = "ACME_mass";
/// }
///
/// let mut beam = Node::named("beam");
/// Mass { kilograms: 61.5 }.attach(&mut beam.extensions)?;
/// assert_eq!(beam.extensions["ACME_mass"].as_str(), r#"{"kilograms":61.5}"#);
/// # Ok::<(), glb_builder::Error>(())
/// ```
pub trait Extension: Serialize + DeserializeOwned {
    /// Its name, such as `KHR_materials_ior`.
    const NAME: &str;

    /// Its data among those of a node, mesh, material or other part, if it is there.
    ///
    /// # Errors
    /// If the data does not have the shape of this type.
    fn read(extensions: &Extensions) -> Result<Option<Self>> {
        extensions.get(Self::NAME).map(Json::parse).transpose()
    }

    /// Puts it among the extensions of a part. A builder lists it as used when the part is added.
    ///
    /// # Errors
    /// If it has no form in JSON.
    fn attach(&self, extensions: &mut Extensions) -> Result<()> {
        extensions.insert(Self::NAME.to_owned(), Json::new(self)?);
        Ok(())
    }
}

/// A texture within an extension's data. [`Builder::add_texture`](crate::Builder::add_texture)
/// makes one, and [`Document::texture`](crate::Document::texture) reads one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct TextureRef(pub(crate) TextureInfo);

const FRACTION: RangeInclusive<f32> = 0.0..=1.0;
const AT_LEAST_0: RangeInclusive<f32> = 0.0..=f32::MAX;
const AT_LEAST_1: RangeInclusive<f32> = 1.0..=f32::MAX;
const ABOVE_0: RangeInclusive<f32> = f32::MIN_POSITIVE..=f32::MAX;
const FINITE: RangeInclusive<f32> = f32::MIN..=f32::MAX;

/// A field of one or more numbers.
trait Numbers {
    fn numbers(&self) -> &[f32];

    fn is_absent(&self) -> bool {
        self.numbers().is_empty()
    }
}

impl Numbers for f32 {
    fn numbers(&self) -> &[f32] {
        std::slice::from_ref(self)
    }
}

impl Numbers for Option<f32> {
    fn numbers(&self) -> &[f32] {
        self.as_slice()
    }
}

impl<const N: usize> Numbers for [f32; N] {
    fn numbers(&self) -> &[f32] {
        self
    }
}

/// Each extension with its numbers, their defaults and ranges, and its textures.
macro_rules! materials {
    ($(
        $(#[$doc:meta])* $name:ident $key:literal
        {$($(#[$number_doc:meta])* $number:ident: $type:ty = $default:expr, $range:expr;)*}
        {$($(#[$texture_doc:meta])* $texture:ident;)*}
    )*) => {
        $(
            #[doc = concat!("`", $key, "`:")]
            $(#[$doc])*
            #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
            #[serde(default, rename_all = "camelCase")]
            #[non_exhaustive]
            pub struct $name {
                $(
                    $(#[$number_doc])*
                    #[serde(skip_serializing_if = "Numbers::is_absent")]
                    pub $number: $type,
                )*
                $(
                    $(#[$texture_doc])*
                    #[serde(skip_serializing_if = "Option::is_none")]
                    pub $texture: Option<TextureRef>,
                )*
            }

            impl Default for $name {
                fn default() -> Self {
                    Self { $($number: $default,)* $($texture: None,)* }
                }
            }

            impl Extension for $name {
                const NAME: &str = $key;
            }
        )*

        /// The names of the extensions that are typed here.
        pub(crate) const OF_MATERIALS: &[&str] = &[$($key),*];

        /// The textures within a material's typed extensions, or the first thing that they forbid.
        pub(crate) fn check(extensions: &Extensions) -> Result<Vec<TextureRef>, String> {
            let mut textures = Vec::new();
            $(
                let found = $name::read(extensions).map_err(|error| format!("{}: {error}", $key))?;
                if let Some($name { $($number,)* $($texture,)* }) = found {
                    $(
                        if !$number.numbers().iter().all(|number| $range.contains(number)) {
                            return Err(format!("{}: {} is out of range", $key, stringify!($number)));
                        }
                    )*
                    $(textures.extend($texture);)*
                }
            )*
            // 0 is the specification's sign for a material that reflects at every angle.
            if Ior::read(extensions).is_ok_and(|found| found.is_some_and(|Ior { ior }| ior > 0.0 && ior < 1.0)) {
                return Err(format!("{}: ior is out of range", Ior::NAME));
            }
            Ok(textures)
        }
    };
}

materials! {
    /// a finish that reflects differently along and across a direction, like brushed metal.
    Anisotropy "KHR_materials_anisotropy" {
        /// How marked it is, from 0 to 1.
        anisotropy_strength: f32 = 0.0, FRACTION;
        /// The direction, in radians counter-clockwise from the tangent.
        anisotropy_rotation: f32 = 0.0, FINITE;
    } {
        /// The direction in its red and green, and the strength in its blue.
        anisotropy_texture;
    }
    /// a layer of varnish.
    Clearcoat "KHR_materials_clearcoat" {
        /// How much there is, from 0 to 1.
        clearcoat_factor: f32 = 0.0, FRACTION;
        /// Its roughness, from 0 to 1.
        clearcoat_roughness_factor: f32 = 0.0, FRACTION;
    } {
        /// Multiplies the amount by its red.
        clearcoat_texture;
        /// Multiplies the roughness by its green.
        clearcoat_roughness_texture;
        /// The layer's own normals.
        clearcoat_normal_texture;
    }
    /// light that is scattered through a thin surface, like paper.
    DiffuseTransmission "KHR_materials_diffuse_transmission" {
        /// How much passes, from 0 to 1.
        diffuse_transmission_factor: f32 = 0.0, FRACTION;
        /// Its colour.
        diffuse_transmission_color_factor: [f32; 3] = [1.0; 3], FRACTION;
    } {
        /// Multiplies the amount by its alpha.
        diffuse_transmission_texture;
        /// Multiplies the colour.
        diffuse_transmission_color_texture;
    }
    /// colours that a [`Volume`] bends apart.
    Dispersion "KHR_materials_dispersion" {
        /// 20 divided by the Abbe number.
        dispersion: f32 = 0.0, AT_LEAST_0;
    } {}
    /// emitted light beyond 1.
    EmissiveStrength "KHR_materials_emissive_strength" {
        /// Multiplies the emissive colour.
        emissive_strength: f32 = 1.0, AT_LEAST_0;
    } {}
    /// the index of refraction.
    Ior "KHR_materials_ior" {
        /// 1 or more, or else 0 for an infinite one.
        ior: f32 = 1.5, AT_LEAST_0;
    } {}
    /// a thin film whose hue depends on the angle, like oil on water.
    Iridescence "KHR_materials_iridescence" {
        /// How marked it is, from 0 to 1.
        iridescence_factor: f32 = 0.0, FRACTION;
        /// The film's index of refraction.
        iridescence_ior: f32 = 1.3, AT_LEAST_1;
        /// Its least thickness in nanometres, for a texture. Without it, 100.
        iridescence_thickness_minimum: Option<f32> = None, AT_LEAST_0;
        /// Its greatest thickness in nanometres.
        iridescence_thickness_maximum: f32 = 400.0, AT_LEAST_0;
    } {
        /// Multiplies the amount by its red.
        iridescence_texture;
        /// Picks between the two thicknesses by its green.
        iridescence_thickness_texture;
    }
    /// the shimmer of cloth.
    Sheen "KHR_materials_sheen" {
        /// Its colour.
        sheen_color_factor: [f32; 3] = [0.0; 3], FRACTION;
        /// Its roughness, from 0 to 1.
        sheen_roughness_factor: f32 = 0.0, FRACTION;
    } {
        /// Multiplies the colour.
        sheen_color_texture;
        /// Multiplies the roughness by its alpha.
        sheen_roughness_texture;
    }
    /// the reflections of a material that is not a metal.
    Specular "KHR_materials_specular" {
        /// Their strength, from 0 to 1.
        specular_factor: f32 = 1.0, FRACTION;
        /// Their colour.
        specular_color_factor: [f32; 3] = [1.0; 3], AT_LEAST_0;
    } {
        /// Multiplies the strength by its alpha.
        specular_texture;
        /// Multiplies the colour.
        specular_color_texture;
    }
    /// the older model, in place of metalness and roughness. Khronos has archived it.
    SpecularGlossiness "KHR_materials_pbrSpecularGlossiness" {
        /// The colour and opacity.
        diffuse_factor: [f32; 4] = [1.0; 4], FRACTION;
        /// The colour of reflections.
        specular_factor: [f32; 3] = [1.0; 3], FRACTION;
        /// From 0 for matt to 1 for a mirror finish.
        glossiness_factor: f32 = 1.0, FRACTION;
    } {
        /// Multiplies the colour and opacity.
        diffuse_texture;
        /// Multiplies the reflections by its colour, and the glossiness by its alpha.
        specular_glossiness_texture;
    }
    /// light that passes through, as in glass.
    Transmission "KHR_materials_transmission" {
        /// How much passes, from 0 to 1.
        transmission_factor: f32 = 0.0, FRACTION;
    } {
        /// Multiplies the amount by its red.
        transmission_texture;
    }
    /// the base colour is shown as it is, whatever the light.
    Unlit "KHR_materials_unlit" {} {}
    /// the inside of a closed mesh that has [`Transmission`].
    Volume "KHR_materials_volume" {
        /// How thick it is, in the mesh's frame.
        thickness_factor: f32 = 0.0, AT_LEAST_0;
        /// How far white light goes before it has the colour. Without it, none is absorbed.
        attenuation_distance: Option<f32> = None, ABOVE_0;
        /// That colour.
        attenuation_color: [f32; 3] = [1.0; 3], FRACTION;
    } {
        /// Multiplies the thickness by its green.
        thickness_texture;
    }
}

/// Whether one of a material's extensions works along the tangents.
pub(crate) fn need_tangents(extensions: &Extensions) -> bool {
    let coat = Clearcoat::read(extensions).ok().flatten();
    extensions.contains_key(Anisotropy::NAME)
        || coat.is_some_and(|coat| coat.clearcoat_normal_texture.is_some())
}

/// `CESIUM_RTC`, on the file as a whole: positions are relative to a centre.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CesiumRtc {
    /// The centre in metres, on axes that have Z where the model has Y.
    pub center: [f64; 3],
}

impl Extension for CesiumRtc {
    const NAME: &str = "CESIUM_RTC";
}
