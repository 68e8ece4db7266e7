//! `tree`.

use std::io::{self, Write};
use std::ops::ControlFlow;

use anyhow::Result;
use sceneport::scene_core::Aspect;
use sceneport::{OutlineRow, ReadOptions};

use crate::arguments::Tree;
use crate::console::{printable, write_json};
use crate::session::Session;

/// Deeper rows show their depth as a number, so that the output stays in proportion to the file.
const MAX_INDENT: usize = 64;

pub(super) fn run(arguments: Tree, session: &Session) -> Result<()> {
    let mut options = ReadOptions::default();
    options.selection = arguments.select.selection();
    let converter = session.reading(options);
    let levels = arguments.depth.map_or(usize::MAX, |depth| depth.saturating_add(1));
    let mut outline = Ok(Default::default());
    super::print(session, |out| {
        let (mut written, mut rails) = (Ok(()), Vec::new());
        let visit = |row: OutlineRow| {
            written = if arguments.json {
                write_json(out, &row, false)
            } else {
                draw(out, &row, levels, &mut rails)
            };
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        outline =
            session.with_input(&arguments.file, |input| converter.outline(input, levels, visit));
        written
    })?;
    outline.map(|report| session.console.report_on(&report, &[Aspect::Hierarchy]))
}

/// `rails` says, for each level above, whether more siblings follow there.
fn draw(
    out: &mut dyn Write,
    row: &OutlineRow,
    levels: usize,
    rails: &mut Vec<bool>,
) -> io::Result<()> {
    rails.truncate(row.depth);
    let mut line: String = rails
        .iter()
        .skip(1)
        .take(MAX_INDENT)
        .map(|&more| if more { "│  " } else { "   " })
        .collect();
    if row.depth > MAX_INDENT {
        line += &format!("{} ", row.depth);
    }
    if row.depth > 0 {
        line += if row.is_last { "└─ " } else { "├─ " };
    }
    rails.push(!row.is_last);

    let mut words: Vec<String> = row.operator.iter().cloned().collect();
    words.push(row.name.clone().filter(|name| !name.is_empty()).unwrap_or("(unnamed)".into()));
    words.extend(row.category.iter().map(|category| format!("[{category}]")));
    words.extend(
        (row.depth + 1 == levels && row.children > 0).then(|| format!("(+{})", row.children)),
    );
    writeln!(out, "{line}{}", printable(&words.join(" ")))
}
