//! Names that are unique, and that can be typed in BRL-CAD's commands.

use foldhash::HashMap;

const LONGEST: usize = 96;

/// Each name that is taken, with the last number that was tried after it.
#[derive(Default)]
pub(super) struct Names(HashMap<String, u32>);

impl Names {
    /// A new name that is as close to `wanted` as it can be, and ends in `suffix`.
    pub(super) fn unique(&mut self, wanted: &str, suffix: &str) -> String {
        // A slash separates paths, and the rest mean something to Tcl or to patterns.
        let is_legal = |c: char| c.is_alphanumeric() || "_.-+=:,@#%&~^'()".contains(c);
        let mut stem: String =
            wanted.chars().take(LONGEST).map(|c| if is_legal(c) { c } else { '_' }).collect();
        if stem.is_empty() {
            stem.push_str("node");
        } else if stem.starts_with(['-', '+', '.', '#', '(', ')'])
            || matches!(&*stem, "u" | "_GLOBAL")
        {
            stem.insert(0, '_');
        }
        let plain = format!("{stem}{suffix}");
        let mut name = plain.clone();
        while self.0.contains_key(&name) {
            let number = self.0.entry(plain.clone()).or_default();
            *number += 1;
            name = format!("{stem}_{number}{suffix}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}
