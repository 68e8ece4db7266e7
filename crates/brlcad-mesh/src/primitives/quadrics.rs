//! Ellipsoids, cones, tori, and the parabolic and hyperbolic solids.

use std::f64::consts::{FRAC_PI_2, PI};

use brlcad_v5::solids::{Cline, Ell, Eto, Hyp, Part, Tgc, Tor};
use glam::{DAffine3, DVec2, DVec3};

use super::{Workshop, frame};
use crate::error::Attempt;
use crate::surface::{COINCIDENT, Form, ProfilePoint, Revolved, Skin, Surface};
use crate::surface::{across, circle, sample_count};

/// Whether two lengths differ by no more than single precision does.
fn is_same(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * a.max(b)
}

/// The semi-axes of an ellipse. A circle's are turned to where all circles in its plane have them.
fn aligned([a, b]: [DVec3; 2]) -> [DVec3; 2] {
    if is_same(a.length(), b.length()) && a.normalize().dot(b.normalize()).abs() < 1e-6 {
        return across(a.cross(b)).map(|axis| axis * a.length());
    }
    [a, b]
}

/// A frame of unit vectors whose z runs along `axis`.
fn around(axis: impl Into<DVec3>, origin: impl Into<DVec3>) -> DAffine3 {
    let axis = axis.into();
    let [x, y] = across(axis);
    frame([x, y, axis.normalize()], origin)
}

/// An arc of a circle, by angles from the direction of growing radius. Ends at radius 0 are exact.
fn arc(
    center: DVec2,
    radius: f64,
    [from, to]: [f64; 2],
    steps: usize,
) -> impl Iterator<Item = ProfilePoint> {
    sample_count(from, to, steps).map(move |angle| {
        let normal = DVec2::from_angle(angle);
        let at = center + normal * radius;
        ProfilePoint::new([if at.x < 1e-12 * radius { 0.0 } else { at.x }, at.y], normal)
    })
}

