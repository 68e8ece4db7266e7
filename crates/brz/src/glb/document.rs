//! The GLB container, and reading and adding accessors.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::invalid;
use crate::Result;

const JSON_START: usize = 20;
/// A parsed document is up to sixteen times its text, and one part never needs this much.
const MAX_JSON: usize = 16 << 20;
const FLOAT: u64 = 5126;
const UNSIGNED_INT: u64 = 5125;

pub(super) struct Document<'a> {
    pub(super) json: Value,
    pub(super) binary: Cow<'a, [u8]>,
}

/// Where an accessor's elements lie in the binary chunk.
#[derive(Clone, Copy)]
pub(super) struct Elements {
    start: usize,
    stride: usize,
    width: usize,
    pub(super) count: usize,
}

fn word(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

pub(super) fn index(value: &Value) -> Option<usize> {
    value.as_u64()?.try_into().ok()
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn pad_json(glb: &mut Vec<u8>) {
    let (Some(total), Some(length)) = (word(glb, 8), word(glb, 12)) else { return };
    glb.splice(JSON_START + length..JSON_START + length, *b"    ");
    glb[8..12].copy_from_slice(&(total as u32 + 4).to_le_bytes());
    glb[12..16].copy_from_slice(&(length as u32 + 4).to_le_bytes());
}

impl<'a> Document<'a> {
    pub(super) fn parse(glb: &'a [u8]) -> Result<Self> {
        if !glb.starts_with(b"glTF\x02\0\0\0") {
            return Err(invalid("it does not start as binary glTF 2.0 does"));
        }
        let chunk = |at: usize, kind: &[u8]| {
            let body = glb.get(..word(glb, 8)?)?.get(at + 4..)?.strip_prefix(kind)?;
            body.get(..word(glb, at)?)
        };
        let text =
            chunk(12, b"JSON").ok_or_else(|| invalid("it is cut off, or has no JSON chunk"))?;
        if text.len() > MAX_JSON {
            return Err(invalid("its JSON is over 16 MiB; split it into parts"));
        }
        let json: Value =
            serde_json::from_slice(text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text))
                .map_err(|error| invalid(format!("its JSON is malformed: {error}")))?;
        let binary = chunk(JSON_START + text.len(), b"BIN\0").unwrap_or_default();
        Ok(Self { json, binary: binary.into() })
    }

    pub(super) fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut binary = self.binary.into_owned();
        binary.resize(binary.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{ "byteLength": binary.len() }]);
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let total = u32::try_from(JSON_START + text.len() + 8 + binary.len())
            .map_err(|_| invalid("it would be over 4 GiB; split it into parts"))?;
        let [total, text_length, binary_length] =
            [total, text.len() as u32, binary.len() as u32].map(u32::to_le_bytes);
        let header = [&b"glTF\x02\0\0\0"[..], &total, &text_length, b"JSON"];
        Ok([&header[..], &[&text, &binary_length, b"BIN\0", &binary]].concat().concat())
    }

    /// Entry `index` of a top-level array.
    pub(super) fn get(&self, array: &str, entry: &Value) -> Result<&Value> {
        let found = index(entry).and_then(|entry| self.json[array].get(entry));
        found
            .filter(|found| found.is_object())
            .ok_or_else(|| invalid(format!("an index into {array} is out of range")))
    }

    /// Adds to a top-level array, and returns the new index.
    pub(super) fn push(&mut self, array: &str, entry: Value) -> usize {
        match &mut self.json[array] {
            Value::Array(entries) => entries.push(entry),
            other => *other = json!([entry]),
        }
        list(&self.json[array]).len() - 1
    }

    fn elements(&self, accessor: &Value, width: usize) -> Result<Elements> {
        if accessor.get("sparse").is_some() {
            return Err(invalid("it has a sparse accessor; export it without"));
        }
        let view = self.get("bufferViews", &accessor["bufferView"])?;
        let fit = || {
            let offset = |of: &Value| of.get("byteOffset").map_or(Some(0), index);
            let stride =
                view.get("byteStride").map_or(Some(width), index).filter(|&s| s >= width)?;
            let count = index(&accessor["count"]).filter(|&count| count > 0)?;
            let end = stride
                .checked_mul(count - 1)?
                .checked_add(offset(accessor)?)?
                .checked_add(width)?;
            let bytes = self.binary.get(offset(view)?..)?.get(..index(&view["byteLength"])?)?;
            let is_within = end <= bytes.len() && view["buffer"] == 0;
            is_within.then(|| {
                Some(Elements { start: offset(view)? + offset(accessor)?, stride, width, count })
            })?
        };
        fit().ok_or_else(|| invalid("an accessor lies outside the binary chunk"))
    }

    pub(super) fn vectors(&self, accessor: &Value) -> Result<Elements> {
        let accessor = self.get("accessors", accessor)?;
        if accessor["componentType"] != FLOAT || accessor["type"] != "VEC3" {
            return Err(invalid("positions and normals must be triples of floats"));
        }
        self.elements(accessor, 12)
    }

    #[inline]
    pub(super) fn vector(&self, elements: Elements, at: usize) -> [f32; 3] {
        let numbers = self.binary[elements.start + at * elements.stride..][..12].as_chunks().0;
        [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis]))
    }

    pub(super) fn indices(&self, accessor: &Value) -> Result<Vec<u32>> {
        let accessor = self.get("accessors", accessor)?;
        let width = match accessor["componentType"].as_u64() {
            Some(5121) => 1,
            Some(5123) => 2,
            Some(UNSIGNED_INT) => 4,
            _ => return Err(invalid("indices must be unsigned integers")),
        };
        let Elements { start, stride, width, count } = self.elements(accessor, width)?;
        let read =
            |bytes: &[u8]| bytes[..width].iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte));
        Ok(self.binary[start..].chunks(stride).take(count).map(read).collect())
    }

    pub(super) fn add_vectors(&mut self, vectors: &[[f32; 3]]) -> usize {
        let extreme = |pick: fn(f32, f32) -> f32| {
            [0, 1, 2].map(|axis| vectors.iter().map(|vector| vector[axis]).reduce(pick))
        };
        let accessor = json!({
            "componentType": FLOAT, "type": "VEC3", "count": vectors.len(),
            "min": extreme(f32::min), "max": extreme(f32::max),
        });
        self.add_accessor(accessor, vectors.as_flattened().iter().map(|x| x.to_le_bytes()), 34962)
    }

    pub(super) fn add_indices(&mut self, indices: &[u32]) -> usize {
        let accessor =
            json!({ "componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices.len() });
        self.add_accessor(accessor, indices.iter().map(|index| index.to_le_bytes()), 34963)
    }

    fn add_accessor(
        &mut self,
        mut accessor: Value,
        words: impl Iterator<Item = [u8; 4]>,
        target: u32,
    ) -> usize {
        let binary = self.binary.to_mut();
        let start = binary.len().next_multiple_of(4);
        binary.resize(start, 0);
        binary.extend(words.flatten());
        let length = binary.len() - start;
        let view =
            json!({ "buffer": 0, "byteOffset": start, "byteLength": length, "target": target });
        accessor["bufferView"] = self.push("bufferViews", view).into();
        self.push("accessors", accessor)
    }
}
