//! Tasks for working on Sceneport. Run `cargo xtask --help`.

mod bench;
mod codegen;
mod conformance;
mod crates;
mod guards;
mod hostile;
mod layers;
mod reference;
mod report_codes;
mod testdata;
mod viewers;
mod workspace;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Tasks for working on Sceneport.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Converts the corpus, and holds the results against expected figures and independent checkers.
    Conformance(Selection),
    /// Times our code and each format's own tools in turn.
    Bench(Selection),
    /// Maps a raw `.frag` or a `.g` and looks one name up, for the suite `scale` to measure.
    #[command(hide = true)]
    LookUp { file: PathBuf, name: String },
    /// Regenerates the Fragments code with `flatc` and the list of report codes, and copies the schemas into their crates.
    Codegen {
        /// Change nothing, and fail if anything is out of date.
        #[arg(long)]
        check: bool,
    },
    /// Runs `.ci/run`: all that a change must pass.
    Ci,
    /// Lints each crate with no features, and with each feature alone.
    Features {
        /// The crates to lint; all by default.
        crates: Vec<String>,
    },
    /// Packages every crate, and checks that all compile from the packages alone.
    Package {
        /// Also install the command line from the packages, and convert a file with it.
        #[arg(long)]
        install: bool,
    },
    /// Holds the libraries to the last release: their items, features and signatures.
    Semver,
    /// Holds the command line to the released commands, flags, exit statuses and JSON keys.
    Released {
        /// Add what is new to `testdata/released.txt`, for a release.
        #[arg(long)]
        add: bool,
    },
    /// Runs `.ci/javascript`: builds every library as WebAssembly, and tests the npm package and its page.
    Wasm,
    /// Writes the files of `testdata/written/` for a new layout version.
    Testdata,
}

#[derive(clap::Args)]
struct Selection {
    /// The folder that holds `corpus/`, `cases/` and `oracles/`.
    dir: PathBuf,
    /// The suites to run; all by default.
    suites: Vec<String>,
}

/// A named group of checks or benchmarks.
type Suite<T> = (&'static str, fn(&T) -> anyhow::Result<()>);

impl Selection {
    fn pick<T>(&self, all: &[Suite<T>]) -> anyhow::Result<Vec<Suite<T>>> {
        let names: Vec<&str> = all.iter().map(|(name, _)| *name).collect();
        if let Some(unknown) = self.suites.iter().find(|suite| !names.contains(&suite.as_str())) {
            anyhow::bail!("there is no suite {unknown:?}; there are {}", names.join(", "));
        }
        let is_picked =
            |name: &str| self.suites.is_empty() || self.suites.iter().any(|suite| suite == name);
        Ok(all.iter().copied().filter(|(name, _)| is_picked(name)).collect())
    }
}

fn main() -> ExitCode {
    run(Task::parse()).map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(task: Task) -> anyhow::Result<()> {
    match task {
        Task::Conformance(selection) => conformance::run(&selection),
        Task::Bench(selection) => bench::run(&selection),
        Task::LookUp { file, name } => bench::look_up(&file, &name),
        Task::Codegen { check } => codegen::run(check),
        Task::Ci => workspace::run(&mut workspace::ci_script("run")),
        Task::Features { crates } => guards::features(&crates),
        Task::Package { install } => guards::package(install),
        Task::Semver => guards::semver(),
        Task::Released { add } => guards::command_line(add),
        Task::Wasm => workspace::run(&mut workspace::ci_script("javascript")),
        Task::Testdata => testdata::run(),
    }
}
