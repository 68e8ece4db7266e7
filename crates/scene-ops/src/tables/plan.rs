//! The least rectangle around points in a plane.

use glam::DVec2;

/// The longer and the shorter side of the rectangle of least area, at any angle, around `points`.
pub(super) fn length_and_width(points: Vec<DVec2>) -> [f64; 2] {
    let hull = convex_hull(points);
    let corner = |at: usize| hull[at % hull.len()];
    // One side of that rectangle lies along an edge. As the edges go round, so do the corners that
    // touch the other three.
    let mut touching = [0; 3];
    let mut best = [f64::INFINITY; 2];
    for edge in 0..hull.len() {
        let Some(along) = (corner(edge + 1) - corner(edge)).try_normalize() else { continue };
        let mut least = edge + 1;
        for (at, direction) in touching.iter_mut().zip([along, along.perp(), -along]) {
            *at = least.max(*at);
            while (corner(*at + 1) - corner(*at)).dot(direction) > 0.0 && *at < edge + hull.len() {
                *at += 1;
            }
            least = *at;
        }
        let [ahead, across, behind] = touching.map(corner);
        let sides = [(ahead - behind).dot(along), (across - corner(edge)).dot(along.perp())];
        if sides[0] * sides[1] < best[0] * best[1] {
            best = sides;
        }
    }
    if best[0].is_finite() { [best[0].max(best[1]), best[0].min(best[1]).abs()] } else { [0.0; 2] }
}

/// Counter-clockwise, by Andrew's monotone chain.
fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup();
    let mut hull: Vec<DVec2> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &points {
            while let [.., a, b] = hull[start..]
                && (b - a).perp_dot(point - a) <= 0.0
            {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        points.reverse();
    }
    hull
}
