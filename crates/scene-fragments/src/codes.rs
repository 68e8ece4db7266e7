//! The codes of this crate's report entries.

scene_core::codes! {
    DANGLING_RELATION "frag-dangling-relation" Note Relation
        "a relation names an id that is not an item";
    REPEATED_ID "frag-repeated-id" Warning Identifier "a local id or GUID is used by several items";
    GUIDS_BY_POSITION "frag-guids-by-position" Repaired Identifier
        "GUIDs are keyed by position instead of local id";
    BAD_DATA "frag-bad-data" Dropped Property "attributes or relations that cannot be read";
    BAD_GEOMETRY "frag-bad-geometry" Dropped Geometry
        "a sample, alignment curve or implicit wall that cannot be drawn";
    BAD_TABLE "frag-bad-table" Dropped Other "an index or a vector that does not fit the model";
    DAMAGED_FACE "frag-damaged-face" Dropped Geometry
        "a face or tube part with a bad index or a number that is not finite";
    UNDRAWN_GEOMETRY "frag-undrawn-geometry" Note Geometry
        "a geometry that nothing draws was left out";
    UNKNOWN_FIELDS "frag-unknown-fields" Dropped Other "fields of a later version of the format";
    TOLERATED "frag-tolerated" Warning Other "a fault of the file, which the copy has too";
    REBUILT "frag-rebuilt" Note Other
        "the file is older or breaks a rule, and was rebuilt in the current layout; items keep their \
         ids, and faces that draw nothing are left out";
    INDEX "frag-index" Dropped Other "an index, which a scene cannot hold";
    INDEX_KEPT "frag-index-kept" Warning Other
        "an index was kept whole, and may name items that were not extracted";
    COORDINATES "frag-coordinates" Dropped Georeference "coordinates that are out of range";
    FAR_SAMPLE "frag-far-sample" Dropped Geometry "a shape that is placed impossibly far away";
    TUBE_MESHED "frag-tube-meshed" Note Geometry "a round tube was meshed to the tolerance";
    VANISHED "frag-vanished" Dropped Geometry
        "a shape that has no area, as under a scale of zero, which Fragments cannot hold";
    LINES "frag-lines" Dropped Geometry "lines, which Fragments holds only as alignments and grids";
    POINTS "frag-points" Dropped Geometry "points, which Fragments cannot hold";
    LEVELS "frag-levels" Dropped LevelOfDetail "coarser levels of detail, which Fragments cannot hold";
    LEVEL_NUMBER "frag-level-number" Note LevelOfDetail "the finest level of detail became level 0";
    VERTEX_DATA "frag-vertex-data" Dropped VertexData
        "UVs and further vertex attributes, which Fragments cannot hold";
    NORMALS "frag-normals" Note VertexData "normals are left to the viewer's crease angle";
    FINISH "frag-finish" Approximated Material
        "a finish other than matt, as Fragments holds only colour and opacity";
    LINE_COLOR "frag-line-colour" Dropped Material "the colours of lines and points";
    SHAPE_NAMES "frag-shape-names" Note Name "the names of shapes, which Fragments does not store";
    MATERIAL_NAMES "frag-material-names" Note Material
        "the names and blending modes of colours, which Fragments does not store";
    CIVIL_ITEM "frag-civil-item" Note Geometry
        "the lines of an IFC grid or alignment went into an item of their own, as viewers expect";
    CIVIL_DATA "frag-civil-data" Note Property "the data of an alignment or grid follows its lines";
    GUID_GENERATED "frag-guid-generated" Note Identifier "a node without a GUID got a stable one";
    GUID_REPLACED "frag-guid-replaced" Warning Identifier
        "a repeated GUID, which viewers take for one item, was replaced";
    GUID_KEPT "frag-guid-kept" Note Property "a GUID that was replaced became the attribute OriginalGuid";
    ID_REPLACED "frag-id-replaced" Note Identifier
        "a source id that is repeated or too large gave way to a new local id";
    CATEGORY "frag-category" Note Category "a node or definition without a category got a general one";
    TREE_RELATION "frag-tree-relation" Note Relation
        "a relation that restates the hierarchy is left to it";
    VALUE "frag-value" Approximated Property
        "a value or type that Fragments restates, such as NaN as text";
    DEFINITION_VALUE "frag-definition-value" Dropped Property
        "the group or unit of a definition's value, or a value with a reserved name";
    PROPERTY_ORDER "frag-property-order" Note Property "properties were put in the order of their sets";
}
