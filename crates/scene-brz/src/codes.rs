//! The codes of this crate's report entries.

scene_core::codes! {
    FAULT "brz-fault" Warning Other "a broken rule of BRZ, which was read past or is still in the output";
    GEOMETRY_FAULT "brz-geometry-fault" Warning Geometry "a geometry that Nextspace's importer would not show";
    HIERARCHY_MENDED "brz-hierarchy-mended" Repaired Hierarchy "entities that did not form trees";
    TRANSFORM_MENDED "brz-transform-mended" Repaired Placement "a transform that was incomplete or not normalised";
    UNREAD "brz-unread" Dropped Other "a file, table, column, row or cell of the archive that cannot be used";
    PLATFORM_MATERIALS "brz-platform-materials" Dropped Material "references to the platform's materials";
    ENTITY_URLS "brz-entity-urls" Dropped Other "the URLs of entities";
    TYPE_DETAILS "brz-type-details" Dropped Category "the strict schemas and descriptions of entity types";
    ATTRIBUTE_DETAILS "brz-attribute-details" Dropped Property "an attribute's label, description or pattern";
    COMPONENT_NAME "brz-component-name" Dropped Name "the name of a further component, where it is not its root's";
    PROTOTYPE "brz-prototype" Note Instancing "an entity took its shape and values from a prototype";
    UNUSED_PROTOTYPE "brz-unused-prototype" Dropped Hierarchy "a prototype, or a part of one, that nothing uses";
    UNUSED_ROWS "brz-unused-rows" Note Other "types, attributes and geometries that no entity has are left out";
    PROXIES "brz-bounds-proxies" Note Geometry "the bounds proxies of entities below a root are left out";
    OTHER_VERSION "brz-other-version" Warning Other "reserved attributes of another version are read as plain ones";
    DAMAGED_MEANINGS "brz-damaged-meanings" Dropped Property "units and original names, whose record is damaged";
    DANGLING_RELATION "brz-dangling-relation" Dropped Relation "a relation to an entity that is gone";
    FURTHER_GROUP "brz-further-group" Dropped LevelOfDetail "geometry of a further group, or of a category other than GLB";
    GROUP_NAME "brz-group-name" Note LevelOfDetail "an entity's only group of geometry is read as its default one";
    REMOTE_GEOMETRY "brz-remote-geometry" Dropped Geometry "remote geometry, which is never fetched";
    BAD_GEOMETRY "brz-bad-geometry" Dropped Geometry "a geometry that cannot be read";

    LINES "brz-lines" Dropped Geometry "lines, which BRZ cannot hold";
    POINTS "brz-points" Dropped Geometry "points, which BRZ cannot hold";
    LINE_LEVELS "brz-line-levels" Dropped LevelOfDetail "what a level of detail has besides triangles";
    LINE_MATERIALS "brz-line-materials" Dropped Material "the materials of lines and points";
    LINE_TEXTURES "brz-line-textures" Dropped Texture "the textures of lines and points";
    LINE_DATA "brz-line-data" Dropped VertexData "the vertex data of lines and points";
    NORMALS_ADDED "brz-normals-added" Note VertexData "normals were added, as the importer needs them";
    FINEST_LEVEL "brz-finest-level" Note LevelOfDetail "a node's finest level became level 0, which the importer draws";
    ANCHOR_OFF_GLOBE "brz-anchor-off-globe" Warning Georeference "an anchor off the globe is kept only as attributes";
    NOT_IN_COLUMN "brz-not-in-column" Note Identifier
        "a Nextspace id or position that is repeated or does not fit its column is kept as an attribute";
    RENAMED_CATEGORY "brz-renamed-category" Note Property
        "a group under Bruce, which belongs to the platform, is stored under _Bruce";
    FIRST_TYPE "brz-first-type" Note Property
        "a value took the source type and kind of number of its attribute's first value";
    NO_ITEMS "brz-no-items" Note Other
        "source ids and definitions are not kept as such; their values are among the properties";

    MENDED "brz-mended" Repaired Other "a broken rule of BRZ that a repair made good";
    REPAIR_DROPPED "brz-repair-dropped" Dropped Other "what a repair had to leave out";
    NOTHING_TO_REPAIR "brz-nothing-to-repair" Warning Other "the archive breaks no rule, so there was nothing to repair";
    STRICT_TYPE_WIDENED "brz-strict-type-widened" Note Category "a strict type now lists an attribute that was set";
    EXTRACT_SHARES "brz-extract-shares" Warning Hierarchy
        "a part of a prototype that another instance needs stays in this one too";
}
