//! Each kind of item, against its volume and box.

use std::f64::consts::PI;

use scene_core::{Quality, Topology};

use super::*;

const SQUARE: &str = "#110=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,2.,2.);";

fn fine() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.tolerance = Quality::Fine.into();
    options
}

/// A solid's volume must be right to 0.5 % at fine quality, and its surface closed.
#[track_caller]
fn assert_solid(records: &str, volume: f64) -> Scene {
    let (scene, report) = read_with(thing(records), &fine());
    assert_eq!(report.to_string(), "");
    assert_near(measure(&scene, "Thing").volume, volume, 0.005);
    assert!(is_closed(&scene, "Thing"));
    scene
}

/// The same for entity 110 as a profile, extruded by 1.
#[track_caller]
fn assert_profile(records: &str, area: f64) -> Scene {
    assert_solid(&format!("#100=IFCEXTRUDEDAREASOLID(#110,$,#4,1.);{records}"), area)
}

fn points(first: u32, coordinates: &[&str]) -> String {
    (first..).zip(coordinates).map(|(id, at)| format!("#{id}=IFCCARTESIANPOINT(({at}));")).collect()
}

#[test]
fn profiles_have_their_areas() {
    assert_profile(SQUARE, 4.0);
    assert_profile("#110=IFCCIRCLEHOLLOWPROFILEDEF(.AREA.,$,$,1.,0.01);", PI * (1.0 - 0.99 * 0.99));
    assert_profile("#110=IFCELLIPSEPROFILEDEF(.AREA.,$,$,2.,1.);", 2.0 * PI);
    assert_profile("#110=IFCISHAPEPROFILEDEF(.AREA.,$,$,0.2,0.4,0.01,0.02,$,$,$);", 0.008 + 0.0036);
    assert_profile("#110=IFCTRAPEZIUMPROFILEDEF(.AREA.,$,$,4.,2.,1.,0.5);", 3.0);
    let bent = points(112, &["0.,0.", "4.,0.", "4.,3."]);
    assert_profile(
        &format!(
            "#110=IFCCENTERLINEPROFILEDEF(.AREA.,$,#111,0.2);#111=IFCPOLYLINE((#112,#113,#114));{bent}"
        ),
        1.4,
    );
    let half_disk = "#110=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#111);\
        #111=IFCINDEXEDPOLYCURVE(#112,(IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1))),$);\
        #112=IFCCARTESIANPOINTLIST2D(((-1.,0.),(0.,1.),(1.,0.)));";
    assert_box(
        corners(&assert_profile(half_disk, PI / 2.0), "Thing"),
        [-1.0, 0.0, 0.0, 1.0, 1.0, 1.0],
    );
}

#[test]
fn a_rational_spline_gives_a_quarter_circle() {
    let records = "#110=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#111);#111=IFCCOMPOSITECURVE((#112,#113),.F.);\
        #112=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#114);#113=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#115);\
        #114=IFCRATIONALBSPLINECURVEWITHKNOTS(2,(#120,#121,#122),.UNSPECIFIED.,.F.,.F.,(3,3),(0.,1.),.UNSPECIFIED.,\
        (1.,0.70710678,1.));#115=IFCPOLYLINE((#122,#1,#120));";
    assert_profile(&(points(120, &["1.,0.", "1.,1.", "0.,1."]) + records), PI / 4.0);
}

#[test]
fn any_curve_can_be_trimmed() {
    let corners = points(120, &["0.,0.", "4.,0.", "4.,4.", "2.,0.", "4.,1."]);
    let spline = "IFCBSPLINECURVEWITHKNOTS(1,(#120,#121,#122),$,.F.,.F.,(2,1,2),(0.,1.,2.),$)";
    for basis in [spline, "IFCPOLYLINE((#120,#121,#122))"] {
        for ends in ["(#124),(#123),.F.", "(IFCPARAMETERVALUE(0.5)),(IFCPARAMETERVALUE(1.25)),.T."]
        {
            let profile = "#110=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#111);";
            assert_profile(
                &format!("{profile}#111=IFCTRIMMEDCURVE(#112,{ends},$);#112={basis};{corners}"),
                1.0,
            );
        }
    }
}

