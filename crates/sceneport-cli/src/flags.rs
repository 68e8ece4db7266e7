//! Flags that several commands share, and the library options that they set.

use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use sceneport::scene_core::{Condition, Limits, Quality, Selection};
use sceneport::scene_glb::web::Properties;
use sceneport::scene_mesh::{Unit, Up};
use sceneport::scene_ops::levels::LevelOptions;
use sceneport::{Converter, Format, ReadOptions, Registry, UpAxis};

use crate::placing::PlaceFlags;
use crate::values::{self, LimitField};

#[derive(Args)]
#[command(next_help_heading = "General")]
pub(crate) struct GlobalFlags {
    /// Print only results and errors
    #[arg(long, short, global = true)]
    pub(crate) quiet: bool,
    /// Use this many threads [default: one for each core]
    #[arg(long, short, global = true, value_name = "N")]
    pub(crate) jobs: Option<NonZero<usize>>,
    /// Use the tight limits meant for files from strangers
    #[arg(long, global = true)]
    untrusted: bool,
    /// Set max_bytes, max_items, max_depth, max_instances or max_triangles, as in max_bytes=8G
    #[arg(long = "limit", global = true, value_name = "NAME=N", value_parser = values::limit)]
    limits: Vec<(LimitField, u64)>,
    /// Open the files that an input names anywhere in this folder [default: the input's own]
    #[arg(long, global = true, value_name = "FOLDER", value_parser = PathBufValueParser::new().try_map(values::folder))]
    pub(crate) files_in: Option<PathBuf>,
}

impl GlobalFlags {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = if self.untrusted { Limits::untrusted() } else { Limits::default() };
        for (field, value) in &self.limits {
            *field(&mut limits) = *value;
        }
        limits
    }
}

#[derive(Args)]
#[command(next_help_heading = "Selection")]
pub(crate) struct SelectFlags {
    /// Take this object of a .g, or the nodes of this name in other formats; may be repeated
    #[arg(long = "object", value_name = "NAME")]
    objects: Vec<String>,
    /// Take the node with this GUID; may be repeated
    #[arg(long = "guid", value_name = "GUID")]
    guids: Vec<String>,
    /// Take the nodes of this category, such as IFCWALL; may be repeated
    #[arg(long = "category", value_name = "NAME")]
    categories: Vec<String>,
    /// Leave out this category, such as IFCSPACE, but not what is inside it; may be repeated
    #[arg(long = "exclude-category", visible_alias = "exclude", value_name = "NAME")]
    excluded: Vec<String>,
    /// Take the elements of this IFC class and its subtypes, such as IfcWall; may be repeated
    #[arg(long = "class", value_name = "IFC_CLASS")]
    classes: Vec<String>,
    /// Keep only what lies in this storey, space, assembly or group; may be repeated
    #[arg(long, value_name = "NAME_OR_GUID")]
    within: Vec<String>,
    /// Keep only what passes, as in 'GROUP.NAME=VALUE', 'Width>900mm' or 'FireRating'; may be repeated
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<Condition>,
}

