//! Reading material libraries and their textures.

use std::io;

use foldhash::{HashMap, HashSet};
use scene_core::{
    AlphaMode, Budget, Context, Geometry, Image, ImageId, Material, MaterialId, Report, Scene,
    Texture, TextureRole, UvTransform, Wrap,
};

use super::parse::File;
use super::{Keyword, SHINIEST, statements};
use crate::text::{self, Words};
use crate::{NODE_BYTES, Result, codes};

const SIZE: &str = "the size of the material libraries and textures";

/// What a library says of one material that the file uses.
#[derive(Clone, Default)]
struct Entry {
    /// The library's folder, with its last slash. Textures are named from there.
    folder: String,
    color: Option<[f32; 3]>,
    emissive: Option<[f32; 3]>,
    opacity: Option<f32>,
    transparency: Option<f32>,
    shininess: Option<f32>,
    roughness: Option<f32>,
    metallic: Option<f32>,
    maps: Vec<(TextureRole, Map)>,
    opacity_map: Option<Map>,
}

#[derive(Clone, Default)]
struct Map {
    file: String,
    offset: [f32; 2],
    scale: [f32; 2],
    strength: f32,
    is_clamped: bool,
}

pub(super) struct Libraries<'a> {
    names: &'a [String],
    entries: Vec<Option<Entry>>,
    budget: Budget,
    /// By index, and by whether the geometry has colours, which a material without one must not dim.
    added: HashMap<(Option<usize>, bool), MaterialId>,
    images: HashMap<String, Option<ImageId>>,
}

impl<'a> Libraries<'a> {
    pub(super) fn open(file: &'a File, context: &mut Context) -> Result<Self> {
        let mut libraries = Self {
            names: &file.materials,
            entries: vec![None; file.materials.len()],
            budget: Budget::new(&context.limits),
            added: HashMap::default(),
            images: HashMap::default(),
        };
        let wanted = file.materials.iter().map(String::as_str).zip(0..).collect();
        let mut seen = HashSet::default();
        // With no material in use, a library that is missing costs nothing.
        for line in file.libraries.iter().filter(|_| !file.materials.is_empty()) {
            // The line is one name with spaces, or several names.
            let is_list = Words(line).all(|word| word.to_ascii_lowercase().ends_with(".mtl"));
            let names = if is_list { Words(line).collect() } else { vec![line.trim_matches('"')] };
            for name in names.into_iter().filter(|name| seen.insert(*name)) {
                match libraries.load("", name, context)? {
                    Ok((path, bytes)) => {
                        libraries.parse(&path, &bytes, &wanted, &mut context.report)?;
                    }
                    Err(error) => {
                        context.report.record(codes::OBJ_LIBRARY, format_args!("{name}: {error}"));
                    }
                }
            }
        }
        Ok(libraries)
    }

    /// The path and content of a file. Exporters often write a path of their own machine, so the
    /// last part of it is tried as well.
    fn load(
        &mut self,
        folder: &str,
        name: &str,
        context: &Context,
    ) -> Result<io::Result<(String, Vec<u8>)>> {
        let read = |name: &str| {
            let path = format!("{folder}{name}");
            context
                .read_file(&path, context.limits.max_bytes.saturating_add(1))
                .map(|bytes| (path, bytes))
        };
        let last = name.rsplit_once(['/', '\\']).map(|(_, last)| last);
        let loaded = read(name).or_else(|error| last.and_then(|last| read(last).ok()).ok_or(error));
        let size = loaded.as_ref().map_or(0, |(_, bytes)| bytes.len() as u64);
        self.budget.spend_bytes(NODE_BYTES + size, SIZE)?;
        Ok(loaded)
    }

    fn parse(
        &mut self,
        path: &str,
        bytes: &[u8],
        wanted: &HashMap<&str, usize>,
        report: &mut Report,
    ) -> Result<()> {
        let folder = path.rfind(['/', '\\']).map_or("", |slash| &path[..=slash]);
        let content = text::decode(bytes, report);
        let mut current = None;
        for (line, statement) in statements(&content) {
            let mut words = Words(&statement);
            let keyword = Keyword::new(words.next().unwrap_or_default());
            if keyword.get() == b"newmtl" {
                // The first definition holds.
                current =
                    wanted.get(words.name()).copied().filter(|&at| self.entries[at].is_none());
                if let Some(at) = current {
                    self.budget.spend_bytes(folder.len() as u64, SIZE)?;
                    self.entries[at] = Some(Entry { folder: folder.into(), ..Entry::default() });
                }
            } else if let Some((at, entry)) =
                current.and_then(|at| Some((at, self.entries[at].as_mut()?)))
                && entry.set(keyword, words, line, &self.names[at], report).is_none()
            {
                let quoted = text::excerpt(&statement);
                report
                    .record(codes::OBJ_BAD_MATERIAL, format_args!("{path} line {line}: {quoted}"));
            }
        }
        Ok(())
    }

