//! Builds a small pump station with a strict type, every kind of value and two levels of detail.
//!
//! `cargo run -p brz --example build_station -- station.brz`

use brz::{Builder, DataType, Glb, Transform, Value};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name the .brz file to write")?;
    let mut builder = Builder::new("Pump station")?;
    let root = builder.root();
    builder.set_position(root, 174.76, -36.85, 12.5)?;

    let slab = builder.add_geometry(Glb::block([6.0, 0.25, 4.0], [0.5, 0.5, 0.5, 1.0])?)?;
    let slab = builder.add_part(root, "Slab", slab, Transform::IDENTITY)?;
    builder.set(slab, "history", "notes", "Poured in one day. ".repeat(20).as_str())?;

    let tag = builder.define_attribute("identity", "tag", DataType::Text)?;
    let mass = builder.define_attribute("physical", "mass", DataType::Number)?;
    let running = builder.define_attribute("status", "running", DataType::Boolean)?;
    let inspected = builder.define_attribute("status", "inspected", DataType::Timestamp)?;
    let installed = builder.define_attribute("status", "installed", DataType::Date)?;
    builder.describe_attribute(mass, "Mass", Some("kg"))?;
    let kind = builder.add_strict_type("Pump", &[tag, mass, running, inspected, installed])?;

    let fine = builder.add_geometry(Glb::block([1.5, 0.75, 0.5], [0.05, 0.2, 0.6, 1.0])?)?;
    let coarse = builder.add_geometry(Glb::block([1.5, 1.0, 0.5], [0.05, 0.2, 0.6, 1.0])?)?;
    for (name, x) in [("P-101", -1.5), ("P-102", 1.5)] {
        let place = Transform::from_translation([x, 0.0, 0.0]).with_heading(90f64.to_radians());
        let pump = builder.add_part(root, name, fine, place)?;
        builder.set_geometry(pump, 1, coarse)?;
        builder.stand_on(pump, slab)?;
        builder.set_type(pump, kind)?;
        builder.set_value(pump, tag, name)?;
        builder.set_value(pump, mass, 412.5)?;
        builder.set_value(pump, running, x < 0.0)?;
        builder.set_value(pump, inspected, Value::Timestamp("2026-03-01T08:30:00Z"))?;
        builder.set_value(pump, installed, Value::Date("2019-11-05"))?;
    }
    Ok(builder.save(path)?)
}
