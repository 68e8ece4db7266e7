//! Writing an archive from ready GLBs against Nextspace's Python client, and reading it back.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context as _, Result, ensure};
use brz::{Archive, Builder, Entity, Glb, Transform};
use rayon::prelude::*;
use scene_core::{Context, Geometry, Material, Mesh, Node, Scene, Topology};

use super::fragments::on_both;
use super::{Bench, RUNS, median};
use crate::workspace;

const ENTITIES: usize = 20_000;
const GLBS: usize = 5_000;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let peer = workspace::target().join("bruce-models");
    if !peer.join("bruce_models").is_dir() {
        let pip = ["-m", "pip", "install", "--no-deps", "bruce-models==0.3.9", "--target"];
        workspace::output(Command::new("python3").args(pip).arg(&peer))?;
    }
    let school = fragments::Model::open(bench.corpus("fragments/school_arq.frag"))?;
    let parts = school.meshes(Default::default())?.into_iter().map(|mesh| {
        let mut part =
            Geometry::new(Topology::Triangles, mesh.positions, mesh.triangles.into_flattened());
        part.normals = Some(mesh.normals);
        part
    });
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    compare(
        bench,
        "boxes",
        &[Geometry::cuboid([0.0; 3], [1.0, 0.7, 0.4]).with_normals(0.0)],
        &peer,
    )?;
    compare(bench, "the school's parts", &parts, &peer)
}

/// Each shape in turn, a little larger each time, so that no two are equal.
fn ready_glbs(shapes: &[Geometry]) -> Result<Vec<Vec<u8>>> {
    let glb = |index: usize| {
        let (mut scene, mut bytes) = (Scene::new(), Vec::new());
        let scale = scene_core::Transform::from_scale([1.0 + index as f64 * 1e-4; 3]);
        let shape = scene.add_geometry(shapes[index % shapes.len()].transformed(&scale));
        let mesh = Mesh::new(shape).with_material(scene.add_material(Material::default()));
        let root = scene.add_node(None, Node::default());
        scene.add_node(Some(root), Node::default().with_mesh(mesh));
        scene_glb::write(&scene, &mut bytes, &Default::default(), &mut Context::default())?;
        Ok(bytes)
    };
    (0..GLBS).into_par_iter().map(glb).collect()
}

/// The same archive as `bruce_peer.py` writes.
fn write(glbs: &[Vec<u8>], path: &Path) -> Result<()> {
    let mut builder = Builder::new("Plant")?;
    let checked: Vec<_> = glbs.par_iter().map(|glb| Glb::from_bytes(&glb[..])).collect();
    let shapes = checked
        .into_iter()
        .map(|glb| builder.add_geometry(glb?))
        .collect::<brz::Result<Vec<_>>>()?;
    for index in 0..ENTITIES {
        let place = Transform::from_translation([
            (index % 200) as f64 * 1.5,
            0.0,
            (index / 200) as f64 * 1.5,
        ]);
        let part = builder.add_part(
            builder.root(),
            &format!("Part {index}"),
            shapes[index % GLBS],
            place,
        )?;
        builder.set(part, "identity", "tag", format!("T-{index:05}").as_str())?;
        builder.set(part, "physical", "mass", index as f64 * 0.37)?;
        builder.set(part, "status", "state", ["new", "installed", "retired"][index % 3])?;
    }
    Ok(builder.save(path)?)
}

fn read(path: &Path) -> Result<()> {
    let archive = Archive::open(path)?;
    let values = archive.entities().flat_map(Entity::values).count();
    ensure!(
        values == 3 * ENTITIES && archive.instances()?.len() == ENTITIES + 1,
        "rows are missing"
    );
    Ok(archive.tables().geometries.par_iter().try_for_each(|row| archive.glb(row.id).map(drop))?)
}

fn compare(bench: &Bench, name: &str, shapes: &[Geometry], peer: &Path) -> Result<()> {
    let glbs = ready_glbs(shapes)?;
    let [input, ours, theirs] =
        ["glbs.bin", "ours.brz", "theirs.brz"].map(|file| bench.scratch(file));
    fs::write(&input, glbs.concat())?;
    let mut python = Command::new("python3");
    python
        .args(["-c", include_str!("bruce_peer.py")])
        .args([peer, &input, &theirs])
        .arg(RUNS.to_string());
    let times = workspace::output(&mut python)?;
    let peer_seconds = median(
        times
            .lines()
            .map(str::parse)
            .collect::<Result<Vec<f64>, _>>()
            .context("the peer's times")?,
    );

    let [both, one] = on_both(|| write(&glbs, &ours))?;
    let megabytes = |path: &Path| fs::metadata(path).map(|file| file.len() as f64 / 1e6);
    let (ratio, growth) = (peer_seconds / both, megabytes(&ours)? / megabytes(&theirs)?);
    println!("      {GLBS} GLBs of {name}, {:.1} MB in all", megabytes(&input)?);
    let figures = format!(
        "{:.0} ms ({:.0} on one thread), peer {:.0} ms: {ratio:.1}×",
        both * 1e3,
        one * 1e3,
        peer_seconds * 1e3
    );
    bench.record("write 20,000 entities and 60,000 values", &figures, "3× faster", ratio >= 3.0);
    let figures = format!(
        "{:.2} MB, peer {:.2} MB: {:+.1} %",
        megabytes(&ours)?,
        megabytes(&theirs)?,
        (growth - 1.0) * 100.0
    );
    bench.record("the size of that file", &figures, "at most 5 % larger", growth <= 1.05);
    let [reading, alone] = on_both(|| read(&ours))?;
    let figures = format!("{:.0} ms ({:.0} on one thread)", reading * 1e3, alone * 1e3);
    bench.record("read it all back", &figures, "faster than writing", reading < both);
    Ok(())
}
