//! Small files that other tools open, through the command line and before the checkers.

use anyhow::ensure;

use crate::conformance::Checks;

/// Each file with the area and the top of what a viewer draws.
const CASES: [(&str, f64, f64); 14] = [
    ("child-listed-as-root.glb", 12.0, 1.0),
    ("globalid.glb", 18.0, 1.0),
    ("lone-surrogate.glb", 12.0, 1.0),
    ("meshopt-fallback-EXT.gltf", 0.5, 1.0),
    ("morph-weights.gltf", 14.0, 3.0),
    ("nan-unused-vertex.glb", 12.0, 1.0),
    ("null-rotation.glb", 12.0, 1.0),
    ("pack-cz.glb", 12.0, 1.0),
    ("required-texture-transform.gltf", 6.0, 1.0),
    ("shared-accessors.glb", 12.0, 1.0),
    ("short-indices.glb", 12.0, 1.0),
    ("sibling/model/boxes.gltf", 12.0, 1.0),
    ("skinned.gltf", 6.0, 6.0),
    ("specgloss1.glb", 12.0, 1.0),
];

/// The checker cannot read or pose these as they are, so it sees them only rebuilt.
const ONLY_REBUILT: [&str; 3] = ["morph-weights.gltf", "pack-cz.glb", "skinned.gltf"];

/// `pack-cz.glb` has 12 bits for each box.
const TOLERANCE: f64 = 1e-3;

pub(super) fn run(checks: &Checks) {
    // Any option about the model as a whole makes a conversion go through a scene.
    let routes: [(&str, &[&str]); 2] = [("copied", &[]), ("rebuilt", &["--level", "0"])];
    let rows = CASES.iter().flat_map(|case| routes.map(|route| (*case, route)));
    let rows =
        Vec::from_iter(rows.filter(|((name, ..), (route, _))| {
            *route == "rebuilt" || !ONLY_REBUILT.contains(name)
        }));
    checks.record_each(
        &rows,
        |((name, ..), (route, _))| format!("{name} {route}"),
        |((name, area, top), (route, flags))| {
            let output = checks.convert(
                &checks.case(&format!("gltf/{name}")),
                &format!("{route} {name}.glb"),
                flags,
            )?;
            let geometry = &checks.oracle("glb-oracle.mjs", &output, &[])?["geometry"];
            let found = [&geometry["area"], &geometry["bbox"]["max"][1]]
                .map(|number| number.as_f64().unwrap_or(f64::NAN));
            ensure!(
                found
                    .iter()
                    .zip([area, top])
                    .all(|(found, wanted)| (found / wanted - 1.0).abs() < TOLERANCE),
                "area and top are {found:?}"
            );
            Ok(format!("valid, area {:.3}", found[0]))
        },
    );
}
