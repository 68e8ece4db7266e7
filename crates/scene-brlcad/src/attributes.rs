//! A node's data as attributes that BRL-CAD gives no meaning, and back.

use std::borrow::Cow;

use brlcad_v5::{Attributes, BStr, Object};
use foldhash::{HashMap, HashMapExt};
use percent_encoding::percent_decode;
use scene_core::{Node, Property, Text, TextPool, Value};

use crate::native;

/// Marks an object that stands for something in a scene. Its value is a [`Role`].
const ROLE: &str = "sceneport:role";
pub(crate) const VERSION: (&str, &str) = ("sceneport:version", "2");
/// The versions that are read.
pub(crate) const KNOWN_VERSIONS: [&str; 2] = ["1", VERSION.1];
pub(crate) const MATERIAL: &str = "sceneport:material";
pub(crate) const RELATIONS: &str = "sceneport:relations";
pub(crate) const NAME: &str = "sceneport:name";
const GUID: &str = "sceneport:guid";
const CATEGORY: &str = "sceneport:category";

/// The prefixes of a property's value, unit and source type.
#[derive(Clone, Copy)]
pub(crate) struct Prefixes([&'static str; 3]);
pub(crate) const OF_NODE: Prefixes = Prefixes(["prop:", "prop-unit:", "prop-type:"]);
pub(crate) const OF_SCENE: Prefixes = Prefixes(["model:", "model-unit:", "model-type:"]);

impl Prefixes {
    pub(crate) fn matches(self, key: &[u8]) -> bool {
        self.0.iter().any(|prefix| key.starts_with(prefix.as_bytes()))
    }
}

/// Whether an attribute's name is one of ours.
pub(crate) fn is_reserved(key: &[u8]) -> bool {
    key.starts_with(b"sceneport:") || OF_NODE.matches(key) || OF_SCENE.matches(key)
}

/// What a written object stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// The group around a scene's roots.
    Scene,
    Node,
    /// One mesh of the node above.
    Mesh,
}

impl Role {
    fn text(self) -> &'static str {
        match self {
            Self::Scene => "scene",
            Self::Node => "node",
            Self::Mesh => "mesh",
        }
    }

    pub(crate) fn of(object: &Object<'_>) -> Option<Self> {
        Self::named(object.attribute(ROLE)?)
    }

    fn named(text: &BStr) -> Option<Self> {
        [Self::Scene, Self::Node, Self::Mesh].into_iter().find(|role| text == role.text())
    }

    pub(crate) fn attributes(self) -> Attributes {
        Attributes::from_iter([(ROLE, self.text())])
    }
}

/// Percent-encodes the zero byte, the percent sign and `reserved`, and leaves all else readable.
pub(crate) fn escape<'a, const N: usize>(text: &'a str, reserved: &[u8; N]) -> Cow<'a, str> {
    let is_special = |byte: u8| {
        reserved.iter().fold((byte == 0) | (byte == b'%'), |is, &own| is | (byte == own))
    };
    // Without an early exit the loop is vectorised.
    if !text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        return text.into();
    }
    let encode = |letter: char| match u8::try_from(letter) {
        Ok(byte) if is_special(byte) => format!("%{byte:02X}"),
        _ => letter.into(),
    };
    text.chars().map(encode).collect::<String>().into()
}

fn unescape(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(plain) if !plain.contains('%') => plain.into(),
        _ => percent_decode(bytes).decode_utf8_lossy(),
    }
}

/// Bytes of unknown encoding as text: UTF-8 if they are, and else Latin-1, which loses nothing.
pub(crate) fn text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&b| char::from(b)).collect(), Cow::from)
}

pub(crate) fn write_node(node: &Node, object_name: &str) -> Attributes {
    let name = node.name.as_deref().unwrap_or_default();
    let fields = [
        (NAME, Some(name).filter(|name| *name != object_name)),
        (GUID, node.guid.as_deref()),
        (CATEGORY, node.category.as_deref()),
    ];
    let mut attributes = Role::Node.attributes();
    for (key, text) in fields {
        attributes.extend(text.map(|text| escape(text, &[])).as_deref().map(|text| (key, text)));
    }
    let native = native::attributes(&node.properties);
    attributes.extend(native.iter().filter(|(key, _)| Attributes::standard_name(key).is_none()));
    write_properties(&node.properties, OF_NODE, &mut attributes);
    attributes
}

