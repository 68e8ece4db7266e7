//! Lists the volume of each region of an object: `cargo run --example volumes -- model.g all`.

use brlcad_mesh::Tolerance;
use brlcad_mesh::brlcad_v5::Database;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, top] = &arguments[..] else { return Err("usage: volumes FILE.g OBJECT".into()) };
    let database = Database::open(path)?;
    let model = brlcad_mesh::mesh(&database, top, &Tolerance::FINE.into())?;
    for (instance, shape) in model.regions() {
        println!("{:>16.1} mm³  {}", shape.solid.volume(), instance.object().name());
    }
    println!("{:>16.1} mm³  in all, as placed", model.volume());
    model.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
