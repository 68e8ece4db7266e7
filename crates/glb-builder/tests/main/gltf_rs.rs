//! To and from the types of `gltf-json`.

use glb_builder::{Document, Node, Transform};

use crate::animated::flag;
use crate::common::{first_geometry, node_named};

#[test]
fn a_whole_model_comes_back_and_the_rounding_of_far_nodes_is_told() {
    let mut builder = flag().unwrap();
    let original = Document::from_bytes(builder.to_bytes().unwrap()).unwrap();
    let theirs = builder.writer().to_gltf_json().unwrap();
    assert_eq!((theirs.root.skins[0].joints.len(), theirs.rounding), (2, 0.0));

    let back = Document::from_gltf_json(&theirs.root, &[theirs.buffer]).unwrap();
    assert_eq!((back.warnings(), back.validate()), (&[][..], vec![]));
    let parts = |file: &Document<'_>| {
        let animation = file.animation(file.animations().next().unwrap()).unwrap();
        (first_geometry(file).unwrap(), animation, file.light_of(node_named(file, "eye")).unwrap())
    };
    assert_eq!(parts(&back), parts(&original));

    let far = Transform::from_translation([6_000_000.125, 0.0, 0.0]);
    builder.add_root(Node::default().with_transform(far)).unwrap();
    assert_eq!(builder.writer().to_gltf_json().unwrap().rounding, 0.125);
}
