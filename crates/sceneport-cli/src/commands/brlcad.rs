//! `brlcad`: the objects of a database, in its own terms.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, Subcommand, ValueEnum};
use sceneport::scene_brlcad::brlcad_v5::{
    self, BStr, Database, Description, Element, Parameter, Record,
};
use sceneport::{scene_brlcad, scene_core};
use serde_json::{Map, Value, json};

use crate::console::{counted, printable, write_json};
use crate::session::{Session, is_stream, name_of};

#[derive(Subcommand)]
pub(crate) enum Action {
    /// Show an object's parameters, tree and attributes, in the database's units
    #[command(after_help = "Example:\n  sceneport brlcad show moss.g tor --json")]
    Show {
        #[command(flatten)]
        place: Place,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// List or get an object's attributes, or set and remove them in place
    #[command(after_help = "\
Examples:
  sceneport brlcad attr moss.g tor.r
  sceneport brlcad attr moss.g tor.r los 100
  sceneport brlcad attr moss.g tor.r --set material_id=2 --remove aircode")]
    Attr(Attr),
    /// Put a file into the database as a binary object
    #[command(after_help = "Example:\n  sceneport brlcad store truck.g _DENSITIES steel.density")]
    Store {
        #[command(flatten)]
        place: Place,
        /// The file to store
        source: PathBuf,
        /// The big-endian numbers that it holds; a terrain needs u16
        #[arg(long = "type", value_name = "TYPE", default_value = "u8")]
        numbers: Numbers,
        /// Replace a binary object of that name
        #[arg(long)]
        replace: bool,
    },
    /// Write the content of a binary object to a file
    #[command(
        after_help = "Example:\n  sceneport brlcad retrieve truck.g _DENSITIES steel.density"
    )]
    Retrieve {
        #[command(flatten)]
        place: Place,
        /// The file to write
        #[arg(default_value = "-")]
        out: PathBuf,
    },
}

#[derive(Args)]
pub(crate) struct Place {
    /// The database: a .g or an .asc
    file: PathBuf,
    /// The object
    name: OsString,
}

#[derive(Args)]
pub(crate) struct Attr {
    #[command(flatten)]
    place: Place,
    /// Print only this attribute's value, or set it to VALUE
    #[arg(conflicts_with_all = ["set", "remove"])]
    key: Option<OsString>,
    /// The value to set
    #[arg(allow_hyphen_values = true)]
    value: Option<OsString>,
    /// Set an attribute; may be repeated
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Remove an attribute; may be repeated
    #[arg(long, value_name = "KEY")]
    remove: Vec<OsString>,
    /// Print JSON
    #[arg(long, conflicts_with_all = ["value", "set", "remove"])]
    json: bool,
}

/// The types that BRL-CAD stores and loads without harm.
#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Numbers {
    U8,
    I8,
    U16,
    I16,
    F32,
    F64,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.into(), value.into())).ok_or("expected KEY=VALUE")
}

fn bytes(text: &OsStr) -> &BStr {
    text.as_encoded_bytes().into()
}

pub(super) fn run(action: Action, session: &Session) -> Result<()> {
    match action {
        Action::Show { place, json } => {
            let description =
                place.read(session, |database, name| database.describe_object(name))?;
            super::print(session, |out| {
                if json {
                    write_json(out, &to_json(&description), true)
                } else {
                    show(&description, out)
                }
            })
        }
        Action::Attr(attr)
            if attr.value.is_none() && attr.set.is_empty() && attr.remove.is_empty() =>
        {
            list(&attr, session)
        }
        Action::Attr(attr) => change(&attr, session),
        Action::Store { place, source, numbers, replace } => {
            store(&place, &source, numbers, replace, session)
        }
        Action::Retrieve { place, out } => {
            let content = place.read(session, |database, name| {
                Ok(database.object(name)?.file_bytes()?.to_vec())
            })?;
            if is_stream(&out) {
                let mut stream = session.binary_output()?;
                return stream
                    .write_all(&content)
                    .and_then(|()| stream.flush())
                    .context("cannot write standard output");
            }
            ensure!(
                out.canonicalize()
                    .ok()
                    .is_none_or(|out| place.file.canonicalize().ok() != Some(out)),
                "the output is the database itself"
            );
            sceneport::save(&out, |file| file.write_all(&content).map_err(sceneport::Error::Io))?;
            session.console.status(&format!(
                "wrote {}: {}",
                name_of(&out),
                counted(content.len() as u64, "byte")
            ));
            Ok(())
        }
    }
}

