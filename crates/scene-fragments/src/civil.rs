//! Alignments and grids as lines, in both directions.

use fragments::{Alignment, Curve, CurveKind, Grid, GridAxis, LocalId};
use scene_core::{Bounds, Geometry, Topology, Transform};

/// The attribute that holds an alignment's or grid's JSON.
pub(crate) const DATA: &str = "data";

pub(crate) const IFC_GRID: &str = "IFCGRID";

pub(crate) type Polyline = Vec<[f64; 3]>;

pub(crate) enum Civil {
    Alignment(Alignment),
    Grid(Grid),
}

pub(crate) fn is_civil(category: Option<&str>) -> bool {
    matches!(category, Some(Alignment::CATEGORY | Grid::CATEGORY))
}

/// Whether it is an element of IFC's whose lines Fragments keeps in a grid or an alignment.
pub(crate) fn is_ifc_civil(category: Option<&str>) -> bool {
    category.is_some_and(|class| class == IFC_GRID || class.starts_with("IFCALIGNMENT"))
}

pub(crate) fn alignment(polylines: impl IntoIterator<Item = Polyline>) -> Alignment {
    let mut alignment = Alignment::default();
    alignment.absolute =
        polylines.into_iter().map(|points| Curve::new(CurveKind::Lines, points)).collect();
    alignment
}

/// A grid in `frame`, from its tags and axes in model space. A scene does not say which family an
/// axis is of, so the second family begins with the first axis that crosses the way of the first.
pub(crate) fn grid(item: LocalId, frame: Transform, axes: Vec<(Option<&str>, Polyline)>) -> Grid {
    /// The cosine of the least angle between two families, 30°.
    const CROSSING: f64 = 0.866;
    let to_model = frame * Transform::Z_UP_TO_Y_UP;
    let (to_model, to_grid) = to_model
        .inverse()
        .map_or((Transform::IDENTITY, Transform::IDENTITY), |back| (to_model, back));
    let mut grid = Grid::default();
    grid.id = item.0;
    grid.transform = to_model.to_matrix();
    let mut first_bearing = None;
    for (tag, points) in axes {
        let points: Polyline = points.into_iter().map(|point| to_grid.apply(point)).collect();
        let (start, end) = (points[0], points[points.len() - 1]);
        let bearing = (end[1] - start[1]).atan2(end[0] - start[0]);
        let crosses = (bearing - *first_bearing.get_or_insert(bearing)).cos().abs() < CROSSING;
        let family =
            if crosses || !grid.v_axes.is_empty() { &mut grid.v_axes } else { &mut grid.u_axes };
        family.push(GridAxis::new(tag.unwrap_or_default(), points));
    }
    grid
}

impl Civil {
    pub(crate) fn parse(category: Option<&str>, json: &str) -> Option<Self> {
        match category? {
            Alignment::CATEGORY => serde_json::from_str(json).ok().map(Self::Alignment),
            Grid::CATEGORY => serde_json::from_str(json).ok().map(Self::Grid),
            _ => None,
        }
    }

    /// One that has the polylines, in model space, and nothing else.
    pub(crate) fn from_polylines(category: Option<&str>, polylines: Vec<Polyline>) -> Self {
        if category == Some(Grid::CATEGORY) {
            let mut grid = Grid::default();
            let axis = |(number, points): (u32, _)| GridAxis::new(number.to_string(), points);
            grid.u_axes = (1..).zip(polylines).map(axis).collect();
            return Self::Grid(grid);
        }
        Self::Alignment(alignment(polylines))
    }

    pub(crate) fn to_json(&self) -> String {
        match self {
            Self::Alignment(alignment) => serde_json::to_string(alignment),
            Self::Grid(grid) => serde_json::to_string(grid),
        }
        .unwrap_or_default()
    }

    /// What is drawn, in model space.
    pub(crate) fn polylines(&self) -> Vec<Polyline> {
        match self {
            Self::Alignment(alignment) => {
                alignment.absolute.iter().map(|c| c.points.clone()).collect()
            }
            Self::Grid(grid) => {
                let transform = Transform::from_matrix(grid.transform);
                let axes = grid.u_axes.iter().chain(&grid.v_axes).chain(&grid.w_axes);
                axes.map(|axis| axis.points.iter().map(|&p| transform.apply(p)).collect()).collect()
            }
        }
    }

    /// An alignment's plan and profile are diagrams, and stay where they are.
    pub(crate) fn move_by(&mut self, transform: Transform) {
        match self {
            Self::Alignment(alignment) => {
                let points = alignment.absolute.iter_mut().flat_map(|curve| &mut curve.points);
                points.for_each(|point| *point = transform.apply(*point));
            }
            Self::Grid(grid) => {
                grid.transform = (transform * Transform::from_matrix(grid.transform)).to_matrix();
            }
        }
    }
}

/// The polylines as one geometry with its offset, unless there is nothing finite to draw.
pub(crate) fn to_lines(polylines: &[Polyline]) -> Option<(Geometry, Transform)> {
    let (mut points, mut indices) = (Vec::new(), Vec::new());
    for polyline in polylines.iter().filter(|polyline| polyline.len() > 1) {
        let first = points.len() as u32;
        indices.extend((first + 1..first + polyline.len() as u32).flat_map(|end| [end - 1, end]));
        points.extend(polyline);
    }
    // Without an offset the node's frame stays model space, whatever another format does with it.
    const NEAR: f64 = 4000.0;
    let (lines, offset) = if points.as_flattened().iter().all(|part: &f64| part.abs() < NEAR) {
        let positions = points.iter().map(|point| point.map(|part| part as f32)).collect();
        (Geometry::new(Topology::Lines, positions, indices), Transform::IDENTITY)
    } else {
        Geometry::from_far_points(Topology::Lines, &points, indices)
    };
    (!lines.is_empty() && lines.flaw().is_none() && offset.is_finite()).then_some((lines, offset))
}

/// The shift that takes the middle of some polylines to that of others.
pub(crate) fn shift_between(from: &[Polyline], to: &[Polyline]) -> Option<Transform> {
    let middle =
        |lines: &[Polyline]| Some(Bounds::around(lines.iter().flatten().copied())?.center());
    let (from, to) = (middle(from)?, middle(to)?);
    Some(Transform::from_translation([0, 1, 2].map(|axis| to[axis] - from[axis])))
}

/// Joins consecutive lines that share a vertex.
pub(crate) fn from_lines(lines: &Geometry, transform: Transform) -> Vec<Polyline> {
    let point = |index: u32| transform.apply(lines.positions[index as usize].map(f64::from));
    let runs = lines.indices.as_chunks::<2>().0.chunk_by(|one, next| one[1] == next[0]);
    runs.map(|run| {
        run.iter().map(|line| line[0]).chain([run[run.len() - 1][1]]).map(point).collect()
    })
    .collect()
}

/// Whether two sets of polylines are the same but for rounding.
pub(crate) fn agree(ours: &[Polyline], theirs: &[Polyline]) -> bool {
    let summary = |polylines: &[Polyline]| {
        let drawn = || polylines.iter().filter(|polyline| polyline.len() > 1);
        (drawn().map(|p| p.len() - 1).sum::<usize>(), Bounds::around(drawn().flatten().copied()))
    };
    match (summary(ours), summary(theirs)) {
        ((count, Some(a)), (other, Some(b))) => {
            count == other && a.distance(&b) < 5e-4 + 1e-7 * a.diagonal()
        }
        _ => false,
    }
}
