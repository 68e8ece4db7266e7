//! `.asc` files and databases of version 4, against BRL-CAD's own reading of them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use brlcad_v5::{Body, Database, Limits, Object, Parameter, Token};

use super::written::files_under;
use crate::conformance::Checks;

/// Two steps of single precision, which is all that a binary file of version 4 has.
const ROUNDING: f64 = 2.4e-7;

pub(crate) fn run(checks: &Checks) -> Result<()> {
    let legacy = |name: &str| checks.corpus(&format!("brlcad/legacy/{name}"));
    let mut pairs = vec![
        (checks.corpus("brlcad/edge/moss.asc"), legacy("moss.asc2g.g")),
        (checks.corpus("brlcad/edge/version4.g"), legacy("regress-v4.v5.g")),
    ];
    let readings = [(".v4.asc", "asc2g"), (".v5.asc", "asc2g"), (".v4.g", "dbupgrade")];
    for path in files_under(&legacy(""))? {
        let reading =
            |(suffix, tool)| Some(format!("{}.{tool}.g", name(&path).strip_suffix(suffix)?));
        pairs.extend(
            readings.into_iter().find_map(reading).map(|reading| (path.clone(), legacy(&reading))),
        );
    }
    checks.record_each(
        &pairs,
        |pair| format!("{} as BRL-CAD reads it", name(&pair.0)),
        |pair| as_brl_cad(&pair.0, &pair.1),
    );

    let mut databases: Vec<PathBuf> = files_under(&checks.corpus("brlcad"))?;
    databases.retain(|path| path.extension().is_some_and(|extension| extension == "g"));
    checks.record_each(
        &databases,
        |path| format!("{} to .asc and back", name(path)),
        |path| through_asc(path),
    );
    Ok(())
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn as_brl_cad(source: &Path, reading: &Path) -> Result<String> {
    let (ours, theirs) =
        (Database::import_file(source, &Limits::default())?, Database::open(reading)?);
    ensure!(
        ours.object_count() == theirs.object_count(),
        "{} objects, not {}",
        ours.object_count(),
        theirs.object_count()
    );
    let mut identical = 0;
    for expected in theirs.objects() {
        let found = ours.object(expected.name())?;
        same_object(&found, &expected).with_context(|| format!("{expected:?}"))?;
        identical += usize::from(found.body_bytes() == expected.body_bytes());
    }
    Ok(format!("{} objects, {identical} with the very same body", ours.object_count()))
}

fn same_object(found: &Object<'_>, expected: &Object<'_>) -> Result<()> {
    let [attributes, wanted] =
        [found, expected].map(|object| object.attribute_pairs().collect::<BTreeMap<_, _>>());
    ensure!(attributes == wanted, "it has {attributes:?}, not {wanted:?}");
    ensure!(found.kind() == expected.kind(), "it is a {}", found.kind());
    let [found, expected] = [content(found)?, content(expected)?];
    ensure!(
        is_close(&found, &expected),
        "it has {:.400}, not {:.400}",
        format!("{found:?}"),
        format!("{expected:?}")
    );
    Ok(())
}

fn content(object: &Object<'_>) -> Result<Parameter> {
    let text = |text: String| Parameter::Text(text.into());
    let of_token = |token: &Token| match token {
        Token::Member(member) => {
            vec![Parameter::Text(member.name.clone()), Parameter::matrix(&member.placement())]
        }
        other => vec![text(format!("{other:?}"))],
    };
    Ok(Parameter::List(match object.body()? {
        Body::Combination(combination) => {
            combination.expression.tokens().iter().flat_map(of_token).collect()
        }
        body => body.parameters().into_iter().flat_map(|(key, value)| [text(key), value]).collect(),
    }))
}

fn is_close(found: &Parameter, expected: &Parameter) -> bool {
    match (found, expected) {
        (Parameter::Length(a), Parameter::Length(b))
        | (Parameter::Number(a), Parameter::Number(b)) => {
            (a - b).abs() <= ROUNDING * b.abs().max(1.0)
        }
        (Parameter::List(a), Parameter::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_close(a, b))
        }
        _ => found == expected,
    }
}

fn through_asc(path: &Path) -> Result<String> {
    let (before, mut text) = (Database::import_file(path, &Limits::default())?, Vec::new());
    let warnings = before.write_asc(&mut text)?;
    let after = Database::import(text, &Limits::default())?;
    let pairs = |object: &Object<'_>| {
        object
            .attribute_pairs()
            .map(|(key, value)| (key.to_vec(), value.to_vec()))
            .collect::<BTreeMap<_, _>>()
    };
    for object in before.objects() {
        let is_equal = |twin: Object<'_>| {
            (twin.body().ok(), pairs(&twin), twin.is_hidden())
                == (object.body().ok(), pairs(&object), object.is_hidden())
        };
        let is_named = warnings.iter().any(|warning| warning.object == object.name());
        ensure!(
            after.get(object.name()).is_some_and(is_equal) != is_named,
            "{object:?} is named: {is_named}"
        );
    }
    let named: Vec<_> = warnings.iter().take(2).map(|warning| format!("; {warning}")).collect();
    Ok(format!("{} objects, {} named{}", before.object_count(), warnings.len(), named.concat()))
}