#[test]
fn a_bounded_plane_has_its_area() {
    let records = "#100=IFCCURVEBOUNDEDPLANE(#101,#102,());#101=IFCPLANE(#2);#102=IFCPOLYLINE((#1,#120,#121,#1));";
    let scene = clean(thing(&(points(120, &["4.,0.", "0.,3."]) + records)));
    assert_near(measure(&scene, "Thing").area, 6.0, 1e-6);
}

#[test]
fn a_broken_face_costs_only_itself() {
    let (scene, report) = read(thing(&tetrahedron(0.0, 0.0).replace("#130,", "#999,")));
    assert_eq!(measure(&scene, "Thing").triangles, 3);
    assert!(said(&report, "ifc-item-not-meshed").contains("#999"));
}

#[test]
fn trimmed_arcs_follow_their_sense_and_unit() {
    let sector = |trims: &str, same_sense: &str| {
        format!(
            "#110=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#111);#111=IFCCOMPOSITECURVE((#112,#113),.F.);\
             #112=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#114);#113=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,{same_sense},#115);\
             #114=IFCPOLYLINE((#121,#1,#120));#115=IFCTRIMMEDCURVE(#116,{trims},.UNSPECIFIED.);\
             #116=IFCCIRCLE(#2,1.);{}",
            points(120, &["1.,0.", "0.,1."])
        )
    };
    assert_profile(&sector("(#120),(#121),.T.", ".T."), PI / 4.0);
    assert_profile(&sector("(#120),(#121),.F.", ".T."), 3.0 * PI / 4.0);
    assert_profile(
        &sector("(IFCPARAMETERVALUE(1.5707963268)),(IFCPARAMETERVALUE(0.)),.F.", ".F."),
        PI / 4.0,
    );
    // Degrees in a file that declares none, and a segment with the wrong sense.
    assert_profile(
        &sector("(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(90.)),.T.", ".F."),
        PI / 4.0,
    );
}

#[test]
fn sweeps_and_primitives_have_their_volumes() {
    let path =
        "#111=IFCPOLYLINE((#1,#112,#113));".to_owned() + &points(112, &["10.,0.,0.", "10.,5.,0."]);
    assert_solid(&format!("#100=IFCSWEPTDISKSOLID(#111,0.5,0.4,$,$);{path}"), 15.0 * PI * 0.09);
    assert_solid(&format!("#100=IFCSWEPTDISKSOLID(#111,0.5,$,0.,1.5);{path}"), 12.5 * PI * 0.25);
    // The profile's X axis follows the reference, so its 0.2 is the height.
    let flat = "#110=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,0.2,1.);";
    let scene = assert_solid(
        &format!("#100=IFCFIXEDREFERENCESWEPTAREASOLID(#110,$,#111,0.,1.,#4);{flat}{path}"),
        3.0,
    );
    assert_box(corners(&scene, "Thing"), [0.0, -0.5, -0.1, 10.5, 5.0, 0.1]);
    let axis = "#111=IFCAXIS1PLACEMENT(#112,#5);#112=IFCCARTESIANPOINT((0.,3.,0.));";
    assert_solid(
        &format!("#100=IFCREVOLVEDAREASOLID(#110,$,#111,6.2831853);{SQUARE}{axis}"),
        24.0 * PI,
    );
    assert_solid(&format!("#100=IFCREVOLVEDAREASOLID(#110,$,#111,1.);{SQUARE}{axis}"), 12.0);
    assert_solid("#100=IFCSPHERE(#2,2.);", 32.0 * PI / 3.0);
    assert_solid("#100=IFCRIGHTCIRCULARCYLINDER(#2,3.,1.);", 3.0 * PI);
    assert_solid("#100=IFCRIGHTCIRCULARCONE(#2,3.,1.);", PI);
    assert_solid("#100=IFCCSGSOLID(#101);#101=IFCRECTANGULARPYRAMID(#2,1.,2.,3.);", 2.0);
    let top = "#111=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1.,1.);";
    assert_solid(
        &format!("#100=IFCEXTRUDEDAREASOLIDTAPERED(#110,#2,#4,3.,#111);{SQUARE}{top}"),
        7.0,
    );
}

