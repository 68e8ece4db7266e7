//! A GLB that is being written. Its JSON is only added to, so unknown content stays as it is.

use serde_json::{Map, Value, json};

use super::document::{Document, malformed};
use super::{Glb, container, invalid, schema};
use crate::Result;

const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub(super) type Object = Map<String, Value>;

#[derive(Default)]
pub(super) struct Draft {
    pub(super) json: Object,
    pub(super) binary: Vec<u8>,
}

/// The entries of the array under `key`, which must be objects.
pub(super) fn objects<'a>(owner: &'a mut Object, key: &str) -> Result<Vec<&'a mut Object>> {
    let entries = owner.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten();
    let objects: Option<_> = entries.map(Value::as_object_mut).collect();
    objects.ok_or_else(|| invalid(format!("one of its {key} is not an object")))
}

pub(super) fn set(owner: &mut Object, key: &str, value: impl Into<Value>) {
    owner.insert(key.to_owned(), value.into());
}

impl Draft {
    pub(super) fn of(document: &Document<'_>) -> Result<Self> {
        let json = serde_json::from_slice(document.text).map_err(malformed)?;
        Ok(Self { json, binary: document.binary.to_vec() })
    }

    pub(super) fn finish(mut self) -> Result<Glb> {
        container::align(&mut self.binary);
        set(&mut self.json, "buffers", json!([{ "byteLength": self.binary.len() }]));
        let text = Value::Object(self.json).to_string();
        Glb::from_bytes(container::join(text.into_bytes(), &self.binary)?)
    }

    /// Adds to a top-level array, and returns the new index.
    pub(super) fn push(&mut self, array: &str, entry: Value) -> usize {
        match self.json.get_mut(array) {
            Some(Value::Array(entries)) => {
                entries.push(entry);
                entries.len() - 1
            }
            _ => {
                set(&mut self.json, array, vec![entry]);
                0
            }
        }
    }

    pub(super) fn add_material(&mut self, color: [f64; 4]) -> usize {
        let pbr = json!({ "baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": 0.9 });
        let alpha_mode = if color[3] < 1.0 { "BLEND" } else { "OPAQUE" };
        self.push("materials", json!({ "pbrMetallicRoughness": pbr, "alphaMode": alpha_mode }))
    }

    pub(super) fn add_vectors(&mut self, vectors: &[[f32; 3]]) -> usize {
        let extreme = |pick: fn(f32, f32) -> f32| {
            [0, 1, 2].map(|axis| vectors.iter().map(|vector| vector[axis]).reduce(pick))
        };
        let view =
            self.add_view(vectors.as_flattened().iter().map(|x| x.to_le_bytes()), ARRAY_BUFFER);
        let accessor = json!({
            "bufferView": view, "componentType": schema::FLOAT, "type": "VEC3",
            "count": vectors.len(), "min": extreme(f32::min), "max": extreme(f32::max),
        });
        self.push("accessors", accessor)
    }

    pub(super) fn add_indices(&mut self, indices: &[u32]) -> usize {
        let view =
            self.add_view(indices.iter().map(|index| index.to_le_bytes()), ELEMENT_ARRAY_BUFFER);
        let accessor = json!({
            "bufferView": view, "componentType": schema::UNSIGNED_INT, "type": "SCALAR",
            "count": indices.len(),
        });
        self.push("accessors", accessor)
    }

    fn add_view(&mut self, words: impl Iterator<Item = [u8; 4]>, target: u32) -> usize {
        container::align(&mut self.binary);
        let start = self.binary.len();
        self.binary.extend(words.flatten());
        let length = self.binary.len() - start;
        let view =
            json!({ "buffer": 0, "byteOffset": start, "byteLength": length, "target": target });
        self.push("bufferViews", view)
    }
}
