//! Adding the materials and images that a scene uses, each once.

use foldhash::HashMap;
use glb_builder::extensions::{Extension, SpecularGlossiness};
use glb_builder::{self as gltf, Document};
use scene_core::{Image, ImageId, MaterialId, Report, Scene};

use super::Place;
use crate::{codes, material};

/// The share of light that any surface which is not a metal reflects, as glTF takes it.
const PLAIN_REFLECTANCE: f32 = 0.04;

pub(super) struct Materials<'file> {
    document: &'file Document<'file>,
    known: HashMap<Option<gltf::MaterialId>, MaterialId>,
    images: HashMap<gltf::ImageId, Option<ImageId>>,
}

impl<'file> Materials<'file> {
    pub(super) fn new(document: &'file Document<'file>) -> Self {
        Self { document, known: HashMap::default(), images: HashMap::default() }
    }

    /// `None` gives glTF's default material.
    pub(super) fn get(
        &mut self,
        id: Option<gltf::MaterialId>,
        scene: &mut Scene,
        report: &mut Report,
    ) -> MaterialId {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let converted =
            id.map_or_else(material::gltf_default, |id| self.convert(id, scene, report));
        let added = scene.add_material(converted);
        self.known.insert(id, added);
        added
    }

    fn convert(
        &mut self,
        id: gltf::MaterialId,
        scene: &mut Scene,
        report: &mut Report,
    ) -> scene_core::Material {
        let document = self.document;
        let place = Place(document[id].name.as_deref(), "material", id.index());
        let mut source = document[id].clone();
        match SpecularGlossiness::read(&source.extensions) {
            Ok(Some(older)) => {
                report.record(codes::SPECULAR_GLOSSINESS, &place);
                report.record_many(
                    codes::GLOSSINESS_TEXTURE,
                    &place,
                    older.specular_glossiness_texture.is_some().into(),
                );
                restate(&older, &mut source, document);
            }
            Ok(None) => {}
            Err(_) => report.record(codes::MATERIAL_EXTENSION, SpecularGlossiness::NAME),
        }
        report.record_many(
            codes::MINIFICATION,
            &place,
            material::minifies_unusually(&mut source).into(),
        );
        let (material, is_clamped) = material::from_gltf(source, |id| {
            let added = *self.images.entry(id).or_insert_with(|| {
                let source = Some(document.image(id)).filter(|image| !image.bytes.is_empty())?;
                let mut image = Image::new(source.bytes);
                image.name = source.name;
                Some(scene.add_image(image))
            });
            report.record_many(codes::MISSING_IMAGE, &place, added.is_none().into());
            added
        });
        report.record_many(codes::CLAMPED, &place, is_clamped.into());
        report.record_many(codes::MATERIAL_EXTRAS, &place, document[id].extras.is_some().into());
        material
    }
}

/// Gives a material the colour, metalness and roughness that come nearest to the older model's.
///
/// A surface of colour `c` and metalness `m` scatters `c (1 − m)`, and reflects what lies between
/// [`PLAIN_REFLECTANCE`] and `c` at `m`. That is solved for `m`, roughly, and only where the
/// surface reflects more than it scatters and gives back no more light than it gets: the older
/// model's default is a full reflection, which files of plain colours leave as it is.
fn restate(older: &SpecularGlossiness, material: &mut gltf::Material, document: &Document<'_>) {
    let brightest = |color: &[f32]| color[..3].iter().copied().fold(0.0, f32::max);
    let (scattered, reflected) =
        (brightest(&older.diffuse_factor), brightest(&older.specular_factor));
    material.base_color = older.diffuse_factor;
    material.base_color_texture =
        older.diffuse_texture.as_ref().and_then(|texture| document.texture(texture));
    material.metallic_roughness_texture = None;
    material.metallic = 0.0;
    let is_mapped = older.specular_glossiness_texture.is_some();
    material.roughness = if is_mapped {
        scene_core::Material::default().roughness
    } else {
        1.0 - older.glossiness_factor
    };
    let is_metal =
        reflected > PLAIN_REFLECTANCE && scattered + reflected <= 1.0 && reflected > scattered;
    if is_metal && !is_mapped && material.base_color_texture.is_none() {
        let shine = reflected - PLAIN_REFLECTANCE;
        material.metallic = shine / (shine + scattered);
        for (part, specular) in material.base_color.iter_mut().zip(older.specular_factor) {
            *part += (specular - PLAIN_REFLECTANCE * (1.0 - material.metallic)).max(0.0);
        }
    }
}
