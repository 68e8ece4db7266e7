//! What this crate can report.

scene_core::codes! {
    TOLERATED "gltf-tolerated" Warning Other "a flaw of the file that did not stop the reading";
    FLAW_MENDED "gltf-flaw-mended" Warning Other "a flaw of the file, which was made good";
    FLAW_DROPPED "gltf-flaw-dropped" Dropped Other "a value or link that has no clear meaning";
    IMAGE_NOT_LOADED "gltf-image-not-loaded" Warning Texture "an image that could not be loaded";
    LATER_LAYOUT "gltf-later-layout" Warning Other "a later Sceneport wrote this file; its newer extras are not read";
    UNTYPED "gltf-content" Dropped Other "animations, skins, cameras, morph targets or instance attributes";
    EXTENSION "gltf-extension" Dropped Other "the data of a glTF extension";
    MATERIAL_EXTENSION "gltf-material-extension" Dropped Material "the data of a glTF extension";
    OTHER_SCENES "gltf-other-scenes" Dropped Hierarchy "scenes other than the default one";
    OTHER_NODES "gltf-other-nodes" Dropped Hierarchy "nodes outside the default scene";
    OTHER_MESHES "gltf-other-meshes" Dropped Geometry "meshes that the default scene does not draw";
    MISSING_NODE "gltf-relation-to-missing-node" Dropped Relation "a relation to a missing node";
    PRIMITIVE_EXTRAS "gltf-primitive-extras" Dropped Property "the extras of a primitive";
    MATERIAL_EXTRAS "gltf-material-extras" Dropped Property "the extras of a material";
    UNREADABLE "gltf-unreadable-primitive" Dropped Geometry "a primitive that cannot be read";
    ELEMENTS_DROPPED "gltf-flawed-geometry" Dropped Geometry "triangles or attributes that have no clear meaning";
    ATTRIBUTE "gltf-vertex-attribute" Dropped VertexData "a vertex attribute";
    POSED "gltf-posed" Note Geometry "a skinned or morphed mesh was posed as it is at rest";
    UNPOSED "gltf-unposed" Approximated Placement "a skinned mesh was placed by its node, as its skin cannot be applied";
    MISSING_IMAGE "gltf-missing-image" Dropped Texture "a texture whose image is missing";
    MINIFICATION "gltf-minification" Note Material "how a texture is filtered when it is drawn small is left to the viewer";
    CLAMPED "gltf-material-clamped" Repaired Material "a colour or factor outside 0 to 1";
    SPECULAR_GLOSSINESS "gltf-specular-glossiness" Approximated Material "a specular-glossiness material, as metalness and roughness";
    GLOSSINESS_TEXTURE "gltf-glossiness-texture" Dropped Texture "a specular-glossiness texture";

    INPUT_FAULT "gltf-input-fault" Warning Other "the input breaks a rule, and so does its copy";
    UNKNOWN_INDICES "gltf-unknown-indices" Warning Other "an unknown extension may hold indices of what was removed";
    JOINTS_KEPT "gltf-joints-kept" Note Hierarchy "nodes that were not selected stay, as a skin needs them";
    UNIT_DROPPED "gltf-property-details" Dropped Property "the unit and type of a property, as another tool uses the keys for them";

    COMPRESSED "gltf-compressed" Note Geometry "compression rounds positions by up to 0.13 mm, and normals to 8 bits";
    INSTANCED "gltf-instanced" Dropped Hierarchy "the link between a node and its shape, which is now a GPU instance";
    VERTICES_REPAIRED "gltf-vertices-repaired" Repaired VertexData "normals or tangents that were not of unit length, or colours outside 0 to 1";
    ATTRIBUTE_RENAMED "gltf-attribute-renamed" Note VertexData "a vertex attribute got the underscore that glTF needs before its name";
    ATTRIBUTE_UNFIT "gltf-attribute-unfit" Dropped VertexData "a vertex attribute of over four numbers, or with another's name";
    ATTRIBUTE_AS_FLOATS "gltf-attribute-as-floats" Note VertexData "whole numbers of vertices past 65,535 are stored as floats";
    ATTRIBUTE_ROUNDED "gltf-attribute-rounded" Approximated VertexData "whole numbers of vertices past 16,777,216, which a float rounds";
    TEXTURE_UNFIT "gltf-texture-unfit" Dropped Texture "a texture on a shape that lacks the UVs or normals for it";
    IMAGE_FORMAT "gltf-image-format" Dropped Texture "a texture that is not a PNG or JPEG";
    SHAPE_NAMES "gltf-shape-names" Note Name "shapes that make one glTF mesh share the first one's name";
    ITEMS "gltf-items" Note Property "source ids and definitions are not stored as such; their values are among the properties";

    BAD_TABLES "gltf-bad-tables" Dropped Property "property tables that cannot be read";
    UNUSED_METADATA "gltf-unused-metadata" Dropped Property "features or metadata that are in a texture, in vertices, in a further set or in a table that nothing uses";
    BAD_FEATURE_PARENT "gltf-feature-parent" Repaired Hierarchy "a feature whose parent is not an earlier row became a root";

    WEB_ROUNDED "web-rounded" Note Geometry "positions are rounded";
    WEB_NORMALS "web-normals" Note VertexData "normals are kept to 8 bits, and colours to 16";
    WEB_MERGED "web-merged" Note Instancing "meshes are merged or instanced by material, with the transforms of their nodes applied";
    WEB_LEVELS "web-levels" Dropped LevelOfDetail "coarser levels of detail, which one file for the web does not hold; a tileset does";
    WEB_NO_PROPERTIES "web-no-properties" Dropped Property "the properties of nodes, as asked";
    WEB_NO_RELATIONS "web-no-relations" Dropped Relation "relations, with the properties";
    WEB_PROPERTY_ORDER "web-property-order" Note Property "a node's properties are in the order of the table's columns";
    WEB_SHAPE_NAMES "web-shape-names" Note Name "merged shapes have no names";
    WEB_MATERIAL_NAMES "web-material-names" Note Material "materials that differ only in name are one, to save draw calls";
    WEB_OLD_FEATURES "web-old-features" Dropped VertexData "the feature ids that vertices had, whose place the new ones take";
    WEB_NORMALS_ADDED "web-normals-added" Note VertexData "normals were added, as CesiumJS does not light a shape without";
}
