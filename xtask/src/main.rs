//! Tasks for working on Sceneport.

fn main() {}
