//! `convert` and `merge`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use indicatif::DecimalBytes;
use sceneport::scene_core::Report;
use sceneport::{Converter, Error, Format, Output, Summary, Treatment};

use crate::arguments::{Convert, Merge, output_format, wrong_usage};
use crate::console::{counted, write_json};
use crate::flags::{ReadFlags, WriteFlags};
use crate::session::{Session, blame, is_stream, name_of, spelled};

/// One output, and what it is made from.
struct Job<'a> {
    inputs: &'a [PathBuf],
    output: &'a Path,
    format: Format,
    is_merge: bool,
}

/// How a job ended, as `--report` writes it.
#[derive(serde::Serialize)]
struct Outcome {
    inputs: Vec<String>,
    output: String,
    format: Format,
    error: Option<String>,
    nodes: Option<u64>,
    triangles: Option<u64>,
    entries: Report,
    treatment: Option<Treatment>,
    files: Vec<String>,
}

pub(super) fn run(arguments: Convert, session: &Session) -> Result<bool> {
    let Convert { files, out_dir, repair, write, read } = arguments;
    let mut runner = Runner::new("convert", session, read, &write);
    runner.converter.repair = repair;
    if let Some((folder, format)) = out_dir.zip(write.to) {
        return batch(&files, &folder, format, &runner);
    }
    let [_, output] = &files[..] else {
        return Err(wrong_usage("convert", "give one input and one output, or --to and --out-dir"));
    };
    let format = output_format("convert", write.to, output)?;
    let job =
        Job { inputs: &files[..1], output: &main_file(output, format), format, is_merge: false };
    runner.run_all(&[job]).map(|failures| failures == 0)
}

pub(super) fn merge(arguments: Merge, session: &Session) -> Result<bool> {
    let Merge { inputs, out, write, read } = arguments;
    let format = output_format("merge", write.to, &out)?;
    let job = Job { inputs: &inputs, output: &main_file(&out, format), format, is_merge: true };
    Runner::new("merge", session, read, &write).run_all(&[job]).map(|failures| failures == 0)
}

/// A tileset may be named by its folder.
fn main_file(output: &Path, format: Format) -> PathBuf {
    let is_folder = format == Format::Tiles
        && !is_stream(output)
        && Format::from_path(output).ok() != Some(format);
    if is_folder { output.join("tileset.json") } else { output.to_owned() }
}

fn batch(inputs: &[PathBuf], folder: &Path, format: Format, runner: &Runner<'_>) -> Result<bool> {
    if inputs.iter().any(|input| is_stream(input)) {
        return Err(wrong_usage("convert", "standard input has no name for --out-dir to use"));
    }
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {folder:?}"))?;
    let outputs = sceneport::output_paths(inputs, folder, format);
    let jobs: Vec<_> = inputs
        .chunks(1)
        .zip(&outputs)
        .map(|(inputs, output)| Job { inputs, output, format, is_merge: false })
        .collect();
    let start = Instant::now();
    let failures = runner.run_all(&jobs)?;
    let (all, seconds) = (counted(jobs.len() as u64, "file"), start.elapsed().as_secs_f64());
    let converted = jobs.len() - failures;
    runner
        .session
        .console
        .status(&format!("converted {converted} of {all}, {failures} failed, in {seconds:.2} s"));
    Ok(failures == 0)
}

struct Runner<'a> {
    command: &'static str,
    session: &'a Session,
    converter: Converter,
    report_path: Option<&'a Path>,
}

impl<'a> Runner<'a> {
    fn new(
        command: &'static str,
        session: &'a Session,
        read: ReadFlags,
        write: &'a WriteFlags,
    ) -> Self {
        let mut converter = session.reading(read.options());
        write.apply(&mut converter);
        Self { command, session, converter, report_path: write.report.as_deref() }
    }

