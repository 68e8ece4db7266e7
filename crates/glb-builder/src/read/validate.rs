//! The rules that a file may break and still be read.

use std::collections::{BTreeSet, HashSet};

use super::Document;
use super::geometry::Source;
use crate::diagnostics::Rule;
use crate::geometry::bounds;
use crate::schema::{self, Component, Int};
use crate::{Geometry, Severity, Violation, WarningKind};

impl Document<'_> {
    /// Every broken rule of glTF's geometry, materials, images and nodes, with its place.
    ///
    /// A file whose references or tree are broken does not open, and [`Error::Invalid`](crate::Error::Invalid)
    /// lists those rules. Animation, skins, cameras and unknown extensions are not checked.
    pub fn validate(&self) -> Vec<Violation> {
        let mut found = Vec::new();
        self.check_file(&mut found);
        self.check_accessors(&mut found);
        let mut bounded = HashSet::new();
        for source in &self.sources {
            match self.decode_geometry(source) {
                Ok(geometry) => self.check_geometry(source, &geometry, &mut found),
                Err(violation) => found.push(violation),
            }
            let position = source.attributes.get("POSITION").filter(|&&own| bounded.insert(own));
            found.extend(position.and_then(|&own| self.check_bounds(own)));
        }
        self.check_materials(&mut found);
        for (id, node) in self.nodes() {
            let mut transforms = node.instances.iter().chain([&node.transform]);
            let problem = transforms.find_map(|transform| transform.parts().err());
            found.extend(
                problem.map(|problem| Rule::TRANSFORM.broken(format!("/nodes/{}", id.0), problem)),
            );
        }
        let mut seen = HashSet::new();
        found.retain(|own| seen.insert((own.place.clone(), own.message.clone())));
        found
    }

    fn check_file(&self, found: &mut Vec<Violation>) {
        found.extend(self.warnings.iter().map(|warning| match warning.kind {
            WarningKind::Container => Rule::CONTAINER.broken("/", &warning.message),
            WarningKind::MissingImage => Rule::IMAGE.broken("/images", &warning.message),
        }));
        let nodes = self.nodes.iter().map(|own| &own.extensions);
        let maps = nodes
            .chain(self.materials.iter().map(|own| &own.extensions))
            .chain([&self.root.extensions]);
        let used: BTreeSet<&String> =
            maps.flat_map(|map| map.keys()).chain(&self.root.extensions_required).collect();
        let declared: HashSet<&String> = self.root.extensions_used.iter().collect();
        for name in used.into_iter().filter(|name| !declared.contains(name)) {
            found.push(Rule::EXTENSION.broken("/extensionsUsed", format!("{name:?} is used")));
        }
    }

    fn check_accessors(&self, found: &mut Vec<Violation>) {
        for (index, accessor) in self.root.accessors.iter().enumerate() {
            let place = || format!("/accessors/{index}");
            if accessor.count.0 == 0 {
                found.push(Rule::EMPTY.broken(place(), "it has no elements"));
            }
            // Matrices are legal, though only skins use them.
            let reader = accessor.r#type.width().map(|_| self.reader(Int(index)));
            let (reader, view) = match (reader, accessor.buffer_view) {
                (Some(Ok(reader)), Some(view)) => (reader, &self.root.buffer_views[view.0]),
                (reader, _) => {
                    found.extend(reader.and_then(Result::err));
                    continue;
                }
            };
            let offsets = [view.byte_offset, accessor.byte_offset];
            if !offsets.iter().all(|offset| offset.0.is_multiple_of(reader.component.size())) {
                found.push(
                    Rule::ALIGNMENT
                        .broken(place(), "its offset is not a multiple of its component size"),
                );
            }
            if let Some(Int(stride)) = view
                .byte_stride
                .filter(|own| !own.0.is_multiple_of(4) || !(4..=252).contains(&own.0))
            {
                found.push(
                    Rule::ALIGNMENT.broken(place(), format!("its view has a stride of {stride}")),
                );
            }
        }
    }

    fn check_geometry(&self, source: &Source, geometry: &Geometry<'_>, found: &mut Vec<Violation>) {
        found.extend(
            geometry.check_values().err().map(|problem| source.broken(Rule::VALUES, problem)),
        );
        let corners = geometry.indices.as_ref().map_or(geometry.positions.len(), |all| all.len());
        if corners == 0 || !corners.is_multiple_of(geometry.topology.mode_and_corners().1) {
            let violation =
                source.broken(Rule::EMPTY, format!("{corners} corners do not make whole elements"));
            found.push(Violation { severity: Severity::Warning, ..violation });
        }
        if let Some(reader) = source.indices.and_then(|indices| self.reader(indices).ok()) {
            let restart = u32::MAX >> (32 - 8 * reader.component.size());
            if reader.indices().is_some_and(|indices| indices.contains(&restart)) {
                found.push(
                    source.broken(Rule::INDEX, format!("index {restart} is reserved in its type")),
                );
            }
        }
        let may_quantize =
            self.root.extensions_required.iter().any(|name| name == schema::QUANTIZATION);
        for name in ["POSITION", "NORMAL", "TANGENT"].into_iter().filter(|_| !may_quantize) {
            let reader = source.attributes.get(name).and_then(|&own| self.reader(own).ok());
            if reader.is_some_and(|reader| reader.component != Component::F32) {
                found.push(source.broken(
                    Rule::FORMAT,
                    format!("{name} needs floats, or {}", schema::QUANTIZATION),
                ));
            }
        }
    }

    fn check_bounds(&self, position: Int) -> Option<Violation> {
        let schema::Accessor { min, max, .. } = &self.root.accessors[position.0];
        let broken = |message: String| {
            Some(Rule::BOUNDS.broken(format!("/accessors/{}", position.0), message))
        };
        if min.len() != 3 || max.len() != 3 {
            return broken("it holds positions, and has no min and max".into());
        }
        // Bounds are of the stored numbers.
        let mut reader = self.reader(position).ok().filter(|reader| reader.count > 0)?;
        reader.normalized = false;
        let actual = bounds(&reader.vectors(None)?);
        let agrees = min.iter().chain(max).map(|&own| own as f32).eq(actual.into_iter().flatten());
        if agrees {
            None
        } else {
            broken(format!(
                "its data spans {:?} to {:?}, not {min:?} to {max:?}",
                actual[0], actual[1]
            ))
        }
    }

    fn check_materials(&self, found: &mut Vec<Violation>) {
        for (id, material) in self.materials() {
            let broken =
                |problem: String| Rule::MATERIAL.broken(format!("/materials/{}", id.0), problem);
            found.extend(material.check_values().err().map(|problem| broken(problem.into())));
        }
        let core_images: BTreeSet<usize> =
            self.root.textures.iter().filter_map(|own| Some(own.source?.0)).collect();
        for index in core_images {
            let image = self.image(crate::ImageId(index));
            if !image.bytes.is_empty() && image.media_type().is_none() {
                found.push(
                    Rule::IMAGE.broken(format!("/images/{index}"), "it is not a PNG or JPEG"),
                );
            }
        }
        for (id, mesh) in self.meshes() {
            let place = || format!("/meshes/{}", id.0);
            if mesh.primitives.is_empty() {
                found.push(Rule::EMPTY.broken(place(), "it has no primitives"));
            }
            for primitive in &mesh.primitives {
                let has =
                    |name: &str| self.sources[primitive.geometry.0].attributes.contains_key(name);
                let uv_sets = (0..).take_while(|set| has(&format!("TEXCOORD_{set}"))).count();
                let fits =
                    primitive.material.map(|own| self[own].check_fits(uv_sets, has("NORMAL")));
                found.extend(
                    fits.and_then(Result::err)
                        .map(|problem| Rule::MATERIAL.broken(place(), problem)),
                );
            }
        }
    }
}
