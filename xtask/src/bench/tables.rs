//! A schedule of 300,000 elements, against listing their properties.

use anyhow::Result;

use super::scale::copies_of;
use super::{Bench, RUNS, median, usage};
use crate::workspace::sceneport;

/// The school has 5,570 nodes.
const SCHOOLS: usize = 54;
const PROPERTIES: &str = "guid,name,category,storey,type,material,Tag,Pset_WallCommon.IsExternal";

pub(super) fn run(bench: &Bench) -> Result<()> {
    let (school, _) = sceneport::read(&bench.corpus("fragments/school_arq.frag"))?;
    let model = bench.scratch("schools.frag");
    let nodes = sceneport::write(&copies_of(&school, SCHOOLS), &model)?.nodes.unwrap_or_default();
    for (label, columns) in
        [("properties", PROPERTIES), ("area and volume", "guid,name,storey,@area,@volume")]
    {
        let (mut props, mut schedule) = (sceneport()?, sceneport()?);
        props.args(["props", "--csv"]).arg(&model);
        schedule.args(["schedule", "--csv", "--columns", columns]).arg(&model);
        let pair = |_| Ok([usage(&props)?.seconds, usage(&schedule)?.seconds]);
        let pairs = (0..RUNS).map(pair).collect::<Result<Vec<_>>>()?;
        let [props, schedule] = [0, 1].map(|side| median(pairs.iter().map(|pair| pair[side])));
        let figures =
            format!("{schedule:.2} s, {:.2}x the {props:.2} s of props --csv", schedule / props);
        bench.record(
            &format!("{nodes} nodes: {label}"),
            &figures,
            "at most 2x",
            schedule <= 2.0 * props,
        );
    }
    Ok(())
}
