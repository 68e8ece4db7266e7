//! Recolours regions of a database in place.
//!
//! `cargo run --example recolor -- model.g wheel 200/30/30` paints every region with `wheel` in its
//! name red. Nothing else in the file changes.

use std::error::Error;

use brlcad_v5::{BString, Editor};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, pattern, color] = &arguments[..] else {
        return Err("usage: recolor FILE.g PART_OF_NAME RED/GREEN/BLUE".into());
    };
    let color: Vec<u8> = color.split('/').map(str::parse).collect::<Result<_, _>>()?;
    let color = color.try_into().map_err(|_| "a colour has three numbers")?;

    let mut editor = Editor::open(path)?;
    let regions = editor.database().objects().filter(|object| object.is_region());
    let names = regions.map(|region| BString::from(region.name()));
    let names: Vec<_> = names.filter(|name| name.to_string().contains(pattern)).collect();
    for name in &names {
        editor.update_attributes(name, |attributes| attributes.set_color(Some(color)))?;
    }
    println!("recoloured {} regions", names.len());
    Ok(())
}
