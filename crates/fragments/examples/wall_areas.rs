//! Totals the wall areas of a model by storey.
//!
//! `cargo run -p bim-fragments --example wall_areas -- testdata/house.frag`

use std::collections::BTreeMap;

use fragments::{Model, Tolerance};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::open(std::env::args_os().nth(1).ok_or("name a .frag file")?)?;
    let meshes = model.meshes(Tolerance::default())?;

    let mut storeys: BTreeMap<_, (usize, f64)> = BTreeMap::new();
    for wall in ["IFCWALL", "IFCWALLSTANDARDCASE"].iter().flat_map(|c| model.items_in_category(c)) {
        let storey = wall.ancestors().find(|above| above.category() == Some("IFCBUILDINGSTOREY"));
        let name = storey.and_then(|storey| storey.name()).unwrap_or("(no storey)".into());
        let (count, area) = storeys.entry(name).or_default();
        *count += 1;
        // Transforms are rigid, so they do not change an area.
        *area += wall.samples().map(|sample| meshes[sample.geometry().index()].area()).sum::<f64>();
    }
    for (name, (count, area)) in storeys {
        println!(
            "{:<24} {count:>5} walls {area:>10.2} m² of surface",
            name.escape_debug().to_string()
        );
    }
    Ok(())
}
