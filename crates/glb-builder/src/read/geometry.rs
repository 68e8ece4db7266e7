//! Decoding a primitive's accessors into a geometry.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Document;
use super::accessor::Reader;
use super::elements::Elements;
use crate::attribute::set_of;
use crate::diagnostics::Rule;
use crate::geometry::is_finite;
use crate::schema::{self, Attributes, Component, Int, Mode};
use crate::{Geometry, GeometryId, MorphTarget, Result, Violation, Warning, WarningKind};

/// The accessors and mode that one or more primitives have in common.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) attributes: Attributes,
    pub(crate) indices: Option<Int>,
    pub(crate) mode: Option<Int>,
    pub(crate) targets: Vec<Attributes>,
    /// Where the data is, if the accessors have none.
    pub(crate) draco: Option<schema::Draco>,
    /// The mesh and primitive, for messages.
    pub(super) first_use: (usize, usize),
}

impl Source {
    pub(crate) fn broken(&self, rule: Rule, message: impl Into<String>) -> Violation {
        let (mesh, primitive) = self.first_use;
        rule.broken(format!("/meshes/{mesh}/primitives/{primitive}"), message)
    }
}

/// One geometry while it is decoded.
pub(super) struct Decoding<'source> {
    pub(super) source: &'source Source,
    /// What has been tolerated. Without it, any flaw is an error.
    pub(super) warnings: Option<Vec<Warning>>,
}

impl Decoding<'_> {
    /// Notes a flaw that costs only its own part, or fails on it.
    pub(super) fn tolerate(&mut self, kind: WarningKind, flaw: Violation) -> Result<(), Violation> {
        match &mut self.warnings {
            Some(warnings) => warnings.push(Warning::of(kind, &flaw)),
            None => return Err(flaw),
        }
        Ok(())
    }

    /// The part, unless it has a flaw that can be tolerated by leaving it out.
    fn or_drop<T>(&mut self, part: Result<T, Violation>) -> Result<Option<T>, Violation> {
        part.map(Some).or_else(|flaw| self.tolerate(WarningKind::Dropped, flaw).map(|()| None))
    }
}

