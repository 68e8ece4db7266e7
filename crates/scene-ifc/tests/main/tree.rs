//! The spatial tree and the placements.

use super::*;

fn path(scene: &Scene, name: &str) -> String {
    scene.path(scene.find(name).unwrap())
}

fn wall(id: u32, name: &str) -> String {
    format!("#{id}=IFCWALL('{}',$,'{name}',$,$,$,$,$,$);", guid(id))
}

fn aggregates(id: u32, whole: u32, part: u32) -> String {
    format!("#{id}=IFCRELAGGREGATES('{}',$,$,$,#{whole},(#{part}));", guid(id))
}

#[test]
fn the_house_stands_where_its_placements_say() {
    let scene = clean(HOUSE);
    assert_eq!(path(&scene, "East window"), "House/Plot/Cottage/Ground floor/East window");
    assert_box(corners(&scene, "East window"), [5.89, 1.4, 1.1, 5.91, 2.6, 2.1]);
    assert_box(corners(&scene, "North wall"), [0.2, 3.8, 0.0, 5.8, 4.0, 2.5]);
}

#[test]
fn a_part_goes_below_its_whole_though_a_storey_contains_it_too() {
    let records = [
        format!("#20=IFCBUILDINGSTOREY('{}',$,'Storey',$,$,$,$,$,$,$);", guid(20)),
        format!("#21=IFCRELCONTAINEDINSPATIALSTRUCTURE('{}',$,$,$,(#31,#30),#20);", guid(21)),
        wall(30, "Whole"),
        wall(31, "Part"),
        aggregates(40, 7, 20),
        aggregates(41, 30, 31),
    ];
    let scene = clean(file(&records.concat()));
    assert_eq!(path(&scene, "Part"), "Project/Storey/Whole/Part");
    let names: Vec<&str> = scene.relations.iter().map(|relation| &*relation.name).collect();
    assert_eq!(names, ["ContainsElements", "ContainedInStructure"]);
}

#[test]
fn a_cycle_of_parts_is_cut_and_loses_no_product() {
    let records = [
        wall(20, "Leaf"),
        wall(30, "A"),
        wall(31, "B"),
        aggregates(40, 30, 31),
        aggregates(41, 31, 30),
        aggregates(42, 31, 20),
    ];
    let (scene, report) = read(file(&records.concat()));
    assert_eq!([path(&scene, "A"), path(&scene, "Leaf")], ["B/A", "B/Leaf"]);
    assert!(said(&report, "ifc-parent-cycle").contains(&guid(31)));
}

#[test]
fn a_far_site_moves_to_the_origin_and_stays_exact() {
    let records = [
        element(20, "IFCWALL", "Thing", 30, "#100"),
        "#30=IFCLOCALPLACEMENT($,#31);".into(),
        axes(31, [2_600_000.25, 1_200_000.125, 400.0]),
        block(100, [0.001, 0.0, 0.0], [1.0; 3]),
    ];
    let scene = clean(file(&records.concat()));
    assert_box(
        corners(&scene, "Thing"),
        [2_600_000.251, 1_200_000.125, 400.0, 2_600_001.251, 1_200_001.125, 401.0],
    );
    assert!(scene.bounds().unwrap().max[0] < 2.0);
}