    /// The material for `geometry`, added to `scene` when it is first used.
    pub(super) fn material(
        &mut self,
        index: Option<usize>,
        geometry: &Geometry,
        scene: &mut Scene,
        context: &mut Context,
    ) -> Result<Option<MaterialId>> {
        let entry = index.and_then(|index| self.entries[index].as_ref());
        let is_white = geometry.colors.is_some() && entry.is_none_or(|entry| entry.color.is_none());
        if index.is_none() && !is_white {
            return Ok(None);
        }
        if let Some(&known) = self.added.get(&(index, is_white)) {
            return Ok(Some(known));
        }
        let mut material =
            if is_white { Material::from_color([1.0; 4]) } else { Material::default() };
        material.name = index.map(|index| self.names[index].clone());
        match (entry.cloned(), &material.name) {
            (Some(entry), _) => self.apply(&entry, &mut material, scene, context)?,
            (None, Some(name)) => context.report.record(codes::OBJ_UNDEFINED, name),
            (None, None) => {}
        }
        Ok(Some(*self.added.entry((index, is_white)).or_insert(scene.add_material(material))))
    }

    fn apply(
        &mut self,
        entry: &Entry,
        material: &mut Material,
        scene: &mut Scene,
        context: &mut Context,
    ) -> Result<()> {
        for (role, map) in &entry.maps {
            if let Some(image) = self.image(&entry.folder, &map.file, scene, context)? {
                material.textures.push(map.texture(*role, image));
            }
        }
        // A colour multiplies its texture, but programs that ignore it there often leave it black.
        let tint = |role: TextureRole, color: Option<[f32; 3]>| {
            let has_texture = material.textures.iter().any(|texture| texture.role == role);
            if has_texture {
                color.filter(|color| *color != [0.0; 3]).or(Some([1.0; 3]))
            } else {
                color
            }
        };
        let (color, emissive) = (
            tint(TextureRole::BaseColor, entry.color),
            tint(TextureRole::Emissive, entry.emissive),
        );
        if let Some(color) = color {
            material.base_color[..3].copy_from_slice(&color);
        }
        material.emissive = emissive.unwrap_or_default();
        // Programs disagree on which way `Tr` runs, so `d` wins, and wholly clear means opaque.
        let of_transparency =
            entry.transparency.filter(|clear| *clear < 1.0).map(|clear| 1.0 - clear);
        material.base_color[3] = entry.opacity.or(of_transparency).unwrap_or(1.0);
        let is_in_color = |opacity: &Map| {
            entry
                .maps
                .iter()
                .any(|(role, map)| *role == TextureRole::BaseColor && map.file == opacity.file)
        };
        let has_alpha = entry.opacity_map.as_ref().map(is_in_color);
        if let (Some(false), Some(name)) = (has_alpha, &material.name) {
            context.report.record(codes::OBJ_MAP, format_args!("{name}: map_d"));
        }
        if material.base_color[3] < 1.0 || has_alpha == Some(true) {
            material.alpha_mode = AlphaMode::Blend;
        }
        let of_shininess =
            entry.shininess.map(|exponent| 1.0 - (exponent / SHINIEST).clamp(0.0, 1.0).sqrt());
        material.roughness = entry.roughness.or(of_shininess).unwrap_or(material.roughness);
        material.metallic = entry.metallic.unwrap_or(material.metallic);
        Ok(())
    }

    fn image(
        &mut self,
        folder: &str,
        name: &str,
        scene: &mut Scene,
        context: &mut Context,
    ) -> Result<Option<ImageId>> {
        let key = format!("{folder}{name}");
        if let Some(&known) = self.images.get(&key) {
            return Ok(known);
        }
        let loaded = self.load(folder, name, context)?;
        let image = loaded.map(|(path, bytes)| {
            let mut image = Image::new(bytes);
            let file = path.rsplit(['/', '\\']).next().unwrap_or_default();
            image.name = Some(file.rsplit_once('.').map_or(file, |(stem, _)| stem).to_owned());
            scene.add_image(image)
        });
        if let Err(error) = &image {
            context.report.record(codes::OBJ_IMAGE, format_args!("{name}: {error}"));
        }
        Ok(*self.images.entry(key).or_insert(image.ok()))
    }
}

