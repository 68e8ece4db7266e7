//! `convert` and `merge`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use sceneport::{Batch, Converter, Format};

use super::run::{Action, Job, Runner};
use crate::arguments::{Convert, Merge, output_format, wrong_usage};
use crate::console::counted;
use crate::flags::{ReadFlags, WriteFlags};
use crate::session::{Session, is_stream};

fn converter(session: &Session, read: ReadFlags, write: &WriteFlags) -> Converter {
    let mut converter = session.reading(read.options());
    write.apply(&mut converter);
    converter
}

pub(super) fn run(arguments: Convert, session: &Session) -> Result<bool> {
    let Convert { files, out_dir, memory, repair, write, read } = arguments;
    let mut converter = converter(session, read, &write);
    converter.repair = repair;
    let runner = Runner::new("convert", session, converter, &write.output);
    if let Some((folder, format)) = out_dir.zip(write.output.to) {
        let mut batch = Batch::default();
        batch.memory = memory.unwrap_or(batch.memory);
        return run_batch(&files, &folder, format, &batch, &runner, session);
    }
    let [_, output] = &files[..] else {
        return Err(wrong_usage("convert", "give one input and one output, or --to and --out-dir"));
    };
    let format = output_format("convert", write.output.to, output)?;
    let job = Job {
        inputs: &files[..1],
        output: &main_file(output, format),
        format,
        action: Action::Convert,
    };
    runner.run_one(job)
}

pub(super) fn merge(arguments: Merge, session: &Session) -> Result<bool> {
    let Merge { inputs, out, write, read } = arguments;
    let format = output_format("merge", write.output.to, &out)?;
    let job =
        Job { inputs: &inputs, output: &main_file(&out, format), format, action: Action::Merge };
    Runner::new("merge", session, converter(session, read, &write), &write.output).run_one(job)
}

fn main_file(output: &Path, format: Format) -> PathBuf {
    if is_stream(output) { output.to_owned() } else { format.main_file(output) }
}

fn run_batch(
    inputs: &[PathBuf],
    folder: &Path,
    format: Format,
    batch: &Batch,
    runner: &Runner<'_>,
    session: &Session,
) -> Result<bool> {
    if inputs.iter().any(|input| is_stream(input)) {
        return Err(wrong_usage("convert", "standard input has no name for --out-dir to use"));
    }
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {folder:?}"))?;
    let outputs = sceneport::output_paths(inputs, folder, format);
    let jobs: Vec<_> = inputs
        .chunks(1)
        .zip(&outputs)
        .map(|(inputs, output)| Job { inputs, output, format, action: Action::Convert })
        .collect();
    let start = Instant::now();
    let failures = runner.run_all(&jobs, batch)?;
    let (all, seconds) = (counted(jobs.len() as u64, "file"), start.elapsed().as_secs_f64());
    let converted = jobs.len() - failures;
    session
        .console
        .status(&format!("converted {converted} of {all}, {failures} failed, in {seconds:.2} s"));
    Ok(failures == 0)
}