pub(crate) fn write_properties(properties: &[Property], prefixes: Prefixes, out: &mut Attributes) {
    /// Room for the prefixes of a property's attributes.
    const PREFIX_BYTES: usize = 40;
    /// Room for the attributes that a region has besides.
    const REGION_BYTES: usize = 400;
    let mut repeats: HashMap<(&str, &str), usize> = HashMap::with_capacity(properties.len());
    let bytes =
        |it: &Property| PREFIX_BYTES + 2 * (it.group.len() + it.name.len()) + it.byte_size();
    out.reserve(3 * properties.len(), properties.iter().map(bytes).sum::<usize>() + REGION_BYTES);
    let (mut key, mut json) = (String::new(), Vec::new());
    for property in properties {
        let (group, name) = (escape(&property.group, b"/#"), escape(&property.name, b"/#"));
        let count = repeats.entry((&property.group, &property.name)).or_default();
        *count += 1;
        let suffix = if *count > 1 { format!("#{count}") } else { String::new() };
        let mut put = |prefix: &str, text: &[u8]| {
            key.clear();
            key.extend([prefix, &group, "/", &name, &suffix]);
            out.extend([(&key, text)]);
        };
        // Text is stored bare, unless it would then be read as something else.
        match &property.value {
            Value::Text(text) if !text.contains('\0') && parse(text).is_none() => {
                put(prefixes.0[0], text.as_bytes());
            }
            value => {
                json.clear();
                value.append_json(&mut json);
                put(prefixes.0[0], &json);
            }
        }
        for (prefix, text) in
            [(prefixes.0[1], &property.unit), (prefixes.0[2], &property.source_type)]
        {
            text.iter().for_each(|text| put(prefix, escape(text, b"").as_bytes()));
        }
    }
}

fn parse(text: &str) -> Option<Value> {
    let may_be_json = match text.trim_ascii_end().as_bytes() {
        [b'"' | b'[' | b'{', ..] | b"true" | b"false" | b"null" => true,
        number @ [b'-' | b'0'..=b'9', ..] => {
            number.iter().all(|byte| b"0123456789+-.eE".contains(byte))
        }
        _ => false,
    };
    may_be_json.then(|| Value::from_json(text)).flatten()
}

/// What a walk needs of an object's attributes, found in one pass over them.
#[derive(Default)]
pub(crate) struct Marks<'a> {
    pub(crate) role: Option<Role>,
    pub(crate) material: Option<&'a BStr>,
    pub(crate) relations: Option<&'a BStr>,
    /// At least the number of properties that [`read_node`] gives, and the bytes that it reads.
    pub(crate) size: (u64, u64),
}

impl<'a> Marks<'a> {
    pub(crate) fn of(object: &Object<'a>) -> Self {
        let (mut marks, mut bytes) = (Self::default(), object.name().len());
        // What only restates the scene on an object that we wrote is a property on any other.
        let (mut properties, mut restated) = (0, 0);
        for (key, value) in object.attribute_pairs() {
            bytes += key.len() + value.len();
            if OF_NODE.matches(key) {
                properties += u64::from(key.starts_with(OF_NODE.0[0].as_bytes()));
            } else if is_reserved(key) || Attributes::standard_name(key).is_some() {
                restated += 1;
            } else {
                properties += 1;
            }
            if key == ROLE {
                marks.role = Role::named(value);
            } else if key == MATERIAL {
                marks.material = Some(value);
            } else if key == RELATIONS {
                marks.relations = Some(value);
            }
        }
        marks.size = (properties + if marks.role.is_none() { restated } else { 0 }, bytes as u64);
        marks
    }
}

