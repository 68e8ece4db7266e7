//! The key-value pairs on an object, and the ones that BRL-CAD gives a meaning.

use bstr::{BStr, ByteSlice};

use crate::pairs::Pairs;
use crate::wire::{Decoded, Writer, split_text};

/// A standard name followed by its aliases.
type Standard = &'static [&'static str];

const REGION: Standard = &["region"];
const REGION_ID: Standard = &["region_id", "id"];
const MATERIAL_ID: Standard = &["material_id", "giftmater"];
const MATERIAL_NAME: Standard = &["material_name", "material"];
const AIR_CODE: Standard = &["aircode", "air"];
const LOS: Standard = &["los"];
const COLOR: Standard = &["color", "rgb"];
const SHADER: Standard = &["shader", "oshader"];
const INHERIT: Standard = &["inherit"];
const TIME: Standard = &["mtime", "timestamp"];
const STANDARD: [Standard; 10] =
    [REGION, REGION_ID, MATERIAL_ID, MATERIAL_NAME, AIR_CODE, LOS, COLOR, SHADER, INHERIT, TIME];
const LONGEST_STANDARD: usize = MATERIAL_NAME[0].len();

/// An object's attributes, in file order.
///
/// The typed accessors follow BRL-CAD: they match a standard name or its alias in any case, and
/// the typed setters remove every other spelling.
///
/// ```
/// let mut attributes = brlcad_v5::Attributes::from_iter([("RGB", "255 0 0")]);
/// assert_eq!(attributes.color(), Some([255, 0, 0]));
/// attributes.set_color(Some([0, 0, 255]));
/// assert_eq!((attributes.get("RGB"), attributes.get("color")), (None, Some("0/0/255".into())));
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Attributes {
    pairs: Pairs,
    /// Whatever followed the last whole pair, unless that was the usual closing zero.
    tail: Vec<u8>,
}

/// Takes the next whole pair off an encoded block.
#[inline]
pub(crate) fn next_pair<'a>(block: &mut &'a [u8]) -> Option<(&'a BStr, &'a BStr)> {
    let mut rest = *block;
    let pair = (split_text(&mut rest).filter(|name| !name.is_empty())?, split_text(&mut rest)?);
    *block = rest;
    Some(pair)
}

impl Attributes {
    /// No attributes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes room for so many more pairs, whose names and values have `bytes` in all.
    pub fn reserve(&mut self, pairs: usize, bytes: usize) {
        self.pairs.reserve(pairs, bytes);
    }

