//! What is drawn: samples, and the geometry that they share.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use super::decode;
use crate::generated as fb;
use crate::{Item, Material, Mesh, Model, Result, Shape, Tolerance, Transform, limits, threads};

/// One drawn instance: a geometry with a colour and a place, belonging to an item.
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a> {
    index: usize,
    item: Item<'a>,
    geometry: Geometry<'a>,
    material: Material,
    global: &'a [u8; 48],
    local: &'a [u8; 48],
    pub(crate) stored: fb::Sample,
}

/// A shape that any number of samples share, not yet decoded.
#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    model: &'a Model<'a>,
    /// Counts shells, then circle extrusions.
    index: usize,
}

impl Model<'_> {
    /// Every drawn instance, in stored order.
    pub fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        let count = self.meshes_table().array::<16>(fb::Meshes::VT_SAMPLES).len();
        (0..count).filter_map(|index| Sample::read(self, index))
    }

    /// Every distinct shape.
    pub fn geometries(&self) -> impl ExactSizeIterator<Item = Geometry<'_>> {
        let extrusions = self.meshes_table().list(fb::Meshes::VT_CIRCLE_EXTRUSIONS).len();
        (0..self.shell_count() + extrusions).map(|index| Geometry { model: self, index })
    }

    /// Meshes every geometry once, in the order of [`Geometry::index`].
    ///
    /// # Errors
    /// If the tolerance is not above zero, or the meshes together pass the limit on triangles.
    pub fn meshes(&self, tolerance: Tolerance) -> Result<Vec<Mesh>> {
        let triangles = AtomicU64::new(0);
        let mesh = |index| Geometry { model: self, index }.mesh_counting(tolerance, &triangles);
        tolerance.check()?;
        threads::map(self.geometries().len(), mesh).into_iter().collect()
    }

    fn shell_count(&self) -> usize {
        self.meshes_table().list(fb::Meshes::VT_SHELLS).len()
    }

    pub(super) fn geometry_of(&self, representation: &fb::Representation) -> Option<Geometry<'_>> {
        let (first, end) = match representation.representation_class() {
            fb::RepresentationClass::SHELL => (0, self.shell_count()),
            fb::RepresentationClass::CIRCLE_EXTRUSION => {
                (self.shell_count(), self.geometries().len())
            }
            _ => return None,
        };
        let index = first.checked_add(representation.id() as usize).filter(|&index| index < end)?;
        Some(Geometry { model: self, index })
    }
}

impl<'a> Sample<'a> {
    /// `None` if any of the sample's indices is out of range.
    pub(super) fn read(model: &'a Model<'a>, index: usize) -> Option<Self> {
        use fb::Meshes as M;
        let meshes = model.meshes_table();
        let stored = fb::Sample(*meshes.array(M::VT_SAMPLES).get(index)?);
        let placement = stored.item() as usize;
        let representation =
            meshes.array(M::VT_REPRESENTATIONS).get(stored.representation() as usize)?;
        let item = meshes.number(M::VT_MESHES_ITEMS, placement)? as usize;
        Some(Self {
            index,
            item: (item < model.item_count()).then(|| Item::new(model, item))?,
            geometry: model.geometry_of(&fb::Representation(*representation))?,
            material: decode::material(
                meshes.array(M::VT_MATERIALS).get(stored.material() as usize)?,
            ),
            global: meshes.array(M::VT_GLOBAL_TRANSFORMS).get(placement)?,
            local: meshes.array(M::VT_LOCAL_TRANSFORMS).get(stored.local_transform() as usize)?,
            stored,
        })
    }

    /// The sample's position among the stored ones.
    pub fn index(self) -> usize {
        self.index
    }

    /// The item that it draws.
    pub fn item(self) -> Item<'a> {
        self.item
    }

    /// Its shape.
    pub fn geometry(self) -> Geometry<'a> {
        self.geometry
    }

    /// Its colour.
    pub fn material(self) -> Material {
        self.material
    }

    /// From the item's frame to model space. An item may have several such frames.
    pub fn global_transform(self) -> Transform {
        decode::transform(self.global)
    }

    /// From the geometry's frame to the item's.
    pub fn local_transform(self) -> Transform {
        decode::transform(self.local)
    }

    /// Takes a point of the geometry to model space.
    pub fn place(self, point: [f32; 3]) -> [f64; 3] {
        self.global_transform().apply(self.local_transform().apply(point.map(f64::from)))
    }
}

impl Geometry<'_> {
    /// The geometry's position in [`Model::geometries`] and [`Model::meshes`].
    pub fn index(self) -> usize {
        self.index
    }

    /// Whether the shape is flat faces, as opposed to tubes.
    pub fn is_shell(self) -> bool {
        self.index < self.model.shell_count()
    }

    /// Decodes the shape.
    pub fn shape(self) -> Shape {
        let table =
            |slot, index| self.model.meshes_table().list(slot).table(index).unwrap_or_default();
        match self.index.checked_sub(self.model.shell_count()) {
            None => decode::shell(table(fb::Meshes::VT_SHELLS, self.index)).into(),
            Some(index) => {
                decode::circle_extrusion(table(fb::Meshes::VT_CIRCLE_EXTRUSIONS, index)).into()
            }
        }
    }

    /// Decodes and triangulates the shape. The tolerance matters only for tubes.
    ///
    /// # Errors
    /// If the tolerance is not above zero, or the mesh passes the limit on triangles.
    pub fn mesh(self, tolerance: Tolerance) -> Result<Mesh> {
        tolerance.check()?;
        self.mesh_counting(tolerance, &AtomicU64::new(0))
    }

    fn mesh_counting(self, tolerance: Tolerance, total: &AtomicU64) -> Result<Mesh> {
        let admit = |count: u64| {
            let total = total.fetch_add(count, Ordering::Relaxed) + count;
            let maximum = self.model.limits.max_triangles;
            limits::check(total, "max_triangles", maximum, "the number of triangles")
        };
        admit(0)?;
        match self.shape() {
            Shape::Shell(shell) => admit(shell.max_triangles()).map(|()| shell.mesh()),
            Shape::CircleExtrusion(tubes) => {
                admit(tubes.triangle_count(tolerance)).and_then(|()| tubes.mesh(tolerance))
            }
        }
    }
}

impl fmt::Debug for Geometry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Geometry").field(&self.index).finish()
    }
}
