//! Solids of revolution. Booleans between those that share an axis are worked out on their
//! profiles, which is far quicker than on their triangles and leaves no slivers.

use glam::{DAffine3, DVec2, DVec3};

use super::{Form, ProfilePoint, Skin, Surface, Welder, across};

/// Longer profiles are left to the kernel, since every edge is tested against every other.
const MOST_EDGES: usize = 400;

/// An edge of a profile in radius and height, with the solid on its left.
type Edge = [ProfilePoint; 2];

/// An area beside an axis, turned all the way round it.
#[derive(Debug, Clone)]
pub(crate) struct Revolved {
    origin: DVec3,
    axis: DVec3,
    /// The area's boundary, apart from what lies on the axis.
    edges: Vec<Edge>,
    pub(crate) segments: usize,
    /// A sphere is the same about any axis through its origin.
    pub(crate) is_sphere: bool,
}

fn doubled_area(edges: &[Edge]) -> f64 {
    edges.iter().map(|[a, b]| (a.at.x + b.at.x) * (b.at.y - a.at.y)).sum()
}

/// The edge with its normals on its right.
fn facing_out([a, b]: Edge) -> Edge {
    let sign = (a.normal + b.normal).perp_dot(b.at - a.at).signum();
    [a, b].map(|point| ProfilePoint::new(point.at, point.normal.normalize_or_zero() * sign))
}

fn is_flat([a, b]: &Edge) -> bool {
    a.at.y == b.at.y
}

/// Whether a point lies in the area. A ray away from the axis never meets the missing edges.
fn contains(edges: &[Edge], point: DVec2) -> bool {
    let crosses = |[a, b]: &&Edge| {
        let (a, b) = (a.at, b.at);
        (a.y > point.y) != (b.y > point.y)
            && a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y) > point.x
    };
    edges.iter().filter(crosses).count() % 2 == 1
}

impl Revolved {
    /// What [`Skin::lathe`] makes of a profile, if `frame` keeps its circles round and upright.
    pub(crate) fn new(profile: &[ProfilePoint], segments: usize, frame: &DAffine3) -> Option<Self> {
        let (first, last) = (profile.first()?.at, profile.last()?.at);
        let mut edges: Vec<Edge> = profile.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        if first != last {
            let cap = |ends: [DVec2; 2]| ends.map(|at| ProfilePoint::new(at, DVec2::Y));
            edges.extend([cap([first.with_x(0.0), first]), cap([last, last.with_x(0.0)])]);
        }
        edges.retain(|[a, b]| a.at != b.at);
        if doubled_area(&edges) < 0.0 {
            edges.iter_mut().for_each(|edge| edge.reverse());
        }
        Self { origin: DVec3::ZERO, axis: DVec3::Z, edges, segments, is_sphere: false }
            .placed(frame)
    }

    pub(crate) fn placed(&self, placement: &DAffine3) -> Option<Self> {
        let [x, y] = across(self.axis);
        let [x, y, z] = [x, y, self.axis].map(|direction| placement.matrix3 * direction);
        let scale = DVec2::new(x.length(), z.length());
        let skews =
            [x.dot(y) / scale.x, x.dot(z) / scale.y, y.dot(z) / scale.y, y.length() - scale.x];
        if !skews.iter().all(|skew| skew.abs() <= 1e-6 * scale.x) {
            return None;
        }
        let scaled =
            |point: ProfilePoint| ProfilePoint::new(point.at * scale, point.normal / scale);
        Some(Self {
            origin: placement.transform_point3(self.origin),
            axis: z / scale.y,
            edges: self.edges.iter().map(|edge| facing_out(edge.map(scaled))).collect(),
            segments: self.segments,
            is_sphere: self.is_sphere && (scale.x - scale.y).abs() <= 1e-6 * scale.x,
        })
    }

    /// The edges in the radius and height of the axis of `frame`, if that is this one's axis too.
    fn edges_about(&self, frame: &Self, noise: f64) -> Option<Vec<Edge>> {
        let (offset, axis) =
            (self.origin - frame.origin, if self.is_sphere { frame.axis } else { self.axis });
        let reach = self.edges.iter().fold(0.0, |reach, edge| edge[0].at.length().max(reach));
        let miss = offset.reject_from_normalized(frame.axis).length()
            + axis.cross(frame.axis).length() * reach;
        let (mirror, shift) =
            (DVec2::new(1.0, axis.dot(frame.axis).signum()), DVec2::Y * offset.dot(frame.axis));
        let moved = |edge: &Edge| {
            let [a, b] = edge
                .map(|point| ProfilePoint::new(point.at * mirror + shift, point.normal * mirror));
            if mirror.y > 0.0 { [a, b] } else { [b, a] }
        };
        (miss <= 2.0 * noise).then(|| self.edges.iter().map(moved).collect())
    }