impl Document<'_> {
    /// Decodes a geometry. Primitives that use the same accessors share one.
    ///
    /// Strips, fans and loops become lists. Where a primitive has fewer indices than vertices, as
    /// when many share one array, only the vertices that it uses are decoded, and renumbered.
    ///
    /// # Errors
    /// If its accessors or indices break a rule, so that it has no clear meaning, or the handle is
    /// from elsewhere. [`mended_geometry`](Self::mended_geometry) tolerates more.
    pub fn geometry(&self, id: GeometryId) -> Result<Geometry<'static>> {
        self.stamp.admit(id.1)?;
        Ok(self.decode_geometry(&mut Decoding { source: &self.sources[id.0], warnings: None })?)
    }

    /// Decodes a geometry as a viewer draws it, with a warning for each flaw.
    ///
    /// An element with a corner that does not exist or is not finite is left out, and so is an
    /// attribute that does not fit the vertices. Every number of the result is finite, every
    /// index is in range, and the indices make whole elements.
    ///
    /// # Errors
    /// If its positions or indices cannot be read at all, or the handle is from elsewhere.
    pub fn mended_geometry(&self, id: GeometryId) -> Result<(Geometry<'static>, Vec<Warning>)> {
        self.stamp.admit(id.1)?;
        let mut decoding = Decoding { source: &self.sources[id.0], warnings: Some(Vec::new()) };
        let mut geometry = self.decode_geometry(&mut decoding)?;
        if make_finite(&mut geometry) {
            let flaw =
                decoding.source.broken(Rule::VALUES, "a normal, UV or other value is not finite");
            decoding.tolerate(WarningKind::Repaired, flaw)?;
        }
        Ok((geometry, decoding.warnings.unwrap_or_default()))
    }

    pub(super) fn decode_geometry(
        &self,
        decoding: &mut Decoding<'_>,
    ) -> Result<Geometry<'static>, Violation> {
        let source = decoding.source;
        let unknown_mode = || {
            source.broken(
                Rule::FORMAT,
                format!("mode {} is unknown", source.mode.unwrap_or_default().0),
            )
        };
        let mode = Mode::from_code(source.mode).ok_or_else(unknown_mode)?;
        #[cfg(feature = "draco")]
        if let Some(draco) = &source.draco {
            let mut decoded = self.decode_draco(source, draco)?;
            let indices = Some(std::mem::take(&mut decoded.indices)).filter(|all| !all.is_empty());
            // Draco gives a list of triangles, whatever the mode.
            let mode = if indices.is_some() { Mode::Triangles } else { mode };
            let reader = |name: &str, accessor| {
                decoded.reader(name).map_or_else(|| self.reader(accessor), Ok)
            };
            return self.assemble(decoding, mode, indices.map(|all| (all, u32::MAX)), &reader);
        }
        if source.draco.is_some() {
            return Err(source.broken(
                Rule::EMPTY,
                "it has only Draco data, which needs the Cargo feature `draco`",
            ));
        }
        let indices = source.indices.map(|at| self.decode_indices(decoding, at)).transpose()?;
        self.assemble(decoding, mode, indices, &|_, accessor| self.reader(accessor))
    }

    /// The indices, and the one that restarts a strip.
    fn decode_indices(
        &self,
        decoding: &mut Decoding<'_>,
        accessor: Int,
    ) -> Result<(Vec<u32>, u32), Violation> {
        let reader = self.reader(accessor)?;
        let integers = reader.integers(None);
        if reader.width != 1 || integers.is_none() {
            let flaw = decoding.source.broken(Rule::FORMAT, "its indices are not unsigned scalars");
            decoding.tolerate(WarningKind::Repaired, flaw)?;
        }
        let whole = |index: f32| if index as u32 as f32 == index { index as u32 } else { u32::MAX };
        let indices =
            integers.unwrap_or_else(|| reader.floats(None).into_iter().map(whole).collect());
        Ok((indices, reader.component.restart()))
    }

    fn assemble<'bytes>(
        &self,
        decoding: &mut Decoding<'_>,
        mode: Mode,
        indices: Option<(Vec<u32>, u32)>,
        reader_of: &dyn Fn(&str, Int) -> Result<Reader<'bytes>, Violation>,
    ) -> Result<Geometry<'static>, Violation> {
        let source = decoding.source;
        let position = source.attributes.get("POSITION");
        let position = reader_of(
            "POSITION",
            *position.ok_or_else(|| source.broken(Rule::EMPTY, "it has no POSITION"))?,
        )?;
        let vertices = position.count;
        let mut elements = Elements::new(decoding, mode, indices, vertices)?;
        let read_positions =
            |elements: &Elements| vectors(source, "POSITION", &position, elements.picks());
        let mut positions = read_positions(&elements)?;
        if decoding.warnings.is_some() && elements.drop_unplaced(decoding, &positions)? {
            positions = read_positions(&elements)?;
        }
        let mut geometry = Geometry { topology: mode.topology(), ..Geometry::triangles(positions) };

        let picks = elements.picks();
        let needed =
            picks.map_or(vertices, |picks| picks.last().map_or(0, |&last| last as usize + 1));
        let fitting =
            |decoding: &mut Decoding<'_>, name: &str, reader: Result<Reader<'bytes>, Violation>| {
                let mut reader = reader?;
                if reader.count != vertices {
                    let message =
                        format!("{name:?} has {} elements for {vertices} vertices", reader.count);
                    let flaw = source.broken(Rule::RANGE, message);
                    if reader.count < needed {
                        return Err(flaw);
                    }
                    decoding.tolerate(WarningKind::Repaired, flaw)?;
                    reader.truncate(needed);
                }
                Ok(reader)
            };
        let mut uv_sets = BTreeMap::new();
        for (name, &accessor) in source.attributes.iter().filter(|(name, _)| *name != "POSITION") {
            let added = fitting(decoding, name, reader_of(name, accessor)).and_then(|reader| {
                add_attribute(&mut geometry, &mut uv_sets, source, name, &reader, picks)
            });
            decoding.or_drop(added)?;
        }
        for (set, uvs) in uv_sets {
            if set == geometry.uv_sets.len() {
                geometry.uv_sets.push(uvs.into());
            } else {
                geometry =
                    geometry.with_attribute(format!("TEXCOORD_{set}"), 2, uvs.into_flattened());
            }
        }
        for accessors in &source.targets {
            let mut target = MorphTarget::default();
            let MorphTarget { positions, normals, tangents } = &mut target;
            for (name, slot) in
                [("POSITION", positions), ("NORMAL", normals), ("TANGENT", tangents)]
            {
                let Some(&accessor) = accessors.get(name) else { continue };
                let shifts = self.reader(accessor).and_then(|mut reader| {
                    if reader.count < needed {
                        return Err(
                            source.broken(Rule::RANGE, "a morph target has too few elements")
                        );
                    }
                    reader.truncate(needed);
                    vectors(source, name, &reader, picks)
                });
                *slot = decoding.or_drop(shifts)?.map(Cow::from);
            }
            geometry.morph_targets.push(target);
        }
        Ok(Geometry { indices: elements.into_indices().map(Cow::from), ..geometry })
    }
}

