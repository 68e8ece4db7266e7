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
    SITE_INSTEAD "map-site-instead" Note Georeference
        "the site's latitude and longitude stand in for the place on the map";
    SITE_DISAGREES "map-site-disagrees" Warning Georeference
        "the site's latitude and longitude disagree with the place on the map, which was taken";
    NORTH_DISAGREES "map-north-disagrees" Warning Georeference
        "true north disagrees with the map conversion, which was taken";
    CRS_REPLACED "map-crs-replaced" Note Georeference
        "the file's system gave way to the one given; the coordinates stay as they are";
    REPROJECTED "map-reprojected" Note Placement "the model was projected onto the first model's map";
    OPEN_SURFACE "open-surface" Warning Geometry "a surface is open, so its volume is left empty";
    NO_DENSITY "no-density" Warning Property "a material has no density, so masses that include it are left empty";
    SEVERAL_VALUES "several-values" Warning Property
        "an element has several values for a column, and the first is shown; name its group";
    MIXED_UNITS "mixed-units" Warning Property
        "a column's units cannot be converted to one, so each cell is text with its own";
    PARTIAL_TOTAL "partial-total" Warning Property "a total leaves out elements that have no number";
    WINDOWS_1252 "windows-1252" Note Other "the sheet is not UTF-8, and was read as Windows-1252";
    OTHER_WORKSHEET "other-worksheet" Warning Other "only the first worksheet with the key's column was read";
    UNKNOWN_KEY "unknown-key" Dropped Property "a row of the sheet finds no element";
    REPEATED_KEY "repeated-key" Warning Property "a key stands in several rows, which agree";
    SHARED_KEY "shared-key" Warning Property "a row finds several elements, and changes each";
    FIXED_COLUMN "fixed-column" Dropped Property "a cell differs from the model in a column that cannot be set";
    NEW_TEXT "new-text" Note Property "a new property is text, as only some of its values are plain numbers";
    NEW_WITHOUT_GROUP "new-without-group" Warning Property
        "a heading has no group and names nothing in the model, so it may be a stray column; it was added";
    EMPTY_CELL "empty-cell" Note Property "an empty cell leaves the model's value as it is";
    MANGLED_TEXT "mangled-text" Warning Property
        "a cell is what a spreadsheet makes of the model's text, as 42 is of 0042, so the text stays";
}
