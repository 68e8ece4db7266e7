//! Writing the school as GLB, against glTF-Transform writing the same document.

use anyhow::Result;
use scene_core::Context;

use super::{Bench, RUNS, time};
use crate::workspace;

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (scene, _) = sceneport::read(&bench.corpus("fragments/school_arq.frag"))?;
    let write = || {
        Ok(scene_glb::from_scene(&scene, &Default::default(), &mut Context::default())?
            .to_bytes()?)
    };
    let path = bench.scratch("school.glb");
    std::fs::write(&path, write()?)?;

    let peer: f64 =
        workspace::output(bench.own_script("gltf-write.mjs")?.arg(path).arg(RUNS.to_string()))?
            .trim()
            .parse()?;
    let (two, one) = (time(2, write)?, time(1, write)?);
    let figures = format!(
        "{:.1} ms ({:.1} on one thread), peer {:.1} ms: {:.1}x",
        1e3 * two,
        1e3 * one,
        1e3 * peer,
        peer / two
    );
    bench.record("write school_arq as GLB", &figures, "5x", peer / two >= 5.0);
    Ok(())
}
