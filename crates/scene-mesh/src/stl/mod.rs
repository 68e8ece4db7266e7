//! STL, binary or text.
//!
//! ```
//! use scene_core::Context;
//!
//! let text = "solid fin
//!     facet normal 0 0 1
//!       outer loop
//!         vertex 0 0 0
//!         vertex 1000 0 0
//!         vertex 0 500 0
//!       endloop
//!     endfacet
//!     endsolid fin";
//! let scene = scene_mesh::stl::read(text.as_bytes(), &Default::default(), &mut Context::default())?;
//! assert!(scene.find("fin").is_some());
//! assert_eq!(scene.measure().area, 0.25);
//! # Ok::<(), scene_mesh::Error>(())
//! ```

mod binary;
mod loaded;
mod solid;
mod text;
mod write;

use scene_core::{Context, Scene};

use crate::frame::Frame;
use crate::{Error, ReadOptions, Result, Unit, Up};
pub use write::{write, write_parts};

const FORMAT: &str = "STL";
/// What slicers and CAD programs take for granted.
const USUAL_FRAME: Frame = Frame { unit: Unit::MILLIMETRE.metres(), up: Up::Z };

/// Whether a whole file is STL. Binary STL has no signature, so ask the other formats first.
pub fn is_stl(bytes: &[u8]) -> bool {
    is_text(bytes) || binary::is_whole(bytes) || binary::has_plausible_facets(bytes)
}

/// Whether a whole file is STL as text. Many binary files start with `solid` too.
pub fn is_text(bytes: &[u8]) -> bool {
    !binary::is_whole(bytes) && text::starts_so(bytes)
}

/// Reads a file, with a node for each solid. Corners at one position become one vertex.
///
/// # Errors
/// If the file is damaged or passes a limit, or the work is cancelled.
pub fn read(bytes: &[u8], options: &ReadOptions, context: &mut Context) -> Result<Scene> {
    context.limits.check_bytes(bytes.len() as u64, "the size of the file")?;
    let frame = USUAL_FRAME.or_chosen(FORMAT, options.unit, options.up, &mut context.report);
    let scene = if is_text(bytes) {
        text::read(bytes, frame, context)?
    } else {
        binary::read(bytes, frame, context)?
    };
    scene.check_limits(&context.limits)?;
    Ok(scene)
}

fn damaged(place: impl ToString, problem: impl ToString) -> Error {
    Error::Damaged { format: FORMAT, place: place.to_string(), problem: problem.to_string() }
}
