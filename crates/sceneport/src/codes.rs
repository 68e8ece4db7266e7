//! The codes of report entries.

use scene_core::Code;

use crate::Registry;

#[allow(unreachable_pub, reason = "`codes` gives the list out")]
mod table {
    scene_core::codes! {
        OPTION_IGNORED "option-ignored" Warning Other "an option has no effect on this format";
        INPUT_FAULT "input-fault" Warning Other "the input breaks a rule of its format, and is copied so";
        NO_ANCHOR "no-anchor" Warning Georeference
            "the model is on a map, and gets no place on the globe";
        NAME_IN_USE "name-in-use" Note Other
            "a file got a number in its name, as the plain name belongs to one that something else may need";
    }
}
pub(crate) use table::{INPUT_FAULT, NAME_IN_USE, NO_ANCHOR, OPTION_IGNORED};

/// Every code that this build can report, in the order of their names.
pub fn codes() -> Vec<Code> {
    let formats = Registry::default();
    let of_formats = formats.iter().flat_map(|format| format.profile().codes);
    let mut all: Vec<Code> =
        of_formats.chain(scene_core::codes::ALL).chain(table::ALL).copied().collect();
    #[cfg(any(feature = "levels", feature = "projection", feature = "tables"))]
    all.extend(scene_ops::codes::ALL);
    all.sort_by_key(|code| code.name);
    all.dedup();
    all
}