/// The node that an object stands for, without a place or meshes.
pub(crate) fn read_node(object: &Object<'_>, role: Option<Role>, pool: &mut TextPool) -> Node {
    let mut node = Node::named(text(object.name()));
    let mut stored = read_properties(object, OF_NODE, pool);
    let twins = stored.iter().enumerate().rev().filter(|(_, twin)| &*twin.group == native::GROUP);
    let twins: HashMap<Text, usize> = twins.map(|(at, twin)| (twin.name.clone(), at)).collect();
    for (key, value) in object.attribute_pairs() {
        if key == NAME {
            node.name = (!value.is_empty()).then(|| unescape(value).into());
        } else if key == GUID {
            node.guid = Some(unescape(value).into());
        } else if key == CATEGORY {
            node.category = Some(pool.get(&unescape(value)));
        } else if !(OF_NODE.matches(key) || role.is_some() && is_reserved(key)) {
            // On an object that we wrote, the standard attributes only restate the scene.
            let is_restated = role.is_some() && Attributes::standard_name(key).is_some();
            match twins.get(&*text(key)).map(|&at| &mut stored[at]) {
                Some(_) if is_restated && !native::describes_region(key) => {}
                // What was changed in BRL-CAD wins over what was stored beside it.
                Some(twin)
                    if native::attribute(twin).is_some_and(|(_, was)| *was != *text(value)) =>
                {
                    *twin = native::property(key, value, pool);
                }
                None if !is_restated => node.properties.push(native::property(key, value, pool)),
                _ => {}
            }
        }
    }
    stored.splice(..0, node.properties);
    node.properties = stored;
    node
}

struct StoredProperty<'a> {
    /// The attribute's name without its prefix.
    key: &'a [u8],
    value: &'a BStr,
    /// The unit and the source type.
    details: [Option<&'a BStr>; 2],
}

pub(crate) fn read_properties(
    object: &Object<'_>,
    prefixes: Prefixes,
    pool: &mut TextPool,
) -> Vec<Property> {
    const USUAL_PROPERTIES: usize = 16;
    // A unit and a type follow their value, unless BRL-CAD has reordered them in saving the object.
    let mut values: Vec<StoredProperty<'_>> = Vec::with_capacity(USUAL_PROPERTIES);
    let mut strays: HashMap<(&[u8], usize), &BStr> = HashMap::default();
    let [of_value, of_details @ ..] = prefixes.0.map(str::as_bytes);
    for (key, value) in object.attribute_pairs() {
        if let Some(key) = key.strip_prefix(of_value) {
            values.push(StoredProperty { key, value, details: [None; 2] });
            continue;
        }
        for (detail, prefix) in of_details.into_iter().enumerate() {
            let Some(key) = key.strip_prefix(prefix) else { continue };
            match values.last_mut().filter(|last| last.key == key) {
                Some(last) => last.details[detail] = Some(value),
                None => _ = strays.insert((key, detail), value),
            }
        }
    }
    let property = |StoredProperty { key, value, details }| {
        let mut pooled = |bytes: &[u8]| -> Text { pool.get(&unescape(bytes)) };
        let path = key.split(|&byte| byte == b'#').next().unwrap_or(key);
        let slash = path.iter().position(|&byte| byte == b'/');
        let (group, name) = slash.map_or((&[][..], path), |at| (&path[..at], &path[at + 1..]));
        let mut property = Property::new(pooled(group), pooled(name), Value::Null);
        [property.unit, property.source_type] = [0, 1].map(|detail| {
            details[detail].or_else(|| strays.get(&(key, detail)).copied()).map(|text| pooled(text))
        });
        let value = text(value);
        property.value = parse(&value).unwrap_or_else(|| Value::Text(pool.get(&value)));
        property
    };
    let mut properties = Vec::with_capacity(values.len());
    properties.extend(values.into_iter().map(property));
    properties
}

/// The items of an attribute that holds a JSON array.
pub(crate) fn list(value: &BStr) -> Option<Vec<Value>> {
    match Value::from_json(&text(value))? {
        Value::List(items) => Some(items),
        _ => None,
    }
}
