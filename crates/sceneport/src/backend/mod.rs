//! Our own formats, each a [`FileFormat`](crate::FileFormat) over its conversion crate.

#![cfg_attr(
    not(all(feature = "brlcad", feature = "brz", feature = "fragments", feature = "gltf")),
    allow(dead_code, reason = "every format can be switched off")
)]

use scene_core::Context;

use crate::{Registry, Result, Severity, Violation, codes};

/// Joins a format's errors and violations to ours.
#[allow(unused_macros, reason = "every format can be switched off")]
macro_rules! adapt {
    ($conversion:ident, $format:ident, $variant:ident) => {
        impl From<$conversion::Error> for crate::Error {
            fn from(error: $conversion::Error) -> Self {
                match error {
                    $conversion::Error::Scene(error) => error.into(),
                    other => Self::$variant(other),
                }
            }
        }

        impl From<$format::Error> for crate::Error {
            fn from(error: $format::Error) -> Self {
                $conversion::Error::from(error).into()
            }
        }

        impl From<$format::Violation> for crate::Violation {
            fn from(violation: $format::Violation) -> Self {
                let $format::Violation { severity, rule, place, message, remedy, .. } = violation;
                let is_error = severity == $format::Severity::Error;
                let severity =
                    if is_error { crate::Severity::Error } else { crate::Severity::Warning };
                Self { severity, rule, place, message, remedy }
            }
        }
    };
}

#[cfg(feature = "brlcad")]
mod brlcad;
#[cfg(feature = "brz")]
mod brz;
#[cfg(feature = "fragments")]
mod fragments;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "ifc")]
mod ifc;
#[cfg(feature = "mesh")]
mod mesh;
#[cfg(feature = "tiles")]
mod tiles;
#[cfg(feature = "web")]
mod web;

/// The last to be registered is asked first.
#[allow(unused_variables, reason = "every format can be switched off")]
pub(crate) fn register_all(registry: &mut Registry) {
    // These have no signature at all.
    #[cfg(feature = "mesh")]
    registry.register(mesh::Obj);
    #[cfg(feature = "mesh")]
    registry.register(mesh::Stl);
    // Fragments has no magic number, so the others go before it.
    #[cfg(feature = "fragments")]
    registry.register(fragments::Fragments);
    #[cfg(feature = "brlcad")]
    for format in [crate::Format::Asc, crate::Format::Brlcad] {
        registry.register(brlcad::Brlcad(format));
    }
    #[cfg(feature = "brz")]
    registry.register(brz::Brz);
    // BRZ takes any ZIP file for its own, so IFC is asked before it.
    #[cfg(feature = "ifc")]
    for format in [crate::Format::IfcZip, crate::Format::Ifc] {
        registry.register(ifc::Ifc(format));
    }
    #[cfg(feature = "gltf")]
    for format in [crate::Format::Gltf, crate::Format::Glb] {
        registry.register(gltf::Gltf(format));
    }
    // A tileset is JSON with an `asset`, as glTF is.
    #[cfg(feature = "tiles")]
    registry.register(tiles::Tiles);
}

/// Warns of the errors in a file that is being copied as it is.
fn report_faults(
    violations: impl IntoIterator<Item = impl Into<Violation>>,
    context: &mut Context,
) {
    for Violation { severity, rule, place, message, .. } in violations.into_iter().map(Into::into) {
        if severity == Severity::Error {
            let broken = format!("the input breaks the rule {rule}");
            context.report.record_as(
                codes::INPUT_FAULT,
                &broken,
                format_args!("{place}: {message}"),
                1,
            );
        }
    }
}

/// What `write` writes.
fn written<E>(write: impl FnOnce(&mut Vec<u8>) -> Result<(), E>) -> Result<Vec<u8>, E> {
    let mut bytes = Vec::new();
    write(&mut bytes).map(|()| bytes)
}
