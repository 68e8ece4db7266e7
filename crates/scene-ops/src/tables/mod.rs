//! Schedules of a model's elements, and changes to their properties from flags or a sheet.
//!
//! ```
//! use scene_ops::scene_core::{Context, Geometry, Mesh, Node, Scene};
//! use scene_ops::tables::Schedule;
//!
//! let mut scene = Scene::new();
//! let block = Mesh::new(scene.add_geometry(Geometry::cuboid([0.0; 3], [4.0, 3.0, 0.25])));
//! let wall = scene.add_node(None, Node::named("Wall").with_mesh(block));
//!
//! let table = Schedule::new(["name", "@volume"]).make(&scene, &[wall], &mut Context::default())?;
//! let mut csv = Vec::new();
//! table.write_csv(&mut csv)?;
//! assert_eq!(csv, b"\"name\",\"@volume [m3]\"\n\"Wall\",3\n");
//! # Ok::<(), scene_ops::tables::Error>(())
//! ```

mod cell;
mod changes;
mod delimited;
mod error;
mod figures;
mod import;
mod matter;
mod number;
mod plan;
mod schedule;
mod sheet;
mod table;
mod workbook;

pub use changes::{Change, Changes};
pub use delimited::inert;
pub use error::{Error, Result};
pub use schedule::{Schedule, is_element};
pub use sheet::Sheet;
pub use table::{Heading, Table};
