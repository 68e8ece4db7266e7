//! What this crate's reports can say.

scene_core::codes! {
    ODDITY "brlcad-oddity" Warning Other "an oddity of the database";
    LEFT_OUT "brlcad-left-out" Dropped Other "an object that cannot go from the one form of a database to the other";
    SIMPLIFIED "brlcad-simplified" Approximated Other "an object that changes on its way from the one form of a database to the other";
    UPGRADED "brlcad-upgraded" Note Other "the database was of version 4, and is written as version 5";
    TOPS "brlcad-tops" Note Other "chose which top objects to convert";
    AIR "brlcad-air" Note Geometry "air was left out";
    UNDRAWN "brlcad-undrawn" Note Geometry "a region that BRL-CAD never draws was left out";
    DATA_OBJECT "brlcad-data-object" Note Other "a material or stored data, which a scene does not hold";
    BAD_MATRIX "brlcad-bad-matrix" Dropped Placement "a matrix that is not finite, or is absurdly large";
    LATER_VERSION "brlcad-later-version" Warning Property
        "a later version of Sceneport wrote these attributes, so some may be misread";
    RELATION "brlcad-relation" Dropped Relation "a relation to an object that was not read";
    BAD_MEMBER "brlcad-bad-member" Warning Geometry "a member that counts as empty";
    INVALID_SOLID "brlcad-invalid-solid" Dropped Geometry "a solid that cannot be meshed";
    NO_SHAPE "brlcad-no-shape" Note Geometry "an object without a shape";
    FAILED "brlcad-failed-region" Dropped Geometry "a region that cannot be evaluated";
    EMPTY "brlcad-empty-region" Note Geometry "a region without geometry";
    CLIPPED "brlcad-unbounded" Approximated Geometry "an unbounded region";
    SHEET "brlcad-surface" Note Geometry "a surface";
    OPEN "brlcad-open-solid" Warning Geometry "an open solid";
    REPAIRED "brlcad-faulty-solid" Repaired Geometry "a faulty solid";
    INEXACT "brlcad-inexact" Approximated Geometry "a shape that has no exact mesh";

    COARSE_LEVELS "brlcad-levels" Dropped LevelOfDetail "coarser levels of detail, which BRL-CAD cannot hold";
    ONLY_LEVEL "brlcad-only-level" Note LevelOfDetail "a coarse level of detail is the only one, and is no longer marked as coarse";
    LINES "brlcad-lines" Dropped Geometry "lines and points, which a bot cannot hold";
    VERTEX_DATA "brlcad-vertex-data" Dropped VertexData "texture coordinates and further vertex attributes";
    NO_AREA "brlcad-no-area" Dropped Geometry "triangles that all have corners in common, and so no area";
    TOO_LARGE "brlcad-too-large" Dropped Geometry "geometry too large for BRL-CAD's arithmetic";
    SEAMS "brlcad-seams" Repaired Geometry "triangles were split where others meet their edges, to make a solid";
    DEFINITIONS "brlcad-definitions" Note Property
        "source ids and shared definitions are not stored as such; their values are in the properties";
    PART_LOOK "brlcad-part-look" Note Material "a part that no bot can hold takes its colour with it";
    SHAPE_NAMES "brlcad-shape-names" Note Name "the names of shapes are not kept, as bots are named after their regions";
    NORMALS "brlcad-normals" Note VertexData "normals that only repeat the planes of their triangles are not stored";
    COPIED_OBJECT "brlcad-copied-object" Note Instancing
        "an object was copied under a new name, as only some of its instances change";
    CUT_RELATION "brlcad-cut-relation" Note Relation "a relation to an object that was not extracted";
}
