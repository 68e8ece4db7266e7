//! Builds a small house with a spatial tree, property sets, shared geometry, a tube and a grid.
//!
//! `cargo run -p bim-fragments --example build_house -- house.frag`

use std::f32::consts::FRAC_PI_2;

use fragments::{
    Attribute, AxisPart, Builder, CircleExtrusion, Grid, GridAxis, LocalId, Material, Part, Result,
    Shell, Transform,
};

/// A wall 6 m long, 3 m high and 0.25 m thick, with a window of 2 m by 1 m.
fn wall_shell() -> Shell {
    let face = [[0., 0.], [6., 0.], [6., 3.], [0., 3.], [2., 1.], [2., 2.], [4., 2.], [4., 1.]];
    let mut shell =
        Shell::new([0.25, 0.].iter().flat_map(|&z| face.map(|[x, y]| [x, y, z])).collect());
    shell.add_profile_with_holes(&[0, 1, 2, 3], &[&[4, 5, 6, 7]]);
    shell.add_profile_with_holes(&[11, 10, 9, 8], &[&[15, 14, 13, 12]]);
    for corner in 0..8 {
        let next = corner / 4 * 4 + (corner + 1) % 4;
        shell.add_profile(&[next, corner, corner + 8, next + 8]);
    }
    shell
}

/// A downpipe that turns outwards at its foot.
fn downpipe() -> CircleExtrusion {
    let (center, normal, start) = ([0., 0.3, 0.3], [-1., 0., 0.], [0., 0., -1.]);
    let bend = AxisPart::Arc { center, radius: 0.3, normal, start, aperture: FRAC_PI_2 };
    CircleExtrusion::new(0.05, vec![AxisPart::Wire([0., 6., 0.], [0., 0.3, 0.]), bend])
}

fn add(
    builder: &mut Builder,
    parent: Option<LocalId>,
    category: &str,
    name: &str,
) -> Result<LocalId> {
    let item = builder.add_item(category);
    builder.set_guid(item, &format!("0House{:016}", item.0))?;
    builder.set_attribute(item, Attribute::new("Name", name))?;
    builder.set_parent(item, parent).map(|()| item)
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name the .frag file to write")?;
    let mut builder = Builder::new();
    builder.set_metadata("schema", "IFC4")?;
    builder.set_coordinates(Transform::from_translation([-500_000., -40., 6_000_000.]))?;
    let project = add(&mut builder, None, "IFCPROJECT", "House")?;

    let wall = Part::new(builder.add_geometry(wall_shell())?, Material::new([214, 200, 178, 255]));
    let sides = [
        ("South", [0., 6.], [1., 0., 0.]),
        ("East", [6., 6.], [0., 0., -1.]),
        ("North", [6., 0.], [-1., 0., 0.]),
        ("West", [0., 0.], [0., 0., 1.]),
    ];
    for (name, height, rating) in [("Ground floor", 0., "EI 60"), ("First floor", 3., "EI 30")] {
        let storey = add(&mut builder, Some(project), "IFCBUILDINGSTOREY", name)?;
        for (side, [x, z], along) in sides {
            let item = add(&mut builder, Some(storey), "IFCWALL", &format!("{side} wall"))?;
            let common = [Attribute::new("FireRating", rating), Attribute::new("IsExternal", true)];
            builder.add_property_set(item, "Pset_WallCommon", common)?;
            builder.place(item, Transform::new([x, height, z], along, [0., 1., 0.]), [wall])?;
        }
    }

    let pipe = add(&mut builder, Some(project), "IFCPIPESEGMENT", "Downpipe")?;
    let tube = Part::new(builder.add_geometry(downpipe())?, Material::new([70, 80, 90, 255]));
    builder.place(pipe, Transform::from_translation([0.5, 0.05, 6.35]), [tube])?;

    let mut grid = Grid::default();
    grid.u_axes = vec![GridAxis::new("A", vec![[0., 0., 0.], [6., 0., 0.]])];
    grid.v_axes = vec![GridAxis::new("1", vec![[0., 0., 0.], [0., 0., 6.]])];
    builder.add_grid(&grid)?;
    Ok(builder.save(path)?)
}
