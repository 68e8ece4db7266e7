use std::collections::HashSet;

use scene_core::{Geometry, Topology};

fn joined(parts: impl IntoIterator<Item = Geometry>) -> Geometry {
    let mut all = Geometry::new(Topology::Triangles, Vec::new(), Vec::new());
    for part in parts {
        let first = all.positions.len() as u32;
        all.indices.extend(part.indices.iter().map(|index| first + index));
        all.positions.extend(part.positions);
    }
    all
}

fn cubes(corners: &[[f32; 3]]) -> Geometry {
    joined(corners.iter().map(|&min| Geometry::cuboid(min, min.map(|part| part + 1.0))))
}

/// Checks that each edge is used once each way, and gives the volume.
fn volume(solid: &Geometry) -> f32 {
    let sides: Vec<_> =
        solid.triangles().iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    let distinct: HashSet<_> = sides.iter().collect();
    assert_eq!(distinct.len(), sides.len());
    assert!(sides.iter().all(|&[from, to]| distinct.contains(&[to, from])));
    let cone = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|index| glam::Vec3::from(solid.positions[index as usize]));
        a.dot(b.cross(c)) / 6.0
    };
    solid.triangles().iter().map(cone).sum()
}

/// A cube whose first triangle is split at points of one edge, which its neighbour knows nothing of.
fn with_junctions(off_edge: f32) -> Geometry {
    let mut cube = cubes(&[[0.0; 3]]);
    let [a, b, c] = cube.triangles()[0];
    let [from, to] = [a, b].map(|index| glam::Vec3::from(cube.positions[index as usize]));
    cube.positions.extend([0.3, 0.7].map(|share| (from.lerp(to, share) - off_edge).to_array()));
    cube.indices.splice(..3, [a, 8, c, 8, 9, c, 9, b, c]);
    cube
}

#[test]
fn corners_on_the_edge_of_another_triangle_split_it() {
    for rounding in [0.0, 1e-6, 5e-5] {
        let solid = with_junctions(rounding).watertight().unwrap();
        assert!(solid.is_repaired && (volume(&solid.geometry) - 1.0).abs() < 1e-4);
        assert_eq!(solid.sources.len(), 16);
        assert_eq!(solid.sources.iter().collect::<HashSet<_>>().len(), 14);
    }
}

#[test]
fn gaps_sheets_and_inverted_shapes_are_no_solids() {
    let (mut inverted, mut sheet) = (cubes(&[[0.0; 3]]), cubes(&[[0.0; 3]]));
    inverted.indices.reverse();
    sheet.indices = vec![0, 1, 2, 2, 1, 0];
    for shape in [with_junctions(0.01), inverted, sheet] {
        assert_eq!(shape.watertight(), None);
    }
}

#[test]
fn volumes_that_touch_get_edges_of_their_own() {
    for second in [[1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [1.0, 1.0, 1.0]] {
        let solid = cubes(&[[0.0; 3], second]).watertight().unwrap();
        assert!(!solid.is_repaired && (volume(&solid.geometry) - 2.0).abs() < 1e-5);
    }
}

#[test]
fn the_outsides_of_all_blocks_of_cells_are_solids() {
    // Of these cells, any may be filled. Some choices touch themselves along an edge that the
    // volume goes around at both ends.
    let cells: Vec<[f32; 3]> =
        (0..12u8).map(|i| [i & 1, i >> 1 & 1, i >> 2].map(f32::from)).collect();
    let mut repaired = 0;
    for choice in 1..1u32 << cells.len() {
        let filled: Vec<_> =
            (0..cells.len()).filter(|i| choice >> i & 1 == 1).map(|i| cells[i]).collect();
        let mut block = cubes(&filled).welded();
        let middle = |face: &[u32; 6]| {
            let corners =
                [face[0], face[2]].map(|index| glam::Vec3::from(block.positions[index as usize]));
            corners[0] + corners[1]
        };
        let faces = block.indices.as_chunks::<6>().0;
        let is_outside = |face: &&[u32; 6]| {
            faces.iter().filter(|other| middle(other) == middle(face)).count() == 1
        };
        block.indices = faces.iter().filter(is_outside).flatten().copied().collect();
        let solid = block.watertight().unwrap();
        assert!((volume(&solid.geometry) - filled.len() as f32).abs() < 1e-4);
        repaired += usize::from(solid.is_repaired);
    }
    assert!(repaired > 0);
}
