//! Costly glTF files.

use serde_json::{Value, json};

use super::Outcome::{Limit, Told};
use super::{DEEP, Input, Outcome};

pub(super) fn inputs(outside_names: &[(&str, String)]) -> Vec<Input> {
    let chain: Vec<Value> =
        (1..DEEP).map(|child| json!({"children": [child]})).chain([json!({})]).collect();
    let zeros = |count: f64| json!([{"componentType": 5126, "count": count, "type": "VEC3"}]);
    let huge = json!([1e300, 1e300, 1e300]);
    let mut changes = vec![
        ("a tree 100,000 deep".to_owned(), Limit("max_depth"), json!({"nodes": chain})),
        ("a cycle".into(), Told("node"), json!({"nodes": [{"children": [1]}, {"children": [0]}]})),
        ("an accessor out of range".into(), Told("accessor"), json!({"accessors": []})),
        ("10^15 vertices with no data".into(), Limit("max_"), json!({"accessors": zeros(1e15)})),
        (
            "a scale of 1e300, twice".into(),
            Told("finite"),
            json!({"nodes": [{"scale": huge, "children": [1]}, {"scale": huge, "mesh": 0}]}),
        ),
    ];
    for (place, name) in outside_names {
        changes.push((
            format!("a buffer at {place}"),
            Told(".bin"),
            json!({"buffers": [{"byteLength": 36, "uri": name}]}),
        ));
    }
    let file = |(name, outcome, changes): (String, Outcome, Value)| {
        let mut file = json!({
            "asset": {"version": "2.0"},
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "accessors": zeros(3.0),
        });
        changes
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| file[key] = value.clone());
        (name, outcome, file.to_string().into_bytes())
    };
    changes.into_iter().map(file).collect()
}
