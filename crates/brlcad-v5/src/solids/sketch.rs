//! Plane drawings, and the solids swept from them.

use bstr::{BStr, BString};

use crate::wire::{Decoded, Reader, Wire, Writer, plain, sequential};

sequential! {
    /// A drawing in a plane. Solids that sweep it ignore its `origin` and `axes`.
    Sketch {
        /// Where the drawing's origin lies.
        origin: [f64; 3],
        /// The drawing's x and y units.
        axes: [[f64; 3]; 2],
        /// The curves.
        drawing: Drawing,
    }

    /// The area of a sketch, moved along a vector.
    Extrude {
        /// Where the drawing's origin lies.
        origin: [f64; 3],
        /// The extrusion, which may be oblique.
        height: [f64; 3],
        /// The drawing's x and y units.
        axes: [[f64; 3]; 2],
        /// A hint for editors, which moves nothing.
        keypoint: i32,
        /// The name of the sketch.
        sketch: BString,
    }

    /// The area of a sketch, turned about an axis. Its x is the radius and its y the height.
    Revolve {
        /// A point of the axis, at height 0.
        origin: [f64; 3],
        /// The direction of the axis.
        axis: [f64; 3],
        /// The direction of the radius where the turn starts.
        start: [f64; 3],
        /// The turn in radians.
        angle: f64,
        /// The name of the sketch.
        sketch: BString,
    }
}

plain! {
    /// Curves in no particular order or direction. They enclose an area by the even-odd rule.
    #[derive(Default)]
    Drawing {
        /// The points that segments refer to.
        pub vertices: Vec<[f64; 2]>,
        /// The curves.
        pub segments: Vec<Segment>,
        /// A flag for each segment, which the ray tracer ignores. Missing ones are false.
        pub reversed: Vec<bool>,
    }
}

/// One curve of a [`Drawing`]. Its points are indices into the drawing's vertices.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Segment {
    /// A straight line from the first point to the second.
    Line([u32; 2]),
    /// A circular arc, or a whole circle.
    Arc {
        /// The start and the end. For a whole circle, a point on it and its centre.
        ends: [u32; 2],
        /// Not zero if it runs clockwise from start to end. A whole circle may hold any number.
        clockwise: i32,
        /// Not zero if the centre lies to the left of the chord.
        center_is_left: i32,
        /// The radius; zero or less makes a whole circle.
        radius: f64,
    },
    /// A Bézier curve with these control points.
    Bezier(Vec<u32>),
    /// A B-spline.
    Nurb {
        /// The degree plus one.
        order: u32,
        /// BRL-CAD's point type, which is odd if there are weights.
        point_type: u32,
        /// As many knots as control points and `order` together.
        knots: Vec<f64>,
        /// The control points.
        points: Vec<u32>,
        /// A weight for each control point, or none.
        weights: Vec<f64>,
    },
    /// A label, in annotations only.
    Text {
        /// The point that it is attached to.
        vertex: u32,
        /// BRL-CAD's code for the corner or side that is attached.
        position: i32,
        /// The text.
        text: BString,
        /// Its size.
        size: f64,
        /// Its rotation.
        rotation: f64,
    },
}

impl Segment {
    /// The vertices that the segment uses.
    pub fn vertices(&self) -> &[u32] {
        match self {
            Self::Line(ends) | Self::Arc { ends, .. } => ends,
            Self::Bezier(points) | Self::Nurb { points, .. } => points,
            Self::Text { vertex, .. } => std::slice::from_ref(vertex),
        }
    }
}

impl Drawing {
    /// These curves, none of them reversed.
    pub fn new(vertices: Vec<[f64; 2]>, segments: Vec<Segment>) -> Self {
        Self { vertices, reversed: vec![false; segments.len()], segments }
    }

    /// Straight lines around a polygon.
    pub fn polygon(vertices: Vec<[f64; 2]>) -> Self {
        let count = vertices.len() as u32;
        Self::new(vertices, (0..count).map(|i| Segment::Line([i, (i + 1) % count])).collect())
    }
}

impl Wire for Drawing {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (vertices, count) = (input.count()?, input.count()?);
        let (vertices, segments) = (input.many(vertices)?, input.many(count)?);
        Ok(Self { vertices, segments, reversed: input.many(count)? })
    }

    fn write(&self, out: &mut Writer) {
        out.count(self.vertices.len());
        out.count(self.segments.len());
        out.many(&self.vertices);
        out.many(&self.segments);
        (0..self.segments.len()).for_each(|i| out.put(self.reversed.get(i).unwrap_or(&false)));
    }
}

impl Wire for Segment {
    const SIZE: usize = 12;

    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        Ok(match &input.bytes()? {
            b"lseg" => Self::Line(input.get()?),
            b"carc" => Self::Arc {
                ends: input.get()?,
                clockwise: input.get()?,
                center_is_left: input.get()?,
                radius: input.get()?,
            },
            b"bezi" => {
                let degree = input.count()?;
                Self::Bezier(input.many(degree.saturating_add(1))?)
            }
            b"nurb" => {
                let [order, point_type]: [u32; 2] = input.get()?;
                let (knots, points): (_, Vec<u32>) = (input.get()?, input.get()?);
                let weights = input.many(points.len() * (point_type % 2) as usize)?;
                Self::Nurb { order, point_type, knots, points, weights }
            }
            b"tseg" => Self::Text {
                vertex: input.get()?,
                position: input.get()?,
                text: input.get()?,
                size: input.get()?,
                rotation: input.get()?,
            },
            other => return Err(format!("segment type {:?} is unknown", BStr::new(other))),
        })
    }

    fn write(&self, out: &mut Writer) {
        match self {
            Self::Line(ends) => {
                out.raw(b"lseg");
                out.put(ends);
            }
            Self::Arc { ends, clockwise, center_is_left, radius } => {
                out.raw(b"carc");
                out.put(ends);
                out.put(&[*clockwise, *center_is_left]);
                out.put(radius);
            }
            Self::Bezier(points) => {
                out.require(!points.is_empty(), "a Bézier curve has no points");
                out.raw(b"bezi");
                out.count(points.len().saturating_sub(1));
                out.many(points);
            }
            Self::Nurb { order, point_type, knots, points, weights } => {
                let expected = points.len() * (point_type % 2) as usize;
                out.require(weights.len() == expected, "a spline's weights do not fit its type");
                out.raw(b"nurb");
                out.put(&[*order, *point_type]);
                out.put(knots);
                out.put(points);
                out.many(weights);
            }
            Self::Text { vertex, position, text, size, rotation } => {
                out.raw(b"tseg");
                out.put(vertex);
                out.put(position);
                out.put(text);
                out.put(&[*size, *rotation]);
            }
        }
    }
}
