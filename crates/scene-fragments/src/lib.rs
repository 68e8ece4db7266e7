//! Convert That Open Fragments models to and from a scene-core scene.
