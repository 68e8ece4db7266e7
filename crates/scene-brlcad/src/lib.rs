//! Convert BRL-CAD v5 databases to and from a scene-core scene.
