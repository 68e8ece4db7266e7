use std::f64::consts::PI;

use brlcad_mesh::brlcad_v5::solids::{Ell, Material, Tgc, Tor};
use brlcad_mesh::brlcad_v5::{Array, Densities};

use super::*;

fn region(name: &str, shape: impl Into<Expression>, material: &str, los: &str) -> Record {
    Record::region(name, shape).with_attribute("material_id", material).with_attribute("los", los)
}

#[test]
fn masses_and_centroids_follow_the_formulas() {
    let doubled = Expression::placed(
        "ball",
        Matrix::from_translation([0.0, 0.0, -500.0]) * Matrix::from_scale(2.0),
    );
    let database = database([
        Record::new(
            "_DENSITIES",
            Array::from(
                b"# g/cm3\r\n1 2.7 Aluminium\r\n\r\n2\t7,8\tMild steel # rolled\r\n\0".to_vec(),
            ),
        ),
        Record::new("cone.s", Tgc::cone(O, [0.0, 0.0, 400.0], 100.0, 0.0)),
        Record::new("ball.s", Ell::sphere(O, 50.0)),
        Record::new("ring.s", Tor::new([30.0, 0.0, 0.0], Z, 200.0, 20.0)),
        region("cone", "cone.s", "1", "100"),
        region("ball", "ball.s", "2", "25"),
        region("ring", "ring.s", "2", "100"),
        Record::new("pair", doubled | "cone"),
    ]);
    let (cone, ball) = (2.7e-6 * PI * 1e4 * 400.0 / 3.0, 0.25 * 7.8e-6 * 4.0 / 3.0 * PI * 1e6);
    let cases = [
        ("cone", cone, [0.0, 0.0, 100.0]),
        ("ring", 7.8e-6 * 2.0 * PI * PI * 200.0 * 400.0, [30.0, 0.0, 0.0]),
        ("pair", cone + ball, [0.0, 0.0, (100.0 * cone - 500.0 * ball) / (cone + ball)]),
    ];
    for (top, kilograms, centroid) in cases {
        let mass = meshed(&database, top, Tolerance::FINE).mass(&database.densities().unwrap());
        assert_near(mass.kilograms.unwrap(), kilograms, 0.005);
        let centroid = DVec3::from(centroid);
        assert!(
            centroid.distance(mass.centroid.unwrap().into()) < 0.005 * centroid.length(),
            "{mass:?}"
        );
    }
}

#[test]
fn a_material_without_a_density_is_named_and_not_weightless() {
    let mut lead = Material::default();
    lead.properties[0].set("density", "11.3");
    let database = database([
        cube("litre", 0.0, 100.0),
        Record::new("lead", lead),
        region("known", "litre", "1", "100").with_attribute("material_name", "lead"),
        region("unknown", "litre", "7", "100"),
        Record::group("all", ["known", "unknown"]),
    ]);
    let densities = Densities::parse("1 2.7 Aluminium").unwrap().with_materials(&database);
    assert_near(meshed(&database, "known", fine()).mass(&densities).kilograms.unwrap(), 11.3, 1e-9);
    let mass = meshed(&database, "all", fine()).mass(&densities);
    let unweighed: Vec<_> =
        mass.unweighed.iter().map(|it| (it.region.to_string(), it.material_id)).collect();
    assert_eq!(
        (mass.kilograms, mass.centroid, unweighed),
        (None, None, vec![("unknown".into(), 7)])
    );
    assert!(
        Densities::parse("1 2.7 Aluminium\nsteel 7.8")
            .unwrap_err()
            .to_string()
            .starts_with("line 2")
    );
}
