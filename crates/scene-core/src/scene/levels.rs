//! Levels of detail, and their errors.

use crate::{Mesh, Node, Property, Scene};

/// The errors are ordinary properties of the model, which every format keeps and shows.
const GROUP: &str = "Levels of detail";

fn error_name(level: u32) -> String {
    format!("Error of level {level}")
}

impl Node {
    /// The meshes that stand for it at a level of detail: the coarsest up to that, else its finest.
    pub fn meshes_at(&self, level: u32) -> impl Iterator<Item = &Mesh> {
        let levels = || self.meshes.iter().map(|mesh| mesh.level);
        let chosen = levels().filter(|&found| found <= level).max().or(levels().min());
        self.meshes.iter().filter(move |mesh| Some(mesh.level) == chosen)
    }
}

impl Scene {
    /// How far a level of detail may lie from the finest, in metres, if that is known.
    ///
    /// It is the model's property `Error of level N` in the group `Levels of detail`.
    pub fn level_error(&self, level: u32) -> Option<f64> {
        let name = error_name(level);
        let is_it = |property: &&Property| (&*property.group, &*property.name) == (GROUP, &name);
        let error = self.properties.iter().find(is_it)?.value.as_f64();
        error.filter(|error| error.is_finite() && *error >= 0.0)
    }

    /// Records the [error](Self::level_error) of a level of detail.
    pub fn set_level_error(&mut self, level: u32, metres: f64) {
        let name = error_name(level);
        self.properties.retain(|property| (&*property.group, &*property.name) != (GROUP, &name));
        self.properties.push(Property::new(GROUP, name, metres).with_unit("m"));
    }

    /// Forgets the errors of all levels of detail.
    pub fn clear_level_errors(&mut self) {
        self.properties.retain(|property| &*property.group != GROUP);
    }
}
