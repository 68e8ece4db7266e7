//! All options of a conversion in one flat list, as the command line and the bindings take them.

#[cfg(feature = "serde")]
mod by_name;

use std::path::PathBuf;
use std::sync::Arc;

use scene_core::{
    Anchor, AnchorAtSite, Condition, Limits, Move, Operation, Quality, Selection, SetAnchor,
    SetHeading, Turn,
};

use crate::{Converter, Error, ReadOptions, Result, UpAxis, WriteOptions};

/// The options of a conversion, under the names of the command line's flags.
///
/// ```
/// use sceneport::{Options, parse};
///
/// let mut options = Options::default();
/// options.chord = Some(parse::length("0.5mm")?);
/// options.class.push("IfcWall".into());
/// let converter = options.converter()?;
/// assert_eq!(converter.read_options.tolerance.chord, Some(0.0005));
/// # Ok::<(), sceneport::Error>(())
/// ```
///
/// With the feature `serde` it is read from a map, such as `{"chord": "0.5mm", "class": "IfcWall",
/// "anchor": [8.54, 47.37]}`. A value is the flag's text, as [`parse`](crate::parse) reads it, or a
/// number or a list of numbers in its place. A list of one may be that one, and null is as good as
/// absent. Names may also be in camelCase or kebab-case. An unknown name is an error, as is one
/// whose Cargo feature is off.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How finely curved shapes are meshed.
    pub quality: Quality,
    /// The largest angle between facets, in degrees, in place of the preset's.
    pub angle: Option<f64>,
    /// The largest gap between facet and surface, in metres.
    pub chord: Option<f64>,
    /// The same gap as a fraction of each shape's size.
    pub relative_chord: Option<f64>,
    /// Include BRL-CAD's air regions.
    pub air: bool,
    /// Include the regions that BRL-CAD never draws.
    pub undrawn: bool,
    /// Make this many coarser levels of detail. Needs the feature `levels`.
    pub lods: u32,
    /// Keep only this level of detail; 0 is the finest.
    pub level: Option<u32>,
    /// The world position (metres, Y up) that becomes the origin. Zeros give world coordinates.
    pub origin: Option<[f64; 3]>,
    /// Metres in one unit of a glTF, STL or OBJ input.
    pub units: Option<f64>,
    /// The up axis of a glTF, STL or OBJ input, or of a BRZ input's transforms.
    pub up: Option<UpAxis>,

    /// Take these objects of a BRL-CAD database, or the nodes of these names in other formats.
    pub object: Vec<String>,
    /// Take the nodes with these GUIDs.
    pub guid: Vec<String>,
    /// Take the nodes of these categories.
    pub category: Vec<String>,
    /// Leave out these categories, but not what is inside them.
    pub exclude_category: Vec<String>,
    /// Take the elements of these IFC classes and their subtypes.
    pub class: Vec<String>,
    /// Keep only what lies in one of these storeys, spaces, assemblies or groups.
    pub within: Vec<String>,
    /// Keep only what passes all of these.
    pub r#where: Vec<Condition>,

    /// Write nothing, and fail, if anything would be dropped or approximated.
    pub strict: bool,
    /// Mend a BRZ that is converted to BRZ, instead of copying its faults.
    pub repair: bool,
    /// Round and compress glTF geometry. Needs the feature `meshopt`.
    pub compress: bool,
    /// Draw repeated glTF meshes as GPU instances.
    pub instancing: bool,
    /// Write glTF for browsers. Needs the feature `web`.
    pub web: bool,
    /// Where the properties go, with [`web`](Self::web) or in 3D Tiles.
    #[cfg(feature = "web")]
    pub properties: scene_glb::web::Properties,
    /// The up axis of an STL or OBJ output, or of a BRZ output's transforms.
    pub output_up: Option<UpAxis>,
    /// Metres in one unit of an STL or OBJ output.
    #[cfg(feature = "mesh")]
    pub output_units: Option<f64>,
    /// Write an STL or OBJ file for each element or region. Needs the feature `mesh`.
    pub split: bool,
    /// Write STL as text.
    #[cfg(feature = "mesh")]
    pub stl_text: bool,

    /// Turn the model about the vertical through its origin, counter-clockwise, in degrees.
    pub turn: Option<f64>,
    /// Then move it by so many metres, with Y up.
    pub r#move: Option<[f64; 3]>,
    /// Where the model's origin stands on the globe.
    pub anchor: Option<Anchoring>,
    /// The compass bearing of the model's −Z axis, in degrees.
    pub heading: Option<f64>,
    /// The map that the model's coordinates are on, or that an anchored model is put on.
    #[cfg(feature = "projection")]
    pub crs: Option<String>,

    /// Start from the tight limits that are meant for files from strangers.
    pub untrusted: bool,
    /// Limits in place of those. The last of a name counts.
    pub limits: Vec<Limit>,
    /// Open the files that an input names anywhere in this folder.
    pub files_in: Option<PathBuf>,
}

/// Where a model's origin stands on the globe.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Anchoring {
    /// At this position.
    At(Anchor),
    /// Where its IFC site says.
    Site,
}

/// A value for one of the [`Limits`], from [`parse::limit`](crate::parse::limit).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    /// An index into [`Limit::FIELDS`].
    pub(crate) field: usize,
    pub(crate) value: u64,
}

type LimitField = fn(&mut Limits) -> &mut u64;

impl Limit {
    pub(crate) const FIELDS: [(&str, LimitField); 5] = [
        ("max_bytes", |limits| &mut limits.max_bytes),
        ("max_items", |limits| &mut limits.max_items),
        ("max_depth", |limits| &mut limits.max_depth),
        ("max_instances", |limits| &mut limits.max_instances),
        ("max_triangles", |limits| &mut limits.max_triangles),
    ];
}

