//! The codes of this crate's report entries.

scene_core::codes! {
    OTHER_FILES "ifc-other-files" Dropped Other "a file that lies beside the model in its ZIP file";
    MALFORMED "ifc-malformed-record" Dropped Other "a record whose syntax is broken";
    REPEATED_NUMBER "ifc-repeated-number" Dropped Other
        "an entity whose number a later one has too";
    MISSING_ENTITY "ifc-missing-entity" Dropped Relation
        "a reference to an entity that the file lacks";
    UNKNOWN_CLASS "ifc-unknown-class" Dropped Other
        "entities of a class that no IFC schema has";
    SCHEMA_ASSUMED "ifc-schema-assumed" Warning Other
        "the file names no schema, or one that is read as its nearest relative";
    NOT_READ "ifc-not-read" Note Other
        "records of authorship and of drawing, which say nothing of the building, are not read";
    UNIT_ASSUMED "ifc-unit-assumed" Warning Placement
        "the file gives no usable unit of length, so metres are assumed";
    PARENT_CYCLE "ifc-parent-cycle" Repaired Hierarchy
        "a product that is a part of itself became a root";
    NOT_PLACED "ifc-not-placed" Dropped Placement "a product's placement cannot be worked out";
    NOT_MESHED "ifc-not-meshed" Dropped Geometry "a product that has a body got no mesh";
    ITEM_NOT_MESHED "ifc-item-not-meshed" Dropped Geometry "a part of a product's shape got no mesh";
    OPENING_NOT_CUT "ifc-opening-not-cut" Approximated Geometry "an opening was not cut";
    OPENING_UNUSED "ifc-opening-unused" Warning Geometry
        "an opening was not cut, as the file does not say out of what";
    BOOLEAN_SKIPPED "ifc-boolean-skipped" Approximated Geometry
        "a boolean operation of a product's shape was left out";
    CUT_UNSEALED "ifc-cut-unsealed" Warning Geometry
        "a shape that is not closed was cut as a surface, so the cut has no faces of its own";
    SINGLE_PRECISION "ifc-single-precision" Approximated Geometry
        "a free-form shape far from its own origin is rounded by more than a millimetre";
    NORMALS_IGNORED "ifc-normals-ignored" Repaired VertexData
        "normals that do not fit their vertices were made anew";
    MARK_NOT_READ "ifc-mark-not-read" Dropped Geometry "a text or a point of an annotation";
    TEXTURE_NOT_READ "ifc-texture-not-read" Dropped Texture "a texture; its style's colour is kept";

    TREE_MADE_UP "ifc-tree-made-up" Note Hierarchy
        "IFC needs a project, and a storey for elements to stand in, so those were made up";
    NAME_MADE_UP "ifc-name-made-up" Note Name "IFC needs a name here, so one was made up";
    SHAPE_NAME "ifc-shape-name" Note Name "the name of a shape, which IFC does not store";
    GUID_MADE_UP "ifc-guid-made-up" Note Identifier "a node without a GUID got a stable one";
    GUID_REPLACED "ifc-guid-replaced" Note Identifier
        "a GUID that is repeated, or not of IFC's form, was replaced, and kept as OriginalGuid";
    RENUMBERED "ifc-renumbered" Note Identifier "entities got new numbers in place of their source ids";
    CLASS_MADE_UP "ifc-class-made-up" Note Category "a node without a category got a general class";
    CLASS_REPLACED "ifc-class-replaced" Note Category
        "a category that IFC4 lacks, or forbids there, got the nearest class, and is kept as OriginalCategory";
    RESTATED "ifc-restated" Note Property
        "properties got IFC's types and order, and the header is the new file's";
    DEFINITIONS_REBUILT "ifc-definitions-rebuilt" Note Property
        "types, materials and sets were made anew from the properties that they give to elements";
    DEFINITIONS_DROPPED "ifc-definitions-dropped" Dropped Property
        "definitions that give no properties to any element";
    IN_METRES "ifc-in-metres" Note Property "a length among the attributes was converted to metres";
    VALUE_AS_TEXT "ifc-value-as-text" Approximated Property
        "a value that IFC has no type for, such as NaN or a mixed list, as text";
    NAME_REPEATED "ifc-name-repeated" Approximated Property
        "a property whose name is repeated in its set got a number after it";
    RELATION_DROPPED "ifc-relation-dropped" Dropped Relation
        "a relation of the project, or of a node with itself";
    RELATION_IN_TREE "ifc-relation-in-tree" Note Relation
        "a relation that restates the hierarchy is left to it";
    FRAME_RESTATED "ifc-frame-restated" Note Placement
        "a node's scale or mirror went to its shapes, and the project has no placement";
    POINTS "ifc-points" Dropped Geometry "points, which are no shape of a product";
    NORMALS_FLAT "ifc-normals-flat" Note VertexData "normals that only say what the faces do were left out";
    VERTEX_DATA "ifc-vertex-data" Dropped VertexData
        "texture coordinates and further vertex attributes, which are not written";
    LEVELS "ifc-levels" Dropped LevelOfDetail "coarser levels of detail, which IFC cannot hold";
    FINISH "ifc-finish" Approximated Material
        "metal, roughness, glow or cut-out, and the opacity of lines, as a plain colour";
    LOOK_RESTATED "ifc-look-restated" Note Material "a material is stored as an sRGB colour with an opacity";
    SITE_RESTATED "ifc-site-restated" Note Property "the site's position gave way to the anchor";
    MAP_RESTATED "ifc-map-restated" Note Georeference
        "the origin is stored as a map conversion, and the anchor as the site's position";
}
