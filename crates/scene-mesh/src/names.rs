//! Names that are safe on a line of text, and as files.

use foldhash::HashMap;
use scene_core::Report;

use crate::codes;
use crate::text::Words;

/// Leaves room for a number and an extension within the 255 bytes that file systems allow.
const LONGEST_BYTES: usize = 100;
/// Windows takes these for devices, whatever their extension.
const DEVICES: [&str; 4] = ["con", "prn", "aux", "nul"];
const NUMBERED_DEVICES: [&str; 2] = ["com", "lpt"];
/// Words that would end a name in one of the formats.
const SYNTAX: [&str; 3] = ["#", "facet", "endsolid"];

/// `name` as it can end a line, without starting another statement or a comment.
pub(crate) fn on_one_line(name: &str, report: &mut Report) -> String {
    let is_break =
        |character: char| character.is_control() || "\u{2028}\u{2029}".contains(character);
    let mut line = name.replace(is_break, " ");
    let is_syntax = |word: &str| SYNTAX.iter().any(|syntax| word.eq_ignore_ascii_case(syntax));
    if Words(&line).any(is_syntax) {
        line = Words(&line).collect::<Vec<_>>().join("_") + "_";
    }
    line = crate::text::trim(&line).to_owned();
    if line.ends_with('\\') {
        line.push('_');
    }
    if line != name {
        report.record(codes::NAME_CHANGED, name);
    }
    line
}

/// Gives out names that are single words, legal as files on every system, and distinct even where
/// letter case is ignored.
#[derive(Default)]
pub(crate) struct Names {
    /// Each name that is taken, in lower case, with the last number that was tried after it.
    taken: HashMap<String, u32>,
}

impl Names {
    /// A new name that is as close to `wanted` as it can be.
    pub(crate) fn claim(&mut self, wanted: &str) -> String {
        let stem = safe_stem(wanted);
        let mut name = stem.clone();
        while self.taken.contains_key(&name.to_lowercase()) {
            let number = self.taken.entry(stem.to_lowercase()).or_default();
            *number += 1;
            name = format!("{stem}-{number}");
        }
        self.taken.insert(name.to_lowercase(), 1);
        name
    }
}

fn safe_stem(wanted: &str) -> String {
    let mut stem = String::new();
    for character in wanted.chars() {
        if stem.len() + character.len_utf8() > LONGEST_BYTES {
            break;
        }
        let is_safe = character.is_alphanumeric() || "_-.+".contains(character);
        stem.push(if is_safe { character } else { '_' });
    }
    let first = stem.split('.').next().unwrap_or_default().to_lowercase();
    let is_numbered =
        |device: &&str| first.strip_prefix(device).is_some_and(|rest| rest.parse::<u8>().is_ok());
    // A dot would hide the file or lead out of the folder, and a dash would read as a flag.
    if stem.is_empty()
        || stem.starts_with(['.', '-'])
        || DEVICES.contains(&first.as_str())
        || NUMBERED_DEVICES.iter().any(is_numbered)
    {
        stem.insert(0, '_');
    }
    if stem.ends_with('.') {
        stem.push('_');
    }
    stem
}