    /// Runs every job, whichever fail, and returns how many did.
    fn run_all(&self, jobs: &[Job<'_>]) -> Result<usize> {
        if let Some(report) = self.report_path {
            let mut files = jobs.iter().flat_map(|job| {
                job.inputs
                    .iter()
                    .map(PathBuf::as_path)
                    .filter(|input| !is_stream(input))
                    .chain([job.output])
            });
            let real =
                |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
            if files.any(|file| real(file) == real(report)) {
                return Err(wrong_usage(
                    self.command,
                    "--report names one of the inputs or outputs",
                ));
            }
        }
        let mut outcomes = Vec::new();
        for (number, job) in (1..).zip(jobs) {
            if jobs.len() > 1 {
                self.session.console.label_progress(&format!(
                    "{number}/{} {}",
                    jobs.len(),
                    name_of(&job.inputs[0])
                ));
            }
            outcomes.push(self.run(job)?);
        }
        let report = serde_json::json!({ "conversions": outcomes });
        match self.report_path {
            Some(path) if is_stream(path) => {
                super::print(self.session, |out| write_json(out, &report, true))?;
            }
            Some(path) => sceneport::save(path, |out| Ok(write_json(out, &report, true)?))?,
            None => {}
        }
        Ok(outcomes.iter().filter(|outcome| outcome.error.is_some()).count())
    }

    /// Shows how the job went. It is an error only if no further job should start.
    fn run(&self, job: &Job<'_>) -> Result<Outcome> {
        let (console, start) = (&self.session.console, Instant::now());
        let (inputs, output) =
            (job.inputs.iter().map(|input| name_of(input)).collect(), spelled(job.output));
        let mut outcome = Outcome {
            inputs,
            output,
            format: job.format,
            error: None,
            nodes: None,
            triangles: None,
            entries: Report::default(),
            treatment: None,
            files: Vec::new(),
        };
        match self.write(job)? {
            Ok(summary) => {
                console.report(&summary.report);
                console.status(&summary_line(job, &summary, start));
                (outcome.treatment, outcome.files) = (Some(summary.treatment), summary.files);
                (outcome.nodes, outcome.triangles, outcome.entries) =
                    (summary.nodes, summary.triangles, summary.report);
            }
            Err(error) if error.is_cancelled() || console.is_output_closed() => {
                return Err(error.into());
            }
            Err(error) => {
                if let Error::Lossy(report) = &error {
                    console.report(report);
                    outcome.entries = report.clone();
                }
                outcome.error = Some(error.to_string());
                console.error(&if job.is_merge && !matches!(error, Error::Io(_)) {
                    error.into()
                } else {
                    blame(&job.inputs[0], error)
                });
            }
        }
        Ok(outcome)
    }

    fn write(&self, job: &Job<'_>) -> Result<sceneport::Result<Summary>> {
        let inputs: Vec<_> =
            job.inputs.iter().map(|path| self.session.input(path)).collect::<Result<_>>()?;
        let mut stream = is_stream(job.output).then(|| self.session.binary_output()).transpose()?;
        let output = match &mut stream {
            Some(stream) => Output::writer(stream, job.format),
            None => Output::path(job.output).with_format(job.format),
        };
        let output = self.report_path.into_iter().fold(output, Output::sparing);
        Ok(if job.is_merge {
            self.converter.merge(inputs, output)
        } else {
            self.converter.convert(inputs[0], output)
        })
    }
}

fn summary_line(job: &Job<'_>, summary: &Summary, start: Instant) -> String {
    let mut facts = match summary.nodes.zip(summary.triangles) {
        Some((nodes, triangles)) => vec![counted(nodes, "node"), counted(triangles, "triangle")],
        None => vec![summary.treatment.to_string()],
    };
    facts.extend((summary.files.len() > 1).then(|| counted(summary.files.len() as u64, "file")));
    facts.extend(
        size_on_disk(job.output, &summary.files).map(|bytes| DecimalBytes(bytes).to_string()),
    );
    let losses = summary.report.losses().map(|entry| entry.count).fold(0, u64::saturating_add);
    facts.extend(
        (losses > 0).then(|| format!("{} dropped or approximated", indicatif::HumanCount(losses))),
    );
    let target = match summary.files.first().and_then(|file| file.split_once('/')) {
        _ if is_stream(job.output) => "standard output".into(),
        // The parts of a split output are in a folder, and no file has its name.
        Some((folder, _)) => spelled(&job.output.with_file_name(folder)) + "/",
        None => spelled(job.output),
    };
    format!("wrote {target}: {}, in {:.2} s", facts.join(", "), start.elapsed().as_secs_f64())
}

/// The bytes of an output's files, if they are all regular ones.
fn size_on_disk(output: &Path, files: &[String]) -> Option<u64> {
    let path_of = |(at, name): (usize, &String)| match at {
        _ if files[0].contains('/') => output.with_file_name(name),
        _ if output.is_dir() => output.join(name),
        0 => output.to_owned(),
        _ => output.with_file_name(name),
    };
    let sizes = files.iter().enumerate().map(path_of).map(|path| {
        path.metadata()
            .ok()
            .filter(|file| file.is_file() && !is_stream(output))
            .map(|file| file.len())
    });
    sizes.sum()
}
