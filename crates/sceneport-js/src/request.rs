//! From a request to a call of `sceneport`.

use std::collections::BTreeMap;

use sceneport::{Error, Format, InfoOptions, Input, Options, Output, Result};
use serde::{Deserialize, Serialize};

use crate::host;

type Files = BTreeMap<String, Vec<u8>>;

#[derive(Deserialize)]
struct Request {
    task: Task,
    /// One for each input, whose bytes the host has.
    names: Vec<Option<String>>,
    options: Options,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Task {
    Convert(Target),
    Extract(Target),
    Merge(Target),
    Info(InfoOptions),
    Validate,
    Formats,
}

#[derive(Deserialize)]
struct Target {
    name: String,
    to: Option<String>,
}

pub(crate) fn answer(request: &str) -> Result<String> {
    // By way of a value, so that a message names no line and column of a text that nobody saw.
    let request = serde_json::from_str(request).and_then(serde_json::from_value);
    let Request { mut task, names, options } =
        request.map_err(|error| Error::InvalidOption(error.to_string()))?;
    let mut converter = options.converter()?;
    converter.monitor = host::monitor();
    converter.files = Some(host::files());

    let contents = Vec::from_iter((0..names.len()).map(|at| host::with(|host| host.input(at))));
    let inputs = Vec::from_iter(contents.iter().zip(&names).map(|(bytes, name)| {
        name.iter().fold(Input::bytes(bytes), |input, name| input.with_name(name))
    }));
    let mut files = Files::new();
    if let Task::Convert(target) | Task::Extract(target) | Task::Merge(target) = &mut task
        && let Some(format) = target.to.as_deref().and_then(|to| to.parse::<Format>().ok())
    {
        target.name = format.main_file(&target.name).to_string_lossy().into();
    }
    let (summary, target) = match &task {
        Task::Convert(target) => (converter.convert(inputs[0], target.output(&mut files))?, target),
        Task::Extract(target) => (converter.extract(inputs[0], target.output(&mut files))?, target),
        Task::Merge(target) => (converter.merge(inputs, target.output(&mut files))?, target),
        Task::Info(options) => return json(&converter.info(inputs[0], options)?),
        Task::Validate => return json(&converter.validate(inputs[0])?),
        Task::Formats => return json(&converter.formats.profiles()),
    };
    for (name, bytes) in files.remove_entry(&target.name).into_iter().chain(files) {
        host::with(|host| host.deliver(&name, &bytes));
    }
    json(&summary)
}

impl Target {
    fn output<'a>(&'a self, files: &'a mut Files) -> Output<'a> {
        let output = Output::memory(files, &self.name);
        self.to.iter().fold(output, |output, to| output.with_format_named(to))
    }
}

fn json(result: &impl Serialize) -> Result<String> {
    serde_json::to_string(result).map_err(Error::other)
}
