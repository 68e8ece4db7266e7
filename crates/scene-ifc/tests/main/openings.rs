//! Openings and boolean results.

use super::*;

/// The records `id` to `id + 3`: an opening in entity 20, whose body is `item`.
fn opening(id: u32, placement: u32, item: u32) -> String {
    let voids = format!("#{}=IFCRELVOIDSELEMENT('{}',$,$,$,#20,#{id});", id + 3, guid(id + 3));
    element(id, "IFCOPENINGELEMENT", "Hole", placement, &format!("#{item}")) + &voids
}

fn wall() -> String {
    block(100, [0.0; 3], [5.0, 0.2, 3.0])
}

#[test]
fn the_house_has_its_holes() {
    let scene = clean(HOUSE);
    assert_near(measure(&scene, "South wall").volume, (5.6 * 2.5 - 0.9 * 2.1 - 1.2) * 0.2, 1e-6);
    assert_near(measure(&scene, "East wall").volume, (13.0 - 1.2) * 0.2, 1e-6);
    assert_near(measure(&scene, "West wall").volume, 13.0 * 0.2, 1e-6);
    assert!(scene.find("Opening").is_none());
    assert!(is_closed(&scene, "South wall"));
}

#[test]
fn an_opening_that_is_flush_but_for_rounding_leaves_no_skin() {
    let turned = "#50=IFCLOCALPLACEMENT($,#51);#51=IFCAXIS2PLACEMENT3D(#1,#4,#52);#52=IFCDIRECTION((1.,0.000002,0.));";
    let records = [
        wall(),
        opening(30, 50, 110),
        block(110, [1.0, 0.00001, 1.0], [1.0, 0.19998, 1.0]),
        turned.into(),
    ];
    let scene = clean(thing(&records.concat()));
    assert_near(measure(&scene, "Thing").area, 2.0 * 14.0 + 16.0 * 0.2 + 4.0 * 0.2, 1e-5);
    assert!(is_closed(&scene, "Thing"));
}

#[test]
fn openings_that_touch_or_overlap_make_one_hole() {
    let holes = [(30, 110, 1.0), (40, 120, 2.000_000_1), (50, 130, 2.5)]
        .map(|(id, item, x)| opening(id, 6, item) + &block(item, [x, -1.0, 1.0], [1.0, 2.0, 1.0]));
    let scene = clean(thing(&(wall() + &holes.concat())));
    assert_near(measure(&scene, "Thing").area, 2.0 * 12.5 + 16.0 * 0.2 + 7.0 * 0.2, 1e-5);
}

#[test]
fn an_opening_cuts_the_parts_of_its_host() {
    let records = [
        format!("#20=IFCWALL('{}',$,'Whole',$,$,#6,$,$,$);", guid(20)),
        format!("#25=IFCRELAGGREGATES('{}',$,$,$,#20,(#40));", guid(25)),
        element(40, "IFCBUILDINGELEMENTPART", "Leaf", 6, "#100"),
        wall(),
        opening(30, 6, 110),
        block(110, [1.0, -1.0, 1.0], [1.0, 2.0, 1.0]),
    ];
    assert_near(measure(&clean(file(&records.concat())), "Leaf").volume, 2.8, 1e-6);
}

#[test]
fn half_spaces_cut_on_the_side_that_their_flag_says() {
    let clipped = |half_space: &str| {
        let records = format!(
            "#100=IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,#110,#101);#101={half_space};#102=IFCPLANE(#120);\
             #103=IFCINDEXEDPOLYCURVE(#104,$,$);#104=IFCCARTESIANPOINTLIST2D(((0.,0.),(2.,0.),(2.,0.2),(0.,0.2)));{}{}",
            block(110, [0.0; 3], [5.0, 0.2, 3.0]),
            axes(120, [0.0, 0.0, 2.0])
        );
        measure(&clean(thing(&records)), "Thing")
    };
    assert_near(clipped("IFCHALFSPACESOLID(#102,.F.)").volume, 2.0, 1e-6);
    assert_near(clipped("IFCHALFSPACESOLID(#102,.T.)").volume, 1.0, 1e-6);
    let notched = clipped("IFCPOLYGONALBOUNDEDHALFSPACE(#102,.F.,#2,#103)");
    assert_near(notched.volume, 2.6, 1e-6);
    assert_near(notched.area, 2.0 * 13.0 + 16.0 * 0.2, 1e-6);
}

#[test]
fn unions_and_intersections_have_their_volumes() {
    let operands = block(110, [0.0; 3], [2.0; 3]) + &block(120, [1.0; 3], [2.0; 3]);
    for (operator, volume) in [("UNION", 15.0), ("INTERSECTION", 1.0), ("DIFFERENCE", 7.0)] {
        let scene =
            clean(thing(&format!("#100=IFCBOOLEANRESULT(.{operator}.,#110,#120);{operands}")));
        assert_near(measure(&scene, "Thing").volume, volume, 1e-6);
    }
}

#[test]
fn a_long_chain_of_cuts_needs_no_deep_stack() {
    const HOLES: u32 = 500;
    let cut = |hole: u32| {
        let (id, first) = (1000 + 10 * hole, if hole + 1 < HOLES { 1010 + 10 * hole } else { 110 });
        let tool = block(id + 1, [f64::from(hole) + 0.25, 0.25, -1.0], [0.5, 0.5, 3.0]);
        format!("#{id}=IFCBOOLEANRESULT(.DIFFERENCE.,#{first},#{});{tool}", id + 1)
    };
    let cuts: String = (0..HOLES).map(cut).collect();
    let plate = block(110, [0.0; 3], [f64::from(HOLES), 1.0, 1.0]);
    let scene = clean(thing(&format!("#100=IFCCSGSOLID(#1000);{plate}{cuts}")));
    assert_near(measure(&scene, "Thing").volume, 0.75 * f64::from(HOLES), 1e-6);
}

#[test]
fn an_open_surface_is_cut_with_a_warning() {
    let sheet = "#100=IFCTRIANGULATEDFACESET(#101,$,$,((1,2,3),(1,3,4)),$);\
        #101=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(5.,0.,0.),(5.,0.,3.),(0.,0.,3.)));";
    let records =
        [sheet.into(), opening(30, 6, 110), block(110, [2.0, -1.0, 1.0], [1.0, 2.0, 1.0])];
    let (scene, report) = read(thing(&records.concat()));
    assert_near(measure(&scene, "Thing").area, 14.0, 1e-6);
    assert!(said(&report, "ifc-cut-unsealed").contains(&guid(20)));
}

#[test]
fn an_opening_that_is_not_cut_is_reported_by_guid() {
    let (scene, report) = read(thing(&(wall() + &opening(30, 6, 999))));
    assert_near(measure(&scene, "Thing").volume, 3.0, 1e-6);
    let entry = said(&report, "ifc-opening-not-cut");
    assert!(entry.contains(&guid(20)) && entry.contains(&guid(30)), "{report}");
}
