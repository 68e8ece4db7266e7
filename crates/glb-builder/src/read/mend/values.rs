//! Mending values of the wrong type: `null`, numbers in quotes, short vectors, −1 for "none".

use std::fmt::Write;

use crate::diagnostics::Rule;
use crate::transform::NO_ROTATION;
use crate::tree::Tree;
use crate::{Json, Violation, WarningKind};
use Form::{Count, Flag, Index, List, Map, Number, Object, Text, Vector, Whole, Word};

/// What a value should be. One that cannot be made so is removed, and its default applies.
enum Form {
    /// An index, offset or code.
    Index,
    /// A whole number that has no default, and so is left for the parser to refuse.
    Count,
    Number,
    Flag,
    Text,
    /// One of these, in any letter case.
    Word(&'static [&'static str]),
    /// Numbers, each of which has a default of its own.
    Vector(&'static [f64]),
    /// This many numbers, or any number for 0, which mean something only together.
    Whole(usize),
    List(&'static Form),
    Map(&'static Form),
    /// An object with these keys, of which the first so many are needed.
    Object(usize, &'static [(&'static str, Form)]),
}

const ANY_OBJECT: Form = Object(0, &[]);
const ATTRIBUTES: Form = Map(&Index);
const UV_TRANSFORM: Form = Object(
    0,
    &[
        ("offset", Vector(&[0.0; 2])),
        ("rotation", Number),
        ("scale", Vector(&[1.0; 2])),
        ("texCoord", Index),
    ],
);
const TEXTURE: Form = Object(
    1,
    &[
        ("index", Index),
        ("texCoord", Index),
        ("scale", Number),
        ("strength", Number),
        ("extensions", Object(0, &[(crate::schema::TEXTURE_TRANSFORM, UV_TRANSFORM)])),
    ],
);
const SURFACE: Form = Object(
    0,
    &[
        ("baseColorFactor", Vector(&[1.0; 4])),
        ("metallicFactor", Number),
        ("roughnessFactor", Number),
        ("baseColorTexture", TEXTURE),
        ("metallicRoughnessTexture", TEXTURE),
    ],
);
const MATERIAL: Form = Object(
    0,
    &[
        ("pbrMetallicRoughness", SURFACE),
        ("normalTexture", TEXTURE),
        ("occlusionTexture", TEXTURE),
        ("emissiveTexture", TEXTURE),
        ("emissiveFactor", Vector(&[0.0; 3])),
        ("alphaMode", Word(&["OPAQUE", "MASK", "BLEND"])),
        ("alphaCutoff", Number),
        ("doubleSided", Flag),
    ],
);
const NODE: Form = Object(
    0,
    &[
        ("mesh", Index),
        ("camera", Index),
        ("skin", Index),
        ("children", List(&Index)),
        ("matrix", Whole(16)),
        ("translation", Vector(&[0.0; 3])),
        ("rotation", Whole(NO_ROTATION.len())),
        ("scale", Vector(&[1.0; 3])),
        ("weights", Whole(0)),
    ],
);
const PRIMITIVE: Form = Object(
    1,
    &[
        ("attributes", ATTRIBUTES),
        ("indices", Index),
        ("mode", Index),
        ("material", Index),
        ("targets", List(&ATTRIBUTES)),
    ],
);
const ACCESSOR: Form = Object(
    0,
    &[
        ("componentType", Count),
        ("count", Count),
        ("bufferView", Index),
        ("byteOffset", Index),
        ("type", Word(&["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"])),
        ("normalized", Flag),
        ("min", Whole(0)),
        ("max", Whole(0)),
        ("sparse", ANY_OBJECT),
    ],
);
const VIEW: Form = Object(
    0,
    &[
        ("buffer", Count),
        ("byteLength", Count),
        ("byteOffset", Index),
        ("byteStride", Index),
        ("target", Index),
    ],
);
const ROOT: Form = Object(
    0,
    &[
        ("asset", Object(0, &[("version", Text), ("generator", Text), ("copyright", Text)])),
        ("extensionsUsed", List(&Text)),
        ("extensionsRequired", List(&Text)),
        ("scene", Index),
        ("scenes", List(&Object(0, &[("nodes", List(&Index))]))),
        ("nodes", List(&NODE)),
        ("meshes", List(&Object(0, &[("primitives", List(&PRIMITIVE)), ("weights", Whole(0))]))),
        ("materials", List(&MATERIAL)),
        ("textures", List(&Object(0, &[("source", Index), ("sampler", Index)]))),
        (
            "samplers",
            List(&Object(
                0,
                &[("magFilter", Index), ("minFilter", Index), ("wrapS", Index), ("wrapT", Index)],
            )),
        ),
        ("images", List(&Object(0, &[("uri", Text), ("mimeType", Text), ("bufferView", Index)]))),
        ("accessors", List(&ACCESSOR)),
        ("bufferViews", List(&VIEW)),
        ("buffers", List(&Object(0, &[("byteLength", Count), ("uri", Text)]))),
        ("animations", List(&ANY_OBJECT)),
        ("skins", List(&ANY_OBJECT)),
        ("cameras", List(&ANY_OBJECT)),
    ],
);

/// The keys that any object may have.
const COMMON: [(&str, Form); 2] = [("name", Text), ("extensions", ANY_OBJECT)];

pub(super) fn mend(root: &mut Tree, flaws: &mut Vec<(WarningKind, Violation)>) {
    Mender { place: String::new(), flaws }.mend(root, &ROOT);
}

