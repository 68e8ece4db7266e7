//! Adding images, textures and materials.

use super::{Builder, refused};
use crate::extensions::TextureRef;
use crate::material::MediaType;
use crate::schema::{self, Int};
use crate::{Image, ImageId, Material, MaterialId, Result, Texture};

impl<'data> Builder<'data> {
    /// Adds a PNG, JPEG, WebP or KTX2 file. A texture of one of the last two makes the file require
    /// `EXT_texture_webp` or `KHR_texture_basisu`.
    ///
    /// # Errors
    /// If it is none of them.
    pub fn add_image(&mut self, image: Image<'data>) -> Result<ImageId> {
        let media_type = MediaType::of(&image.bytes).filter(|found| *found != MediaType::Avif);
        let unknown = || refused("image", &image.name, "it is not a PNG or JPEG, nor WebP or KTX2");
        let media_type = media_type.ok_or_else(unknown)?;
        let buffer_view = Some(Int(self.add_buffer_view(image.bytes)?));
        let mime_type = Some(media_type.name().to_owned());
        self.root.images.push(schema::Image {
            name: image.name,
            uri: None,
            mime_type,
            buffer_view,
        });
        self.images.push(Some(media_type));
        Ok(ImageId(self.images.len() - 1, self.issuer.issue()))
    }

    /// Adds a texture for the data of an [extension](crate::extensions). A material's own textures
    /// need no such step.
    ///
    /// # Errors
    /// If a number is not finite, or the image is from another builder.
    pub fn add_texture(&mut self, texture: Texture) -> Result<TextureRef> {
        let checked = self.admit(texture.image.1).and(texture.check_values());
        checked.map_err(|problem| refused("texture", &None, problem))?;
        let mut info = schema::TextureInfo::encode(&texture, self.texture_index(&texture));
        info.scale = Some(texture.strength).filter(|&scale| scale != 1.0);
        Ok(TextureRef(info))
    }

    /// Adds a material, with its textures and their samplers.
    ///
    /// # Errors
    /// If a value is out of range, also in one of the [extensions](crate::extensions), or an image
    /// is from another builder.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId> {
        let encoded = self.encode_material(&material)?;
        self.root.materials.push(encoded);
        self.materials.push(material);
        Ok(MaterialId(self.materials.len() - 1, self.issuer.issue()))
    }

    pub(super) fn encode_material(&mut self, material: &Material) -> Result<schema::Material> {
        let checked = self.check_material(material);
        checked.map_err(|problem| refused("material", &material.name, problem))?;
        let encoded = schema::Material::encode(material, |texture| self.texture_index(texture));
        self.declare_all(&material.extensions);
        Ok(encoded)
    }

    fn check_material(&self, material: &Material) -> Result<(), String> {
        material.check_values()?;
        material.textures().try_for_each(|texture| self.admit(texture.image.1))?;
        let count = self.first.textures + self.root.textures.len();
        let in_extensions = crate::extensions::check(&material.extensions)?;
        match in_extensions.iter().find(|texture| texture.0.index.0 >= count) {
            Some(_) => Err("an extension has a texture from another builder".into()),
            None => Ok(()),
        }
    }

    pub(super) fn texture_index(&mut self, texture: &Texture) -> Int {
        if texture.uv_transform.is_some() {
            self.use_extension(schema::TEXTURE_TRANSFORM);
        }
        if let Some(&known) = self.textures.get(&(texture.image, texture.sampler)) {
            return known;
        }
        let sampler = schema::Sampler::encode(texture.sampler);
        let samplers = &mut self.root.samplers;
        let position = samplers.iter().position(|known| *known == sampler).unwrap_or_else(|| {
            samplers.push(sampler);
            samplers.len() - 1
        });
        let extension = self.images[texture.image.0].and_then(MediaType::extension);
        extension.inspect(|name| self.require_extension(name));
        let (source, sampler) = (Int(texture.image.0), Int(self.first.samplers + position));
        let index = Int(self.first.textures + self.root.textures.len());
        self.root.textures.push(schema::Texture::encode(source, sampler, extension));
        self.textures.insert((texture.image, texture.sampler), index);
        index
    }
}
