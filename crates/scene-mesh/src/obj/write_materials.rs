//! Writing a material library and its textures.

use std::fmt::Write;

use foldhash::HashMap;
use scene_core::{
    AlphaMode, ImageId, Material, MaterialId, Report, Scene, Texture, TextureRole, Wrap,
};

use super::SHINIEST;
use crate::names::Names;
use crate::parts::Part;
use crate::{Result, Save, codes};

/// The starts of image files, and their extensions.
const IMAGE_TYPES: [(&[u8], &str); 7] = [
    (b"\x89PNG", "png"),
    (b"\xff\xd8", "jpg"),
    (b"RIFF", "webp"),
    (b"\xabKTX 20", "ktx2"),
    (b"BM", "bmp"),
    (b"II*", "tif"),
    (b"MM\0*", "tif"),
];
/// Targa, which OBJ files often use, has no signature.
const UNSIGNED_IMAGE: &str = "tga";

/// The materials of one output.
pub(super) struct Library {
    pub(super) file: String,
    /// Once a material is in use, every face has one, so faces without get a plain one.
    pub(super) names: HashMap<Option<MaterialId>, String>,
}

impl Library {
    /// Saves `STEM.mtl` and its textures, unless no part has a material.
    pub(super) fn save(
        scene: &Scene,
        parts: &[Part<'_>],
        stem: &str,
        save: &mut Save<'_>,
        report: &mut Report,
    ) -> Result<Option<Self>> {
        let used = || parts.iter().flat_map(|part| &part.shapes).map(|shape| shape.material);
        if used().all(|material| material.is_none()) {
            return Ok(None);
        }
        let stem = Names::default().claim(stem);
        let (file, mut names) = (format!("{stem}.mtl"), HashMap::default());
        let mut writer = Writer {
            scene,
            stem,
            save,
            report,
            files: Names::default(),
            images: HashMap::default(),
        };
        let (mut text, mut taken) = (String::new(), HashMap::<String, u32>::default());
        let plain = Material::default();
        for id in used() {
            if names.contains_key(&id) {
                continue;
            }
            let material = id.map_or(&plain, |id| &scene[id]);
            let name =
                material.name.as_deref().map(|name| crate::names::on_one_line(name, writer.report));
            let wanted = name.filter(|name| !name.is_empty()).unwrap_or_else(|| "material".into());
            let mut name = wanted.clone();
            while taken.contains_key(&name) {
                let number = taken.entry(wanted.clone()).or_default();
                *number += 1;
                name = format!("{wanted}-{number}");
            }
            taken.insert(name.clone(), 1);
            text += &writer.entry(&name, material)?;
            names.insert(id, name);
        }
        Ok(Some(Self { file: (writer.save)(&file, text.as_bytes())?, names }))
    }
}

/// The texture whose coordinates a shape's faces get, as they can have only one set.
pub(super) fn leading_texture(material: &Material) -> Option<&Texture> {
    material
        .textures
        .iter()
        .filter(|texture| keyword_of(texture.role).is_some())
        .min_by_key(|texture| texture.role)
}

fn keyword_of(role: TextureRole) -> Option<&'static str> {
    match role {
        TextureRole::BaseColor => Some("map_Kd"),
        TextureRole::Emissive => Some("map_Ke"),
        TextureRole::Normal => Some("norm"),
        _ => None,
    }
}

struct Writer<'a, 'save> {
    scene: &'a Scene,
    stem: String,
    save: &'a mut Save<'save>,
    report: &'a mut Report,
    files: Names,
    images: HashMap<ImageId, String>,
}

impl Writer<'_, '_> {
    fn entry(&mut self, name: &str, material: &Material) -> Result<String> {
        let Material { base_color: [red, green, blue, _], roughness, metallic, .. } = *material;
        let shininess = SHINIEST * (1.0 - roughness).powi(2);
        let mut text = format!(
            "newmtl {name}\nKd {red} {green} {blue}\nd {}\nNs {shininess:.3}\nPr {roughness}\nPm {metallic}\n",
            material.opacity()
        );
        let mut add = |line: std::fmt::Arguments<'_>| _ = writeln!(text, "{line}");
        let is_glowing = material.emissive != [0.0; 3];
        if let (true, [red, green, blue]) = (is_glowing, material.emissive) {
            add(format_args!("Ke {red} {green} {blue}"));
        }
        if material.double_sided
            || material.unlit
            || matches!(material.alpha_mode, AlphaMode::Mask(_))
        {
            self.report.record(codes::OBJ_FINISH, name);
        }
        let placing = |texture: &Texture| (texture.uv_set, texture.uv_transform);
        let shared = leading_texture(material).map(placing);
        for texture in &material.textures {
            let Some(keyword) =
                keyword_of(texture.role).filter(|_| Some(placing(texture)) == shared)
            else {
                self.report.record(codes::OBJ_MAP, name);
                continue;
            };
            if texture.role == TextureRole::Emissive && !is_glowing {
                continue;
            }
            let wrap = texture.sampler.wrap;
            if texture.sampler.nearest || wrap[0] != wrap[1] || wrap[0] == Wrap::Mirror {
                self.report.record(codes::OBJ_WRAP, name);
            }
            let mut map = String::from(if wrap == [Wrap::Clamp; 2] { "-clamp on " } else { "" });
            if texture.role == TextureRole::Normal && texture.strength != 1.0 {
                map += &format!("-bm {} ", texture.strength);
            }
            map += &self.image(texture.image)?;
            add(format_args!("{keyword} {map}"));
            if texture.role == TextureRole::BaseColor && material.alpha_mode != AlphaMode::Opaque {
                add(format_args!("map_d {map}"));
            }
        }
        Ok(text + "\n")
    }

    /// The name of an image's file, which is saved when it is first used.
    fn image(&mut self, id: ImageId) -> Result<String> {
        if let Some(known) = self.images.get(&id) {
            return Ok(known.clone());
        }
        let image = &self.scene[id];
        let known = IMAGE_TYPES.iter().find(|(start, _)| image.bytes.starts_with(start));
        let extension = known.map_or(UNSIGNED_IMAGE, |(_, extension)| extension);
        let name = self.files.claim(image.name.as_deref().unwrap_or("texture"));
        // The stem keeps it apart from the textures of other models in the folder.
        let file = (self.save)(&format!("{}-{name}.{extension}", self.stem), &image.bytes)?;
        self.images.insert(id, file.clone());
        Ok(file)
    }
}
