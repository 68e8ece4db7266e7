//! What this crate needs from each format. A new format is one more module here.

use scene_core::{Context, Scene};

use crate::inspect::Visit;
use crate::io::Target;
use crate::{Error, Format, Info, ReadOptions, Result, Violation, WriteOptions};

/// Joins a format's errors and violations to ours.
#[allow(unused_macros, reason = "every format can be switched off")]
macro_rules! adapt {
    ($conversion:ident, $format:ident, $variant:ident) => {
        impl From<$conversion::Error> for crate::Error {
            fn from(error: $conversion::Error) -> Self {
                match error {
                    $conversion::Error::Scene(error) => Self::Scene(error),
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

pub(crate) trait Backend {
    /// Whether the bytes of a whole file are this format's, or a near relative's that it can name.
    fn recognizes(&self, bytes: &[u8]) -> bool;

    fn open<'a>(&self, bytes: &'a [u8], context: &Context) -> Result<Box<dyn Opened + 'a>>;

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>>;

    fn write(
        &self,
        scene: &Scene,
        target: Target<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()>;
}

/// A file as its format crate has opened it.
pub(crate) trait Opened {
    /// `name` is the file's, without its extension.
    fn to_scene(
        &self,
        name: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene>;

    /// Saves it again, with all that it holds.
    fn copy(&self, target: Target<'_>, context: &mut Context) -> Result<()>;

    /// Saves it again without its faults, if its format crate can mend them.
    fn repair(&self, target: Target<'_>, context: &mut Context) -> Result<()> {
        context.report.warning(scene_core::Aspect::Other, "repair applies only to BRZ", "");
        self.copy(target, context)
    }

    /// Fills in what only the format knows.
    fn describe(&self, info: &mut Info);

    /// Lists the hierarchy in the format's own terms, if those say more than a scene's.
    fn outline(
        &self,
        _tops: &[String],
        _levels: usize,
        _visit: &mut Visit<'_>,
        _context: &Context,
    ) -> Option<Result<()>> {
        None
    }
}

impl Format {
    pub(crate) fn backend(self) -> Result<&'static dyn Backend> {
        match self {
            #[cfg(feature = "brlcad")]
            Self::Brlcad => Ok(&brlcad::Brlcad),
            #[cfg(feature = "brz")]
            Self::Brz => Ok(&brz::Brz),
            #[cfg(feature = "fragments")]
            Self::Fragments => Ok(&fragments::Fragments),
            #[cfg(feature = "gltf")]
            Self::Glb => Ok(&gltf::Gltf { is_binary: true }),
            #[cfg(feature = "gltf")]
            Self::Gltf => Ok(&gltf::Gltf { is_binary: false }),
            #[allow(unreachable_patterns, reason = "reached when a format is switched off")]
            disabled => Err(Error::Disabled(disabled)),
        }
    }
}

/// Warns of the errors in a file that is being copied as it is.
#[allow(dead_code, reason = "every format can be switched off")]
fn report_faults(
    violations: impl IntoIterator<Item = impl Into<Violation>>,
    context: &mut Context,
) {
    let errors = violations
        .into_iter()
        .map(Into::into)
        .filter(|own: &Violation| own.severity == crate::Severity::Error);
    for Violation { rule, place, message, .. } in errors {
        let broken = format!("the input breaks the rule {rule}");
        context.report.warning(
            scene_core::Aspect::Other,
            &broken,
            format_args!("{place}: {message}"),
        );
    }
}