fn add_attribute(
    geometry: &mut Geometry<'static>,
    uv_sets: &mut BTreeMap<usize, Vec<[f32; 2]>>,
    source: &Source,
    name: &str,
    reader: &Reader<'_>,
    picks: Option<&[u32]>,
) -> Result<(), Violation> {
    match (name, set_of(name, "TEXCOORD")) {
        ("NORMAL", _) => {
            geometry.normals = Some(unit(vectors(source, name, reader, picks)?, reader).into());
        }
        ("TANGENT", _) => {
            geometry.tangents = Some(unit(vectors(source, name, reader, picks)?, reader).into());
        }
        ("COLOR_0", _) if reader.width == 3 => {
            let opaque = |[red, green, blue]: [f32; 3]| [red, green, blue, 1.0];
            geometry.colors =
                Some(vectors(source, name, reader, picks)?.into_iter().map(opaque).collect());
        }
        ("COLOR_0", _) => geometry.colors = Some(vectors(source, name, reader, picks)?.into()),
        (_, Some(set)) => drop(uv_sets.insert(set, vectors(source, name, reader, picks)?)),
        _ if reader.width > 4 => {
            return Err(source.broken(Rule::FORMAT, format!("{name:?} holds matrices")));
        }
        _ => geometry.attributes.push(reader.attribute(name, picks)),
    }
    Ok(())
}

fn vectors<const N: usize>(
    source: &Source,
    name: &str,
    reader: &Reader<'_>,
    picks: Option<&[u32]>,
) -> Result<Vec<[f32; N]>, Violation> {
    let misshapen =
        || source.broken(Rule::FORMAT, format!("{name:?} has {} components", reader.width));
    reader.vectors(picks).ok_or_else(misshapen)
}

/// Quantised normals and tangents are only near unit length, so they are normalised.
fn unit<const N: usize>(mut directions: Vec<[f32; N]>, reader: &Reader<'_>) -> Vec<[f32; N]> {
    if reader.component != Component::F32 {
        for direction in directions.iter_mut().filter_map(|parts| parts.first_chunk_mut::<3>()) {
            *direction = glam::Vec3::from(*direction).normalize_or_zero().into();
        }
    }
    directions
}

/// Sets each number but the positions to 0 if it is not finite. Returns whether there was one.
fn make_finite(geometry: &mut Geometry<'_>) -> bool {
    let mut arrays: Vec<&mut [f32]> = Vec::new();
    let shifts = geometry.morph_targets.iter_mut();
    let shifts = shifts
        .flat_map(|target| [&mut target.positions, &mut target.normals, &mut target.tangents]);
    arrays.extend(
        shifts.chain([&mut geometry.normals]).flatten().map(|all| all.to_mut().as_flattened_mut()),
    );
    arrays.extend(
        [&mut geometry.tangents, &mut geometry.colors]
            .into_iter()
            .flatten()
            .map(|all| all.to_mut().as_flattened_mut()),
    );
    arrays.extend(geometry.uv_sets.iter_mut().map(|uvs| uvs.to_mut().as_flattened_mut()));
    arrays
        .extend(geometry.attributes.iter_mut().map(|attribute| &mut attribute.values.to_mut()[..]));
    arrays.retain(|numbers| !is_finite(numbers));
    let is_changed = !arrays.is_empty();
    arrays
        .into_iter()
        .flatten()
        .filter(|number| !number.is_finite())
        .for_each(|number| *number = 0.0);
    is_changed
}
