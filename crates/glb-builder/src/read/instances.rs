//! Reading `EXT_mesh_gpu_instancing`.

use super::Document;
use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{self, Instancing};
use crate::transform::NO_ROTATION;
use crate::{Limits, Result, Transform, Violation};

const PARTS: [&str; 3] = ["TRANSLATION", "ROTATION", "SCALE"];

impl Document<'_> {
    /// Fills each node's instances, counting every placed primitive against the limit first.
    pub(super) fn read_instances(&mut self, limits: &Limits) -> Result<()> {
        let mut placed = 0_u64;
        let mut bytes = 0_u64;
        let mut custom = 0;
        for index in 0..self.nodes.len() {
            let node = &mut self.nodes[index];
            let extension = node.extensions.remove(schema::INSTANCING);
            let Some(mesh) = node.mesh else { continue };
            let instancing: Instancing =
                extension.map(|data| data.parse()).transpose()?.unwrap_or_default();
            let first = instancing
                .attributes
                .values()
                .next()
                .map(|&first| self.reader(first))
                .transpose()?;
            let count = first.map(|reader| reader.count);

            let primitives = self[mesh].primitives.len().max(1) as u64;
            placed = placed.saturating_add(primitives.saturating_mul(count.unwrap_or(1) as u64));
            within!(limits.max_instances, placed, "the number of mesh instances")?;
            for (name, &accessor) in &instancing.attributes {
                if PARTS.contains(&name.as_str()) {
                    continue;
                }
                custom += 1;
                let Ok(reader) = self.reader(accessor) else { continue };
                bytes = bytes
                    .saturating_add((reader.count * reader.width * size_of::<[f32; 2]>()) as u64);
                within!(limits.max_bytes, bytes, "the size of the instances' attributes")?;
                let attribute = (Some(reader.count) == count).then(|| reader.attribute(name, None));
                self.nodes[index].instance_attributes.extend(attribute);
            }
            if let Some(count) = count {
                self.nodes[index].instances = self.decode_instances(index, &instancing, count)?;
                self.nodes[index].mesh.take_if(|_| count == 0);
            }
        }
        self.untyped.push(("instance attributes", custom));
        Ok(())
    }

    fn decode_instances(
        &self,
        node: usize,
        instancing: &Instancing,
        count: usize,
    ) -> Result<Vec<Transform>, Violation> {
        let translations = self.part(node, instancing, PARTS[0], count, [0.0; 3])?;
        let rotations = self.part(node, instancing, PARTS[1], count, NO_ROTATION)?;
        let scales = self.part(node, instancing, PARTS[2], count, [1.0; 3])?;
        let transform = |at: usize| Transform::Trs {
            translation: translations[at],
            rotation: rotations[at],
            scale: scales[at],
        };
        Ok((0..count).map(transform).collect())
    }

    fn part<const N: usize>(
        &self,
        node: usize,
        instancing: &Instancing,
        name: &str,
        count: usize,
        absent: [f64; N],
    ) -> Result<Vec<[f64; N]>, Violation> {
        let Some(&accessor) = instancing.attributes.get(name) else {
            return Ok(vec![absent; count]);
        };
        let vectors = Some(self.reader(accessor)?)
            .filter(|reader| reader.count == count)
            .and_then(|reader| reader.vectors(None));
        let misfit = || {
            Rule::FORMAT.broken(
                format!("/nodes/{node}"),
                format!("its {name} is not {count} vectors of {N}"),
            )
        };
        Ok(vectors.ok_or_else(misfit)?.into_iter().map(|vector| vector.map(f64::from)).collect())
    }
}