impl Place {
    fn read<T>(
        &self,
        session: &Session,
        work: impl FnOnce(&Database<'_>, &BStr) -> brlcad_v5::Result<T>,
    ) -> Result<T> {
        let limits = scene_brlcad::limits(&session.converter.limits);
        let content = content_of(&self.file, session)?;
        let database = Database::import(&*content, &limits).map_err(|error| self.blame(error))?;
        self.check_name(&database)?;
        work(&database, bytes(&self.name)).map_err(|error| self.blame(error))
    }

    /// Changes the file in place.
    fn amend(
        &self,
        session: &Session,
        change: impl FnOnce(&Database<'_>, &BStr) -> Result<Record>,
    ) -> Result<()> {
        ensure!(!is_stream(&self.file), "standard input cannot be changed in place");
        let limits = scene_brlcad::limits(&session.converter.limits);
        let outcome =
            brlcad_v5::amend(&self.file, &limits, |database| change(database, bytes(&self.name)));
        outcome
            .map_err(|error| error.downcast().map_or_else(|other| other, |error| self.blame(error)))
    }

    fn check_name(&self, database: &Database<'_>) -> Result<()> {
        if database.contains(bytes(&self.name)) {
            return Ok(());
        }
        let names = database.objects().map(|object| object.name().to_string());
        let error = scene_core::Error::not_found("object", &bytes(&self.name).to_string(), names);
        Err(anyhow!("{}: {error}", name_of(&self.file)))
    }

    fn blame(&self, error: brlcad_v5::Error) -> anyhow::Error {
        match error {
            brlcad_v5::Error::Read { .. } | brlcad_v5::Error::Write { .. } => anyhow!("{error}"),
            _ => anyhow!("{}: {error}", name_of(&self.file)),
        }
    }
}

/// The bytes of a file or of standard input, within the limit.
fn content_of(path: &Path, session: &Session) -> Result<Vec<u8>> {
    let (limits, mut content) = (&session.converter.limits, Vec::new());
    let failed = || format!("cannot read {}", name_of(path));
    let input: Box<dyn io::Read> = if is_stream(path) {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path).with_context(failed)?)
    };
    io::copy(&mut io::Read::take(input, limits.max_bytes.saturating_add(1)), &mut content)
        .with_context(failed)?;
    limits.check_bytes(content.len() as u64, &format!("the size of {}", name_of(path)))?;
    Ok(content)
}

fn no_such_attribute(attributes: &brlcad_v5::Attributes, key: &OsStr) -> anyhow::Error {
    let keys = attributes.iter().map(|(key, _)| key.to_string());
    scene_core::Error::not_found("attribute", &bytes(key).to_string(), keys).into()
}

fn list(attr: &Attr, session: &Session) -> Result<()> {
    let attributes =
        attr.place.read(session, |database, name| Ok(database.object(name)?.attributes()))?;
    let value = attr
        .key
        .as_deref()
        .map(|key| attributes.get(bytes(key)).ok_or_else(|| no_such_attribute(&attributes, key)));
    let value = value.transpose()?.map(ToString::to_string);
    super::print(session, |out| match (value, attr.json) {
        (Some(value), true) => write_json(out, &value, true),
        (Some(value), false) => writeln!(out, "{}", printable(&value)),
        (None, true) => write_json(
            out,
            &object_of(attributes.iter().map(|(key, value)| (key, value.to_string()))),
            true,
        ),
        (None, false) => write_rows(out, "", attributes.iter()),
    })
}

fn change(attr: &Attr, session: &Session) -> Result<()> {
    attr.place.amend(session, |database, name| {
        attr.place.check_name(database)?;
        let mut record = database.object(name)?.to_record();
        for key in &attr.remove {
            let before = record.attributes.clone();
            record.attributes.remove_all_spellings(bytes(key));
            if record.attributes == before {
                return Err(no_such_attribute(&before, key));
            }
        }
        let positional = attr.key.as_deref().map(bytes).zip(attr.value.as_deref().map(bytes));
        let flagged = attr.set.iter().map(|(key, value)| (BStr::new(key), BStr::new(value)));
        flagged
            .chain(positional)
            .for_each(|(key, value)| record.attributes.set_all_spellings(key, value));
        Ok(record)
    })
}

