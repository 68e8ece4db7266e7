//! Builds an archive from a parts list and the GLB files that it names.
//!
//! `cargo run -p brz --example parts_list -- parts.tsv plant.brz`
//!
//! The list has tab-separated columns: name, type, GLB file, x, y, z, mass. Empty lines and those
//! that start with `#` are skipped, and files are found from the list's folder.

use std::path::PathBuf;

use brz::{Builder, Glb, Transform};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [list, output] = &paths[..] else { return Err("name the list and the output".into()) };

    let mut builder = Builder::new("Plant")?;
    for line in std::fs::read_to_string(list)?
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let [name, kind, file, x, y, z, mass] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("{line:?} does not have seven columns").into());
        };
        // `conform` adds what the importer needs. A GLB that was added before is stored only once.
        let shape = builder.add_geometry(Glb::open(list.with_file_name(file))?.conform()?)?;
        let place = Transform::from_translation([x.parse()?, y.parse()?, z.parse()?]);
        let part = builder.add_part(builder.root(), name, shape, place)?;
        let kind = builder.define_type(kind)?;
        builder.set_type(part, kind)?;
        builder.set(part, "physical", "mass", mass.parse::<f64>()?)?;
    }
    Ok(builder.save(output)?)
}
