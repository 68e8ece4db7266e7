//! The codes of this crate's report entries.

scene_core::codes! {
    LEVEL_ADDED "level-added" Note LevelOfDetail "a coarser level of detail was added";
    LEVELS_REPLACED "levels-replaced" Note LevelOfDetail "the model's own coarser levels gave way to new ones";
}