impl Entry {
    /// Takes one statement about the material `name`, unless it cannot be read.
    fn set(
        &mut self,
        keyword: Keyword,
        words: Words<'_>,
        line: usize,
        name: &str,
        report: &mut Report,
    ) -> Option<()> {
        let mut numbers = || {
            let values = words.values().filter(|word| *word != "-halo").take(4);
            let numbers = values.map(|word| {
                Some(text::number(word, line, report)? as f32).filter(|number| number.is_finite())
            });
            numbers.collect::<Option<Vec<f32>>>().filter(|numbers| !numbers.is_empty())
        };
        let fraction = |numbers: Vec<f32>| numbers[0].clamp(0.0, 1.0);
        match keyword.get() {
            b"kd" => self.color = Some(color(&numbers()?, 255.0)?),
            b"ke" => self.emissive = Some(color(&numbers()?, 1.0)?),
            b"d" => self.opacity = Some(fraction(numbers()?)),
            b"tr" => self.transparency = Some(fraction(numbers()?)),
            b"ns" => self.shininess = Some(numbers()?[0]),
            b"pr" => self.roughness = Some(fraction(numbers()?)),
            b"pm" => self.metallic = Some(fraction(numbers()?)),
            // A tinted highlight, sheen or a clear coat.
            b"ks" if numbers().is_some_and(|parts| parts.iter().all(|part| *part == parts[0])) => {}
            b"ps" | b"pc" | b"aniso" if numbers().is_some_and(|parts| parts[0] == 0.0) => {}
            b"ks" | b"ps" | b"pc" | b"aniso" => report.record(codes::OBJ_FINISH, name),
            // These describe the lighting model, in whose place the scene has its own.
            b"ka" | b"ni" | b"tf" | b"illum" | b"sharpness" | b"pcr" | b"anisor" | b"map_ka" => {}
            b"map_kd" => self.set_map(TextureRole::BaseColor, Map::parse(words)?),
            b"map_ke" => self.set_map(TextureRole::Emissive, Map::parse(words)?),
            b"norm" | b"map_kn" => self.set_map(TextureRole::Normal, Map::parse(words)?),
            b"map_d" => self.opacity_map = Some(Map::parse(words)?),
            other @ ([b'm', b'a', b'p', b'_', ..] | b"bump" | b"disp" | b"decal" | b"refl") => {
                report.record(codes::OBJ_MAP, format_args!("{name}: {}", other.escape_ascii()));
            }
            _ => return None,
        }
        Some(())
    }

    fn set_map(&mut self, role: TextureRole, map: Map) {
        self.maps.retain(|(known, _)| *known != role);
        self.maps.push((role, map));
    }
}

/// One number is a grey. Where one is far over 1, they are on a scale up to `full`.
fn color(numbers: &[f32], full: f32) -> Option<[f32; 3]> {
    let color = match *numbers {
        [grey] => [grey; 3],
        [red, green, blue] | [red, green, blue, _] => [red, green, blue],
        _ => return None,
    };
    let scale = if color.iter().any(|part| *part >= 2.0) { full } else { 1.0 };
    Some(color.map(|part| (part / scale).clamp(0.0, 1.0)))
}

impl Map {
    /// Options, and then a file's name, which may have spaces.
    fn parse(mut words: Words<'_>) -> Option<Self> {
        let mut map = Self { scale: [1.0; 2], strength: 1.0, ..Self::default() };
        loop {
            let mut rest = words;
            match Keyword::new(rest.next()?).get() {
                b"-o" => take_numbers(&mut rest, &mut map.offset, 3),
                b"-s" => take_numbers(&mut rest, &mut map.scale, 3),
                b"-bm" => take_numbers(&mut rest, std::slice::from_mut(&mut map.strength), 1),
                b"-t" | b"-mm" | b"-boost" | b"-texres" => take_numbers(&mut rest, &mut [], 3),
                b"-clamp" => map.is_clamped = rest.next()?.eq_ignore_ascii_case("on"),
                b"-blendu" | b"-blendv" | b"-cc" | b"-imfchan" | b"-type" | b"-colorspace" => {
                    _ = rest.next()?;
                }
                _ => break,
            }
            words = rest;
        }
        map.file = words.name().trim_matches('"').to_owned();
        Some(map).filter(|map| !map.file.is_empty())
    }

    fn texture(&self, role: TextureRole, image: ImageId) -> Texture {
        let mut texture = Texture::new(role, image);
        if (self.offset, self.scale) != ([0.0; 2], [1.0; 2]) {
            // The scene's v runs the other way.
            let offset = [self.offset[0], 1.0 - self.scale[1] - self.offset[1]];
            texture.uv_transform = Some(UvTransform { offset, rotation: 0.0, scale: self.scale });
        }
        if role == TextureRole::Normal {
            texture.strength = self.strength;
        }
        texture.sampler.wrap = [if self.is_clamped { Wrap::Clamp } else { Wrap::Repeat }; 2];
        texture
    }
}

/// Takes up to `most` numbers from `words`, and keeps as many as `kept` has room for.
fn take_numbers(words: &mut Words<'_>, kept: &mut [f32], most: usize) {
    /// Keeps what is worked out from them finite.
    const LARGEST: f32 = 1e30;
    for at in 0..most {
        let mut rest = *words;
        let number = rest.next().and_then(|word| word.parse::<f32>().ok());
        let Some(number) = number.filter(|number| number.abs() < LARGEST) else { return };
        if let Some(slot) = kept.get_mut(at) {
            *slot = number;
        }
        *words = rest;
    }
}
