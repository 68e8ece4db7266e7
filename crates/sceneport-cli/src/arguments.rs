//! The commands and their arguments.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand};
use sceneport::render::View;
use sceneport::scene_core::Matching;
use sceneport::{Format, Registry, parse};

use crate::flags::{GlobalFlags, ReadFlags, SelectFlags, WriteFlags};

const ABOUT: &str = "Convert, inspect, compare and render engineering 3D models";

fn long_about() -> String {
    let read = Registry::default().list(|format| format.reads.then_some(format.name));
    format!(
        "{ABOUT}.\n\nAn input's format comes from its content: {read}. An output's comes from its \
         extension: {}. A file named - is standard input or output.",
        crate::flags::output_extensions()
    )
}

#[derive(Parser)]
#[command(
    name = "sceneport",
    version,
    about = ABOUT,
    long_about = long_about(),
    after_help = "\
Examples:
  sceneport convert school.frag school.glb
  sceneport info truck.g
  sceneport render plant.brz plant.png

Exit status: 0 success; 1 a refused input, a failed validation, a difference, or a loss under
--strict; 2 wrong usage."
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
    #[command(flatten)]
    pub(crate) global: GlobalFlags,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Convert a file, or many into a folder
    #[command(
        override_usage = "sceneport convert [OPTIONS] <IN> <OUT>\n       sceneport convert [OPTIONS] <IN>... --to <FORMAT> --out-dir <DIR>",
        after_help = "\
Examples:
  sceneport convert truck.g truck.glb --object component --quality fine
  sceneport convert school.frag school.brz --exclude-category IFCSPACE
  sceneport convert models/*.frag --to glb --out-dir web --compress"
    )]
    Convert(Convert),
    /// Join models of any formats into one, lined up by their georeferences
    #[command(
        after_help = "Example:\n  sceneport merge walls.frag frame.frag crane.g --out site.glb"
    )]
    Merge(Merge),
    /// Write a part of a model in its own format, with ids, solids and all else as they were
    #[command(
        after_help = "Example:\n  sceneport extract school.frag floor.frag --within '02 - Floor'"
    )]
    Extract(crate::commands::revise::Extract),
    /// Set or remove properties, from flags or a sheet, with all else as it was
    #[command(after_help = "\
Examples:
  sceneport set school.frag tagged.frag --from tags.xlsx
  sceneport set school.frag --class IfcDoor --value Fire.Rating=EI30 --dry-run")]
    Set(crate::commands::revise::Set),
    /// List elements with their properties and sizes, or total them
    #[command(after_help = "\
Examples:
  sceneport schedule school.frag --class IfcDoor --columns name,storey,OverallWidth --out doors.xlsx
  sceneport schedule school.frag --columns @volume --sum-by material")]
    Schedule(crate::commands::schedule::Arguments),
    /// Show a file's format, counts, categories, size and georeference
    #[command(
        after_help = "Examples:\n  sceneport info school.frag\n  sceneport info truck.g --mesh --json"
    )]
    Info(Info),
    /// Show the hierarchy, with the boolean operators of a .g
    #[command(after_help = "Example:\n  sceneport tree truck.g --object cab --depth 2")]
    Tree(Tree),
    /// List properties as a table, JSON or CSV
    #[command(
        after_help = "Example:\n  sceneport props school.frag --category IFCDOOR --csv > doors.csv"
    )]
    Props(Props),
    /// Check a file against its format's rules
    #[command(after_help = "Example:\n  sceneport validate plant.brz")]
    Validate(Validate),
    /// Show what was added, removed, moved, reshaped or changed between two models
    #[command(after_help = "Example:\n  sceneport diff monday.frag friday.glb --tolerance 5mm")]
    Diff(Diff),
    /// Draw a model as a PNG
    #[command(
        after_help = "Example:\n  sceneport render truck.g truck.png --size 1920x1080 --view 120,15"
    )]
    Render(Render),
    /// Show and change the objects of a BRL-CAD database
    #[command(
        subcommand,
        after_help = "Examples:\n  sceneport brlcad show moss.g tor\n  sceneport brlcad attr moss.g tor.r los 100"
    )]
    Brlcad(crate::commands::brlcad::Action),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  sceneport completions fish > ~/.config/fish/completions/sceneport.fish"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct Convert {
    /// The input and the output, or with --out-dir any number of inputs
    #[arg(required = true, value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// Convert every input into this folder, which is made if need be
    #[arg(long, value_name = "DIR", requires = "to")]
    pub(crate) out_dir: Option<PathBuf>,
    /// With --out-dir, the memory that files converted at once may need together [default: 4G]
    #[arg(long, value_name = "BYTES", requires = "out_dir", value_parser = sceneport::parse::bytes)]
    pub(crate) memory: Option<u64>,
    /// Mend a BRZ that is converted to BRZ, instead of copying its faults
    #[arg(long)]
    pub(crate) repair: bool,
    #[command(flatten)]
    pub(crate) write: WriteFlags,
    #[command(flatten)]
    pub(crate) read: ReadFlags,
}

#[derive(Args)]
pub(crate) struct Merge {
    /// The models
    #[arg(required = true, value_name = "IN")]
    pub(crate) inputs: Vec<PathBuf>,
    /// The file to write
    #[arg(long, short, value_name = "FILE")]
    pub(crate) out: PathBuf,
    #[command(flatten)]
    pub(crate) write: WriteFlags,
    #[command(flatten)]
    pub(crate) read: ReadFlags,
}

#[derive(Args)]
pub(crate) struct Info {
    /// The model
    pub(crate) file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    /// Mesh a .g or an IFC file, to give its triangles and size too
    #[arg(long)]
    pub(crate) mesh: bool,
    #[command(flatten)]
    pub(crate) read: ReadFlags,
    #[command(flatten)]
    pub(crate) place: crate::placing::PlaceFlags,
}

#[derive(Args)]
pub(crate) struct Tree {
    /// The model
    pub(crate) file: PathBuf,
    /// Show this many levels below the top
    #[arg(long, value_name = "N")]
    pub(crate) depth: Option<usize>,
    /// Print one JSON object a line
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) select: SelectFlags,
}

#[derive(Args)]
pub(crate) struct Props {
    /// The model
    pub(crate) file: PathBuf,
    /// Print JSON
    #[arg(long, conflicts_with = "csv")]
    pub(crate) json: bool,
    /// Print CSV, in which no text is a spreadsheet formula
    #[arg(long)]
    pub(crate) csv: bool,
    /// Only the nodes whose name contains this, in any letter case
    #[arg(long = "name", value_name = "TEXT")]
    pub(crate) names: Vec<String>,
    /// Only the properties with this name or group, in any letter case
    #[arg(long = "property", value_name = "NAME")]
    pub(crate) properties: Vec<String>,
    #[command(flatten)]
    pub(crate) select: SelectFlags,
}

#[derive(Args)]
pub(crate) struct Validate {
    /// The file
    pub(crate) file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Diff {
    /// The earlier model
    #[arg(value_name = "A")]
    pub(crate) before: PathBuf,
    /// The later model
    #[arg(value_name = "B")]
    pub(crate) after: PathBuf,
    /// The distance within which positions are equal, in metres or with a unit
    #[arg(long, value_name = "LENGTH", default_value = "1mm", value_parser = parse::length)]
    pub(crate) tolerance: f64,
    /// Compare every field: each triangle with its material and vertex data, levels, types and order
    #[arg(long)]
    pub(crate) exact: bool,
    /// Pair nodes by guid, name, position or property:NAME [default: by each in turn]
    #[arg(long = "match", value_name = "KEY")]
    pub(crate) matching: Option<Matching>,
    /// Print JSON
    #[arg(long)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) read: ReadFlags,
}

#[derive(Args)]
pub(crate) struct Render {
    /// The model
    pub(crate) file: PathBuf,
    /// The picture to write
    #[arg(value_name = "OUT.png")]
    pub(crate) out: PathBuf,
    /// The size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x800", value_parser = parse::size)]
    pub(crate) size: [u32; 2],
    /// iso, front, back, left, right, top, bottom, or AZIMUTH,ELEVATION in degrees
    #[arg(long, default_value = "iso", value_parser = parse::view, allow_hyphen_values = true)]
    pub(crate) view: View,
    /// Enlarge about the middle
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = parse::positive)]
    pub(crate) zoom: f64,
    /// A colour as RRGGBB, or none
    #[arg(long, value_name = "COLOUR", default_value = "ffffff", value_parser = parse::color)]
    pub(crate) background: [u8; 4],
    /// Leave out outlines and creases
    #[arg(long)]
    pub(crate) no_edges: bool,
    #[command(flatten)]
    pub(crate) read: ReadFlags,
}

/// An error that `main` shows with the command's usage, and exit status 2.
pub(crate) fn wrong_usage(command: &str, message: impl std::fmt::Display) -> anyhow::Error {
    let mut all = Arguments::command();
    all.build();
    let mut command = all.find_subcommand(command).cloned().unwrap_or(all);
    command.error(clap::error::ErrorKind::InvalidValue, message).into()
}

/// The format to write, which `--to` or the extension must give.
pub(crate) fn output_format(
    command: &str,
    to: Option<Format>,
    path: &std::path::Path,
) -> anyhow::Result<Format> {
    let unknown = |error| wrong_usage(command, format!("{error} as the extension, or with --to"));
    to.map_or_else(|| Format::from_path(path).map_err(unknown), Ok)
}
