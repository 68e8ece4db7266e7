//! Shapes that break That Open's library unless the builder restates them.

use std::f64::consts::PI;

use anyhow::{Result, ensure};
use fragments::{AxisPart, Builder, CircleExtrusion, Material, Part, Shape, Shell, Transform};
use scene_core::{Bounds, Geometry, Topology};

use super::{Checks, loads};
use crate::reference::Figures;

pub(super) fn run(checks: &Checks) {
    checks.record_each(
        &[300_000, 65_535, 43_690, 21_845],
        |count| format!("{count} triangles, no two coplanar"),
        |&count| {
            let mesh = paraboloid(count);
            let shell = Shell::from_triangles(&mesh.positions, mesh.triangles());
            ensure!(shell.profiles().len() == count, "some triangles were merged");
            let measures = mesh.measure(&scene_core::Transform::IDENTITY);
            let wanted =
                Figures { triangles: count as u64, area: measures.area, bounds: measures.bounds };
            loads(checks, &save(checks, &count.to_string(), shell.into())?, &wanted, false)
        },
    );
    checks.record_each(
        &[0, 1, 2, 3],
        |first| format!("a concave quad from corner {first}"),
        |&first| {
            let mut dart = Shell::new(vec![[0., 0., 0.], [2., 1., 0.], [4., 0., 0.], [2., 3., 0.]]);
            dart.add_profile(&[0, 1, 2, 3].map(|corner| (first + corner) % 4));
            let bounds = Some(Bounds { min: [0.0; 3], max: [4.0, 3.0, 0.0] });
            let wanted = Figures { triangles: 2, area: 4.0, bounds };
            loads(checks, &save(checks, &format!("dart {first}"), dart.into())?, &wanted, false)
        },
    );
    checks.record("a wire set and two axes", tubes(checks));
}

fn save(checks: &Checks, name: &str, shape: Shape) -> Result<std::path::PathBuf> {
    let mut builder = Builder::new();
    let item = builder.add_item("IFCBUILDINGELEMENTPROXY");
    let part = Part::new(builder.add_geometry(shape)?, Material::new([200; 4]));
    builder.place(item, Transform::IDENTITY, [part])?;
    let path = checks.scratch(&format!("{name}.frag"));
    builder.save(&path)?;
    Ok(path)
}

/// On y = x² + z² + xz/2, the four corners of a cell do not lie in a plane, nor do neighbouring cells.
fn paraboloid(triangles: usize) -> Geometry {
    const SIDE: u32 = 400;
    let point = |at: u32| {
        let (x, z) = ((at % SIDE) as f32 / 100.0 - 2.0, (at / SIDE) as f32 / 100.0 - 2.0);
        [x, x * x + z * z + x * z / 2.0, z]
    };
    let cells = (0..SIDE * (SIDE - 1)).filter(|at| at % SIDE < SIDE - 1);
    let indices = cells.flat_map(|at| [at, at + SIDE, at + 1, at + 1, at + SIDE, at + SIDE + 1]);
    let positions = (0..SIDE * SIDE).map(point).collect();
    Geometry::new(Topology::Triangles, positions, indices.take(3 * triangles).collect())
}

fn tubes(checks: &Checks) -> Result<String> {
    let bent = AxisPart::WireSet(vec![[0., 0., 0.], [10., 0., 0.], [10., 5., 0.]]);
    let mut tubes = CircleExtrusion::new(0.15, vec![bent]);
    tubes.axes.push(fragments::Axis::new(0.15, vec![AxisPart::Wire([0., 0., 2.], [0., 5., 2.])]));
    let path = save(checks, "tubes", tubes.into())?;
    let area = 2.0 * PI * 0.15 * 20.0 + 6.0 * PI * 0.15 * 0.15;
    let bounds = Some(Bounds { min: [-0.15; 3], max: [10.15, 5.0, 2.15] });
    let seen = checks.oracle("frag-oracle.mjs", &path, &["--resave"])?;
    Figures::from_json(&seen["geometry"]["all"])?.agree(
        &Figures { triangles: 0, area, bounds },
        0.01,
        1e-2,
    )
}
