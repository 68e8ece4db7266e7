//! The codes of this crate's report entries.

scene_core::codes! {
    LEVEL_ADDED "level-added" Note LevelOfDetail "a coarser level of detail was added";
    LEVELS_REPLACED "levels-replaced" Note LevelOfDetail "the model's own coarser levels gave way to new ones";
    UNKNOWN_SYSTEM "map-unknown-system" Warning Georeference
        "the map's system cannot be used, so by its map the model could be anywhere on Earth";
    OUTSIDE_AREA "map-outside-area" Warning Georeference
        "the position is outside the area of its system, and may be off by that much";
    DATUM_SHIFTED "map-datum-shifted" Note Georeference
        "the system's datum was shifted to WGS84 by one formula, which may be off by a few metres";
    DATUM_GRID "map-datum-grid" Warning Georeference
        "the system's datum needs a grid, and without it the position may be off by 20 m or more";
    DATUM_UNKNOWN "map-datum-unknown" Warning Georeference
        "nothing ties the system's datum to WGS84, so the position may be off by a kilometre";
    VERTICAL_DATUM "map-vertical-datum" Warning Georeference
        "the vertical datum was not applied, so the altitude may be up to 110 m off the ellipsoid's";
    HEIGHTS "map-heights" Note Georeference
        "the height on the map is the altitude; if it is above the sea, that is up to 110 m off the ellipsoid's";
    ORIGIN_FAR "map-origin-far" Note Georeference
        "the scene's origin is over 10 km from the model, and so gets no anchor";
    SITE_INSTEAD "map-site-instead" Note Georeference
        "the site's latitude and longitude stand in for the place on the map";
    SITE_DISAGREES "map-site-disagrees" Warning Georeference
        "the site's latitude and longitude disagree with the place on the map, which was taken";
    NORTH_DISAGREES "map-north-disagrees" Warning Georeference
        "true north disagrees with the map conversion, which was taken";
    CRS_REPLACED "map-crs-replaced" Note Georeference
        "the file's system gave way to the one given; the coordinates stay as they are";
    REPROJECTED "map-reprojected" Note Placement "the model was projected onto the first model's map";
}