impl SelectFlags {
    pub(crate) fn selection(self) -> Selection {
        let mut selection = Selection::default();
        (selection.names, selection.guids) = (self.objects, self.guids);
        (selection.categories, selection.excluded_categories) = (self.categories, self.excluded);
        (selection.classes, selection.within) = (self.classes, self.within);
        selection.conditions = self.conditions;
        selection
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Preset {
    Draft,
    Normal,
    Fine,
}

fn up_axis() -> impl TypedValueParser<Value = UpAxis> {
    PossibleValuesParser::new(["y", "z"])
        .map(|axis| if axis.eq_ignore_ascii_case("z") { UpAxis::Z } else { UpAxis::Y })
}

fn mesh_up(axis: UpAxis) -> Up {
    if axis == UpAxis::Z { Up::Z } else { Up::Y }
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadFlags {
    /// How finely curved shapes are meshed
    #[arg(long, default_value = "normal", ignore_case = true)]
    quality: Preset,
    /// The largest angle between facets, in place of the preset's
    #[arg(long, value_name = "DEGREES", value_parser = values::positive)]
    angle: Option<f64>,
    /// The largest gap between facet and surface, in metres or with a unit, as in 0.5mm
    #[arg(long, value_name = "LENGTH", value_parser = values::length)]
    chord: Option<f64>,
    /// The same gap as a fraction of each shape's size
    #[arg(long, value_name = "FRACTION", value_parser = values::positive)]
    relative_chord: Option<f64>,
    /// Include the air regions of a .g
    #[arg(long)]
    air: bool,
    /// Include the regions of a .g that BRL-CAD never draws
    #[arg(long)]
    undrawn: bool,
    /// Make this many coarser levels of detail, each with its error in metres
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(0..=LevelOptions::MAX_COUNT.into()))]
    lods: Option<u32>,
    /// Keep only this level of detail; 0 is the finest
    #[arg(long, visible_alias = "lod", value_name = "N")]
    level: Option<u32>,
    /// Use world coordinates, or make the world position X,Y,Z (metres, Y up) the origin
    #[arg(long, value_name = "world|X,Y,Z", value_parser = values::origin, allow_hyphen_values = true)]
    origin: Option<[f64; 3]>,
    /// The unit of a glTF, STL or OBJ input: mm, cm, m, km, in, ft, or a number of metres [default: m; STL: mm]
    #[arg(long, value_name = "UNIT", value_parser = values::length)]
    units: Option<f64>,
    /// The up axis of a glTF, STL or OBJ input, or of a BRZ input's transforms [default: y; STL: z]
    #[arg(long, value_name = "AXIS", ignore_case = true, value_parser = up_axis())]
    up: Option<UpAxis>,
    #[command(flatten)]
    select: SelectFlags,
}

impl ReadFlags {
    pub(crate) fn options(self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.tolerance.quality = match self.quality {
            Preset::Draft => Quality::Draft,
            Preset::Normal => Quality::Normal,
            Preset::Fine => Quality::Fine,
        };
        options.tolerance.angle = self.angle.map(f64::to_radians);
        (options.tolerance.chord, options.tolerance.relative_chord) =
            (self.chord, self.relative_chord);
        (options.air, options.level, options.origin) = (self.air, self.level, self.origin);
        options.undrawn = self.undrawn;
        options.lods = self.lods.unwrap_or_default();
        (options.unit, options.up_axis, options.selection) =
            (self.units.unwrap_or(1.0), self.up.unwrap_or_default(), self.select.selection());
        (options.mesh.unit, options.mesh.up) =
            (self.units.and_then(Unit::new), self.up.map(mesh_up));
        options
    }
}

fn properties() -> impl TypedValueParser<Value = Properties> {
    PossibleValuesParser::new(["all", "none", "sidecar"]).map(|place| {
        match &*place.to_ascii_lowercase() {
            "none" => Properties::None,
            "sidecar" => Properties::Sidecar,
            _ => Properties::All,
        }
    })
}

pub(crate) fn output_extensions() -> String {
    Registry::default().list(|format| format.writes.then(|| format.extension()))
}

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub(crate) struct OutputFlags {
    #[arg(long, value_name = "FORMAT", help = format!("The output's format: {}", output_extensions()))]
    pub(crate) to: Option<Format>,
    /// Write nothing, and fail, if anything would be dropped or approximated
    #[arg(long)]
    pub(crate) strict: bool,
    /// Write what was dropped, approximated or repaired to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub(crate) report: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub(crate) struct WriteFlags {
    #[command(flatten)]
    pub(crate) output: OutputFlags,
    /// Round and compress glTF geometry (EXT_meshopt_compression)
    #[arg(long)]
    compress: bool,
    /// Draw repeated glTF meshes as GPU instances (EXT_mesh_gpu_instancing)
    #[arg(long)]
    instancing: bool,
    /// Write glTF for browsers: few draw calls, small, and every element pickable
    #[arg(long)]
    web: bool,
    /// Where the properties go, with --web or in 3D Tiles
    #[arg(long, value_name = "WHERE", default_value = "all", ignore_case = true, value_parser = properties())]
    properties: Properties,
    /// The up axis of an STL or OBJ output, or of a BRZ output's transforms [default: y; STL: z]
    #[arg(long, value_name = "AXIS", ignore_case = true, value_parser = up_axis())]
    output_up: Option<UpAxis>,
    /// The unit of an STL or OBJ output [default: m; STL: mm]
    #[arg(long, value_name = "UNIT", value_parser = values::length)]
    output_units: Option<f64>,
    /// Write an STL or OBJ file for each element or region, in a folder named as the output is
    #[arg(long)]
    split: bool,
    /// Write STL as text, with a named solid for each element or region
    #[arg(long)]
    stl_text: bool,
    #[command(flatten)]
    place: PlaceFlags,
}

impl WriteFlags {
    pub(crate) fn apply(&self, converter: &mut Converter) {
        converter.strict = self.output.strict;
        self.place.apply(converter);
        let options = &mut converter.write_options;
        (options.web, options.properties) = (self.web, self.properties);
        (options.compress, options.gpu_instancing, options.up_axis) =
            (self.compress, self.instancing, self.output_up.unwrap_or_default());
        (options.split, options.mesh.text) = (self.split, self.stl_text);
        options.mesh.unit = self.output_units.and_then(Unit::new);
        options.mesh.up = self.output_up.map(mesh_up);
    }
}
