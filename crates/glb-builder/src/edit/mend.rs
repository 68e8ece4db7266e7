//! Writing flawed geometry as it is drawn, and leaving out images that are missing.

use std::collections::{BTreeSet, HashMap};

use super::Editor;
use super::removal::Sweep;
use crate::diagnostics::Rule;
use crate::geometry::{is_finite, is_unit};
use crate::schema::{self, Int};
use crate::tree::Tree;
use crate::{Array, GeometryId, ImageId, Result, Warning, WarningKind};

impl Editor<'_> {
    /// Removes the images that could not be loaded, and returns them. Otherwise each keeps its URI,
    /// which leads nowhere if the file is saved elsewhere.
    pub fn remove_missing_images(&mut self) -> Vec<ImageId> {
        let is_missing = |image: &ImageId| self.document.data.image(image.0).is_empty();
        let missing: Vec<ImageId> = self.document.images().filter(is_missing).collect();
        self.removed.extend(missing.iter().map(|image| (Array::Images, image.0)));
        missing
    }

    /// Puts [`Document::mended_geometry`](crate::Document::mended_geometry) in the place of each
    /// geometry that has a flaw, and removes the primitives that cannot be read. Returns the flaws.
    ///
    /// # Errors
    /// If the JSON cannot be made.
    pub fn mend_geometry(&mut self) -> Result<Vec<Warning>> {
        let document = self.document;
        let mut warnings = Vec::new();
        let mut replacements: HashMap<usize, Option<Tree>> = HashMap::new();
        for (index, source) in document.sources.iter().enumerate() {
            if !source.attributes.contains_key("POSITION") {
                continue;
            }
            let (mut geometry, mut flaws) = match document
                .mended_geometry(GeometryId(index, document.stamp))
            {
                Ok((_, flaws)) if flaws.is_empty() => continue,
                Ok(mended) => mended,
                Err(error) => {
                    warnings
                        .push(Warning { kind: WarningKind::Dropped, message: error.to_string() });
                    replacements.insert(index, None);
                    continue;
                }
            };
            if geometry.normals.take_if(|normals| !normals.iter().all(is_unit)).is_some() {
                geometry.morph_targets.iter_mut().for_each(|target| target.normals = None);
                let flaw = source.broken(Rule::VALUES, "its normals are not all of unit length");
                flaws.push(Warning::of(WarningKind::Dropped, &flaw));
            }
            // What the builder still refuses stays as it is, with its faults.
            if let Ok(added) = self.additions.add_geometry(geometry) {
                replacements.insert(index, Some(Tree::of(self.additions.primitive_of(added))?));
                warnings.append(&mut flaws);
            }
        }
        for (id, mesh) in document.meshes() {
            for (number, primitive) in mesh.primitives.iter().enumerate() {
                let element = self.tree.at(&format!("meshes/{}/primitives/{number}", id.0));
                match (replacements.get_mut(&primitive.geometry.0), element) {
                    (Some(Some(replacement)), Some(element)) => {
                        for key in ["attributes", "indices", "mode", "targets"] {
                            element.put(key, replacement.child(key).cloned());
                        }
                        element.put_at(&["extensions", schema::DRACO], None);
                    }
                    (Some(None), _) => _ = self.dropped_primitives.insert((id.0, number)),
                    _ => {}
                }
            }
        }
        if !replacements.is_empty() {
            self.sweep = self.sweep.max(Sweep::Data);
        }
        Ok(warnings)
    }

    /// Sets the bounds of positions from their data, where they are missing or wrong. Returns the flaws.
    ///
    /// # Errors
    /// If the JSON cannot be made.
    pub fn mend_bounds(&mut self) -> Result<Vec<Warning>> {
        let document = self.document;
        let positions =
            document.sources.iter().filter_map(|source| source.attributes.get("POSITION"));
        let mut warnings = Vec::new();
        for &Int(index) in BTreeSet::from_iter(positions) {
            let Some(flaw) = document.check_bounds(Int(index)) else { continue };
            let has_data = document.root.accessors[index].buffer_view.is_some();
            if let Some(bounds) = document
                .stored_bounds(Int(index))
                .filter(|both| has_data && is_finite(both.as_flattened()))
            {
                for (key, corner) in ["min", "max"].into_iter().zip(bounds) {
                    self.tree.elements(Array::Accessors)[index].set(key, &corner.map(f64::from))?;
                }
                warnings.push(Warning::of(WarningKind::Repaired, &flaw));
            }
        }
        Ok(warnings)
    }
}
