//! The codes of this crate's report entries.

scene_core::codes! {
    NO_PLACE "tiles-no-place" Warning Georeference
        "the model has no place on Earth, so the tileset lies at the globe's centre; give it one with --anchor LON,LAT,HEIGHT";
    UNDRAWN "tiles-undrawn" Dropped Hierarchy "nodes with no shape in or below them, which belong to no tile";
    RELATIONS "tiles-relations" Dropped Relation "relations, but for those within one tile";
    UNMEASURED_LEVELS "tiles-unmeasured-levels" Dropped LevelOfDetail
        "coarser levels of detail whose error is not known; --lods makes levels that have one";
    OVERSIZE "tiles-oversize" Warning Other "a tile is over the size limit, as one part's textures or properties alone are";
}