    /// The standard attribute that BRL-CAD would take `name` for, such as `color` for `RGB`.
    pub fn standard_name(name: impl AsRef<[u8]>) -> Option<&'static str> {
        let name = Some(name.as_ref()).filter(|name| name.len() <= LONGEST_STANDARD)?;
        STANDARD.iter().find(|standard| spells(standard, name)).map(|names| names[0])
    }

    /// The value of exactly this name. If the name repeats, the last value counts.
    pub fn get(&self, name: impl AsRef<[u8]>) -> Option<&BStr> {
        self.iter().rev().find(|(key, _)| *key == name.as_ref()).map(|(_, value)| value)
    }

    /// Sets a value, in the place of any earlier one.
    pub fn set(&mut self, name: impl AsRef<[u8]>, value: impl AsRef<[u8]>) {
        let (name, value) = (name.as_ref(), value.as_ref());
        let last = self.iter().rposition(|(key, _)| key == name);
        match last {
            Some(index) => self.pairs.set_value(index, value),
            None => self.pairs.push(name, value),
        }
    }

    /// Removes exactly this name.
    pub fn remove(&mut self, name: impl AsRef<[u8]>) {
        self.pairs.retain(|key, _| key != name.as_ref());
    }

    /// Sets a value under `name` and, for a standard attribute, under each other spelling that is
    /// present. BRL-CAD keeps a colour or a shader under two names, which must not come to disagree.
    pub fn set_all_spellings(&mut self, name: impl AsRef<[u8]>, value: impl AsRef<[u8]>) {
        self.set(&name, &value);
        for (key, old) in std::mem::take(&mut self.pairs).iter() {
            self.pairs
                .push(key, if mean_the_same(key, name.as_ref()) { value.as_ref() } else { old });
        }
    }

    /// Removes `name` and, for a standard attribute, each other spelling of it.
    pub fn remove_all_spellings(&mut self, name: impl AsRef<[u8]>) {
        self.pairs.retain(|key, _| !mean_the_same(key, name.as_ref()));
    }

    /// Keeps only the pairs for which `keep` is true.
    pub fn retain(&mut self, keep: impl FnMut(&BStr, &BStr) -> bool) {
        self.pairs.retain(keep);
    }

    /// The names and values in file order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&BStr, &BStr)> + ExactSizeIterator {
        self.pairs.iter()
    }

    /// Whether there are no pairs.
    pub fn is_empty(&self) -> bool {
        self.iter().len() == 0
    }

    /// Whether a combination with these attributes is a region.
    pub fn is_region(&self) -> bool {
        self.standard(REGION).is_some_and(is_true)
    }

    /// Marks or unmarks a region.
    pub fn set_region(&mut self, is_region: bool) {
        self.set_standard(REGION, is_region.then_some("R"));
    }

    /// Whether the colour and shader set here win over those set further down.
    pub fn inherit(&self) -> bool {
        self.standard(INHERIT).is_some_and(is_true)
    }

    /// Sets whether the colour and shader set here win over those set further down.
    pub fn set_inherit(&mut self, inherit: bool) {
        self.set_standard(INHERIT, inherit.then_some("1"));
    }

    /// The red, green and blue of the colour. As in BRL-CAD, a leading zero makes a number octal.
    pub fn color(&self) -> Option<[u8; 3]> {
        let text = self.standard(COLOR)?;
        color(text, short_c_integer).or_else(|| color(text, leading_integer))
    }

    /// Sets or removes the colour.
    pub fn set_color(&mut self, color: Option<[u8; 3]>) {
        self.set_standard(COLOR, color.map(|[r, g, b]| format!("{r}/{g}/{b}")));
    }

    /// The shader string; see [`Shader`](crate::Shader).
    pub fn shader(&self) -> Option<&BStr> {
        self.standard(SHADER).filter(|text| !text.trim_ascii().is_empty())
    }

    /// Sets or removes the shader string.
    pub fn set_shader(&mut self, shader: Option<&str>) {
        self.set_standard(SHADER, shader);
    }

    /// The name of the material.
    pub fn material_name(&self) -> Option<&BStr> {
        self.standard(MATERIAL_NAME)
    }

    /// Sets or removes the name of the material.
    pub fn set_material_name(&mut self, name: Option<&str>) {
        self.set_standard(MATERIAL_NAME, name);
    }

    fn standard(&self, names: Standard) -> Option<&BStr> {
        let alias = || self.iter().rev().find(|(name, _)| spells(names, name)).map(|pair| pair.1);
        self.get(names[0]).or_else(alias)
    }

    fn set_standard(&mut self, names: Standard, value: Option<impl AsRef<[u8]>>) {
        self.pairs.retain(|name, _| !spells(names, name));
        self.extend(value.map(|value| (names[0], value)));
    }

    pub(crate) fn decode(mut block: &[u8]) -> Self {
        let mut attributes = Self::new();
        attributes.reserve(0, block.len());
        attributes.extend(std::iter::from_fn(|| next_pair(&mut block)));
        if block != [0] {
            attributes.tail = block.to_vec();
        }
        attributes
    }

    pub(crate) fn encode(&self) -> Decoded<Vec<u8>> {
        let mut out = Writer::default();
        let pairs = self.pairs.encoded();
        out.require(self.iter().all(|(name, _)| !name.is_empty()), "an attribute has no name");
        out.require(pairs.is_some(), "a string holds a zero byte");
        out.bytes.reserve_exact(pairs.map_or(0, <[u8]>::len) + self.tail.len() + 1);
        out.raw(pairs.unwrap_or_default());
        out.raw(if self.tail.is_empty() && !self.is_empty() { &[0] } else { &self.tail });
        out.finish()
    }

    /// Whether bytes follow the pairs where the closing zero alone belongs.
    pub(crate) fn has_tail(&self) -> bool {
        !self.tail.is_empty()
    }
}