struct Mender<'flaws> {
    place: String,
    flaws: &'flaws mut Vec<(WarningKind, Violation)>,
}

impl Mender<'_> {
    /// Whether the value is to stay.
    fn mend(&mut self, value: &mut Tree, form: &Form) -> bool {
        // These hold no information, so nothing is lost with them.
        let is_blank = matches!(value.text(), Some("null" | "-1" | "[]" | "{}" | "\"\""));
        let stays = match form {
            List(form) => self.mend_items(value, form),
            Map(form) => self.mend_members(value, |_| Some(form)),
            Object(needed, fields) => {
                let form_of = |key: &str| {
                    fields
                        .iter()
                        .chain(&COMMON)
                        .find(|(known, _)| *known == key)
                        .map(|(_, form)| form)
                };
                self.mend_members(value, form_of)
                    && fields[..*needed].iter().all(|(key, _)| value.child(key).is_some())
            }
            _ => self.mend_plain(value, form),
        };
        if !stays {
            let has_null = value.text().is_some_and(|text| text.contains("null"));
            let kind =
                if is_blank || has_null { WarningKind::Repaired } else { WarningKind::Dropped };
            self.note(kind, "it has no usable value, and was left out");
        }
        stays
    }

    fn mend_items(&mut self, list: &mut Tree, form: &Form) -> bool {
        // Elements that others count must keep their places.
        let is_counted = self.place.rfind('/') == Some(0) && matches!(form, Object(..));
        let Some(items) = list.items() else { return false };
        let mut index = 0;
        items.retain_mut(|item| {
            let stays = self.within(index, |mender| mender.mend(item, form));
            index += 1;
            if !stays && is_counted {
                *item = Tree::Object(Vec::new());
            }
            stays || is_counted
        });
        true
    }

    fn mend_members<'form>(
        &mut self,
        object: &mut Tree,
        form_of: impl Fn(&str) -> Option<&'form Form>,
    ) -> bool {
        let Some(members) = object.members() else { return false };
        // JavaScript takes the last of a repeated key.
        let mut seen = std::collections::HashSet::new();
        members.reverse();
        let count = members.len();
        members.retain(|(key, _)| seen.insert(key.clone()));
        members.reverse();
        if members.len() < count {
            self.note(WarningKind::Repaired, "it has a key twice, and the last was taken");
        }
        members.retain_mut(|(key, value)| {
            form_of(key).is_none_or(|form| self.within(&key, |mender| mender.mend(value, form)))
        });
        true
    }

    fn mend_plain(&mut self, value: &mut Tree, form: &Form) -> bool {
        if is_sound(value, form) {
            return true;
        }
        let Some(Ok(mended)) = coerced(value, form) else { return matches!(form, Count) };
        *value = Tree::Closed(mended);
        self.note(WarningKind::Repaired, "it is not of the type or length that glTF asks for");
        true
    }

    fn within(
        &mut self,
        step: impl std::fmt::Display,
        work: impl FnOnce(&mut Self) -> bool,
    ) -> bool {
        let length = self.place.len();
        let _ = write!(self.place, "/{step}");
        let result = work(self);
        self.place.truncate(length);
        result
    }

    fn note(&mut self, kind: WarningKind, message: &str) {
        self.flaws.push((kind, Rule::VALUE.broken(&*self.place, message)));
    }
}

fn is_sound(value: &Tree, form: &Form) -> bool {
    let length = || value.parse::<Vec<f32>>().ok().map(|numbers| numbers.len());
    match form {
        Index | Count => value.index().is_some(),
        Number => value.parse::<f32>().is_ok(),
        Flag => value.parse::<bool>().is_ok(),
        Text => value.parse::<String>().is_ok(),
        Word(words) => value.parse::<String>().is_ok_and(|word| words.contains(&&*word)),
        Vector(defaults) => length() == Some(defaults.len()),
        Whole(count) => length().is_some_and(|length| [length, 0].contains(count)),
        List(_) | Map(_) | Object(..) => true,
    }
}

/// What the writer plainly meant.
fn coerced(value: &Tree, form: &Form) -> Option<crate::Result<Json>> {
    let text = value.text()?;
    let bare = text.trim_matches('"').trim();
    let numbers = || {
        value
            .parse::<Vec<Json>>()
            .ok()
            .map(|items| items.iter().map(|item| number(item.as_str())).collect::<Vec<_>>())
    };
    Some(match form {
        Index | Count => Json::new(&bare.parse::<usize>().ok()?),
        Number => Json::new(&number(text)?),
        Flag => Json::new(&match &*bare.to_ascii_lowercase() {
            "true" | "1" => true,
            "false" | "0" => false,
            _ => return None,
        }),
        Text => Json::new(&number(text).map(|_| text)?),
        Word(words) => Json::new(words.iter().find(|word| word.eq_ignore_ascii_case(bare))?),
        Vector(defaults) => {
            let given = numbers()?.into_iter().chain(std::iter::repeat(None));
            Json::new(&Vec::from_iter(
                defaults.iter().zip(given).map(|(default, given)| given.unwrap_or(*default)),
            ))
        }
        Whole(count) => {
            let given: Vec<f64> = numbers()?.into_iter().collect::<Option<_>>()?;
            Json::new(&Some(&given).filter(|given| [given.len(), 0].contains(count))?)
        }
        List(_) | Map(_) | Object(..) => return None,
    })
}

/// A number, in quotes or not, that single precision can hold.
fn number(json: &str) -> Option<f64> {
    json.trim_matches('"').trim().parse().ok().filter(|number: &f64| (*number as f32).is_finite())
}
