//! Running the jobs that write a model, and showing how each went.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;
use indicatif::DecimalBytes;
use sceneport::scene_core::Report;
use sceneport::scene_ops::tables::Changes;
use sceneport::{Batch, Converter, Error, Format, Output, Summary, Treatment};

use crate::arguments::wrong_usage;
use crate::console::{counted, write_json};
use crate::flags::OutputFlags;
use crate::session::{Session, blame, is_stream, name_of, spelled};

#[derive(Clone, Copy)]
pub(super) enum Action<'a> {
    Convert,
    Merge,
    Extract,
    Set(&'a Changes),
}

/// One output, and what it is made from.
pub(super) struct Job<'a> {
    pub(super) inputs: &'a [PathBuf],
    pub(super) output: &'a Path,
    pub(super) format: Format,
    pub(super) action: Action<'a>,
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

pub(super) struct Runner<'a> {
    command: &'static str,
    session: &'a Session,
    converter: Converter,
    report_path: Option<&'a Path>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        command: &'static str,
        session: &'a Session,
        converter: Converter,
        flags: &'a OutputFlags,
    ) -> Self {
        Self { command, session, converter, report_path: flags.report.as_deref() }
    }

    /// Whether the job succeeded.
    pub(super) fn run_one(&self, job: Job<'_>) -> Result<bool> {
        self.run_all(&[job], &Batch::default()).map(|failures| failures == 0)
    }

    /// Runs every job, whichever fail, and returns how many did.
    pub(super) fn run_all(&self, jobs: &[Job<'_>], batch: &Batch) -> Result<usize> {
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
        let count = |done: usize| {
            if let [next, ..] = &jobs[done..]
                && jobs.len() > 1
            {
                self.session.console.count_files(done, jobs.len(), &name_of(&next.inputs[0]));
            }
        };
        let files = Vec::from_iter(jobs.iter().map(|job| (&job.inputs[0], job.output)));
        let timed = |number: usize| {
            let start = Instant::now();
            (self.write(&jobs[number]), start.elapsed())
        };
        count(0);
        batch.run(&files, timed, |number, (result, time)| {
            outcomes.push(self.show(&jobs[number], result?, time)?);
            count(number + 1);
            anyhow::Ok(())
        })?;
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
    fn show(
        &self,
        job: &Job<'_>,
        result: sceneport::Result<Summary>,
        time: Duration,
    ) -> Result<Outcome> {
        let console = &self.session.console;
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
        match result {
            Ok(summary) => {
                console.report(&summary.report);
                console.status(&summary_line(job, &summary, time));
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
                console.error(&if matches!(job.action, Action::Merge)
                    && !matches!(error, Error::Io(_))
                {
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
        Ok(match job.action {
            Action::Convert => self.converter.convert(inputs[0], output),
            Action::Merge => self.converter.merge(inputs, output),
            Action::Extract => self.converter.extract(inputs[0], output),
            Action::Set(changes) => {
                self.converter.set(inputs[0], output, changes).map(|(made, summary)| {
                    self.session.console.status(&super::revise::tally(&made));
                    summary
                })
            }
        })
    }
}

fn summary_line(job: &Job<'_>, summary: &Summary, time: Duration) -> String {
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
    format!("wrote {target}: {}, in {:.2} s", facts.join(", "), time.as_secs_f64())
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
