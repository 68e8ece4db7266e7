//! The rules that a file must obey for That Open's library to load, draw, query and edit it.

use hashbrown::HashSet;

use super::decode;
use crate::generated as fb;
use crate::geometry::Bounds;
use crate::{
    AxisPart, Generation, Geometry, Model, Severity, Shape, SpatialNode, Violation, WarningKind,
    threads,
};

const REWRITE: &str = "save it through an edit, which mends this or leaves the part out";
/// Past this many places for one rule, the rest are only counted.
const MAX_PLACES: usize = 100;

#[derive(Clone, Copy, PartialEq)]
struct Rule(Severity, &'static str, &'static str);

const FACE: Rule = Rule(
    Severity::Error,
    "sound-geometry",
    "a face or tube part has an index out of range or a number that is not finite",
);
const CHUNK: Rule = Rule(
    Severity::Error,
    "chunk-boundary",
    "the shell ends on or overflows a chunk of 65,536 vertices, which breaks That Open's library",
);
const AXES: Rule = Rule(Severity::Error, "one-axis", "of several axes only the last is drawn");
const BOX: Rule = Rule(Severity::Error, "bounding-box", "the box is inverted or has no size");
const SMALL_BOX: Rule = Rule(
    Severity::Warning,
    "box-encloses",
    "the box does not enclose the shell, so it may be culled",
);
const QUAD: Rule =
    Rule(Severity::Warning, "concave-quad", "a concave quad starts at a corner that overfills it");
const RIGID: Rule =
    Rule(Severity::Warning, "rigid-transform", "the axes are not square and of unit length");

const fn editable(message: &'static str) -> Rule {
    Rule(Severity::Warning, "editable", message)
}

/// Each rule with its first places and how often it is broken.
#[derive(Default)]
struct Report(Vec<(Rule, Vec<String>, usize)>);

impl Report {
    fn require(&mut self, holds: bool, rule: Rule, place: impl FnOnce() -> String) {
        if holds {
            return;
        }
        let known = self.0.iter().position(|(other, ..)| *other == rule);
        let index = known.unwrap_or_else(|| {
            self.0.push((rule, Vec::new(), 0));
            self.0.len() - 1
        });
        let (_, places, count) = &mut self.0[index];
        *count += 1;
        places.extend((places.len() < MAX_PLACES).then(place));
    }

    fn into_violations(self) -> Vec<Violation> {
        let mut violations = Vec::new();
        for (Rule(severity, rule, message), mut places, count) in self.0 {
            places.extend(
                (count > MAX_PLACES).then(|| format!("{} more places", count - MAX_PLACES)),
            );
            let remedy = match rule {
                "dangling-relation" => "none is needed; skip such ids when following relations",
                "unique-guids" => "give each item a GUID of its own",
                "rigid-transform" => "bake scale into the points",
                _ => REWRITE,
            };
            violations.extend(places.into_iter().map(|place| Violation {
                severity,
                rule,
                place,
                message: message.into(),
                remedy: remedy.into(),
            }));
        }
        violations
    }
}

