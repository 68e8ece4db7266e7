//! Solids that a formula defines.

use crate::vector::{frame, scale};
use crate::wire::{Decoded, Reader, Wire, Writer, plain, sequential};

sequential! {
    /// An ellipsoid.
    Ell {
        /// The centre.
        center: [f64; 3],
        /// Three perpendicular semi-axes.
        axes: [[f64; 3]; 3],
    }

    /// A truncated general cone: any cylinder or cone between two parallel ellipses.
    Tgc {
        /// The centre of the base.
        base: [f64; 3],
        /// From the centre of the base to that of the top.
        height: [f64; 3],
        /// The perpendicular semi-axes of the base.
        base_axes: [[f64; 3]; 2],
        /// The semi-axes of the top, which point as those of the base do, or are zero.
        top_axes: [[f64; 3]; 2],
    }

    /// A torus.
    Tor {
        /// The centre.
        center: [f64; 3],
        /// The direction of the axis.
        normal: [f64; 3],
        /// The radius of the tube's centre line.
        ring_radius: f64,
        /// The radius of the tube.
        tube_radius: f64,
    }

    /// A torus whose tube is a tilted ellipse.
    Eto {
        /// The centre.
        center: [f64; 3],
        /// The direction of the axis.
        normal: [f64; 3],
        /// The ellipse's major semi-axis. Only its length and its tilt against `normal` count.
        major_axis: [f64; 3],
        /// The radius of the tube's centre line.
        ring_radius: f64,
        /// The length of the ellipse's minor semi-axis.
        minor_radius: f64,
    }

    /// A particle: the convex hull of two spheres.
    Part {
        /// The centre of the first sphere.
        base: [f64; 3],
        /// From there to the centre of the second.
        height: [f64; 3],
        /// The radius of the first sphere.
        base_radius: f64,
        /// The radius of the second.
        top_radius: f64,
    }

    /// An extruded parabolic arch.
    Rpc {
        /// The middle of the front face's straight edge.
        base: [f64; 3],
        /// The extrusion.
        height: [f64; 3],
        /// From `base` to the crown.
        breadth: [f64; 3],
        /// Half the length of the straight edge.
        half_width: f64,
    }

    /// An extruded hyperbolic arch.
    Rhc {
        /// The middle of the front face's straight edge.
        base: [f64; 3],
        /// The extrusion.
        height: [f64; 3],
        /// From `base` to the crown.
        breadth: [f64; 3],
        /// Half the length of the straight edge.
        half_width: f64,
        /// From the crown to where the asymptotes cross.
        apex_distance: f64,
    }

    /// A parabolic dome on an elliptical base.
    Epa {
        /// The centre of the base.
        base: [f64; 3],
        /// From there to the tip.
        height: [f64; 3],
        /// The direction of the base's first axis.
        major_direction: [f64; 3],
        /// The base's semi-axes along and across that direction.
        radii: [f64; 2],
    }

    /// A hyperbolic dome on an elliptical base.
    Ehy {
        /// The centre of the base.
        base: [f64; 3],
        /// From there to the tip.
        height: [f64; 3],
        /// The direction of the base's first axis.
        major_direction: [f64; 3],
        /// The base's semi-axes along and across that direction.
        radii: [f64; 2],
        /// From the tip to where the asymptotes cross.
        apex_distance: f64,
    }

    /// A superellipsoid.
    Superell {
        /// The centre.
        center: [f64; 3],
        /// Three perpendicular semi-axes.
        axes: [[f64; 3]; 3],
        /// The exponent from pole to pole: 1 is round, less is boxy, more is pinched.
        north_south: f64,
        /// The exponent around the equator.
        east_west: f64,
    }

    /// A heart.
    Hrt {
        /// The centre.
        center: [f64; 3],
        /// Perpendicular units across the lobes, through the heart, and away from its point.
        axes: [[f64; 3]; 3],
        /// Must be positive, but does not change the shape.
        cusp_distance: f64,
    }

    /// A FASTGEN rod or tube.
    Cline {
        /// The wall, measured inwards; 0 makes a solid rod.
        thickness: f64,
        /// The outer radius.
        radius: f64,
        /// The centre of one end.
        base: [f64; 3],
        /// From there to the other end.
        height: [f64; 3],
    }

    /// A pipe along a polyline whose corners are rounded.
    Pipe {
        /// The ends and corners.
        points: Vec<PipePoint>,
    }

    /// An end or a corner of a [`Pipe`].
    #[derive(Copy)]
    PipePoint {
        /// The corner of the polyline, which the pipe itself cuts.
        position: [f64; 3],
        /// The bore; 0 makes a wire.
        inner_diameter: f64,
        /// The outer diameter.
        outer_diameter: f64,
        /// The radius of the centre line in the bend.
        bend_radius: f64,
    }

    /// A source of a [`Metaball`]'s field.
    #[derive(Copy)]
    MetaballPoint {
        /// Where it is.
        position: [f64; 3],
        /// Its strength, which is a length. Under method 1 a negative one subtracts.
        strength: f64,
        /// How quickly the field falls off under method 2.
        blobbiness: f64,
    }
}