/// A tetrahedron at `(east, north, 0)` as entity 100, with one face wound the wrong way.
fn tetrahedron(east: f64, north: f64) -> String {
    let corners = [[0.0, 0.0, 0.0], [0.3, 0.0, 0.0], [0.0, 0.2, 0.0], [0.0, 0.0, 0.1]];
    let corners = corners.map(|[x, y, z]| format!("{:?},{:?},{z:?}", x + east, y + north));
    let loops = ["#120,#122,#121", "#120,#121,#123", "#121,#122,#123", "#120,#122,#123"];
    let face = |(id, corners): (u32, &str)| {
        format!(
            "#{id}=IFCFACE((#{0}));#{0}=IFCFACEOUTERBOUND(#{1},.T.);#{1}=IFCPOLYLOOP(({corners}));",
            id + 10,
            id + 20
        )
    };
    let faces: String = (130..).zip(loops).map(face).collect();
    let corners = points(120, &corners.each_ref().map(String::as_str));
    format!("#100=IFCFACETEDBREP(#101);#101=IFCCLOSEDSHELL((#130,#131,#132,#133));{faces}{corners}")
}

#[test]
fn facets_are_wound_outwards_and_exact_far_from_the_origin() {
    assert_solid(&tetrahedron(0.0, 0.0), 0.001);
    let (east, north) = (500_000.123, 5_700_000.456);
    let scene = assert_solid(&tetrahedron(east, north), 0.001);
    assert_box(corners(&scene, "Thing"), [east, north, 0.0, east + 0.3, north + 0.2, 0.1]);
    assert_eq!(scene.georeference.origin, [500_000.0, 0.0, -5_700_001.0]);
}

#[test]
fn a_face_set_keeps_its_holes_and_its_colours() {
    let scene = clean(thing(
        "#100=IFCPOLYGONALFACESET(#101,$,(#102,#103),$);\
         #101=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(4.,0.,0.),(4.,4.,0.),(0.,4.,0.),(1.,1.,0.),(2.,1.,0.),(2.,2.,0.)));\
         #102=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3,4),((5,6,7)));#103=IFCINDEXEDPOLYGONALFACE((5,6,7));\
         #104=IFCINDEXEDCOLOURMAP(#100,$,#105,(2,1));#105=IFCCOLOURRGBLIST(((1.,0.,0.),(0.,0.,1.)));",
    ));
    let part = |mesh: &scene_core::Mesh| {
        let material = &scene[mesh.material.unwrap()];
        (
            material.to_srgb(),
            material.double_sided,
            scene[mesh.geometry].measure(&mesh.transform).area,
        )
    };
    let parts: Vec<_> = node(&scene, "Thing").meshes.iter().map(part).collect();
    assert_eq!(parts, [([0, 0, 255, 255], true, 15.5), ([255, 0, 0, 255], true, 0.5)]);
}

#[test]
fn the_quality_sets_how_far_a_chord_is_from_its_arc() {
    let cylinder = thing("#100=IFCRIGHTCIRCULARCYLINDER(#2,1.,10.);");
    let mut options = ReadOptions::default();
    let mut exact = scene_core::Tolerance::default();
    exact.chord = Some(1e-4);
    for (tolerance, chord) in [
        (Quality::Draft.into(), 0.05),
        (Quality::Normal.into(), 0.005),
        (Quality::Fine.into(), 0.001),
        (exact, 1e-4),
    ] {
        options.tolerance = tolerance;
        let volume = measure(&read_with(&cylinder, &options).0, "Thing").volume;
        // The area between a circle and its polygon is two thirds of the girth times the sag.
        let sag = (100.0 * PI - volume) / (20.0 * PI * 2.0 / 3.0);
        assert!(chord / 2.0 < sag && sag < chord * 1.02, "{sag} for {chord}");
    }
}

