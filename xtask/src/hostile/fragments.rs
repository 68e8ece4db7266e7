//! Costly Fragments models, written slot by slot.

use std::io::{self, Read};

use anyhow::Result;
use flatbuffers::{FlatBufferBuilder, UnionWIPOffset, WIPOffset};

use super::Outcome::{Limit, Told};
use super::{DEEP, Input};
use crate::layers;

type Offset = WIPOffset<UnionWIPOffset>;

pub(super) fn inputs(bomb_bytes: u64) -> Result<Vec<Input>> {
    let shared_attributes = model(DEEP, |buffer| {
        let text = buffer
            .create_string(&format!(r#"["Name","{}"]"#, "x".repeat(1 << 20)))
            .as_union_value();
        let data = list(buffer, text, 100);
        let attribute = table(buffer, &[(0, data)]);
        (7, list(buffer, attribute, DEEP))
    });
    let tree = |levels: usize, width: usize| {
        model(1, |buffer| {
            let leaf = table(buffer, &[]);
            let above = |below, _| {
                let children = list(buffer, below, width);
                table(buffer, &[(2, children)])
            };
            (11, (0..levels).fold(leaf, above))
        })
    };
    let cases = [
        (
            "an inflation bomb",
            Limit("max_bytes"),
            layers::zlib(tree(1, 1).chain(io::repeat(0).take(bomb_bytes)))?,
        ),
        ("10 TB of shared strings", Limit("max_"), shared_attributes),
        ("2^60 shared tree nodes", Told("shared"), tree(60, 2)),
        ("a tree 100,000 deep", Limit("max_depth"), tree(DEEP, 1)),
    ];
    Ok(cases.map(|(name, outcome, bytes)| (name.to_owned(), outcome, bytes)).to_vec())
}

fn list(buffer: &mut FlatBufferBuilder<'_>, item: Offset, times: usize) -> Offset {
    buffer.create_vector(&vec![item; times]).as_union_value()
}

fn table(buffer: &mut FlatBufferBuilder<'_>, slots: &[(u16, Offset)]) -> Offset {
    let start = buffer.start_table();
    slots.iter().for_each(|&(slot, value)| buffer.push_slot_always(4 + 2 * slot, value));
    buffer.end_table(start).as_union_value()
}

/// A model of walls with no geometry, and one further slot that `extra` gives.
fn model(items: usize, extra: impl FnOnce(&mut FlatBufferBuilder<'_>) -> (u16, Offset)) -> Vec<u8> {
    let buffer = &mut FlatBufferBuilder::new();
    let (wall, empty) = (
        buffer.create_string("IFCWALL").as_union_value(),
        buffer.create_vector::<u64>(&[]).as_union_value(),
    );
    let ids = buffer.create_vector_from_iter(0..items as u32).as_union_value();

    // Aligns what follows to 8 bytes.
    buffer.push(0_f64);
    let start = buffer.start_table();
    // The identity transform, backwards: two axes of three f32 each, then a position of three f64.
    [0_f32, 1., 0., 0., 0., 1.].into_iter().for_each(|part| _ = buffer.push(part));
    [0_f64; 2].into_iter().for_each(|part| _ = buffer.push(part));
    buffer.push_slot_always(4, 0_f64);
    (1..=8).for_each(|slot| buffer.push_slot_always(4 + 2 * slot, empty));
    let meshes = buffer.end_table(start).as_union_value();

    let slots = [
        (1, empty),
        (2, empty),
        (4, ids),
        (5, list(buffer, wall, items)),
        (6, meshes),
        (10, wall),
        extra(buffer),
    ];
    let root = table(buffer, &slots);
    buffer.finish_minimal(root);
    buffer.finished_data().to_vec()
}
