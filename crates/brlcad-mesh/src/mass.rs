//! What a model weighs.

use brlcad_v5::{BString, Densities};
use glam::DVec3;

use crate::csg::affine;
use crate::{Mesh, Model};

/// A gram in a cubic centimetre is this many kilograms in a cubic millimetre.
const KILOGRAMS_PER_CUBIC_MILLIMETRE: f64 = 1e-6;

/// The mass of a model and its centre; see [`Model::mass`].
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Mass {
    /// In kilograms. `None` if any region is [unweighed](Self::unweighed), as a part of the mass
    /// would pass for the whole.
    pub kilograms: Option<f64>,
    /// In millimetres. `None` too if the mass is zero.
    pub centroid: Option<[f64; 3]>,
    /// The regions whose mass is not known, each once.
    pub unweighed: Vec<Unweighed>,
}

/// A region whose material has no density, or that has gaps and so no volume.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Unweighed {
    /// Its name.
    pub region: BString,
    /// Its `material_id`.
    pub material_id: i64,
    /// Its `material_name`.
    pub material_name: Option<BString>,
    /// Whether the material is known, and it is the volume that is not.
    pub is_open: bool,
}

impl Model<'_> {
    /// The mass and centroid as BRL-CAD's `gqa` means them: each region has its material's density,
    /// times its `los` in percent, which is 0 unless it is set. Where regions overlap, each counts.
    ///
    /// ```
    /// use brlcad_mesh::brlcad_v5::{Builder, Densities, Record, solids::Arb8};
    ///
    /// let mut builder = Builder::new();
    /// builder.add("litre.s", Arb8::cuboid([0.0; 3], [100.0; 3]))?;
    /// let region = Record::region("ingot.r", "litre.s").with_attribute("material_id", "2");
    /// builder.add_record(&region.with_attribute("los", "50"))?;
    /// let model = brlcad_mesh::mesh(builder.database(), "ingot.r", &Default::default())?;
    /// let mass = model.mass(&Densities::parse("2 8.0 Steel")?);
    /// assert!((mass.kilograms.unwrap() - 4.0).abs() < 1e-9);
    /// # Ok::<(), brlcad_mesh::Error>(())
    /// ```
    pub fn mass(&self, densities: &Densities) -> Mass {
        let (mut total, mut moment, mut unweighed) = (0.0, DVec3::ZERO, Vec::new());
        for (instance, shape) in self.regions() {
            let attributes = instance.object().attributes();
            let (density, is_open) =
                (densities.of_region(&attributes), !shape.sheets.triangles.is_empty());
            let Some(density) = density.filter(|_| !is_open) else {
                unweighed.push(Unweighed {
                    region: instance.object().name().into(),
                    material_id: attributes.material_id(),
                    material_name: attributes.material_name().map(Into::into),
                    is_open: density.is_some(),
                });
                continue;
            };
            let Some(centroid) = shape.solid.centroid() else { continue };
            let placement = affine(&instance.matrix());
            let volume = shape.solid.volume() * placement.matrix3.determinant().abs();
            let mass =
                volume * density * KILOGRAMS_PER_CUBIC_MILLIMETRE * attributes.los() as f64 / 100.0;
            total += mass;
            moment += placement.transform_point3(centroid.into()) * mass;
        }
        unweighed.sort_unstable();
        unweighed.dedup();
        let kilograms = unweighed.is_empty().then_some(total);
        let centroid = kilograms.filter(|total| *total != 0.0).map(|total| (moment / total).into());
        Mass { kilograms, centroid, unweighed }
    }
}

impl Mesh {
    /// The centre of the volume that the triangles enclose, if they are closed and enclose any.
    pub fn centroid(&self) -> Option<[f64; 3]> {
        // Measuring from a vertex keeps precision far from the origin.
        let origin = DVec3::from(*self.positions.first()?);
        let (mut volume, mut moment) = (0.0, DVec3::ZERO);
        for [a, b, c] in self.corners().map(|corners| corners.map(|corner| corner - origin)) {
            let cone = a.dot(b.cross(c));
            volume += cone;
            moment += (a + b + c) / 4.0 * cone;
        }
        (volume != 0.0).then(|| (origin + moment / volume).into())
    }
}
