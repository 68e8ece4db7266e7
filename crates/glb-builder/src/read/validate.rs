//! The rules that a file may break and still be read.

use std::collections::{BTreeSet, HashSet};

use super::Document;
use super::geometry::{Decoding, Source};
use crate::diagnostics::Rule;
use crate::geometry::bounds;
use crate::schema::{self, ALIGNMENT, Component, Int, MAX_STRIDE};
use crate::{Geometry, NodeId, Severity, Violation, WarningKind};

impl Document<'_> {
    /// Every broken rule that this crate knows, with its place, those that opening mended included.
    ///
    /// For a file that is too broken to open, [`Error::Violations`](crate::Error::Violations) lists
    /// the rules. Unknown extensions are not checked.
    pub fn validate(&self) -> Vec<Violation> {
        let mut found = Vec::new();
        self.check_file(&mut found);
        self.check_accessors(&mut found);
        let mut bounded = HashSet::new();
        for source in &self.sources {
            match self.decode_geometry(&mut Decoding { source, warnings: None }) {
                Ok(geometry) => self.check_geometry(source, &geometry, &mut found),
                Err(violation) => found.push(violation),
            }
            let position =
                source.attributes.get("POSITION").filter(|&&accessor| bounded.insert(accessor));
            found.extend(position.and_then(|&accessor| self.check_bounds(accessor)));
        }
        self.check_materials(&mut found);
        self.check_motion(&mut found);
        for (id, node) in self.nodes() {
            let mut transforms = node.instances.iter().chain([&node.transform]);
            let problem = transforms.find_map(|transform| transform.parts().err());
            found.extend(
                problem.map(|problem| Rule::TRANSFORM.broken(format!("/nodes/{}", id.0), problem)),
            );
        }
        let mut seen = HashSet::new();
        found.retain(|flaw| seen.insert((flaw.place.clone(), flaw.message.clone())));
        found
    }

    fn check_file(&self, found: &mut Vec<Violation>) {
        found.extend(self.warnings.iter().filter_map(|warning| match warning.kind {
            WarningKind::Container => Some(Rule::CONTAINER.broken("/", &warning.message)),
            WarningKind::MissingImage => Some(Rule::IMAGE.broken("/images", &warning.message)),
            _ => None,
        }));
        found.extend(self.mends.flaws.iter().map(|(_, flaw)| flaw.clone()));
        let nodes = self.nodes.iter().map(|node| &node.extensions);
        let maps = nodes
            .chain(self.materials.iter().map(|material| &material.extensions))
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
            // The smaller matrices are legal, though nothing uses them.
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
            if let Some(Int(stride)) = view.byte_stride.filter(|stride| {
                !stride.0.is_multiple_of(ALIGNMENT) || !(ALIGNMENT..=MAX_STRIDE).contains(&stride.0)
            }) {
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
        if corners == 0 || !corners.is_multiple_of(geometry.topology.corners()) {
            let violation =
                source.broken(Rule::EMPTY, format!("{corners} corners do not make whole elements"));
            found.push(Violation { severity: Severity::Warning, ..violation });
        }
        if let Some(reader) = source.indices.and_then(|indices| self.reader(indices).ok()) {
            let restart = reader.component.restart();
            if reader.integers(None).is_some_and(|indices| indices.contains(&restart)) {
                found.push(
                    source.broken(Rule::INDEX, format!("index {restart} is reserved in its type")),
                );
            }
        }
        let may_quantize =
            self.root.extensions_required.iter().any(|name| name == schema::QUANTIZATION);
        for name in ["POSITION", "NORMAL", "TANGENT"].into_iter().filter(|_| !may_quantize) {
            let reader =
                source.attributes.get(name).and_then(|&accessor| self.reader(accessor).ok());
            if reader.is_some_and(|reader| reader.component != Component::F32) {
                found.push(source.broken(
                    Rule::FORMAT,
                    format!("{name} needs floats, or {}", schema::QUANTIZATION),
                ));
            }
        }
    }

    pub(crate) fn check_bounds(&self, position: Int) -> Option<Violation> {
        let schema::Accessor { min, max, buffer_view, sparse, .. } =
            self.root.accessors.get(position.0)?;
        let broken = |message: String| {
            Some(Rule::BOUNDS.broken(format!("/accessors/{}", position.0), message))
        };
        if min.len() != 3 || max.len() != 3 {
            return broken("it holds positions, and has no min and max".into());
        }
        if buffer_view.is_none() && sparse.is_none() {
            // An extension has the data, and may round it.
            return None;
        }
        let actual = self.stored_bounds(position)?;
        let agrees =
            min.iter().chain(max).map(|&part| part as f32).eq(actual.into_iter().flatten());
        if agrees {
            None
        } else {
            broken(format!(
                "its data spans {:?} to {:?}, not {min:?} to {max:?}",
                actual[0], actual[1]
            ))
        }
    }

    /// The least and greatest of an accessor's stored numbers, if they are vectors of three.
    pub(crate) fn stored_bounds(&self, accessor: Int) -> Option<[[f32; 3]; 2]> {
        let mut reader = self.reader(accessor).ok().filter(|reader| reader.count > 0)?;
        reader.normalized = false;
        Some(bounds(&reader.vectors(None)?))
    }

    fn check_motion(&self, found: &mut Vec<Violation>) {
        let morph_targets = |node: NodeId| {
            let primitive = self[node].mesh.and_then(|mesh| self[mesh].primitives.first());
            primitive.map_or(0, |primitive| self.sources[primitive.geometry.0].targets.len())
        };
        for index in 0..self.root.animations.len() {
            let checked = self.decode_animation(index).and_then(|animation| {
                let checked = animation
                    .channels
                    .iter()
                    .try_for_each(|channel| channel.check(morph_targets(channel.node)));
                checked.map_err(|problem| {
                    Rule::ANIMATION.broken(format!("/animations/{index}"), problem)
                })
            });
            found.extend(checked.err());
        }
        found.extend((0..self.root.skins.len()).filter_map(|index| self.decode_skin(index).err()));
        for index in 0..self.root.cameras.len() {
            let broken = |problem| Rule::CAMERA.broken(format!("/cameras/{index}"), problem);
            found.extend(
                self.decode_camera(index).and_then(|camera| camera.check().map_err(broken)).err(),
            );
        }
        let mut seen = HashSet::new();
        let lit = (0..self.nodes.len()).filter(|&node| seen.insert(self.light_index(node)));
        found.extend(lit.filter_map(|node| self.decode_light(node).err()));
    }

    fn check_materials(&self, found: &mut Vec<Violation>) {
        for (id, material) in self.materials() {
            let broken =
                |problem: String| Rule::MATERIAL.broken(format!("/materials/{}", id.0), problem);
            found.extend(material.check_values().err().map(|problem| broken(problem.into())));
            found.extend(crate::extensions::check(&material.extensions).err().map(broken));
        }
        let core_images: BTreeSet<usize> =
            self.root.textures.iter().filter_map(|texture| Some(texture.source?.0)).collect();
        for index in core_images {
            let image = self.image(crate::ImageId(index, self.stamp));
            if !image.bytes.is_empty() && image.media_type().is_none() {
                found.push(
                    Rule::IMAGE.broken(format!("/images/{index}"), "it is not a PNG or JPEG"),
                );
            }
        }
        let needs = Vec::from_iter(self.materials.iter().map(crate::Material::needs));
        for (id, mesh) in self.meshes() {
            let place = || format!("/meshes/{}", id.0);
            if mesh.primitives.is_empty() {
                found.push(Rule::EMPTY.broken(place(), "it has no primitives"));
            }
            for primitive in &mesh.primitives {
                let attributes = &self.sources[primitive.geometry.0].attributes;
                let fits = primitive.material.map(|material| needs[material.0].check(attributes));
                found.extend(
                    fits.and_then(Result::err)
                        .map(|problem| Rule::MATERIAL.broken(place(), problem)),
                );
            }
        }
    }
}
