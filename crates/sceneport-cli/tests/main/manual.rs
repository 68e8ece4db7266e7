//! Holds `docs/cli.md` and `docs/recipes.md` to the binary.

use crate::{Folder, workspace};

fn page(name: &str) -> String {
    std::fs::read_to_string(workspace().join("docs").join(name)).unwrap()
}

#[test]
fn the_manual_has_every_command_and_flag() {
    let (folder, manual) = (Folder::new(), page("cli.md"));
    let help = folder.out("--help");
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    for command in
        listed.filter_map(|line| line.split_whitespace().next()).filter(|&own| own != "help")
    {
        assert!(manual.contains(&format!("## {command}\n")), "{command}");
        let help = folder.out(&format!("{command} -h"));
        assert!(help.contains("Example"), "{command}");
        for flag in help.split_whitespace().filter(|word| word.starts_with("--")) {
            let flag = flag.trim_end_matches([',', ']', ';']);
            assert!(manual.contains(flag), "{command} {flag}");
        }
    }
}

#[cfg(unix)]
#[test]
fn the_examples_print_what_the_manual_shows() {
    run_examples(&page("cli.md"));
}

#[cfg(unix)]
#[test]
fn the_recipes_print_what_their_page_shows() {
    run_examples(&page("recipes.md"));
}

/// Each `$` line of a `console` block is run, and must print the lines that follow it, in order.
/// A line that ends in `...` need only start so.
#[cfg(unix)]
fn run_examples(manual: &str) {
    let folder = Folder::new();
    std::os::unix::fs::symlink(workspace().join("testdata"), folder.path("testdata")).unwrap();
    let blocks = manual.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
    let examples: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(examples.len() > 10);
    for example in examples {
        let mut shown = example.lines();
        let line = shown.next().unwrap();
        let ran = folder.shell(&format!("{{ {line}; }} 2>&1"));
        assert_eq!(
            ran.code,
            i32::from(
                ["\nerror", "\nmoved", "\nchanged"].iter().any(|start| example.contains(start))
            ),
            "{line}: {}",
            ran.out
        );
        let mut printed = ran.out.lines();
        for expected in shown {
            let matches = |own: &str| {
                expected.strip_suffix("...").map_or(own == expected, |start| own.starts_with(start))
            };
            assert!(
                expected == "..." || printed.any(matches),
                "{line}: no {expected:?} in\n{}",
                ran.out
            );
        }
    }
}
