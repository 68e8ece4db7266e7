//! A neutral 3D scene for engineering models: hierarchy, meshes, properties and georeference.
