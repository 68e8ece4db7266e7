//! The output for browsers in three.js and CesiumJS: clicks on known elements give their GUIDs.
//!
//! Each row leaves a screenshot in the scratch folder.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context as _, Result, ensure};
use glam::DVec3;
use scene_core::{Bounds, Geometry, Material, Mesh, Node, NodeId, Scene, Transform};
use serde::{Deserialize, Serialize};

use super::Checks;
use crate::{viewers, workspace};

const ANCHOR: [f64; 3] = [9.0, 51.45, 50.0];
/// An element is clicked from this many metres in front of one of its triangles.
const DISTANCE: f64 = 0.3;
/// No other element may come within this many metres of the line of sight, or of its end.
const CLEARANCE: f64 = 0.01;

#[derive(Clone, Copy, Serialize)]
struct View {
    eye: [f64; 3],
    target: [f64; 3],
    up: [f64; 3],
}

/// A model, with views whose middles show known elements.
struct Subject {
    overview: View,
    views: Vec<View>,
    guids: Vec<String>,
}

#[derive(Deserialize)]
struct Outcome {
    picked: Vec<Option<String>>,
    errors: Vec<String>,
    seconds: f64,
}

pub(super) fn run(checks: &Checks) -> Result<()> {
    let folder = viewers::install()?;
    let yard = checks.scratch("yard.glb");
    sceneport::write(&yard_scene(), &yard)?;
    let models = [
        ("yard", yard, &["Stair", "MirroredStair", "Glass", "Slab"][..]),
        (
            "school",
            checks.corpus("fragments/school_arq.frag"),
            &["IFCDOOR", "IFCPLATE", "IFCMEMBER"],
        ),
    ];
    let anchor = ANCHOR.map(|part| part.to_string()).join(",");
    for (name, source, categories) in models {
        let subject = Subject::of(&sceneport::read(&source)?.0, categories)?;
        let glb = checks.convert(&source, &format!("{name}-web.glb"), &["--web"])?;
        let placed = ["--to", "3dtiles", "--anchor", &anchor, "--heading", "0"];
        let tileset =
            checks.convert(&source, &format!("{name}-tileset"), &placed)?.join("tileset.json");
        for (viewer, kind, file) in
            [("three", "glb", &glb), ("cesium", "glb", &glb), ("cesium", "tileset", &tileset)]
        {
            let row = format!("{name} {kind} in {viewer}");
            checks.record(&row, click(checks, &folder, &row, viewer, file, &subject));
        }
    }
    Ok(())
}

fn click(
    checks: &Checks,
    folder: &Path,
    row: &str,
    viewer: &str,
    file: &Path,
    subject: &Subject,
) -> Result<String> {
    let job = serde_json::json!({
        "page": format!("{viewer}.html"),
        "file": file,
        "anchor": ANCHOR,
        "screenshot": checks.scratch(&format!("{row}.png")),
        "overview": subject.overview,
        "views": subject.views,
    });
    let path = checks.scratch(&format!("{row}.json"));
    fs::write(&path, job.to_string())?;
    let printed =
        workspace::output(Command::new("node").arg("pick.mjs").arg(path).current_dir(folder))?;
    let Outcome { picked, errors, seconds } = serde_json::from_str(&printed)?;
    ensure!(errors.is_empty(), "the page says {errors:?}");
    let is_right = picked.iter().map(Option::as_ref).eq(subject.guids.iter().map(Some));
    ensure!(is_right, "the clicks gave {picked:?}, not {:?}", subject.guids);
    Ok(format!("{} clicks gave their GUIDs; first picture after {seconds:.1} s", picked.len()))
}

/// Instances, mirrored instances, glass and a merged slab, all with feature ids past 65,535.
fn yard_scene() -> Scene {
    let mut scene = Scene::new();
    let spares = scene.add_node(None, Node::named("spares"));
    (0..=u16::MAX).for_each(|_| _ = scene.add_node(Some(spares), Node::default()));
    let mut stair = Geometry::default();
    for step in 0..10_u8 {
        let at = f32::from(step) * 0.3;
        let tread = Geometry::cuboid([at, at, 0.0], [at + 0.28, at + 0.1, 1.0]);
        let start = stair.positions.len() as u32;
        stair.indices.extend(tread.indices.iter().map(|index| start + index));
        stair.positions.extend(tread.positions);
    }
    let mut mesh = |shape: Geometry, color| {
        let material = scene.add_material(Material::from_color(color));
        Mesh::new(scene.add_geometry(shape.with_normals(0.0))).with_material(material)
    };
    let stair = mesh(stair, [0.8, 0.3, 0.1, 1.0]);
    let pane = mesh(Geometry::cuboid([-4.0, 0.0, 0.0], [4.0, 2.0, 0.02]), [0.2, 0.5, 0.9, 0.4]);
    let slab = mesh(Geometry::cuboid([-6.0, -0.3, -1.0], [6.0, -0.1, 12.0]), [0.5, 0.5, 0.5, 1.0]);
    let mut parts = vec![("Glass", pane, [0.0, 0.0, 11.0], 1.0), ("Slab", slab, [0.0; 3], 1.0)];
    for z in [0.0, 2.0, 4.0, 6.0, 8.0] {
        parts.extend([
            ("Stair", stair, [1.0, 0.0, z], 1.0),
            ("MirroredStair", stair, [-1.0, 0.0, z], -1.0),
        ]);
    }
    for (number, (category, mesh, at, side)) in parts.into_iter().enumerate() {
        let place = Transform::from_translation(at) * Transform::from_scale([side, 1.0, 1.0]);
        let node =
            Node::default().with_guid(format!("{category}-{number}")).with_category(category);
        scene.add_node(None, node.with_mesh(mesh).with_transform(place));
    }
    scene
}

