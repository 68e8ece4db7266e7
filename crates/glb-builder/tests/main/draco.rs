//! `KHR_draco_mesh_compression`.

use glb_builder::Document;
use serde_json::json;

use crate::common::{assert_refused, gltf};

/// A triangle that the reference encoder compressed: (0, 0, 0), (1, 0, 0) and (0, 2, −3), unrounded.
const TRIANGLE: &[u8] = &[
    68, 82, 65, 67, 79, 2, 2, 1, 1, 0, 0, 0, 3, 1, 0, 1, 0, 0, 1, 7, 255, 1, 17, 1, 255, 0, 0, 1,
    0, 9, 3, 0, 0, 0, 0, 0, 128, 63, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 0, 0, 64,
    192, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
];

fn file(bytes: &[u8], count: u64) -> Vec<u8> {
    let draco =
        json!({"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}});
    let changes = json!({
        "/extensionsUsed": ["KHR_draco_mesh_compression"], "/extensionsRequired": ["KHR_draco_mesh_compression"],
        "/accessors": [{"componentType": 5126, "count": count, "type": "VEC3", "min": [0, 0, -3], "max": [1, 2, 0]}],
        "/meshes/0/primitives/0/extensions": draco,
    });
    gltf(bytes, changes)
}

#[cfg(not(feature = "draco"))]
#[test]
fn without_the_feature_a_file_is_refused_by_name() {
    assert_refused(Document::from_bytes(file(TRIANGLE, 3)), "needs the Cargo feature `draco`");
}

#[cfg(feature = "draco")]
#[test]
fn a_primitive_is_decoded_within_the_limits_and_damage_is_an_error() {
    use crate::common::{CORNERS, first_geometry};
    let document = Document::from_bytes(file(TRIANGLE, 3)).unwrap();
    assert_eq!(document.validate(), []);
    let geometry = first_geometry(&document).unwrap();
    let corners =
        Vec::from_iter(geometry.indices.unwrap().iter().map(|&at| geometry.positions[at as usize]));
    assert!(corners.repeat(2).windows(3).any(|turned| turned == CORNERS), "{corners:?}");

    assert_refused(Document::from_bytes(file(TRIANGLE, 1 << 40)), "max_triangles");
    for length in 1..TRIANGLE.len() {
        assert_refused(
            first_geometry(&Document::from_bytes(file(&TRIANGLE[..length], 3)).unwrap()),
            "Draco data",
        );
    }
}
