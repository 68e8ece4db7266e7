//! Changing one object of a file in place, whether that is binary or a script.

use std::fs::File;
use std::path::Path;

use bstr::ByteSlice;

use super::syntax::quote;
use super::writer::{write_attributes, write_object};
use crate::edit::{check_name, save_atomically, tolerate_missing_locks};
use crate::text::decoded;
use crate::{Database, Editor, Error, Form, Limits, Record, Result};

/// Puts the object that `change` makes of a database into its file, and leaves all else as it is.
///
/// A binary file is changed by an [`Editor`]. A script gets commands added at its end, so that its
/// comments and its order stay; there an object's attributes can change, but not its body.
///
/// ```no_run
/// brlcad_v5::amend("moss.asc", &Default::default(), |database| {
///     database.object("tor.r").map(|ring| ring.to_record().with_attribute("part_number", "0042"))
/// })?;
/// # Ok::<(), brlcad_v5::Error>(())
/// ```
///
/// # Errors
/// If the file cannot be read or written or is of version 4, `change` fails, or the object is invalid.
pub fn amend<E: From<Error>>(
    path: impl AsRef<Path>,
    limits: &Limits,
    change: impl FnOnce(&Database<'_>) -> Result<Record, E>,
) -> Result<(), E> {
    let path = path.as_ref();
    match Editor::open_with(path, limits) {
        Ok(mut editor) => Ok(editor.put(&change(editor.database())?)?),
        Err(Error::Ascii | Error::Version4) => amend_script(path, limits, change),
        Err(error) => Err(error.into()),
    }
}

fn amend_script<E: From<Error>>(
    path: &Path,
    limits: &Limits,
    change: impl FnOnce(&Database<'_>) -> Result<Record, E>,
) -> Result<(), E> {
    let open = || File::open(path).map_err(Error::reading(path));
    let locked = open()?;
    locked.lock().or_else(tolerate_missing_locks).map_err(Error::reading(path))?;
    let original = limits.read(&locked, path)?;
    // While this waited for the lock, another edit may have put a new file at the path.
    if limits.read(&open()?, path)? != original {
        return Err(Error::ChangedOnDisk.into());
    }
    let database = Database::import(&original, limits)?;
    let record = change(&database)?;
    let mut added = commands(&database, &record)?;
    let is_utf_16 = matches!(original[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]);
    let mut text = if is_utf_16 { decoded(&original).into_owned() } else { original.clone() };
    // A blank line also ends a last line that has no line feed, or that ends in a backslash.
    added.insert(0, b'\n');
    text.extend(if text.contains_str("\r\n") { added.replace("\n", "\r\n") } else { added });
    let amended = Database::import(&text, limits)?;
    if amended.get(&record.name).is_none() {
        return Err(Error::invalid(
            record.name.as_bstr(),
            "the end of the script swallows what is added",
        )
        .into());
    }
    Ok(save_atomically(path, |out| Ok(out.write_all(&text)?))?)
}

/// The commands that make `record` of what `database` has under its name.
fn commands(database: &Database<'_>, record: &Record) -> Result<Vec<u8>> {
    let (name, mut out) = (record.name.as_bstr(), Vec::new());
    if database.form() != Form::Script {
        let problem =
            "version 4 has no attributes or binary objects; convert the file to a .g first";
        return Err(Error::invalid(name, problem));
    }
    record.check()?;
    let changed = database.with_records([record.clone()])?;
    let new = changed.object(name)?;
    let Some(old) = database.get(name) else {
        check_name(name)?;
        write_object(&new, &new.body()?, &mut out);
        return Ok(out);
    };
    if (old.kind(), old.body_bytes()) != (new.kind(), new.body_bytes()) {
        return Err(Error::invalid(
            name,
            "a script cannot replace an object; delete its `put` first",
        ));
    }
    for (key, _) in old.attribute_pairs().filter(|(key, _)| new.attribute(key).is_none()) {
        out.extend(b"attr rm ");
        quote(name, &mut out);
        out.push(b' ');
        quote(key, &mut out);
        out.push(b'\n');
    }
    write_attributes(
        name,
        new.attribute_pairs().filter(|(key, value)| old.attribute(key) != Some(value)),
        &mut out,
    );
    Ok(out)
}
