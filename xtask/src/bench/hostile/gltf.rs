//! Costly glTF files.

use serde_json::{Value, json};

use super::{Case, DEEP};

pub(super) fn cases(outside_names: &[&str]) -> Vec<Case> {
    let chain: Vec<Value> =
        (1..DEEP).map(|child| json!({"children": [child]})).chain([json!({})]).collect();
    let zeros = |count: f64| json!([{"componentType": 5126, "count": count, "type": "VEC3"}]);
    let huge = json!([1e300, 1e300, 1e300]);
    let mut changes = vec![
        ("a tree 100,000 deep".to_owned(), json!({"nodes": chain})),
        ("a cycle".into(), json!({"nodes": [{"children": [1]}, {"children": [0]}]})),
        ("an accessor out of range".into(), json!({"accessors": []})),
        ("10^15 vertices with no data".into(), json!({"accessors": zeros(1e15)})),
        (
            "a scale of 1e300, twice".into(),
            json!({"nodes": [{"scale": huge, "children": [1]}, {"scale": huge, "mesh": 0}]}),
        ),
    ];
    for name in outside_names {
        changes.push((
            format!("a buffer at {name:.14}"),
            json!({"buffers": [{"byteLength": 36, "uri": name}]}),
        ));
    }
    let file = |(name, changes): (String, Value)| {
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
        (format!("glTF: {name}"), file.to_string().into_bytes())
    };
    changes.into_iter().map(file).collect()
}
