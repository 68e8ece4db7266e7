//! A large STL and OBJ to GLB, against assimp. Both are whole processes.

use std::f32::consts::TAU;
use std::process::Command;

use anyhow::Result;
use scene_core::{Geometry, Mesh, Node, Scene, Topology};

use super::{Bench, RUNS, Usage, median, usage};
use crate::workspace;

/// The cells round each of a torus's circles, which makes two million triangles.
const SIDE: u32 = 1000;
const TARGET: f64 = 3.0;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let mut scene = Scene::new();
    let torus = Mesh::new(scene.add_geometry(torus()));
    scene.add_node(None, Node::named("torus").with_mesh(torus));
    for format in ["stl", "obj"] {
        let (input, output) =
            (bench.scratch(&format!("torus.{format}")), bench.scratch("torus.glb"));
        sceneport::write(&scene, &input)?;
        let (mut ours, mut peer) = (workspace::sceneport()?, Command::new("assimp"));
        ours.arg("convert").arg(&input).arg(&output);
        peer.arg("export").arg(&input).arg(bench.scratch("assimp.glb")).arg("-fglb2");
        let runs: Vec<[Usage; 2]> =
            (0..RUNS).map(|_| Ok([usage(&ours)?, usage(&peer)?])).collect::<Result<_>>()?;
        let medians =
            |of: fn(&Usage) -> f64| [0, 1].map(|who| median(runs.iter().map(|run| of(&run[who]))));
        let ([seconds, peer_seconds], [cpu, peer_cpu], [peak, peer_peak]) = (
            medians(|run| run.seconds),
            medians(|run| run.user_seconds),
            medians(|run| run.peak_mib),
        );
        let figures = format!(
            "{seconds:.2} s, peer {peer_seconds:.2} s: {:.1}x; user time {cpu:.2} s, peer {peer_cpu:.2} s; \
             {peak:.0} MiB, peer {peer_peak:.0} MiB",
            peer_seconds / seconds
        );
        let work = format!("2 million triangles, {format} to GLB");
        bench.record(&work, &figures, &format!("{TARGET}x"), peer_seconds / seconds >= TARGET);
    }
    Ok(())
}

fn torus() -> Geometry {
    let point = |at: u32| {
        let [round, across] = [at / SIDE, at % SIDE].map(|step| TAU * step as f32 / SIDE as f32);
        let radius = 2.0 + across.cos();
        [radius * round.cos(), across.sin(), radius * round.sin()]
    };
    let cell = |at: u32| {
        let corner =
            |round: u32, across: u32| (at / SIDE + round) % SIDE * SIDE + (at + across) % SIDE;
        [corner(0, 0), corner(0, 1), corner(1, 1), corner(0, 0), corner(1, 1), corner(1, 0)]
    };
    let all = || 0..SIDE * SIDE;
    Geometry::new(Topology::Triangles, all().map(point).collect(), all().flat_map(cell).collect())
}
