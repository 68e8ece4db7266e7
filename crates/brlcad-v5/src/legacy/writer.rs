//! Writing a database as a script.

use std::io::Write;
use std::path::Path;

use bstr::{BStr, ByteSlice};

use super::collector::{ColorTable, standardized};
use super::script::{AS_SPELLED, label};
use super::syntax::{quote, real};
use super::{Parameter, tree, units};
use crate::edit::save_atomically;
use crate::global::{COLOR_TABLE, GLOBAL, units_text};
use crate::solids::Drawing;
use crate::{
    Attributes, Body, ColorRange, Database, Kind, Object, Result, Token, Warning, WarningKind,
};

/// The hexadecimal digits on a line of a binary object.
const LINE_DIGITS: usize = 80;

impl Database<'_> {
    /// Writes the database as an `.asc` script, with its objects sorted by name, and numbers that
    /// read back exactly. The warnings name each object that the form cannot hold as it is.
    ///
    /// ```
    /// use brlcad_v5::{Builder, Database, solids::Half};
    ///
    /// let mut builder = Builder::new();
    /// builder.add("ground", Half::new([0.0, 0.0, 1.0], -0.1))?;
    /// let mut text = Vec::new();
    /// let warnings = Database::from_bytes(builder.to_bytes()?)?.write_asc(&mut text)?;
    /// assert!(text.ends_with(b"put {ground} half N {0 0 1} d -0.1\n") && warnings.is_empty());
    /// # Ok::<(), brlcad_v5::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_asc(&self, mut out: impl Write) -> Result<Vec<Warning>> {
        let (mut text, mut warnings) = (Vec::new(), Vec::new());
        self.write_global(&mut text);
        let is_unusual = |attributes: Attributes| standardized(&attributes) != attributes;
        if self.objects().map(|object| object.standard_attributes()).any(is_unusual) {
            text.extend(AS_SPELLED.bytes().chain([b'\n']));
        }
        let mut places =
            Vec::from_iter(self.objects().map(|object| (object.name(), object.offset)));
        places.retain(|&(name, _)| name != GLOBAL);
        places.sort_unstable();
        for object in places.into_iter().filter_map(|(_, offset)| self.object_at(offset)) {
            match writable(&object) {
                Ok(body) => {
                    write_object(&object, &body, &mut text);
                    let lost =
                        |detail| Warning::new(WarningKind::Simplified, object.name(), detail);
                    warnings.extend(lost_details(&object, &body).map(lost));
                }
                Err(cause) => {
                    warnings.push(Warning::new(WarningKind::LeftOut, object.name(), cause));
                }
            }
            if text.len() > 1 << 16 {
                out.write_all(&text)?;
                text.clear();
            }
        }
        out.write_all(&text)?;
        Ok(warnings)
    }

    /// Saves the database as an `.asc` script. The file appears whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save_asc(&self, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        save_atomically(path.as_ref(), |out| self.write_asc(out).map(|all| warnings = all))?;
        Ok(warnings)
    }

    /// Uses the commands for the title, units and colours, and attributes for what those would change.
    fn write_global(&self, out: &mut Vec<u8>) {
        let (global, mut others) =
            (self.global(), self.get(GLOBAL).map(|it| it.attributes()).unwrap_or_default());
        out.extend(b"title ");
        quote(&global.title, out);
        others.remove("title");
        let unit = units::unit_name(global.units).unwrap_or("mm");
        out.extend(format!("\nunits {unit}\n").bytes());
        if others.get("units")
            == units::size(unit.as_bytes()).map(units_text).as_deref().map(BStr::new)
        {
            others.remove("units");
        }
        let mut table = ColorTable::default();
        global.color_table.iter().for_each(|range| table.insert(*range));
        if !global.color_table.is_empty()
            && others.get(COLOR_TABLE) == Some(BStr::new(&table.text()))
        {
            others.remove(COLOR_TABLE);
            for ColorRange { low, high, color: [red, green, blue] } in global.color_table {
                out.extend(format!("color {low} {high} {red} {green} {blue}\n").bytes());
            }
        }
        write_attributes(GLOBAL.into(), others.iter(), out);
    }
}

/// The body, or why no script can make it.
fn writable(object: &Object<'_>) -> Result<Body, String> {
    match object.body().map_err(|error| error.to_string())? {
        _ if object.is_compressed() => Err("it is marked as compressed".into()),
        Body::Raw(_) | Body::AttributesOnly => {
            Err(format!("a script has no command for this {}", object.kind()))
        }
        Body::Nmg(nmg) if nmg.faces().is_none() => Err("its records do not link up".into()),
        Body::Combination(it) if it.expression.members().any(|member| member.name.is_empty()) => {
            Err("a member has no name".into())
        }
        Body::Datum(datum)
            if datum.entries.iter().any(|entry| !matches!(entry.len(), 3 | 6 | 7)) =>
        {
            Err("an entry is no point, line or plane".into())
        }
        body => Ok(body),
    }
}