macro_rules! integers {
    ($($getter:ident $setter:ident $names:ident $what:literal)*) => {
        impl Attributes {$(
            #[doc = concat!("The ", $what, ", or 0.")]
            pub fn $getter(&self) -> i64 {
                self.standard($names).map_or(0, |text| c_integer(text))
            }

            #[doc = concat!("Sets the ", $what, "; 0 removes it.")]
            pub fn $setter(&mut self, value: i64) {
                self.set_standard($names, (value != 0).then(|| value.to_string()));
            }
        )*}
    };
}

integers! {
    region_id set_region_id REGION_ID "number that identifies a region"
    material_id set_material_id MATERIAL_ID "number of a region's material"
    air_code set_air_code AIR_CODE "code that marks a region as air"
    los set_los LOS "percentage of a region's thickness that is solid"
}

/// Appends pairs without looking for earlier ones of the same name.
impl<N: AsRef<[u8]>, V: AsRef<[u8]>> Extend<(N, V)> for Attributes {
    fn extend<I: IntoIterator<Item = (N, V)>>(&mut self, pairs: I) {
        pairs.into_iter().for_each(|(name, value)| self.pairs.push(name.as_ref(), value.as_ref()));
    }
}

impl<N: AsRef<[u8]>, V: AsRef<[u8]>> FromIterator<(N, V)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        let mut attributes = Self::new();
        attributes.extend(pairs);
        attributes
    }
}

fn mean_the_same(a: &[u8], b: &[u8]) -> bool {
    a == b || STANDARD.iter().any(|standard| spells(standard, a) && spells(standard, b))
}

fn spells(names: Standard, name: &[u8]) -> bool {
    names.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(name))
}

pub(crate) fn is_true(text: &BStr) -> bool {
    let text = text.trim_ascii();
    !spells(&["", "n", "no", "false", "off", "(null)"], text)
        && !matches!(leading_integer(text), Some((0, [])))
}

/// Takes an integer off the start of a text.
type Scan = fn(&[u8]) -> Option<(i64, &[u8])>;

/// Three numbers with any one character between them.
fn color(mut text: &[u8], number: Scan) -> Option<[u8; 3]> {
    let mut color = [0; 3];
    for component in &mut color {
        let (value, rest) = number(text)?;
        *component = u8::try_from(value.min(255)).ok()?;
        text = rest.get(1..).unwrap_or_default();
    }
    Some(color)
}

/// The integer of up to three characters in C syntax that `text` starts with, and the rest.
fn short_c_integer(text: &[u8]) -> Option<(i64, &[u8])> {
    let text = text.trim_ascii_start();
    let (radix, start) = match text {
        [b'0', b'x' | b'X', ..] => (16, 2),
        [b'0', ..] => (8, 0),
        _ => (10, 0),
    };
    let is_digit = |byte: &&u8| char::from(**byte).is_digit(radix);
    let end = start + text[start..].iter().take(3 - start).take_while(is_digit).count();
    Some((i64::from_str_radix(text[start..end].to_str().ok()?, radix).ok()?, &text[end..]))
}

/// The decimal integer that `text` starts with, and the rest.
pub(crate) fn leading_integer(text: &[u8]) -> Option<(i64, &[u8])> {
    let text = text.trim_ascii_start();
    let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let digits = text[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (number, rest) = text.split_at(sign + digits);
    Some((number.to_str().ok()?.parse().ok()?, rest))
}

/// An integer in C syntax, or else the decimal number that `text` starts with.
fn c_integer(text: &[u8]) -> i64 {
    let whole = text.trim_ascii().to_str().unwrap_or_default();
    let (sign, digits) = whole.strip_prefix('-').map_or((1, whole), |digits| (-1, digits));
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &digits[2..]),
        [b'0', ..] => (8, digits),
        _ => (10, digits),
    };
    i64::from_str_radix(digits, radix)
        .map(|value| value.saturating_mul(sign))
        .unwrap_or_else(|_| leading_integer(text).map_or(0, |(value, _)| value))
}