impl Options {
    /// A converter that does all that these options say.
    ///
    /// # Errors
    /// If an option has a value that cannot be used, or needs a Cargo feature that is off.
    pub fn converter(&self) -> Result<Converter> {
        self.check()?;
        let converter = Converter {
            read_options: self.read_options(),
            write_options: self.write_options(),
            strict: self.strict,
            repair: self.repair,
            limits: self.limits(),
            files_in: self.files_in.clone(),
            operations: self.operations(),
            ..Converter::default()
        };
        converter.read_options.check().map(|()| converter)
    }

    /// The part of the model that they take.
    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        selection.names.clone_from(&self.object);
        selection.guids.clone_from(&self.guid);
        selection.categories.clone_from(&self.category);
        selection.excluded_categories.clone_from(&self.exclude_category);
        selection.classes.clone_from(&self.class);
        selection.within.clone_from(&self.within);
        selection.conditions.clone_from(&self.r#where);
        selection
    }

    /// What they say of reading, the selection included.
    pub fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions {
            selection: self.selection(),
            tolerance: self.quality.into(),
            air: self.air,
            undrawn: self.undrawn,
            lods: self.lods,
            level: self.level,
            origin: self.origin,
            unit: self.units.unwrap_or(1.0),
            up_axis: self.up.unwrap_or_default(),
            ..ReadOptions::default()
        };
        options.tolerance.angle = self.angle.map(f64::to_radians);
        options.tolerance.chord = self.chord;
        options.tolerance.relative_chord = self.relative_chord;
        #[cfg(feature = "mesh")]
        {
            options.mesh.unit = self.units.and_then(scene_mesh::Unit::new);
            options.mesh.up = self.up.map(mesh_up);
        }
        options
    }

    /// What they say of writing.
    pub fn write_options(&self) -> WriteOptions {
        WriteOptions {
            gpu_instancing: self.instancing,
            compress: self.compress,
            up_axis: self.output_up.unwrap_or_default(),
            split: self.split,
            web: self.web,
            #[cfg(feature = "web")]
            properties: self.properties,
            #[cfg(feature = "mesh")]
            mesh: {
                let mut mesh = scene_mesh::WriteOptions::default();
                mesh.unit = self.output_units.and_then(scene_mesh::Unit::new);
                mesh.up = self.output_up.map(mesh_up);
                mesh.text = self.stl_text;
                mesh
            },
            ..WriteOptions::default()
        }
    }

    /// The operations that place the model, in their order.
    pub fn operations(&self) -> Vec<Arc<dyn Operation>> {
        fn shared(operation: impl Operation + 'static) -> Arc<dyn Operation> {
            Arc::new(operation)
        }
        #[cfg(feature = "projection")]
        use scene_ops::projection::{Locate, SetCrs};

        let operations = [
            self.turn.map(Turn).map(shared),
            self.r#move.map(Move).map(shared),
            self.anchor.map(|anchoring| match anchoring {
                Anchoring::At(anchor) => shared(SetAnchor(anchor)),
                Anchoring::Site => shared(AnchorAtSite),
            }),
            self.heading.map(SetHeading).map(shared),
            #[cfg(feature = "projection")]
            self.crs.clone().map(SetCrs).map(shared),
            #[cfg(feature = "projection")]
            (self.heading.is_some() || self.crs.is_some()).then(|| shared(Locate)),
        ];
        operations.into_iter().flatten().collect()
    }

    /// The caps on the size of a model.
    pub fn limits(&self) -> Limits {
        let mut limits = if self.untrusted { Limits::untrusted() } else { Limits::default() };
        for limit in &self.limits {
            let (_, field) = Limit::FIELDS[limit.field];
            *field(&mut limits) = limit.value;
        }
        limits
    }

    fn check(&self) -> Result<()> {
        let unmet = [
            ("lods", "levels", self.lods > 0 && !cfg!(feature = "levels")),
            ("compress", "meshopt", self.compress && !cfg!(feature = "meshopt")),
            ("web", "web", self.web && !cfg!(feature = "web")),
            ("split", "mesh", self.split && !cfg!(feature = "mesh")),
        ];
        if let Some((option, feature, _)) = unmet.into_iter().find(|&(.., is_unmet)| is_unmet) {
            return Err(lacks_feature(option, feature));
        }
        #[cfg(feature = "mesh")]
        if let Some(unit) = self.output_units.filter(|&unit| scene_mesh::Unit::new(unit).is_none())
        {
            let problem = format!("the output's unit is {unit} m; give a positive length");
            return Err(Error::InvalidOption(problem));
        }
        #[cfg(feature = "levels")]
        if self.lods > scene_ops::levels::LevelOptions::MAX_COUNT {
            let most = scene_ops::levels::LevelOptions::MAX_COUNT;
            let problem = format!("the option lods is {}, and {most} is the most", self.lods);
            return Err(Error::InvalidOption(problem));
        }
        match self.files_in.as_ref().filter(|folder| !folder.is_dir()) {
            Some(folder) => Err(Error::InvalidOption(format!(
                "the option files_in is {folder:?}, and there is no such folder"
            ))),
            None => Ok(()),
        }
    }
}

fn lacks_feature(option: &str, feature: &str) -> Error {
    Error::InvalidOption(format!(
        "the option {option} needs the Cargo feature `{feature}`, which this build lacks"
    ))
}

#[cfg(feature = "mesh")]
fn mesh_up(axis: UpAxis) -> scene_mesh::Up {
    if axis == UpAxis::Z { scene_mesh::Up::Z } else { scene_mesh::Up::Y }
}
