//! Convert glTF and GLB files to and from a scene-core scene.