plain! {
    /// A hyperboloid of one sheet with flat ends.
    Hyp {
        /// The centre of the bottom.
        pub base: [f64; 3],
        /// From there to the top.
        pub height: [f64; 3],
        /// One semi-axis of the ends.
        pub major_axis: [f64; 3],
        /// The length of their other semi-axis.
        pub minor_radius: f64,
        /// The size of the neck over that of the ends, between 0 and 1.
        pub neck_ratio: f64,
    }

    /// The points where a field reaches a threshold.
    Metaball {
        /// The field: 1 sums inverse squares, 2 sums Gaussian blobs, and 0 is empty.
        pub method: u32,
        /// The value of the field on the surface.
        pub threshold: f64,
        /// The sources.
        pub points: Vec<MetaballPoint>,
    }
}

impl Ell {
    /// A sphere.
    pub fn sphere(center: [f64; 3], radius: f64) -> Self {
        Self::new(center, [[radius, 0.0, 0.0], [0.0, radius, 0.0], [0.0, 0.0, radius]])
    }
}

impl Tgc {
    /// A right circular cylinder.
    pub fn cylinder(base: [f64; 3], height: [f64; 3], radius: f64) -> Self {
        Self::cone(base, height, radius, radius)
    }

    /// A right circular cone or frustum.
    pub fn cone(base: [f64; 3], height: [f64; 3], base_radius: f64, top_radius: f64) -> Self {
        // BRL-CAD mishandles an apex at the base.
        if base_radius == 0.0 && top_radius != 0.0 {
            let top = crate::vector::add(base, height);
            return Self::cone(top, scale(height, -1.0), top_radius, 0.0);
        }
        let axes = |radius| frame(height).map(|axis| scale(axis, radius));
        Self::new(base, height, axes(base_radius), axes(top_radius))
    }
}

impl Hyp {
    /// Takes the fields in the order in which they are listed.
    pub fn new(
        base: [f64; 3],
        height: [f64; 3],
        major_axis: [f64; 3],
        minor_radius: f64,
        neck_ratio: f64,
    ) -> Self {
        Self { base, height, major_axis, minor_radius, neck_ratio }
    }
}

impl Wire for Hyp {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self::new(input.get()?, input.get()?, input.get()?, input.get()?, input.get()?))
    }

    fn write(&self, out: &mut Writer) {
        out.put(&[self.base, self.height, self.major_axis]);
        // BRL-CAD leaves uninitialised memory in the last number.
        out.put(&[self.minor_radius, self.neck_ratio, 0.0]);
    }
}

impl Metaball {
    /// Takes the fields in the order in which they are listed.
    pub fn new(method: u32, threshold: f64, points: Vec<MetaballPoint>) -> Self {
        Self { method, threshold, points }
    }
}

impl Wire for Metaball {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let count = input.count()?;
        Ok(Self::new(input.get()?, input.get()?, input.many(count)?))
    }

    fn write(&self, out: &mut Writer) {
        out.count(self.points.len());
        out.put(&self.method);
        out.put(&self.threshold);
        out.many(&self.points);
    }
}
