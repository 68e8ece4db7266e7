//! Boxes, for bounds proxies and stand-ins.

use serde_json::{Value, json};

use super::document::Document;
use super::{Glb, invalid};
use crate::{Bounds, Result};

pub(super) fn material(color: [f64; 4]) -> Value {
    let pbr = json!({ "baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": 0.9 });
    json!({ "pbrMetallicRoughness": pbr, "alphaMode": if color[3] < 1.0 { "BLEND" } else { "OPAQUE" } })
}

impl Glb {
    /// A box of a width, height and depth that stands on the origin. The colour is linear red,
    /// green, blue and opacity.
    ///
    /// # Errors
    /// If a size is negative or not finite, or a part of the colour is not between 0 and 1.
    pub fn block([width, height, depth]: [f64; 3], color: [f64; 4]) -> Result<Self> {
        let min = [-width / 2.0, 0.0, -depth / 2.0];
        Self::cuboid(Bounds { min, max: [width / 2.0, height, depth / 2.0] }, color)
    }

    pub(crate) fn cuboid(Bounds { min, max }: Bounds, color: [f64; 4]) -> Result<Self> {
        if !(0..3).all(|axis| min[axis] <= max[axis])
            || !color.iter().all(|c| (0.0..=1.0).contains(c))
        {
            return Err(invalid("a box needs sizes of zero or more, and a colour between 0 and 1"));
        }
        let (mut positions, mut normals, mut indices) = (Vec::new(), Vec::new(), Vec::new());
        for (axis, side, sign) in (0..3).flat_map(|axis| [(axis, min, -1.0), (axis, max, 1.0)]) {
            let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
            let order = if sign > 0.0 { [0, 1, 2, 0, 2, 3] } else { [0, 2, 1, 0, 3, 2] };
            indices.extend(order.map(|corner| positions.len() as u32 + corner));
            for (along_u, along_v) in [(min, min), (max, min), (max, max), (min, max)] {
                let (mut position, mut normal) = (side, [0.0; 3]);
                (position[u], position[v], normal[axis]) = (along_u[u], along_v[v], sign);
                positions.push(position.map(|part| part as f32));
                normals.push(normal);
            }
        }
        let json = json!({
            "asset": { "version": "2.0" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "children": [1] }, { "mesh": 0 }],
            "materials": [material(color)],
        });
        let mut document = Document { json, binary: Vec::new().into() };
        let attributes = json!({ "POSITION": document.add_vectors(&positions), "NORMAL": document.add_vectors(&normals) });
        let primitive = json!({ "attributes": attributes, "indices": document.add_indices(&indices), "material": 0 });
        document.push("meshes", json!({ "primitives": [primitive] }));
        Self::from_bytes(document.into_bytes()?)
    }
}
