//! The codes of this crate's report entries.

crate::codes! {
    BAKED "transform-baked" Note Instancing
        "a scale, mirror or shear that the target cannot store was baked into a copy of the geometry";
    OVERFLOW "scale-overflow" Dropped Geometry "a shape that its scale makes too large to store";
    MARKER_AXES "marker-axes" Note Placement
        "a node without geometry has a scale, mirror or shear that the target's transforms cannot store";
    TEXTURE_MEAN "texture-mean" Approximated Texture
        "a colour texture, by its mean colour, as the target has no textures";
    TEXTURE_DROPPED "texture-dropped" Dropped Texture
        "a texture that the target cannot hold, and that gives no colour in its place";
    TINTED "material-tinted" Note Material
        "a material has taken on the mean colour of its textures or vertices";
    VERTEX_COLOR_MEAN "vertex-colour-mean" Approximated VertexData
        "vertex colours, by their mean, as the target has one colour for each part";
    NO_LEVELS "no-levels" Warning LevelOfDetail
        "the choice of a level of detail has no effect, as the model has only one";
    NOTHING_TO_EXCLUDE "nothing-to-exclude" Note Category "a category to exclude is not in the model";
    ANCHOR_LEANS "anchor-leans" Approximated Georeference
        "the anchor moved so far with the origin that the Earth's curve tilts the model by over 1 mm";
    UNHELD_HIERARCHY "unheld-hierarchy" Dropped Hierarchy
        "groups and parents, which the target cannot hold";
    UNHELD_NAMES "unheld-names" Dropped Name
        "names, which the target cannot hold";
    UNHELD_GUIDS "unheld-guids" Dropped Identifier
        "GUIDs, which the target cannot hold";
    UNHELD_CATEGORIES "unheld-categories" Dropped Category
        "categories, which the target cannot hold";
    UNHELD_PROPERTIES "unheld-properties" Dropped Property
        "properties, which the target cannot hold";
    UNHELD_RELATIONS "unheld-relations" Dropped Relation
        "relations, which the target cannot hold";
    UNHELD_DEFINITIONS "unheld-definitions" Note Property
        "source ids, and types, materials and sets as items of their own, which the target cannot hold";
    UNHELD_LINES "unheld-lines" Dropped Geometry
        "lines, which the target cannot hold";
    UNHELD_POINTS "unheld-points" Dropped Geometry
        "points, which the target cannot hold";
    UNHELD_NORMALS "unheld-normals" Note VertexData
        "normals, which the target cannot hold";
    UNHELD_VERTEX_COLORS "unheld-vertex-colours" Dropped VertexData
        "vertex colours, which the target cannot hold";
    UNHELD_ATTRIBUTES "unheld-vertex-attributes" Dropped VertexData
        "further vertex attributes, which the target cannot hold";
    UNHELD_MATERIALS "unheld-materials" Dropped Material
        "materials, which the target cannot hold";
    UNHELD_TEXTURES "unheld-textures" Dropped Texture
        "textures and their coordinates, which the target cannot hold";
    UNHELD_LEVELS "unheld-levels" Dropped LevelOfDetail
        "coarser levels of detail, which the target cannot hold";
    UNHELD_GEOREFERENCE "unheld-georeference" Dropped Georeference
        "the origin, reference system or anchor, which the target cannot hold";
    UNUSED_DEFINITIONS "ifc-unused" Note Other
        "types, materials and sets that describe no element of the model, and so give no properties";
    FOREIGN_ITEMS "ifc-foreign-items" Dropped Other
        "items that are neither elements nor properties of one";
    RELATION_TO_NODE "ifc-relation-to-element" Dropped Relation
        "a relation that leads from a definition to an element";
    LINK_SUPERSEDED "ifc-link-superseded" Note Property
        "a set, type or material that differs from the node's properties gave way to them";
    PLACED "placed" Note Georeference "the model's place is taken from its most exact source";
    SOURCES_DISAGREE "place-sources-disagree" Warning Georeference
        "two sources put the model in different places, and the first was taken";
    BAD_CONVERSION "place-bad-conversion" Warning Georeference
        "a map conversion that has no numbers, or is off the Earth in any unit, was not applied";
    UNKNOWN_MAP_UNIT "place-unknown-unit" Warning Georeference
        "the map's unit is unknown, and was taken to be the project's or the metre";
    MAP_UNIT_REPAIRED "place-unit-repaired" Repaired Georeference
        "the map conversion is off the Earth in its stated unit, and was read in a smaller one";
    SCALE_REPAIRED "place-scale-repaired" Repaired Georeference
        "the map conversion's scale does not fit the units; the model keeps its size";
    ODD_SCALE "place-odd-scale" Warning Georeference
        "the map conversion's scale is no change of unit and no survey grid's, and was applied as it is";
    UNEQUAL_FACTORS "place-unequal-factors" Warning Georeference
        "the map conversion scales each axis differently, and the factor of X was applied to all";
    PLACE_REPLACED "place-replaced" Note Georeference "the model's place on its map gave way to the anchor";
    HEADING_ALONE "place-heading-alone" Warning Georeference
        "the heading has no effect until the model has an anchor";
    MERGE_CRS "merge-crs" Dropped Georeference
        "a coordinate reference system that differs from the first model's; nothing was reprojected";
    MERGE_BY_ANCHOR "merge-by-anchor" Note Placement "placed by its WGS84 anchor and its heading";
    MERGE_BLIND "merge-unplaced" Warning Placement
        "nothing says where this model lies among the others, so their coordinates were taken to be the same";
    MERGE_SITES "merge-sites-ignored" Warning Placement
        "the sites are over 10 km apart or at Revit's default place, so the models' coordinates were \
         taken to be the same";
    MERGE_ANCHOR "merge-anchor" Dropped Georeference
        "a WGS84 anchor, as a scene holds only the first model's";
    SUBTYPES_LEFT_OUT "subtypes-left-out" Note Category
        "subtypes of a category are left out, and selecting by class would take them";
    UNIT_UNKNOWN "unit-unknown" Warning Property
        "the model gives a property no unit, so its bare number was compared";
    INCOMPARABLE "incomparable" Warning Property
        "a value of another type or kind of unit cannot be compared, and did not pass";
}
