//! Nmgs with curved faces, made by giving the faces of a flat one spline surfaces.

use brlcad_mesh::brlcad_v5::solids::{Nmg, NmgRecord};

use super::*;

const SIDE: f64 = 100.0;

/// Adds a record, and gives its number. [`sorted`] puts it where the file needs it.
fn add(nmg: &mut Nmg, tag: &[u8; 4], integers: &[i32], reals: &[f64]) -> i32 {
    nmg.records.push(NmgRecord::new(*tag, integers.to_vec(), reals.to_vec()));
    nmg.records.len() as i32
}

fn fields(nmg: &mut Nmg, number: i32) -> &mut Vec<i32> {
    &mut nmg.records[number as usize - 1].integers
}

/// The records grouped by kind, with their references renumbered.
fn sorted(nmg: &Nmg) -> Nmg {
    // Each kind in the order of the file, with its fields that are no references.
    const KINDS: [(&[u8; 4], &[usize]); 18] = [
        (b"Nmod", &[]),
        (b"Nreg", &[]),
        (b"Nshl", &[]),
        (b"Nfu ", &[4]),
        (b"Nfac", &[4]),
        (b"Nfgp", &[]),
        (b"Nfgs", &[2, 3, 4, 5, 8, 9, 10]),
        (b"Nlu ", &[4]),
        (b"Nlop", &[]),
        (b"Neu ", &[9]),
        (b"Nedg", &[1]),
        (b"Negl", &[]),
        (b"Negc", &[2, 3, 5, 6]),
        (b"Nvu ", &[]),
        (b"Nvac", &[]),
        (b"Nvrt", &[]),
        (b"Nv_g", &[]),
        (b"Nfar", &[]),
    ];
    let kind = |at: usize| KINDS.iter().position(|kind| *kind.0 == nmg.records[at].tag).unwrap();
    let mut order: Vec<usize> = (0..nmg.records.len()).collect();
    order.sort_by_key(|&at| kind(at));
    let mut result = Nmg::default();
    for &at in &order {
        let mut record = nmg.records[at].clone();
        for (field, number) in record.integers.iter_mut().enumerate() {
            if *number > 0 && !KINDS[kind(at)].1.contains(&field) {
                *number =
                    order.iter().position(|&old| old as i32 + 1 == *number).unwrap() as i32 + 1;
            }
        }
        result.records.push(record);
    }
    result
}

/// Lays a face on the biquadratic surface `point`, whose parameters at a corner `uv` gives. With
/// `has_curves`, each trim is stored as a curve that runs against its edge.
fn curve_face(
    nmg: &mut Nmg,
    face: usize,
    point: impl Fn(usize, usize) -> [f64; 3],
    uv: impl Fn([f64; 3]) -> [f64; 2],
    has_curves: bool,
) {
    let face = nmg.faces().unwrap().remove(face);
    let points: Vec<f64> = (0..9).flat_map(|at| point(at % 3, at / 3)).collect();
    let (knots, points) =
        (add(nmg, b"Nfar", &[], &[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]), add(nmg, b"Nfar", &[], &points));
    let surface =
        add(nmg, b"Nfgs", &[-1, -1, 3, 3, 6, 6, knots, knots, 3, 3, 3 << 5 | 2 << 1, points], &[]);
    let owner = fields(nmg, face.geometry)[0];
    fields(nmg, owner)[3] = surface;
    for (at, edge) in face.edges[0].iter().enumerate() {
        let [start, end] = [at, at + 1].map(|corner| uv(face.loops[0][corner % 4]));
        let mate = fields(nmg, edge.edge_use)[5];
        for (edge_use, [u, v]) in [(edge.edge_use, start), (mate, end)] {
            let (parameters, vertex_use) =
                (add(nmg, b"Nvac", &[], &[u, v, 1.0]), fields(nmg, edge_use)[10]);
            fields(nmg, vertex_use)[4] = parameters;
        }
        if has_curves {
            let (knots, points) = (
                add(nmg, b"Nfar", &[], &[0.0, 0.0, 1.0, 1.0]),
                add(nmg, b"Nfar", &[], &[end, start].concat()),
            );
            let curve = add(nmg, b"Negc", &[-1, -1, 2, 4, knots, 2, 2 << 5 | 3 << 1, points], &[]);
            fields(nmg, edge.edge_use)[11] = curve;
        }
    }
}

/// A cube whose top is a parabolic vault that adds a third to it. Its gable at y = 0 is on a spline
/// too, and the other is flat.
fn vault(has_curves: bool) -> Nmg {
    let corners: Vec<_> =
        (0..8u8).map(|i| [i & 1, i >> 1 & 1, i >> 2].map(|bit| f64::from(bit) * SIDE)).collect();
    let faces =
        [[4, 5, 7, 6], [0, 1, 5, 4], [0, 4, 6, 2], [1, 3, 7, 5], [2, 6, 7, 3], [0, 2, 3, 1]];
    let mut nmg = Nmg::from_polygons(&corners, &faces.map(|face| vec![face.to_vec()])).unwrap();
    let (step, height) =
        (|at: usize| at as f64 * SIDE / 2.0, |column| if column == 1 { 2.0 * SIDE } else { SIDE });
    let top = |column, row| [step(column), step(row), height(column)];
    curve_face(&mut nmg, 0, top, |[x, y, _]| [x / SIDE, y / SIDE], has_curves);
    let gable = |column, row| [step(column), 0.0, height(column) * row as f64 / 2.0];
    curve_face(&mut nmg, 1, gable, |[x, _, z]| [x / SIDE, z / SIDE], has_curves);
    sorted(&nmg)
}

#[test]
fn faces_on_spline_surfaces_join_each_other_and_flat_ones() {
    for (has_curves, offset) in [(false, 0.0), (true, 0.0), (true, 6e9)] {
        let mut body = Body::from(vault(has_curves));
        body.transform(&Matrix::from_translation([offset, 0.0, 0.0]));
        let slab = Arb8::cuboid([offset - 1.0, -1.0, -1.0], [offset + 101.0, 101.0, SIDE / 2.0]);
        let cut = Record::region("roof", Expression::member("vault") - "slab");
        let database = database([Record::new("vault", body), Record::new("slab", slab), cut]);
        for (top, share) in [("vault", 4.0 / 3.0), ("roof", 5.0 / 6.0)] {
            let model = meshed(&database, top, fine());
            assert_eq!(model.warnings(), []);
            assert_near(model.volume(), share * SIDE.powi(3), 0.002);
        }
    }
}

#[test]
fn a_face_with_a_hole_keeps_it() {
    let ring =
        |size: f64, z| [[-size, -size, z], [size, -size, z], [size, size, z], [-size, size, z]];
    let corners = [ring(2.0, 0.0), ring(2.0, 1.0), ring(1.0, 0.0), ring(1.0, 1.0)].concat();
    let mut faces = vec![
        vec![vec![3, 2, 1, 0], vec![8, 9, 10, 11]],
        vec![vec![15, 14, 13, 12], vec![4, 5, 6, 7]],
    ];
    for (at, next) in (0..4).map(|at| (at, (at + 1) % 4)) {
        faces.extend([
            vec![vec![at, next, next + 4, at + 4]],
            vec![vec![next + 8, at + 8, at + 12, next + 12]],
        ]);
    }
    let database = database([Record::new("frame", Nmg::from_polygons(&corners, &faces).unwrap())]);
    assert_near(meshed(&database, "frame", fine()).volume(), 12.0, 1e-9);
}