/// What of an object a script does not say.
fn lost_details(object: &Object<'_>, body: &Body) -> impl Iterator<Item = &'static str> {
    let is_reversed = |drawing: &Drawing| drawing.reversed.contains(&true);
    let of_body = match body {
        Body::Bot(bot) if bot.texture_coordinates.is_some() => {
            Some("its texture coordinates are left out")
        }
        Body::Nmg(nmg) if nmg.has_splines() => Some("its curved faces become polygons"),
        Body::Nmg(nmg) if !nmg.is_as_from_polygons() => {
            Some("its faces are kept, and its other records are made anew")
        }
        Body::Sketch(sketch) if is_reversed(&sketch.drawing) => {
            Some("no segment is marked as reversed any more")
        }
        Body::Annot(annot) if is_reversed(&annot.drawing) || !annot.extension.is_empty() => {
            Some("its styles are left out")
        }
        Body::Datum(datum) if !datum.extension.is_empty() => {
            Some("only its points, lines and planes are kept")
        }
        Body::Script(script) if !script.is_tagged => {
            Some("it takes the layout of releases up to 7.44")
        }
        Body::Array(array)
            if object.kind() != body.kind()
                || !object.body_bytes().len().is_multiple_of(array.values.element().size()) =>
        {
            Some("its type or its length is rounded to one that BRL-CAD has")
        }
        _ => None,
    };
    let unreadable = matches!(body, Body::Combination(it) if it.expression.tokens().contains(&Token::Operator(crate::Operator::Xor)));
    [
        of_body,
        unreadable.then_some("BRL-CAD's asc2g does not read its exclusive or"),
        object.is_hidden().then_some("it is no longer hidden"),
        object.attributes().has_tail().then_some("the bytes after its attributes are left out"),
    ]
    .into_iter()
    .flatten()
}

pub(super) fn write_object(object: &Object<'_>, body: &Body, out: &mut Vec<u8>) {
    out.extend(b"put ");
    quote(object.name(), out);
    out.push(b' ');
    out.extend(label(object.kind()).bytes());
    if let Body::Combination(combination) = body {
        // The attributes follow, so this must not add one that the object lacks.
        let is_region = object.attribute("region").is_some() && object.is_region();
        out.extend(if is_region { &b" region yes tree {"[..] } else { b" region no tree {" });
        tree::write(&combination.expression, out);
        out.push(b'}');
    }
    for (key, value) in body.parameters() {
        if object.kind() != Kind::Brep {
            out.push(b' ');
            out.extend(key.bytes());
        }
        out.push(b' ');
        match (object.kind(), &value) {
            (Kind::Material, Parameter::List(words)) => write_words(words, out),
            (Kind::Array(_), Parameter::Text(digits)) => {
                out.push(b'{');
                digits.chunks(LINE_DIGITS).for_each(|line| out.extend(b"\n".iter().chain(line)));
                out.push(b'}');
            }
            _ => write_word(&value, out),
        }
    }
    out.push(b'\n');
    write_attributes(object.name(), object.attribute_pairs(), out);
}

fn write_words(words: &[Parameter], out: &mut Vec<u8>) {
    for (at, word) in words.iter().enumerate() {
        out.extend((at > 0).then_some(b' '));
        write_word(word, out);
    }
}

fn write_word(word: &Parameter, out: &mut Vec<u8>) {
    match word {
        Parameter::Length(number) | Parameter::Number(number) => real(*number, out),
        Parameter::Integer(integer) => out.extend(integer.to_string().bytes()),
        Parameter::Text(text)
            if !text.is_empty()
                && text.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_') =>
        {
            out.extend_from_slice(text);
        }
        Parameter::Text(text) => quote(text, out),
        Parameter::List(words) => {
            out.push(b'{');
            write_words(words, out);
            out.push(b'}');
        }
    }
}

pub(super) fn write_attributes<'a>(
    name: &BStr,
    pairs: impl Iterator<Item = (&'a BStr, &'a BStr)>,
    out: &mut Vec<u8>,
) {
    let mut words = pairs.flat_map(<[_; 2]>::from).peekable();
    if words.peek().is_some() {
        out.extend(b"attr set ");
        quote(name, out);
        for word in words {
            out.push(b' ');
            quote(word, out);
        }
        out.push(b'\n');
    }
}
