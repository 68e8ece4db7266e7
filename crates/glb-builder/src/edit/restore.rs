//! Storing accessors anew: to compress them, or to part them from data that goes.

use std::collections::{HashMap, HashSet};

use super::Editor;
use super::removal::Removal;
#[cfg(feature = "meshopt")]
use crate::build::quantize;
use crate::build::{Column, Streams, Usage, describe};
use crate::read::Reader;
use crate::schema::{self, Int, Mode};
use crate::tree::Tree;
use crate::{Array, Result};

/// What an accessor is for, which decides how it may be stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    Positions,
    Directions,
    OtherVertexData,
    Triangles,
    OtherIndices,
    /// Data of animations, skins, instances or extensions.
    Numbers,
}

impl Role {
    /// How an accessor that has both roles may be stored.
    fn and(self, other: Self) -> Self {
        match self {
            _ if self == other => self,
            Self::Triangles | Self::OtherIndices => Self::OtherIndices,
            _ => Self::OtherVertexData,
        }
    }
}

impl<'doc> Editor<'doc> {
    /// Moves the accessors that need it into `streams`, and points their JSON there.
    pub(super) fn restore(
        &self,
        file: &mut Tree,
        removal: &Removal<'_>,
        streams: &mut Streams<'doc>,
    ) -> Result<()> {
        let root = &self.document.root;
        let kept = |index: &usize| removal.keeps(Array::Accessors, *index);
        let gone = (0..root.accessors.len()).filter(|index| !kept(index));
        let thinned: HashSet<Int> =
            gone.filter_map(|index| root.accessors[index].buffer_view).collect();
        let roles = self.roles();
        let stretches = self.stretches(file)?;
        let mut is_quantized = false;
        for index in (0..root.accessors.len()).filter(kept) {
            let accessor = &root.accessors[index];
            let (Some(view), Ok(reader)) = (accessor.buffer_view, self.document.reader(Int(index)))
            else {
                continue;
            };
            let was_packed = root.buffer_views[view.0].packing().is_some();
            if reader.count == 0 || !(thinned.contains(&view) || (self.compresses && !was_packed)) {
                continue;
            }
            let role = roles.get(&Int(index)).copied().unwrap_or(Role::Numbers);
            let may_round = self.compresses && accessor.sparse.is_none() && !was_packed;
            let stretch = stretches.get(&Int(index)).copied().filter(|_| may_round);
            let column = column(&reader, role, self.compresses || was_packed, may_round, stretch);
            let stored = describe(streams, column);
            is_quantized |=
                role == Role::Directions && stored.component_type != accessor.component_type;

            let element = &mut file.elements(Array::Accessors)[index];
            let mut fields = Tree::of(&stored)?;
            let is_recoded =
                stored.component_type != accessor.component_type || !stored.min.is_empty();
            let recoded =
                ["componentType", "normalized", "min", "max"].into_iter().filter(|_| is_recoded);
            for key in ["bufferView", "byteOffset"].into_iter().chain(recoded) {
                element.put(key, fields.child(key).cloned());
            }
        }
        if is_quantized {
            super::layout::list_extension(file, schema::QUANTIZATION, true)?;
        }
        Ok(())
    }

    fn roles(&self) -> HashMap<Int, Role> {
        let mut roles = HashMap::new();
        let mut cast = |accessor: Int, role: Role| {
            roles
                .entry(accessor)
                .and_modify(|known: &mut Role| *known = known.and(role))
                .or_insert(role);
        };
        for source in &self.document.sources {
            for (name, &accessor) in &source.attributes {
                cast(
                    accessor,
                    match name.as_str() {
                        "POSITION" => Role::Positions,
                        "NORMAL" | "TANGENT" => Role::Directions,
                        _ => Role::OtherVertexData,
                    },
                );
            }
            source
                .targets
                .iter()
                .flat_map(|target| target.values())
                .for_each(|&shifts| cast(shifts, Role::OtherVertexData));
            let is_triangles = Mode::from_code(source.mode) == Some(Mode::Triangles);
            source.indices.inspect(|&indices| {
                cast(indices, if is_triangles { Role::Triangles } else { Role::OtherIndices });
            });
        }
        roles
    }

    /// For each accessor of positions, the most that any use magnifies it.
    #[cfg_attr(not(feature = "meshopt"), expect(unused_variables, unused_mut))]
    fn stretches(&self, file: &mut Tree) -> Result<HashMap<Int, f64>> {
        let mut stretches = HashMap::new();
        #[cfg(feature = "meshopt")]
        if self.compresses {
            let nodes = file.elements(Array::Nodes).iter().map(Tree::parse);
            let nodes: Vec<schema::Node> = nodes.collect::<Result<_>>()?;
            for (source, stretch) in
                self.document.sources.iter().zip(self.additions.geometry_stretches(&nodes))
            {
                if let Some(&positions) = source.attributes.get("POSITION") {
                    let most = stretches.entry(positions).or_insert(stretch);
                    *most = stretch.max(*most);
                }
            }
        }
        Ok(stretches)
    }
}

#[cfg_attr(not(feature = "meshopt"), expect(unused_variables))]
fn column<'doc>(
    reader: &Reader<'doc>,
    role: Role,
    packs: bool,
    may_round: bool,
    stretch: Option<f64>,
) -> Column<'doc> {
    let exact = Column {
        normalized: reader.normalized,
        ..Column::new(reader.component, reader.width, reader.dense_bytes())
    };
    let exact = match role {
        Role::Positions | Role::Directions | Role::OtherVertexData => exact.padded(),
        Role::Triangles | Role::OtherIndices => {
            Column { usage: Usage::Indices(reader.component.size()), ..exact }
        }
        Role::Numbers => exact.into_numbers(),
    };
    #[cfg(feature = "meshopt")]
    if packs {
        let is_float = may_round && reader.component == schema::Component::F32;
        let compact = match (role, reader.width) {
            (Role::Positions, _) if is_float => {
                let positions = reader
                    .vectors(None)
                    .filter(|all| crate::geometry::is_finite(all.as_flattened()));
                positions
                    .zip(stretch)
                    .map(|(positions, stretch)| quantize::positions(positions.into(), stretch))
            }
            (Role::Directions, 3) if is_float => {
                reader.vectors::<3>(None).map(|all| quantize::directions(&all))
            }
            (Role::Directions, 4) if is_float => {
                reader.vectors::<4>(None).map(|all| quantize::directions(&all))
            }
            (Role::Triangles, 1) if reader.count.is_multiple_of(3) && !reader.is_sparse() => {
                reader.integers(None).map(|indices| {
                    let highest = indices.iter().copied().max().unwrap_or(0);
                    quantize::triangles(indices.into(), highest)
                })
            }
            _ => None,
        };
        let column = compact.unwrap_or(exact);
        return Column { usage: column.usage.packed(), ..column };
    }
    exact
}
