//! `docs/reports.md`, which is made from the crates' tables of report codes.

use std::collections::BTreeMap;

use scene_core::Code;

const INTRODUCTION: &str = "\
<!-- Made by `cargo xtask codegen` from each crate's `codes.rs`. -->

# Report codes

Each entry of a report has a `code`, which stays the same from release to release. Match on it, and not
on the message, whose wording may change and may give particulars. `--report` and `--json` print it, and
in Rust it is `Entry::code`. An entry that a program of your own adds without one has `unspecified`.

[Conversions](conversions.md#the-report) explains the kinds. `--strict` refuses those that are dropped or
approximated.
";

pub(crate) fn page() -> String {
    let mut by_kind: BTreeMap<_, Vec<Code>> = BTreeMap::new();
    for code in sceneport::codes() {
        by_kind.entry(code.kind).or_default().push(code);
    }
    let mut page = INTRODUCTION.to_owned();
    for (kind, codes) in by_kind {
        page += &format!("\n## `{kind}`\n\n| Code | Aspect | Message |\n|---|---|---|\n");
        for Code { name, aspect, message, .. } in codes {
            let aspect = serde_json::json!(aspect);
            let (aspect, message) =
                (aspect.as_str().unwrap_or_default(), message.replace('|', "\\|"));
            page += &format!("| `{name}` | `{aspect}` | {message} |\n");
        }
    }
    page
}

#[cfg(test)]
mod tests {
    use crate::crates::Package;

    /// The name of each row of each crate's table, from the source.
    fn declared() -> Vec<String> {
        let mut names = Vec::new();
        for package in Package::all().unwrap() {
            let Ok(source) = std::fs::read_to_string(package.folder().join("src/codes.rs")) else {
                continue;
            };
            let is_constant = |word: &str| {
                word.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
            };
            let rows = source.lines().filter_map(|line| line.trim().split_once(" \""));
            let rows = rows.filter(|(constant, _)| is_constant(constant));
            names.extend(rows.map(|(_, rest)| rest.split('"').next().unwrap().to_owned()));
        }
        names.sort();
        names
    }

    #[test]
    fn no_code_is_used_twice_and_all_are_in_kebab_case() {
        let names = declared();
        let twice: Vec<_> = names.windows(2).filter(|pair| pair[0] == pair[1]).collect();
        assert!(twice.is_empty(), "{twice:?}");
        let is_word = |word: &str| {
            !word.is_empty() && word.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9'))
        };
        assert!(
            names
                .iter()
                .all(|name| name.split('-').all(is_word) && name != scene_core::Code::UNSPECIFIED)
        );
    }

    #[test]
    fn the_page_lists_the_codes_of_every_crate() {
        let (listed, declared) = (sceneport::codes(), declared());
        let missing: Vec<_> =
            declared.iter().filter(|name| listed.iter().all(|code| code.name != *name)).collect();
        assert!(missing.is_empty(), "`sceneport::codes` lacks {missing:?}");
        assert_eq!(listed.len(), declared.len(), "a code is declared outside a `codes.rs`");
    }
}
