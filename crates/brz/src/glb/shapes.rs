//! Boxes, for bounds proxies and stand-ins.

use serde_json::json;

use super::draft::{Draft, set};
use super::{Glb, invalid};
use crate::{Bounds, Result};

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
        let mut draft = Draft::default();
        set(&mut draft.json, "asset", json!({ "version": "2.0" }));
        set(&mut draft.json, "scene", 0);
        set(&mut draft.json, "scenes", json!([{ "nodes": [0] }]));
        set(&mut draft.json, "nodes", json!([{ "children": [1] }, { "mesh": 0 }]));
        let (positions, normals) = (draft.add_vectors(&positions), draft.add_vectors(&normals));
        let primitive = json!({
            "attributes": { "POSITION": positions, "NORMAL": normals },
            "indices": draft.add_indices(&indices),
            "material": draft.add_material(color),
        });
        draft.push("meshes", json!({ "primitives": [primitive] }));
        draft.finish()
    }
}
