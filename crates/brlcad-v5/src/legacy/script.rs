//! Reading the `.asc` of version 5: the few commands of Tcl that describe a database.

use bstr::ByteSlice;

use super::collector::{Collector, without_aliases};
use super::fields::{blank, fields, usual_key};
use super::syntax::{Word, Words, array, number, pairs, shown, unknown_key};
use super::{composite, tree, units};
use crate::global::units_text;
use crate::solids::Storage;
use crate::wire::Decoded;
use crate::{Attributes, Body, ColorRange, Error, Expression, Kind, Limits, Result};

/// A comment by which a script of ours asks that `rgb` stay `rgb`, so that it gives equal objects.
pub(super) const AS_SPELLED: &str = "# Attributes are spelled as in the database.";

pub(super) fn read(text: &[u8], limits: &Limits) -> Result<Collector> {
    let (mut collector, mut words) = (Collector::new(limits), Words::of_script(text));
    let is_as_spelled = text.contains_str(AS_SPELLED);
    while words.find_command() {
        let before = &text[..text.len() - words.rest.len()];
        let at_line =
            |problem| Error::Syntax { line: before.find_iter("\n").count() as u64 + 1, problem };
        words
            .all()
            .and_then(|words| command(&words, is_as_spelled, &mut collector))
            .map_err(at_line)?;
        collector.check_limits()?;
    }
    Ok(collector)
}

fn command(words: &[Word<'_>], is_as_spelled: bool, collector: &mut Collector) -> Decoded<()> {
    // In BRL-CAD's editor the same commands are methods of `db`.
    let words = words.strip_prefix(&[Word::from(&b"db"[..])]).unwrap_or(words);
    let Some((name, arguments)) = words.split_first() else { return Ok(()) };
    match (&**name, arguments) {
        (b"title" | b"units", []) | (b"find" | b"dbfind", _) => {}
        (b"title", words) => collector.set_global("title", bstr::join(" ", words)),
        (b"units", [unit]) => {
            let size =
                units::size(unit).ok_or_else(|| format!("the unit {} is unknown", shown(unit)))?;
            collector.set_global("units", units_text(size));
        }
        (b"color", [low, high, red, green, blue]) => {
            let color = [number(red)?, number(green)?, number(blue)?];
            collector.add_color(ColorRange::new(number(low)?..=number(high)?, color));
        }
        (b"put", [name, kind, parameters @ ..]) => {
            put(name, kind, parameters, collector)
                .map_err(|problem| format!("cannot make {}: {problem}", shown(name)))?;
        }
        (b"attr", [action, name, rest @ ..]) => {
            let entry = collector.get_mut(name)?;
            entry.has_standard_names |= !is_as_spelled && &**action != b"rm";
            let attributes = &mut entry.attributes;
            match &**action {
                b"set" | b"append"
                    if pairs(rest)?.any(|(key, value)| {
                        key.is_empty() || key.contains(&0) || value.contains(&0)
                    }) =>
                {
                    return Err("an attribute has no name, or holds a zero byte".into());
                }
                b"set" if is_as_spelled => attributes.extend(pairs(rest)?),
                b"set" => attributes.extend(without_aliases(&pairs(rest)?.collect()).iter()),
                b"append" => {
                    for (key, value) in pairs(rest)? {
                        attributes
                            .set(key, [&**attributes.get(key).unwrap_or_default(), value].concat());
                    }
                }
                b"rm" => rest.iter().for_each(|key| attributes.remove(key)),
                _ => {
                    return Err(format!(
                        "`attr` cannot {} here, only set, append and rm",
                        shown(action)
                    ));
                }
            }
        }
        (b"kill", names) => names.iter().for_each(|name| collector.remove(name)),
        (b"hide", names) => names
            .iter()
            .try_for_each(|name| collector.get_mut(name).map(|entry| entry.hidden = true))?,
        (b"rm", [name, members @ ..]) => collector.get_mut(name)?.remove_members(members)?,
        (b"units" | b"color" | b"put" | b"attr" | b"rm", _) => {
            return Err(format!("{} has the wrong number of arguments", shown(name)));
        }
        _ => {
            return Err(format!(
                "the command {} needs a Tcl interpreter, and nothing is run here; a database has only \
                 title, units, color, put, attr, rm, kill and hide",
                shown(name)
            ));
        }
    }
    Ok(())
}

fn put(name: &[u8], label: &[u8], words: &[Word<'_>], collector: &mut Collector) -> Decoded<()> {
    if collector.contains(name) {
        return Err("an earlier object has this name".into());
    }
    let is_labelled = |kind: &Kind| label.eq_ignore_ascii_case(self::label(*kind).as_bytes());
    let mut kinds = (1..=u8::MAX)
        .map(|minor| Kind::from_codes(1, minor))
        .filter(|kind| !matches!(kind, Kind::Unknown(..)))
        .chain([Kind::Array(0)]);
    let kind =
        kinds.find(is_labelled).ok_or_else(|| format!("the kind {} is unknown", shown(label)))?;
    let mut attributes = Attributes::new();
    let body = match kind {
        Kind::Combination => combination(words, &mut attributes)?.into(),
        _ => match blank(kind) {
            Some(body) => filled(body, words)?,
            None => composite::read(kind, words)?,
        },
    };
    collector.add(name, &body, attributes)
}

/// What `put` calls a kind.
pub(super) fn label(kind: Kind) -> &'static str {
    if kind == Kind::Constraint { "constrnt" } else { kind.name() }
}

fn filled(mut body: Body, words: &[Word<'_>]) -> Decoded<Body> {
    let kind = body.kind();
    let pairs = pairs(words)?.map(|(key, value)| (usual_key(kind, key), value));
    if let Body::Ebm(ebm) = &mut body
        && pairs.clone().any(|(key, _)| key == b"O")
    {
        ebm.data.storage = Storage::Object;
    }
    let mut fields = fields(&mut body);
    for (key, value) in pairs {
        let (_, field) = fields
            .iter_mut()
            .find(|field| field.0.as_bytes() == key)
            .ok_or_else(|| unknown_key(key))?;
        field.set(value).map_err(|problem| format!("at {}, {problem}", shown(key)))?;
    }
    Ok(body)
}

fn combination(words: &[Word<'_>], attributes: &mut Attributes) -> Decoded<Expression> {
    let mut expression = Expression::default();
    for (key, value) in pairs(words)? {
        let is_set = !matches!(value, b"none" | b"invalid");
        let is_true = is_set && crate::attributes::is_true(value.as_bstr());
        let integer = || if is_set { number(value) } else { Ok(0) };
        let text =
            Some(value.trim_ascii().to_str_lossy()).filter(|text| is_set && !text.is_empty());
        match &*key.to_ascii_lowercase() {
            b"tree" => expression = tree::read(value)?,
            b"region" => attributes.set_region(is_true),
            b"inherit" => attributes.set_inherit(is_true),
            b"id" => attributes.set_region_id(integer()?),
            b"air" => attributes.set_air_code(integer()?),
            b"los" => attributes.set_los(integer()?),
            b"giftmater" => attributes.set_material_id(integer()?),
            b"rgb" | b"color" => attributes.set_color(is_set.then(|| array(value)).transpose()?),
            b"shader" => attributes.set_shader(text.as_deref()),
            b"material" => attributes.set_material_name(text.as_deref()),
            // BRL-CAD takes a temperature, and does not store it.
            b"temp" => {}
            _ => return Err(unknown_key(key)),
        }
    }
    Ok(expression)
}