fn store(
    place: &Place,
    source: &Path,
    numbers: Numbers,
    replace: bool,
    session: &Session,
) -> Result<()> {
    let element = match numbers {
        Numbers::U8 => Element::U8,
        Numbers::I8 => Element::I8,
        Numbers::U16 => Element::U16,
        Numbers::I16 => Element::I16,
        Numbers::F32 => Element::F32,
        Numbers::F64 => Element::F64,
    };
    let content = content_of(source, session)?;
    let size = counted(content.len() as u64, "byte");
    place.amend(session, |database, name| {
        let mut record = Record::from_file_bytes(name, element, content)?;
        if let Some(old) = database.get(name) {
            ensure!(
                old.file_bytes().is_ok(),
                "{name:?} is a {} already; choose a different name",
                old.kind()
            );
            ensure!(replace, "{name:?} exists already; pass --replace to replace its content");
            (record.attributes, record.hidden) = (old.attributes(), old.is_hidden());
        }
        Ok(record)
    })?;
    session.console.status(&format!("stored {size} as {}", bytes(&place.name)));
    Ok(())
}

fn object_of<V: serde::Serialize>(
    pairs: impl Iterator<Item = (impl ToString, V)>,
) -> Map<String, Value> {
    pairs.map(|(key, value)| (key.to_string(), json!(value))).collect()
}

fn plain(parameter: &Parameter) -> Value {
    match parameter {
        Parameter::Length(number) | Parameter::Number(number) => json!(number),
        Parameter::Integer(integer) => json!(integer),
        Parameter::List(items) => items.iter().map(plain).collect(),
        text => json!(text.to_string()),
    }
}

fn to_json(description: &Description) -> Value {
    let Description { name, kind, hidden, units, parameters, tree, members, attributes, .. } =
        description;
    let member = |(operator, name, matrix): &(
        brlcad_v5::Operator,
        brlcad_v5::BString,
        Option<Parameter>,
    )| json!({"operator": operator.to_string(), "name": name.to_string(), "matrix": matrix.as_ref().map(plain)});
    json!({
        "name": name.to_string(),
        "kind": kind.name(),
        "hidden": hidden,
        "units": units,
        "parameters": object_of(parameters.iter().map(|(key, value)| (key, plain(value)))),
        "tree": tree,
        "members": members.iter().map(member).collect::<Vec<_>>(),
        "attributes": object_of(attributes.iter().map(|(key, value)| (key, value.to_string()))),
    })
}

fn show(description: &Description, out: &mut dyn Write) -> io::Result<()> {
    let Description { name, kind, hidden, units, parameters, tree, members, attributes, .. } =
        description;
    let hidden = if *hidden { ", hidden" } else { "" };
    writeln!(out, "{}: {kind}{hidden}, lengths in {units}", printable(&name.to_string()))?;
    write_rows(out, "  ", parameters.iter().map(|(key, value)| (key, value)))?;
    if let Some(tree) = tree {
        writeln!(out, "tree: {}", printable(tree))?;
        let placed = members.iter().filter_map(|(operator, name, matrix)| {
            Some((format!("{operator} {name}"), matrix.as_ref()?))
        });
        write_rows(out, "  ", placed)?;
    }
    if !attributes.is_empty() {
        writeln!(out, "attributes:")?;
    }
    write_rows(out, "  ", attributes.iter().map(|(key, value)| (key, value)))
}

/// Keys and values in two columns.
fn write_rows(
    out: &mut dyn Write,
    indent: &str,
    rows: impl Iterator<Item = (impl ToString, impl ToString)>,
) -> io::Result<()> {
    /// A longer key does not push the other values aside.
    const WIDEST: usize = 32;
    let shown = |text: String| printable(&text).into_owned();
    let rows: Vec<_> =
        rows.map(|(key, value)| (shown(key.to_string()), shown(value.to_string()))).collect();
    let width = rows.iter().map(|(key, _)| key.chars().count()).max().unwrap_or(0).min(WIDEST);
    rows.iter().try_for_each(|(key, value)| writeln!(out, "{indent}{key:width$}  {value}"))
}
