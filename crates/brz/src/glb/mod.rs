//! As much of glTF as it takes to measure a GLB and bring it to the importer's rules.

mod conform;
mod container;
mod document;
mod draft;
mod inspect;
mod schema;
mod shapes;

use std::fmt;
use std::io::Read;

use document::Document;

use crate::rules::Rule;
use crate::{Bounds, Error, Limits, Result, Violation};

/// A binary glTF file, measured and checked against the rules for geometry in an archive.
///
/// ```
/// let desk = brz::Glb::block([1.6, 0.76, 0.8], [0.6, 0.4, 0.2, 1.0])?;
/// let again = brz::Glb::from_bytes(desk.as_bytes())?.conform()?;
/// assert_eq!((again.triangle_count(), again.validate()), (12, vec![]));
/// # Ok::<(), brz::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Glb {
    bytes: Vec<u8>,
    facts: Facts,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Facts {
    vertices: u64,
    triangles: u64,
    bounds: Option<Bounds>,
    broken: Vec<Rule>,
    has_transforms: bool,
}

fn invalid(problem: impl Into<String>) -> Error {
    Error::invalid("GLB", problem)
}

impl Glb {
    /// Inspects a GLB with the default limits.
    ///
    /// # Errors
    /// As for [`Glb::from_bytes_with`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::from_bytes_with(bytes, &Limits::default())
    }

    /// Inspects a GLB. Breaking the importer's rules is no error; see [`Glb::validate`].
    ///
    /// # Errors
    /// If it is damaged, passes the limit on triangles, requires an extension, names an external
    /// file or has sparse positions.
    pub fn from_bytes_with(bytes: impl Into<Vec<u8>>, limits: &Limits) -> Result<Self> {
        let bytes = bytes.into();
        let facts = inspect::inspect(&Document::parse(&bytes)?, limits)?;
        Ok(Self { bytes, facts })
    }

    /// A GLB that the caller has just made and measured, which is not parsed again.
    ///
    /// The caller answers for the figures and for the importer's rules: indexed triangles with
    /// normals and a material, all in the one file. [`Archive::validate`](crate::Archive::validate)
    /// finds a mistake in either.
    ///
    /// # Errors
    /// If the bytes lack the header and chunks of a GLB, or the box is not finite.
    pub fn from_measured(
        bytes: impl Into<Vec<u8>>,
        vertices: u64,
        triangles: u64,
        bounds: Bounds,
    ) -> Result<Self> {
        let bytes = bytes.into();
        container::split(&bytes)?;
        if !bounds.is_finite() {
            return Err(invalid("a position is not finite"));
        }
        let bounds = Some(inspect::tidy(bounds));
        let facts = Facts { vertices, triangles, bounds, broken: Vec::new(), has_transforms: true };
        Ok(Self { bytes, facts })
    }

    /// Reads and inspects a `.glb` file.
    ///
    /// # Errors
    /// If it cannot be read, or as for [`Glb::from_bytes_with`].
    pub fn open(path: impl AsRef<std::path::Path>) -> Result<Self> {
        Self::open_with(path, &Limits::default())
    }

    /// Reads and inspects a `.glb` file within `limits`.
    ///
    /// # Errors
    /// As for [`Glb::open`].
    pub fn open_with(path: impl AsRef<std::path::Path>, limits: &Limits) -> Result<Self> {
        let failed = Error::reading(path.as_ref());
        let mut bytes = Vec::new();
        let file = limits.open(path.as_ref())?;
        // A pipe states no size.
        file.take(limits.max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(failed)?;
        limits.bytes(bytes.len() as u64, "the file")?;
        Self::from_bytes_with(bytes, limits)
    }

    /// The file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The vertices of all drawn primitives.
    pub fn vertex_count(&self) -> u64 {
        self.facts.vertices
    }

    /// The triangles of all drawn primitives.
    pub fn triangle_count(&self) -> u64 {
        self.facts.triangles
    }

    /// The box around the triangles, after the GLB's own node transforms.
    pub fn bounds(&self) -> Option<Bounds> {
        self.facts.bounds
    }

    /// The importer's rules that it breaks. [`Glb::conform`] mends them.
    pub fn validate(&self) -> Vec<Violation> {
        self.broken_rules().iter().map(|rule| rule.violation("GLB".into())).collect()
    }

    pub(crate) fn broken_rules(&self) -> &[Rule] {
        &self.facts.broken
    }

    /// Changes the bytes, and so their hash, without changing what they mean.
    pub(crate) fn pad(&mut self) {
        container::pad_json(&mut self.bytes);
    }
}

impl fmt::Debug for Glb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Glb").field("bytes", &self.bytes.len()).field("facts", &self.facts).finish()
    }
}
