//! The codes of this crate's report entries.

scene_core::codes! {
    ASSUMED_FRAME "mesh-assumed-frame" Note Placement
        "the format has no unit or up axis, so its usual ones were taken";
    NOT_UTF8 "mesh-not-utf8" Warning Name "the text is not UTF-8, and was read as Latin-1";
    DECIMAL_COMMA "mesh-decimal-comma" Warning Geometry "a comma in a number was read as a decimal point";
    BAD_ELEMENT "mesh-bad-element" Dropped Geometry
        "a face, line or point with too few vertices, or with one that is missing or not finite";

    TITLE "mesh-title" Note Name "STL and OBJ have no title, and no names of shapes";
    NAME_CHANGED "mesh-name-changed" Approximated Name "a name that cannot stand on one line as it is";
    VERTEX_DATA "mesh-vertex-data" Dropped VertexData "vertex data that the file has no place for";

    STL_COUNT "stl-count" Repaired Other "the count of triangles is too small, so the file's size gave it";
    STL_TRAILER "stl-trailer" Warning Other "what follows the last solid was ignored";
    STL_UNENDED "stl-unended" Warning Geometry "a solid has no `endsolid`, so the file may be cut short";
    STL_COLOR "stl-text-colour" Dropped Material "a colour in STL text, which has no agreed form";
    STL_MERGED "stl-merged" Dropped Hierarchy "which node each triangle belongs to, as binary STL is one solid";
    STL_NORMALS "stl-normals" Note VertexData "STL has a normal for each facet, in place of those of vertices";
    STL_FAR "stl-far" Note Geometry "written as text, as binary STL would round coordinates this large by over 0.06 mm";
    STL_COLLAPSED "stl-collapsed" Repaired Geometry "triangles with two corners in one place were left out";
    STL_EDGES "stl-shared-edges" Repaired Geometry
        "edges where solids touch were divided, so that each lies in exactly two triangles";
    STL_SEALED "stl-sealed" Repaired Geometry "seams were closed, where a corner lay on another triangle's edge";
    STL_OPEN "stl-open" Note Geometry "a part is not closed, so it may not print";

    OBJ_BAD_LINE "obj-bad-line" Dropped Geometry "a line that cannot be read";
    OBJ_FREE_FORM "obj-free-form" Dropped Geometry "a free-form curve or surface";
    OBJ_STATEMENT "obj-statement" Dropped Other "a statement that a scene has no place for";
    OBJ_BAD_INDEX "obj-bad-index" Repaired VertexData "a normal or texture coordinate that is missing or unusable was made anew";
    OBJ_EDGES "obj-shared-edges" Repaired Geometry
        "edges where solids of a part touch were divided, so that each lies in exactly two triangles";
    OBJ_LIBRARY "obj-library" Dropped Material "a material library that cannot be opened";
    OBJ_UNDEFINED "obj-undefined-material" Warning Material "a material that no library defines keeps only its name";
    OBJ_BAD_MATERIAL "obj-bad-material" Dropped Material "a line of a material library that cannot be read";
    OBJ_IMAGE "obj-image" Dropped Texture "a texture whose file cannot be opened";
    OBJ_MAP "obj-map" Dropped Texture "a kind of texture that only one of OBJ and the scene has";
    OBJ_FINISH "obj-finish" Approximated Material "a finish that only one of OBJ and the scene has";
    OBJ_WRAP "obj-wrap" Approximated Texture "a texture's mirrored, mixed or unblended sampling";
}