#[test]
fn mapped_and_equal_shapes_are_shared() {
    let records = [
        element(30, "IFCWALL", "Mirrored", 6, "#110"),
        element(40, "IFCWALL", "Copy", 6, "#120"),
        block(100, [0.0; 3], [1.0, 2.0, 3.0]),
        block(120, [7.0, 0.0, 0.0], [1.0, 2.0, 3.0]),
        "#110=IFCMAPPEDITEM(#111,#112);#111=IFCREPRESENTATIONMAP(#2,#22);\
         #112=IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM($,#113,#1,2.,$,1.,3.);#113=IFCDIRECTION((0.,-1.,0.));".into(),
    ];
    let scene = clean(thing(&records.concat()));
    assert_eq!(scene.geometries().len(), 1);
    assert_box(corners(&scene, "Mirrored"), [0.0, -2.0, 0.0, 2.0, 0.0, 9.0]);
    assert_box(corners(&scene, "Copy"), [7.0, 0.0, 0.0, 8.0, 2.0, 3.0]);
}

#[test]
fn feet_are_converted() {
    let feet = "#9=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'FOOT',#10);#10=IFCMEASUREWITHUNIT(IFCREAL(304.8),#11);\
        #11=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);";
    let text = thing(&block(100, [10.0, 0.0, 0.0], [1.0; 3]))
        .replace("#9=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);", feet);
    assert_box(corners(&clean(text), "Thing"), [3.048, 0.0, 0.0, 3.3528, 0.3048, 0.3048]);
}

#[test]
fn a_grid_is_lines_with_their_tags() {
    let records = format!(
        "#20=IFCGRID('{}',$,'Grid',$,$,#6,$,(#21),(#22),$,$);#21=IFCGRIDAXIS('A',#23,.T.);#22=IFCGRIDAXIS('1',#24,.T.);\
         #23=IFCPOLYLINE((#1,#30));#24=IFCPOLYLINE((#1,#31));{}",
        guid(20),
        points(30, &["8.,0.", "0.,5."])
    );
    let scene = clean(file(&records));
    let axes: Vec<_> = node(&scene, "Grid")
        .meshes
        .iter()
        .map(|mesh| &scene[mesh.geometry])
        .map(|lines| (lines.name.as_deref(), lines.topology))
        .collect();
    assert_eq!(axes, [(Some("A"), Topology::Lines), (Some("1"), Topology::Lines)]);
    assert_box(corners(&scene, "Grid"), [0.0, 0.0, 0.0, 8.0, 5.0, 0.0]);
}

#[test]
fn a_library_shows_its_types() {
    let records = format!(
        "#20=IFCBOILERTYPE('{}',$,'Boiler',$,$,$,(#21),$,$,.STEAM.);#21=IFCREPRESENTATIONMAP(#2,#22);\
         #22=IFCSHAPEREPRESENTATION(#3,'Body','CSG',(#100));{}",
        guid(20),
        block(100, [0.0; 3], [1.0, 2.0, 3.0])
    );
    assert_near(measure(&clean(file(&records)), "Boiler").volume, 6.0, 1e-6);
}

#[test]
fn colours_come_from_the_item_or_else_from_the_material() {
    let scene = clean(HOUSE);
    let look = |name: &str| &scene[node(&scene, name).meshes[0].material.unwrap()];
    assert_eq!(
        (look("South window").name.as_deref(), look("South window").to_srgb()),
        (Some("Glass"), [153, 204, 230, 102])
    );
    assert_eq!(look("North wall").name.as_deref(), Some("Brick"));
    assert!(look("1").opacity() < 0.5);
}
