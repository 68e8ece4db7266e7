//! `cargo xtask released`: the command line against the list of what was released.
//!
//! Each line of the list is a fact that a script may rely on: a command, a flag, an exit status, or
//! a key of JSON output with its type. The facts are found again by running the command line.

mod probes;

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};

use crate::workspace;

const LIST: &str = "testdata/released.txt";

type Facts = BTreeSet<String>;

/// Fails if a fact of the list no longer holds. With `add`, new facts then join it.
pub(crate) fn run(add: bool) -> Result<()> {
    let path = workspace::root().join(LIST);
    let list = fs::read_to_string(&path).context(LIST)?;
    let released: Facts = list.lines().map(str::to_owned).collect();
    ensure!(add || !released.is_empty(), "{LIST} is empty");

    let mut found = Facts::new();
    read_help("sceneport", &mut found)?;
    probes::run(&mut found)?;
    let broken: Vec<&str> = released.difference(&found).map(String::as_str).collect();
    ensure!(broken.is_empty(), "this was released, and no longer holds:\n{}", broken.join("\n"));
    println!(
        "all {} released facts hold; {} are new",
        released.len(),
        found.len() - released.len()
    );
    if add {
        for command in found.iter().filter_map(|fact| fact.strip_suffix(" has --json")) {
            let keys = format!("{command} prints ");
            ensure!(found.iter().any(|fact| fact.starts_with(&keys)), "{command} needs a probe");
        }
        fs::write(path, found.into_iter().map(|fact| fact + "\n").collect::<String>())?;
    }
    Ok(())
}

/// Adds the flags of `command`, which starts with the program's name, and of the commands below it.
fn read_help(command: &str, facts: &mut Facts) -> Result<()> {
    let words = command.split(' ').skip(1);
    let help = workspace::output(workspace::sceneport()?.args(words).arg("-h"))?;
    facts.insert(format!("{command} exists"));
    facts.extend(flags(&help).into_iter().map(|flag| format!("{command} has {flag}")));
    let listed = help.split_once("\nCommands:\n").map_or("", |(_, rest)| rest);
    let lines = listed.lines().take_while(|line| !line.is_empty());
    for name in lines.filter_map(|line| line.split_whitespace().next()) {
        if name != "help" {
            read_help(&format!("{command} {name}"), facts)?;
        }
    }
    Ok(())
}

/// Each spelling of each flag in clap's help, with `VALUE` if it takes one, and its listed values.
fn flags(help: &str) -> Vec<String> {
    let mut flags = Vec::new();
    let mut last = "";
    for line in help.lines().map(str::trim) {
        let listed = |label: &str| {
            let list = line.split_once(label).and_then(|(_, rest)| rest.split_once(']'));
            list.into_iter().flat_map(|(list, _)| list.split(", "))
        };
        if line.starts_with('-') {
            let usage = line.split("  ").next().unwrap_or_default();
            let value = if usage.contains('<') { " VALUE" } else { "" };
            for name in usage.split([' ', ',']).filter(|word| word.starts_with('-')) {
                flags.push(format!("{name}{value}"));
                last = name;
            }
        } else if line.starts_with('<') {
            last = "argument";
        }
        let aliases = listed("[aliases: ").chain(listed("[alias: "));
        flags.extend(aliases.map(|alias| format!("{alias} for {last}")));
        flags.extend(listed("[possible values: ").map(|value| format!("{last} {value}")));
    }
    flags
}

#[cfg(test)]
mod tests {
    #[test]
    fn flags_are_read_from_both_layouts_of_help() {
        let help = "\
Options:
  -q, --quiet      Print less, as --other does
      --level <N>  Keep one [aliases: --lod]
      --up <AXIS>
          The axis [default: y] [possible values: y, z]";
        let expected = [
            "-q",
            "--quiet",
            "--level VALUE",
            "--lod for --level",
            "--up VALUE",
            "--up y",
            "--up z",
        ];
        assert_eq!(super::flags(help), expected);
    }
}
