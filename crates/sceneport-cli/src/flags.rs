//! Flags that several commands share, and the [`Options`] that they fill.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use sceneport::scene_core::{Condition, Limits, Quality, Selection};
use sceneport::scene_glb::web::Properties;
use sceneport::scene_ops::levels::LevelOptions;
use sceneport::{Converter, Format, Limit, Options, ReadOptions, Registry, UpAxis, parse};

use crate::placing::PlaceFlags;
use crate::values;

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
    #[arg(long = "limit", global = true, value_name = "NAME=N", value_parser = parse::limit)]
    limits: Vec<Limit>,
    /// Open the files that an input names anywhere in this folder [default: the input's own]
    #[arg(long, global = true, value_name = "FOLDER", value_parser = PathBufValueParser::new().try_map(values::folder))]
    pub(crate) files_in: Option<PathBuf>,
}

impl GlobalFlags {
    pub(crate) fn limits(&self) -> Limits {
        let mut options = Options::default();
        (options.untrusted, options.limits) = (self.untrusted, self.limits.clone());
        options.limits()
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
        self.into_options().selection()
    }

    fn into_options(self) -> Options {
        let mut options = Options::default();
        (options.object, options.guid) = (self.objects, self.guids);
        (options.category, options.exclude_category) = (self.categories, self.excluded);
        (options.class, options.within) = (self.classes, self.within);
        options.r#where = self.conditions;
        options
    }
}

/// A parser whose words the help and the completions list.
fn one_of<T: Clone + Send + Sync + 'static>(
    words: &[&'static str],
    parse: fn(&str) -> sceneport::Result<T>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words).try_map(move |word| parse(&word))
}

fn up_axis() -> impl TypedValueParser<Value = UpAxis> {
    one_of(&["y", "z"], parse::up_axis)
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadFlags {
    /// How finely curved shapes are meshed
    #[arg(long, default_value = "normal", ignore_case = true, value_parser = one_of(&["draft", "normal", "fine"], parse::quality))]
    quality: Quality,
    /// The largest angle between facets, in place of the preset's
    #[arg(long, value_name = "DEGREES", value_parser = parse::positive)]
    angle: Option<f64>,
    /// The largest gap between facet and surface, in metres or with a unit, as in 0.5mm
    #[arg(long, value_name = "LENGTH", value_parser = parse::length)]
    chord: Option<f64>,
    /// The same gap as a fraction of each shape's size
    #[arg(long, value_name = "FRACTION", value_parser = parse::positive)]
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
    #[arg(long, value_name = "world|X,Y,Z", value_parser = parse::origin, allow_hyphen_values = true)]
    origin: Option<[f64; 3]>,
    /// The unit of a glTF, STL or OBJ input: mm, cm, m, km, in, ft, or a number of metres [default: m; STL: mm]
    #[arg(long, value_name = "UNIT", value_parser = parse::length)]
    units: Option<f64>,
    /// The up axis of a glTF, STL or OBJ input, or of a BRZ input's transforms [default: y; STL: z]
    #[arg(long, value_name = "AXIS", ignore_case = true, value_parser = up_axis())]
    up: Option<UpAxis>,
    #[command(flatten)]
    select: SelectFlags,
}

impl ReadFlags {
    pub(crate) fn options(self) -> ReadOptions {
        let mut options = self.select.into_options();
        (options.quality, options.angle) = (self.quality, self.angle);
        (options.chord, options.relative_chord) = (self.chord, self.relative_chord);
        (options.air, options.undrawn) = (self.air, self.undrawn);
        (options.lods, options.level) = (self.lods.unwrap_or_default(), self.level);
        (options.origin, options.units, options.up) = (self.origin, self.units, self.up);
        options.read_options()
    }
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
    #[arg(long, value_name = "WHERE", default_value = "all", ignore_case = true, value_parser = one_of(&["all", "none", "sidecar"], parse::properties))]
    properties: Properties,
    /// The up axis of an STL or OBJ output, or of a BRZ output's transforms [default: y; STL: z]
    #[arg(long, value_name = "AXIS", ignore_case = true, value_parser = up_axis())]
    output_up: Option<UpAxis>,
    /// The unit of an STL or OBJ output [default: m; STL: mm]
    #[arg(long, value_name = "UNIT", value_parser = parse::length)]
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
        let mut options = Options::default();
        (options.web, options.properties) = (self.web, self.properties);
        (options.compress, options.instancing) = (self.compress, self.instancing);
        (options.output_up, options.output_units) = (self.output_up, self.output_units);
        (options.split, options.stl_text) = (self.split, self.stl_text);
        converter.write_options = options.write_options();
    }
}
