//! The terminal: results on standard output; progress, warnings and errors on standard error.

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};
use sceneport::scene_core::{Aspect, Entry, EntryKind, Progress, Report};

/// Entries beyond this many are left to `--report`.
const MAX_ENTRIES: usize = 30;

#[derive(Clone)]
pub(crate) struct Console {
    quiet: bool,
    bar: ProgressBar,
    output_closed: Arc<AtomicBool>,
    /// Whether the bar shows the files of a batch, whose stages overlap.
    counts_files: Arc<AtomicBool>,
}

impl Console {
    pub(crate) fn new(quiet: bool) -> Self {
        let shows_progress = !quiet && io::stderr().is_terminal();
        let bar = if shows_progress { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        Self { quiet, bar, output_closed: Arc::default(), counts_files: Arc::default() }
    }

    pub(crate) fn progress(&self, Progress { stage, done, total, .. }: Progress) {
        if !self.counts_files.load(Ordering::Relaxed) {
            self.show_stage(stage, done, total);
        }
    }

    /// Shows how far a batch has come, and the first file that is not done, in place of stages.
    pub(crate) fn count_files(&self, done: usize, total: usize, name: &str) {
        self.counts_files.store(true, Ordering::Relaxed);
        self.bar.set_prefix(format!("{}: ", printable(name)));
        self.show_stage("converting", done as u64, total as u64);
    }

    fn show_stage(&self, stage: &'static str, done: u64, total: u64) {
        if self.bar.is_hidden() || self.bar.is_finished() {
            return;
        }
        if self.bar.message() != stage {
            let template = match total {
                0 => "{spinner} {prefix}{msg}",
                _ => "{spinner} {prefix}{msg} [{bar:30}] {pos}/{len}",
            };
            if let Ok(style) = ProgressStyle::with_template(template) {
                self.bar.set_style(style.progress_chars("=> "));
            }
            self.bar.set_length(total);
            self.bar.set_position(done);
            self.bar.set_message(stage);
            self.bar.enable_steady_tick(Duration::from_millis(100));
        }
        self.bar.set_length(total);
        self.bar.set_position(done);
    }

    /// Takes the progress bar away for good.
    pub(crate) fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// Standard output, buffered. Flush it to learn of errors.
    pub(crate) fn output(&self) -> impl Write + use<> {
        if io::stdout().is_terminal() {
            self.clear();
        }
        BufWriter::new(Output { closed: self.output_closed.clone() })
    }

    /// Whether the reader of standard output has gone away, as `head` does.
    pub(crate) fn is_output_closed(&self) -> bool {
        self.output_closed.load(Ordering::Relaxed)
    }

    pub(crate) fn error(&self, error: &anyhow::Error) {
        // The libraries' messages hold their causes already.
        let text = error.chain().skip(1).map(ToString::to_string).fold(
            format!(" {error}"),
            |text, cause| {
                if text.contains(&cause) { text } else { format!("{text}: {cause}") }
            },
        );
        self.say(AnsiColor::Red.on_default().bold(), "error:", &text);
    }

    pub(crate) fn status(&self, line: &str) {
        if !self.quiet {
            self.say(Style::new(), "", line);
        }
    }

    pub(crate) fn report(&self, report: &Report) {
        self.entries(report.entries().iter().collect());
    }

    /// For a command that shows only `aspects`: the warnings and notes, and the losses that bear on it.
    pub(crate) fn report_on(&self, report: &Report, aspects: &[Aspect]) {
        let matters = |entry: &&Entry| !entry.kind.is_loss() || aspects.contains(&entry.aspect);
        self.entries(report.entries().iter().filter(matters).collect());
    }

    fn entries(&self, entries: Vec<&Entry>) {
        for entry in entries.iter().take(MAX_ENTRIES).filter(|_| !self.quiet) {
            let color =
                if entry.kind == EntryKind::Note { AnsiColor::Cyan } else { AnsiColor::Yellow };
            let line = entry.to_string();
            let (kind, rest) = line.split_at(line.find(' ').unwrap_or(0));
            self.say(color.on_default().bold(), kind, rest);
        }
        if let Some(more @ 1..) = entries.len().checked_sub(MAX_ENTRIES) {
            self.status(&format!("and {more} more; `convert --report FILE` lists them all"));
        }
    }

    fn say(&self, style: Style, label: &str, text: &str) {
        let text = with_limit_flag(text);
        // There is nowhere left to tell of a failure to write to standard error.
        let _ = self.bar.suspend(|| {
            writeln!(anstream::stderr(), "{style}{label}{style:#}{}", printable(&text))
        });
    }
}

/// Turns the library's advice on a limit into the command line's.
fn with_limit_flag(text: &str) -> String {
    let mut parts = text.split("raise Limits::");
    let mut changed = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        changed += &format!("pass --limit {}", part.replacen(" to allow", "=N to allow", 1));
    }
    changed
}

/// Whether a character could move the cursor, recolour the terminal or reorder the line.
fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from a file, with what a terminal would act on written as escapes.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unsafe) {
        return text.into();
    }
    let escape =
        |own: char| if is_unsafe(own) { own.escape_default().to_string() } else { own.into() };
    text.chars().map(escape).collect()
}

/// Writes one JSON value and a line end, with the control characters that JSON allows escaped too.
pub(crate) fn write_json(
    out: &mut dyn Write,
    value: &impl serde::Serialize,
    pretty: bool,
) -> io::Result<()> {
    let json =
        if pretty { serde_json::to_string_pretty(value) } else { serde_json::to_string(value) }?;
    let mut rest = json.as_str();
    while let Some((at, found)) =
        rest.char_indices().find(|&(_, own)| own != '\n' && is_unsafe(own))
    {
        write!(out, "{}\\u{:04x}", &rest[..at], u32::from(found))?;
        rest = &rest[at + found.len_utf8()..];
    }
    writeln!(out, "{rest}")
}

/// `1 node`, `5,751 nodes`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}

struct Output {
    closed: Arc<AtomicBool>,
}

impl Output {
    fn watch<T>(&self, result: io::Result<T>) -> io::Result<T> {
        if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            self.closed.store(true, Ordering::Relaxed);
        }
        result
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(io::stdout().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(io::stdout().flush())
    }
}
