//! A conversion to run under Node, which shows that the crates work as WebAssembly.

use std::error::Error;

use sceneport::scene_brlcad::brlcad_v5::solids::{Arb8, Tgc};
use sceneport::scene_brlcad::brlcad_v5::{Builder, Expression, Record};
use sceneport::{Format, Output};

/// The volume in cubic millimetres of a drilled plate, after `.g` to `.frag` to `.glb`.
#[unsafe(no_mangle)]
pub extern "C" fn converted_volume() -> f64 {
    convert().unwrap_or(f64::NAN)
}

fn convert() -> Result<f64, Box<dyn Error>> {
    let mut builder = Builder::new();
    builder.add("plate.s", Arb8::cuboid([0.0; 3], [80.0, 40.0, 5.0]))?;
    builder.add("hole.s", Tgc::cylinder([20.0, 20.0, -1.0], [0.0, 0.0, 7.0], 4.0))?;
    builder.add_record(&Record::region("plate.r", Expression::member("plate.s") - "hole.s"))?;
    let (mut frag, mut glb) = (Vec::new(), Vec::new());
    sceneport::convert(&builder.to_bytes()?, Output::writer(&mut frag, Format::Fragments))?;
    sceneport::convert(&frag, Output::writer(&mut glb, Format::Glb))?;
    Ok(1e9 * sceneport::read(&glb)?.0.measure().volume)
}