impl Model<'_> {
    /// Every broken rule, with its place. Past 100 places for one rule, the rest are counted.
    pub fn validate(&self) -> Vec<Violation> {
        let mut report = Report::default();
        self.validate_data(&mut report);
        self.validate_geometry(&mut report);
        self.validate_editing(&mut report);
        report.into_violations()
    }

    fn validate_data(&self, report: &mut Report) {
        for warning in self.warnings() {
            let (severity, name) = match warning.kind {
                WarningKind::DanglingRelation => (Severity::Warning, "dangling-relation"),
                WarningKind::BadAlignment => (Severity::Warning, "alignment-curves"),
                WarningKind::ImplicitWalls => (Severity::Warning, "implicit-walls"),
                WarningKind::RepeatedGuid => (Severity::Warning, "unique-guids"),
                WarningKind::MisalignedItems => (Severity::Error, "aligned-items"),
                WarningKind::GuidsByPosition => (Severity::Error, "guids-by-id"),
                WarningKind::UnequalVectors => (Severity::Error, "parallel-vectors"),
                WarningKind::RepeatedLocalId => (Severity::Error, "unique-local-ids"),
                WarningKind::BadJson => (Severity::Error, "valid-json"),
                WarningKind::BadSample => (Severity::Error, "sample-indices"),
                WarningKind::BadIndex => (Severity::Error, "index-ranges"),
            };
            report.require(
                false,
                Rule(severity, name, warning.kind.description()),
                || match warning.count {
                    1 => warning.place.clone(),
                    count => format!("{} and {} more places", warning.place, count - 1),
                },
            );
        }
    }

    fn validate_geometry(&self, report: &mut Report) {
        let geometries: Vec<_> = self.geometries().collect();
        let findings = threads::map(geometries.len(), |index| inspect_shape(geometries[index]));
        for (index, (broken, _)) in findings.iter().enumerate() {
            broken
                .iter()
                .for_each(|&rule| report.require(false, rule, || format!("geometry {index}")));
        }
        let representations = self.meshes_table().array(fb::Meshes::VT_REPRESENTATIONS);
        let mut seen = HashSet::new();
        for sample in self.samples() {
            let is_rigid =
                sample.global_transform().is_rigid() && sample.local_transform().is_rigid();
            report.require(is_rigid, RIGID, || format!("sample {}", sample.index()));
            let index = sample.stored.representation() as usize;
            if seen.insert(index) {
                let place = || format!("representation {index}");
                let stored = decode::bounds(fb::Representation(representations[index]).bbox());
                let actual = findings[sample.geometry().index()].1;
                let overhang = (stored.min - actual.min).max(actual.max - stored.max).max_element();
                report.require(stored.is_loadable(), BOX, place);
                report.require(overhang < 1e-3 || !stored.is_loadable(), SMALL_BOX, place);
            }
        }
    }

    fn validate_editing(&self, report: &mut Report) {
        use fb::Meshes as M;
        let mut require = |holds, place: &str, message| {
            report.require(holds, editable(message), || place.into());
        };
        if self.generation() < Generation::V3_2 {
            return require(false, "model", "That Open's editor cannot edit files from before 3.2");
        }
        let (root, meshes) = (self.root(), self.meshes_table());
        let mut ids: Vec<_> = root.numbers(fb::Model::VT_LOCAL_IDS).collect();
        for (name, slot, count) in [
            ("material_ids", M::VT_MATERIAL_IDS, meshes.array::<6>(M::VT_MATERIALS).len()),
            (
                "representation_ids",
                M::VT_REPRESENTATION_IDS,
                meshes.array::<32>(M::VT_REPRESENTATIONS).len(),
            ),
            ("sample_ids", M::VT_SAMPLE_IDS, meshes.array::<16>(M::VT_SAMPLES).len()),
            (
                "local_transform_ids",
                M::VT_LOCAL_TRANSFORM_IDS,
                meshes.array::<48>(M::VT_LOCAL_TRANSFORMS).len(),
            ),
            (
                "global_transform_ids",
                M::VT_GLOBAL_TRANSFORM_IDS,
                meshes.array::<48>(M::VT_GLOBAL_TRANSFORMS).len(),
            ),
        ] {
            require(
                meshes.numbers(slot).len() == count,
                name,
                "editing needs one id for each entry",
            );
            ids.extend(meshes.numbers(slot));
        }
        ids.sort_unstable();
        let are_distinct = ids.windows(2).all(|pair| pair[0] != pair[1]);
        require(are_distinct, "ids", "editing needs items and mesh entries to have distinct ids");
        let is_above = ids.last().is_none_or(|&largest| largest < self.max_local_id());
        require(is_above, "max_local_id", "editing would hand out an id that is in use");
        let has_tables = root.list(fb::Model::VT_ATTRIBUTES).len() >= self.item_count();
        require(has_tables, "attributes", "editing needs an attribute table for each item");
        require(root.has(fb::Model::VT_GUID), "guid", "editing needs the model to have a GUID");
        let mut nodes = self.spatial_root().into_iter().flat_map(SpatialNode::descendants);
        let is_named =
            |node: SpatialNode<'_>| node.local_id().is_some() || node.category().is_some();
        require(
            nodes.all(is_named),
            "spatial_structure",
            "editing needs each node to have an id or a category",
        );
        let message = "editing needs one representation for each geometry, in their order";
        require(self.has_ordered_representations(), "representations", message);
    }

    fn has_ordered_representations(&self) -> bool {
        let stored = self.meshes_table().array(fb::Meshes::VT_REPRESENTATIONS);
        let mut counts = [0, 0];
        let is_next = |representation: fb::Representation| {
            let Some(geometry) = self.geometry_of(&representation) else { return false };
            let count = &mut counts[usize::from(geometry.is_shell())];
            *count += 1;
            representation.id() == *count - 1
        };
        stored.len() == self.geometries().len()
            && stored.iter().copied().map(fb::Representation).all(is_next)
    }
}

/// The rules that a geometry breaks, and the box that its representation must enclose.
fn inspect_shape(geometry: Geometry<'_>) -> (Vec<Rule>, Bounds) {
    let (checks, bounds) = match geometry.shape() {
        Shape::Shell(shell) => (
            [
                (shell.profiles().any(|profile| profile.is_damaged(shell.points())), FACE),
                (!shell.fits_chunks(), CHUNK),
                (shell.overfilled_quads() > 0, QUAD),
            ],
            shell.bounds(),
        ),
        Shape::CircleExtrusion(tubes) => {
            let mut parts = tubes.axes.iter().flat_map(|axis| &axis.parts);
            let has_sets = parts.any(|part| matches!(part, AxisPart::WireSet(_)));
            let wire_sets = editable("That Open's editor cannot save a wire set");
            let checks = [(tubes.damaged_parts() > 0, FACE), (tubes.axes.len() > 1, AXES)];
            ([checks[0], checks[1], (has_sets, wire_sets)], Bounds::EMPTY)
        }
    };
    (checks.into_iter().filter_map(|(is_broken, rule)| is_broken.then_some(rule)).collect(), bounds)
}