impl Workshop<'_> {
    fn lathe(&self, profile: &[ProfilePoint], frame: DAffine3, form: Form) -> Attempt<Surface> {
        let scale = frame.x_axis.length().max(frame.y_axis.length());
        let segments =
            self.tolerance.circle(profile.iter().fold(0.0, |r, p| p.at.x.max(r)) * scale);
        self.reserve(&[2, profile.len(), segments])?;
        let revolved = Revolved::new(profile, segments, &frame).map(Box::new);
        Ok(Surface { revolved, ..Skin::lathe(profile, segments, &frame).finish(form) })
    }

    /// The segments in an arc of a profile, which are checked before the profile is built.
    fn profile_steps(&self, radius: f64, sweep: f64) -> Attempt<usize> {
        let steps = self.tolerance.arc(radius, sweep);
        self.reserve(&[steps]).map(|()| steps)
    }

    pub(super) fn ell(&self, ell: &Ell) -> Attempt<Surface> {
        let mut axes = ell.axes.map(DVec3::from);
        let [a, b, c] = axes.map(DVec3::length);
        if is_same(a, b) && is_same(a, c) {
            axes = DVec3::AXES.map(|axis| axis * a);
        } else {
            // The poles go on the odd axis of a spheroid, or else on the longest.
            let longest = DVec3::new(a, b, c).max_position();
            let is_odd = [is_same(b, c), is_same(a, c), is_same(a, b)];
            axes.swap(is_odd.iter().position(|odd| *odd).unwrap_or(longest), 2);
            [axes[0], axes[1]] = aligned([axes[0], axes[1]]);
        }
        // An ellipsoid loses volume in two directions at once, so it is divided more finely.
        let finer = Workshop { tolerance: self.tolerance.resolved(0.0, 1.125), ..*self };
        let steps = 2 * finer.profile_steps(a.max(b).max(c), FRAC_PI_2)?;
        let profile: Vec<_> = arc(DVec2::ZERO, 1.0, [-FRAC_PI_2, FRAC_PI_2], steps).collect();
        let mut surface = finer.lathe(&profile, frame(axes, ell.center), Form::Round)?;
        surface.revolved.iter_mut().for_each(|it| it.is_sphere = is_same(a, b) && is_same(a, c));
        Ok(surface)
    }

    pub(super) fn tgc(&self, tgc: &Tgc) -> Attempt<Surface> {
        let (mut base, mut height) = (DVec3::from(tgc.base), DVec3::from(tgc.height));
        let mut ends = [tgc.base_axes, tgc.top_axes].map(|axes| axes.map(DVec3::from));
        let size = |[a, b]: [DVec3; 2]| a.length() * b.length();
        if size(ends[0]) < size(ends[1]) {
            (base, height) = (base + height, -height);
            ends.reverse();
        }
        // The ray tracer takes only the lengths of the smaller end's axes.
        let ratio = |i: usize| match ends[1][i].length() {
            tiny if tiny < COINCIDENT.min(1e-3 * ends[0][i].length()) => 0.0,
            length => length / ends[0][i].length(),
        };
        let (taper, axes) = (DVec2::new(ratio(0), ratio(1)), ends[0]);
        if is_same(taper.x, taper.y) {
            let ([a, b], normal) = (aligned(axes), [1.0, 1.0 - taper.x]);
            let side = [[1.0, 0.0], [taper.x, 1.0]].map(|at| ProfilePoint::new(at, normal));
            return self.lathe(&side, frame([a, b, height], base), Form::Convex);
        }
        let radius = ends.as_flattened().iter().fold(0.0, |radius, axis| axis.length().max(radius));
        let segments = self.tolerance.circle(radius);
        // Ends of different shapes twist the side, so that its quadrilaterals need dividing.
        let twist = (taper.x - taper.y).abs() / (taper.x + taper.y + 2.0);
        let bands = 1 + (twist * segments as f64 / 4.0) as usize;
        self.reserve(&[2, bands + 1, segments])?;

        let (frame, circle) = (frame([axes[0], axes[1], height], base), circle(segments));
        let turn = frame.matrix3.inverse().transpose();
        let mut skin = Skin::default();
        for t in sample_count(0.0, 1.0, bands) {
            let (scale, near) = (DVec2::ONE.lerp(taper, t), DVec2::ONE.lerp(taper, t.min(0.999)));
            skin.ring(circle.iter().map(|&around| {
                let (sideways, upward) = (around.perp() * near, around * (taper - 1.0));
                let normal = sideways.extend(0.0).cross(upward.extend(1.0));
                (frame.transform_point3((around * scale).extend(t)), turn * normal)
            }));
        }
        let is_chisel = (taper.x == 0.0) != (taper.y == 0.0);
        let surface = skin.finish(Form::Closed);
        Ok(if is_chisel { surface.welded() } else { surface })
    }

    pub(super) fn tor(&self, tor: &Tor) -> Attempt<Surface> {
        let (center, radius) = (DVec2::new(tor.ring_radius, 0.0), tor.tube_radius);
        let frame = around(tor.normal, tor.center);
        if radius < tor.ring_radius * (1.0 - 1e-9) {
            return self.ring(center, [DVec2::X * radius, DVec2::Y * radius], frame);
        }
        // A tube that reaches the axis is cut off there. Stopping short keeps the two dimples apart.
        let end = (-tor.ring_radius / radius).max(-1.0 + 1e-7).acos();
        let steps = 2 * self.profile_steps(radius, end)?;
        let mut profile: Vec<_> = arc(center, radius, [-end, end], steps).collect();
        (profile[0].at.x, profile[steps].at.x) = (0.0, 0.0);
        self.lathe(&profile, frame, Form::Closed)
    }

    pub(super) fn eto(&self, eto: &Eto) -> Attempt<Surface> {
        let major = DVec3::from(eto.major_axis);
        let sine = major.normalize().dot(DVec3::from(eto.normal).normalize()).abs().min(1.0);
        let tilt = DVec2::new((1.0 - sine * sine).sqrt(), sine);
        let axes = [tilt * major.length(), tilt.perp() * eto.minor_radius];
        self.ring(DVec2::new(eto.ring_radius, 0.0), axes, around(eto.normal, eto.center))
    }

    /// An ellipse turned about the axis.
    fn ring(&self, center: DVec2, [a, b]: [DVec2; 2], frame: DAffine3) -> Attempt<Surface> {
        let around = circle(self.profile_steps(a.length(), 2.0 * PI)?);
        let point = |p: &DVec2| {
            let at = center + a * p.x + b * p.y;
            ProfilePoint::new([at.x.max(1e-7 * center.x), at.y], (a * p.y - b * p.x).perp())
        };
        let profile: Vec<_> = around.iter().chain(&around[..1]).map(point).collect();
        self.lathe(&profile, frame, Form::Closed)
    }

    pub(super) fn part(&self, part: &Part) -> Attempt<Surface> {
        let (base, height) = (DVec3::from(part.base), DVec3::from(part.height));
        let (mut radii, length) = ([part.base_radius, part.top_radius], height.length());
        let larger = radii[0].max(radii[1]);
        if (radii[0] - radii[1]).abs() < 0.001 * larger {
            radii = [larger; 2];
        }
        let slope = (radii[0] - radii[1]) / length;
        if length < larger / 1000.0 {
            return self.ell(&Ell::sphere(part.base, larger));
        } else if slope.abs() >= 1.0 {
            let center = if slope > 0.0 { base } else { base + height };
            return self.ell(&Ell::sphere(center.into(), larger));
        }
        let mut profile = Vec::new();
        let sweeps = [[-FRAC_PI_2, slope.asin()], [slope.asin(), FRAC_PI_2]];
        for ((radius, z), sweep) in radii.into_iter().zip([0.0, length]).zip(sweeps) {
            let steps = self.profile_steps(radius, sweep[1] - sweep[0])?;
            profile.extend(arc(DVec2::new(0.0, z), radius, sweep, steps));
        }
        self.lathe(&profile, around(height, base), Form::Convex)
    }

    pub(super) fn cline(&self, cline: &Cline) -> Attempt<Surface> {
        let (outer, length) = (cline.radius, DVec3::from(cline.height).length());
        let inner = outer - cline.thickness;
        let mut corners = vec![[outer, 0.0], [outer, length]];
        if cline.thickness > 0.0 && inner > 0.0 {
            corners.extend([[inner, length], [inner, 0.0], [outer, 0.0]]);
        }
        let side = |ends: &[[f64; 2]]| {
            let normal = (DVec2::from(ends[0]) - DVec2::from(ends[1])).perp();
            [ProfilePoint::new(ends[0], normal), ProfilePoint::new(ends[1], normal)]
        };
        let profile: Vec<_> = corners.windows(2).flat_map(side).collect();
        self.lathe(&profile, around(cline.height, cline.base), Form::Closed)
    }

    /// Half of a parabola, or of a hyperbola whose asymptotes cross `apex` above it, from (1, 0)
    /// up to (0, 1). `size` is what those units stand for.
    fn conic(&self, size: DVec2, apex: Option<f64>) -> Attempt<Vec<ProfilePoint>> {
        let point = |t: f64| match apex.map(|apex| (1.0 + size.y / apex).acosh()) {
            Some(end) if end > 1e-4 => {
                let (u, width, depth) = (end * (1.0 - t), end.sinh(), end.cosh() - 1.0);
                let at = [u.sinh() / width, 1.0 - (u.cosh() - 1.0) / depth];
                ProfilePoint::new(at, [u.sinh() / depth, u.cosh() / width])
            }
            _ => ProfilePoint::new([1.0 - t, t * (2.0 - t)], [2.0 * (1.0 - t), 1.0]),
        };
        self.profile(point, size, FRAC_PI_2)
    }

    /// Samples a curve over 0 to 1 at least as finely as an arc of `sweep` radians.
    fn profile(
        &self,
        point: impl Fn(f64) -> ProfilePoint,
        size: DVec2,
        sweep: f64,
    ) -> Attempt<Vec<ProfilePoint>> {
        let breaks: Vec<_> = sample_count(0.0, 1.0, self.profile_steps(size.x, sweep)?).collect();
        let parameters = self.sample(|t| (point(t).at * size).extend(0.0), &breaks)?;
        Ok(parameters.into_iter().map(point).collect())
    }

    pub(super) fn dome(
        &self,
        vectors: [[f64; 3]; 3],
        radii: [f64; 2],
        apex: Option<f64>,
    ) -> Attempt<Surface> {
        let [base, height, major] = vectors.map(DVec3::from);
        let profile = self.conic(DVec2::new(radii[0].max(radii[1]), height.length()), apex)?;
        let [a, b] =
            aligned([major.normalize() * radii[0], major.cross(height).normalize() * radii[1]]);
        self.lathe(&profile, frame([a, b, height], base), Form::Convex)
    }

    pub(super) fn hyp(&self, hyp: &Hyp) -> Attempt<Surface> {
        let (height, major, neck) =
            (DVec3::from(hyp.height), DVec3::from(hyp.major_axis), hyp.neck_ratio);
        let point = |t: f64| {
            let (along, flare) = (2.0 * t - 1.0, 1.0 - neck * neck);
            let scale = (neck * neck + flare * along * along).sqrt();
            ProfilePoint::new([scale, t], [scale, -2.0 * flare * along])
        };
        let size = DVec2::new(major.length().max(hyp.minor_radius), height.length());
        let [a, b] = aligned([major, major.cross(height).normalize() * hyp.minor_radius]);
        self.lathe(&self.profile(point, size, PI)?, frame([a, b, height], hyp.base), Form::Closed)
    }

    pub(super) fn arch(
        &self,
        vectors: [[f64; 3]; 3],
        half_width: f64,
        apex: Option<f64>,
    ) -> Attempt<Surface> {
        let [base, height, breadth] = vectors.map(DVec3::from);
        let half = self.conic(DVec2::new(half_width, breadth.length()), apex)?;
        self.reserve(&[8, half.len()])?;
        let mirrored =
            |p: &ProfilePoint| ProfilePoint::new([-p.at.x, p.at.y], [-p.normal.x, p.normal.y]);
        let mut outline: Vec<_> =
            half.iter().copied().chain(half.iter().rev().skip(1).map(mirrored)).collect();
        outline.extend([[-1.0, 0.0], [1.0, 0.0]].map(|at| ProfilePoint::new(at, [0.0, -1.0])));

        let side = breadth.cross(height).normalize() * half_width;
        let frame = frame([side, breadth, height], base);
        Ok(Skin::prism(&outline, &frame))
    }
}
