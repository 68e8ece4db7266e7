//! Opening the school, and getting its attributes and triangles, against That Open's library.

use anyhow::{Context, Result};
use flate2::{Decompress, FlushDecompress};
use fragments::{Item, Model, Tolerance};

use super::{Bench, RUNS, median, time};

pub(super) fn run(bench: &Bench) -> Result<()> {
    let path = bench.corpus("fragments/school_arq.frag");
    let bytes = std::fs::read(&path)?;
    let peer = bench.oracle("frag-oracle.mjs", &path, &["--bench"])?;
    let compare = |work: &str, key: &str, [both, one]: [f64; 2], factor: f64| -> Result<()> {
        let theirs = peer["medianMs"][key].as_f64().context("the peer gave no time")?;
        let [both, one] = [both * 1e3, one * 1e3];
        let figures = format!(
            "{both:.1} ms ({one:.1} on one thread), peer {theirs:.0} ms: {:.1}×",
            theirs / both
        );
        bench.record(work, &figures, &format!("{factor}× faster"), theirs / both >= factor);
        Ok(())
    };

    let model = Model::from_bytes(&bytes)?;
    let open = on_both(|| Ok(Model::from_bytes(&bytes)?))?;
    compare("open school_arq.frag, verified", "open", open, 3.0)?;
    let inflate = || {
        let mut raw = Vec::with_capacity(model.raw_bytes().len());
        Decompress::new(true).decompress_vec(&bytes, &mut raw, FlushDecompress::Finish)?;
        Ok(raw)
    };
    let in_turn = |_| Ok(time(1, || Ok(Model::from_bytes(&bytes)?))? / time(1, inflate)?);
    let ratio = median((0..RUNS).map(in_turn).collect::<Result<Vec<_>>>()?);
    let figures = format!("{ratio:.2}×");
    bench.record("the same, against our inflate", &figures, "within 1.4×", ratio <= 1.4);

    // The peer's model has its look-up tables by now. Ours starts afresh, and builds them in the time.
    let attributes = on_both(|| {
        let model = Model::from_bytes(model.raw_bytes())?;
        let data = |item: Item<'_>| {
            std::hint::black_box((
                item.id(),
                item.guid(),
                item.category(),
                Vec::from_iter(item.attributes()),
            ));
        };
        model.items().for_each(data);
        Ok(())
    })?;
    compare("all its attributes", "attributes", attributes, 5.0)?;
    let triangles = on_both(|| {
        let instances = model
            .samples()
            .map(|own| (own.geometry().index(), own.global_transform(), own.local_transform()));
        Ok((model.meshes(Tolerance::default())?, Vec::from_iter(instances)))
    })?;
    compare("all its triangles, with normals", "triangles", triangles, 20.0)
}

/// The seconds on two threads and on one.
pub(super) fn on_both<T>(work: impl Fn() -> Result<T> + Sync) -> Result<[f64; 2]> {
    Ok([time(2, &work)?, time(1, &work)?])
}
