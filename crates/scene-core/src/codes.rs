//! The codes of this crate's report entries.

crate::codes! {
    BAKED "transform-baked" Note Instancing
        "a scale, mirror or shear that the target cannot store was baked into a copy of the geometry";
    MARKER_AXES "marker-axes" Note Placement
        "a node without geometry has a scale, mirror or shear that the target's transforms cannot store";
    TEXTURE_MEAN "texture-mean" Approximated Texture
        "a colour texture, by its mean colour, as the target has no textures";
    TEXTURE_DROPPED "texture-dropped" Dropped Texture
        "a texture that the target cannot hold, and that gives no colour in its place";
    VERTEX_COLOR_MEAN "vertex-colour-mean" Approximated VertexData
        "vertex colours, by their mean, as the target has one colour for each part";
    MERGE_CRS "merge-crs" Dropped Georeference
        "a coordinate reference system that differs from the first model's; nothing was reprojected";
    MERGE_BY_ANCHOR "merge-by-anchor" Approximated Placement
        "placed by its WGS84 anchor, taking north as -Z";
    MERGE_ANCHOR "merge-anchor" Dropped Georeference
        "a WGS84 anchor, as a scene holds only the first model's";
}