    /// The points for which `keeps` holds, given whether each solid has them. `None` if the two
    /// are not coaxial, or if the result has details finer than `noise`.
    pub(crate) fn boolean(
        &self,
        other: &Self,
        keeps: fn(bool, bool) -> bool,
        noise: f64,
    ) -> Option<Self> {
        let frame = if self.is_sphere { other } else { self };
        let mut sides = [self.edges_about(frame, noise)?, other.edges_about(frame, noise)?];
        if sides[0].len() + sides[1].len() > MOST_EDGES {
            return None;
        }
        snap(&mut sides, 2.0 * noise);
        let is_kept = |at: DVec2| keeps(contains(&sides[0], at), contains(&sides[1], at));
        let mut welder = Welder::new(noise / 2.0);
        let mut kept: Vec<([u32; 2], Edge)> = Vec::new();
        for (own, others) in [(0, 1), (1, 0)] {
            for mut piece in sides[own].iter().flat_map(|edge| pieces(edge, &sides[others], noise))
            {
                let (middle, left) = (
                    piece[0].at.midpoint(piece[1].at),
                    (piece[1].at - piece[0].at).perp().normalize() * noise,
                );
                match (is_kept(middle + left), is_kept(middle - left)) {
                    (true, false) => {}
                    (false, true) => piece.reverse(),
                    _ => continue,
                }
                let ends = piece.map(|point| welder.add(point.at.extend(0.0)));
                [piece[0].at, piece[1].at] = ends.map(|end| welder.points[end as usize].truncate());
                if ends[0] != ends[1] && kept.iter().all(|known| known.0 != ends) {
                    kept.push((ends, facing_out(piece)));
                }
            }
        }
        let edges = chains(kept.into_iter().map(|kept| kept.1).collect())?.concat();
        Some(Self { edges, is_sphere: false, segments: self.segments, ..*frame })
    }

    pub(crate) fn to_surface(&self) -> Option<Surface> {
        let [x, y] = across(self.axis);
        let frame = DAffine3::from_cols(x, y, self.axis, self.origin);
        let mut whole = Surface { is_curved: true, ..Surface::default() };
        for chain in chains(self.edges.clone())? {
            // The skin closes flat ends with fewer triangles than a fan from the axis has.
            let is_cap = |edge: &&Edge| is_flat(edge) && edge[0].at.x.min(edge[1].at.x) == 0.0;
            let profile: Vec<_> =
                chain.iter().filter(|edge| !is_cap(edge)).flatten().copied().collect();
            let mut shell = Skin::lathe(&profile, self.segments, &frame).finish(Form::Closed);
            if doubled_area(&chain) < 0.0 {
                shell.flip_all();
                shell.normals.iter_mut().for_each(|normal| *normal = -*normal);
            }
            whole.append(shell);
        }
        Some(Surface { revolved: Some(Box::new(self.clone())), ..whole })
    }
}

/// Makes radii that differ by no more than `reach` equal, and heights too.
fn snap(sides: &mut [Vec<Edge>; 2], reach: f64) {
    for direction in 0..2 {
        let mut values: Vec<&mut f64> =
            sides.iter_mut().flatten().flatten().map(|p| &mut p.at[direction]).collect();
        values.sort_unstable_by(|a, b| a.total_cmp(b));
        let mut level = f64::NEG_INFINITY;
        for value in values {
            level = if *value - level > reach { *value } else { level };
            *value = level;
        }
    }
    sides.iter_mut().for_each(|edges| edges.retain(|[a, b]| a.at != b.at));
}

/// An edge, divided wherever one of `others` crosses it or ends on it.
fn pieces([start, end]: &Edge, others: &[Edge], noise: f64) -> Vec<Edge> {
    let (along, length) = (end.at - start.at).normalize_and_length();
    let mut cuts = Vec::new();
    for other in others {
        let [a, b] = other.map(|point| point.at - start.at);
        let (side_a, side_b) = (along.perp_dot(a), along.perp_dot(b));
        cuts.extend(
            [(a, side_a), (b, side_b)]
                .iter()
                .filter(|end| end.1.abs() <= noise / 4.0)
                .map(|end| end.0.dot(along)),
        );
        if side_a * side_b < 0.0 && side_a.abs().min(side_b.abs()) > noise / 4.0 {
            cuts.push(a.lerp(b, side_a / (side_a - side_b)).dot(along));
        }
    }
    cuts.retain(|cut| *cut > noise / 4.0 && *cut < length - noise / 4.0);
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier <= noise / 4.0);
    let point = |cut: f64| {
        ProfilePoint::new(start.at + along * cut, start.normal.lerp(end.normal, cut / length))
    };
    let points: Vec<_> =
        [*start].into_iter().chain(cuts.into_iter().map(point)).chain([*end]).collect();
    points.windows(2).map(|ends| [ends[0], ends[1]]).collect()
}

/// The edges as loops, and as paths from the axis back to it, with straight runs joined. `None`
/// if any path breaks off.
fn chains(mut edges: Vec<Edge>) -> Option<Vec<Vec<Edge>>> {
    let mut chains = Vec::new();
    while !edges.is_empty() {
        let first = edges.iter().position(|edge| edge[0].at.x == 0.0).unwrap_or(0);
        let mut chain = vec![edges.remove(first)];
        let (start, mut end) = (chain[0][0].at, chain[0][1].at);
        while end != start && end.x != 0.0 {
            let next = edges.remove(edges.iter().position(|edge| edge[0].at == end)?);
            end = next[1].at;
            match chain.last_mut() {
                Some(last) if continues(last, &next) => last[1] = next[1],
                _ => chain.push(next),
            }
        }
        if (start.x == 0.0) != (end.x == 0.0) {
            return None;
        }
        chains.push(chain);
    }
    Some(chains)
}

fn continues(edge: &Edge, next: &Edge) -> bool {
    let [own, other] = [edge, next].map(|[a, b]| (b.at - a.at).normalize());
    own.abs_diff_eq(other, 1e-9) && edge[1].normal.abs_diff_eq(next[0].normal, 1e-6)
}
