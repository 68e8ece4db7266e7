//! From glTF to glTF without a scene.

use std::fs;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use glb_builder::Document;
use serde_json::Value;

use super::{building, matches};
use crate::conformance::Checks;

pub(super) fn run(checks: &Checks, files: &[(&String, &Value)]) -> Result<()> {
    checks.record_each(
        files,
        |(name, _)| format!("{name} renamed in one node"),
        |(name, _)| rename(checks, name),
    );
    checks.record_each(
        files,
        |(name, _)| format!("{name} pruned and compressed in place"),
        |(name, expected)| {
            let document = Document::open(checks.corpus(&format!("gltf/{name}")))?;
            let mut editor = document.edit()?;
            editor.prune();
            editor.compress();
            let output = checks.scratch(&format!("edited {name}.glb"));
            editor.writer().save(&output)?;
            matches(checks, &output, expected, 1e-4)
        },
    );

    let input = checks.scratch("flag.glb");
    building::flag()?.save(&input)?;
    // The flag's animation has a channel for the flag, and one for a joint that it needs.
    let selections: [(&[&str], usize); 3] = [
        (&["--compress"], 2),
        (&["--object", "flag"], 2),
        (&["--object", "hinge", "--compress"], 1),
    ];
    checks.record_each(
        &selections,
        |(flags, _)| format!("an animation through {}", flags.join(" ")),
        |(flags, channels)| {
            let output = checks.convert(&input, &format!("flag {}.glb", flags.concat()), flags)?;
            checks.oracle("glb-oracle.mjs", &output, &[])?;
            let found =
                json_in(&output)?["animations"][0]["channels"].as_array().map_or(0, Vec::len);
            ensure!(found == *channels, "{found} channels, not {channels}");
            Ok(format!("{found} channels"))
        },
    );
    Ok(())
}

fn rename(checks: &Checks, name: &str) -> Result<String> {
    let input = checks.corpus(&format!("gltf/{name}"));
    let before = Document::open(&input)?;
    let mut editor = before.edit()?;
    editor.set_name(before.nodes().next().context("no node")?.0, Some("renamed"))?;
    let output = checks.scratch(&format!("renamed {name}"));
    editor.writer().save(&output)?;
    let after = Document::open(&output)?;

    let (mut expected, mut found) = (json_in(&input)?, json_in(&output)?);
    expected["nodes"][0]["name"] = "renamed".into();
    let views = expected["bufferViews"].as_array().map_or(0, Vec::len);
    ensure!(
        (0..views).all(|view| before.buffer_view(view) == after.buffer_view(view)),
        "data differs"
    );
    ensure!(
        before.images().zip(after.images()).all(|(old, new)| before.image(old) == after.image(new)),
        "an image differs"
    );
    if !before.is_binary() {
        [&mut expected, &mut found]
            .into_iter()
            .for_each(|json| forget_where_bytes_are(json, views));
    }
    let differing = expected
        .as_object()
        .into_iter()
        .chain(found.as_object())
        .flatten()
        .find(|(key, _)| expected[key] != found[key]);
    ensure!(differing.is_none(), "{:?} differs", differing.map(|(key, _)| key));
    Ok("differs in that name alone".into())
}

/// A `.gltf` is saved with one buffer, which takes its other files in.
fn forget_where_bytes_are(json: &mut Value, views: usize) {
    json["bufferViews"].as_array_mut().into_iter().for_each(|all| all.truncate(views));
    json["buffers"].as_array_mut().into_iter().for_each(|all| all.truncate(1));
    let places: [(&str, &[&str]); 3] = [
        ("buffers", &["uri", "byteLength"]),
        ("bufferViews", &["buffer", "byteOffset"]),
        ("images", &["uri", "bufferView", "mimeType"]),
    ];
    for (array, keys) in places {
        for element in
            json[array].as_array_mut().into_iter().flatten().filter_map(Value::as_object_mut)
        {
            element.retain(|key, _| !keys.contains(&key.as_str()));
        }
    }
}

fn json_in(path: &Path) -> Result<Value> {
    /// The GLB's header and that of its first chunk.
    const HEADERS: usize = 20;
    let bytes = fs::read(path)?;
    let text = if glb_builder::is_glb(&bytes) { &bytes[HEADERS..] } else { &bytes };
    Ok(serde_json::Deserializer::from_slice(text).into_iter().next().context("no JSON")??)
}