impl Subject {
    /// Has the last element of each category that can be seen from close by.
    fn of(scene: &Scene, categories: &[&str]) -> Result<Self> {
        let bounds = scene.bounds().context("nothing is drawn")?;
        let (target, size) = (DVec3::from(bounds.center()), bounds.diagonal());
        let eye = target + DVec3::new(0.3, 0.45, 0.8) * size;
        let overview = View { eye: eye.into(), target: target.into(), up: DVec3::Y.into() };
        let world = World::of(scene);
        let mut subject = Self { overview, views: Vec::new(), guids: Vec::new() };
        for &category in categories {
            let mut elements =
                scene.nodes().rev().filter(|(_, node)| node.category.as_deref() == Some(category));
            let found =
                elements.find_map(|(id, node)| Some((world.view_of(id)?, node.guid.clone()?)));
            let (view, guid) = found.with_context(|| format!("no {category} is in plain sight"))?;
            subject.views.push(view);
            subject.guids.push(guid);
        }
        Ok(subject)
    }
}

/// The source model, in which the clicks are worked out.
struct World<'a> {
    scene: &'a Scene,
    transforms: Vec<Transform>,
    boxes: Vec<Option<Bounds>>,
}

impl<'a> World<'a> {
    fn of(scene: &'a Scene) -> Self {
        let transforms = scene.world_transforms();
        let boxes = scene.nodes().zip(&transforms).map(|((_, node), world)| {
            Bounds::enclosing(
                node.drawn_meshes()
                    .filter_map(|mesh| scene[mesh.geometry].bounds(&(*world * mesh.transform))),
            )
        });
        Self { scene, boxes: boxes.collect(), transforms }
    }

    /// Counter-clockwise seen from the front.
    fn triangles(&self, node: NodeId) -> impl Iterator<Item = [DVec3; 3]> {
        self.scene[node].drawn_meshes().flat_map(move |mesh| {
            let (geometry, at) =
                (&self.scene[mesh.geometry], self.transforms[node.index()] * mesh.transform);
            geometry.triangles().iter().map(move |&[a, b, c]| {
                let corners = if at.is_mirror() { [a, c, b] } else { [a, b, c] };
                corners.map(|vertex| {
                    at.apply(geometry.positions[vertex as usize].map(f64::from)).into()
                })
            })
        })
    }

    /// A view of the middle of one of the node's triangles, with nothing else in the way.
    fn view_of(&self, node: NodeId) -> Option<View> {
        self.triangles(node).find_map(|[a, b, c]| {
            let (cross, target) = ((b - a).cross(c - a), (a + b + c) / 3.0);
            let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
            let normal =
                cross.try_normalize().filter(|_| cross.length() / longest > 3.0 * CLEARANCE)?;
            let (up, side) = normal.any_orthonormal_pair();
            let eye = target + normal * DISTANCE;
            let is_clear = |shift: DVec3| {
                self.is_clear(eye + shift, target - normal * CLEARANCE + shift, node)
            };
            let shifts = [DVec3::ZERO, up, -up, side, -side].map(|direction| direction * CLEARANCE);
            shifts.into_iter().all(is_clear).then(|| View {
                eye: eye.into(),
                target: target.into(),
                up: up.into(),
            })
        })
    }

    /// Whether the line meets no node but `clicked`.
    fn is_clear(&self, from: DVec3, to: DVec3, clicked: NodeId) -> bool {
        let is_near = |bounds: Bounds| {
            from.min(to).cmple(bounds.max.into()).all()
                && from.max(to).cmpge(bounds.min.into()).all()
        };
        let crosses = |[a, b, c]: [DVec3; 3]| {
            let normal = (b - a).cross(c - a);
            let turns = [(a, b), (b, c), (c, a)]
                .map(|(start, end)| (start - from).cross(end - from).dot(to - from));
            normal.dot(from - a) * normal.dot(to - a) < 0.0
                && (turns.iter().all(|&turn| turn >= 0.0) || turns.iter().all(|&turn| turn <= 0.0))
        };
        let mut others = self
            .scene
            .nodes()
            .map(|(id, _)| id)
            .filter(|&id| id != clicked && self.boxes[id.index()].is_some_and(is_near));
        !others.any(|id| self.triangles(id).any(crosses))
    }
}
