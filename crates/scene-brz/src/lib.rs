//! Convert Nextspace BRZ archives to and from a scene-core scene.
