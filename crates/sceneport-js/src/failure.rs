//! Errors as the package throws them.

use sceneport::Error;

/// What the light entry says in place of a Cargo feature.
const USE_FULL_ENTRY: &str = "the entry \"sceneport\" has every format";

pub(crate) fn to_json(error: &Error) -> String {
    let message = match error {
        Error::Disabled(format) => format!("this entry has no {format}; {USE_FULL_ENTRY}"),
        Error::UnknownContent { .. } if !cfg!(feature = "full") => {
            format!("{error}; {USE_FULL_ENTRY}")
        }
        _ => error.to_string().replace("raise Limits::", "in the option limits, raise "),
    };
    serde_json::json!({ "kind": error.kind(), "message": message, "report": error.report() })
        .to_string()
}
