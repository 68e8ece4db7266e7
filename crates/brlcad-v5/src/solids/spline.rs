//! Solids bounded by NURBS surfaces.

use crate::wire::{Decoded, Reader, Wire, Writer, plain, sequential};

sequential! {
    /// Untrimmed NURBS surfaces, and whatever they enclose together.
    Bspline {
        /// The surfaces.
        surfaces: Vec<BsplineSurface>,
    }
}

plain! {
    /// One surface of a [`Bspline`].
    #[derive(Default)]
    BsplineSurface {
        /// The degree plus one, in u and v.
        pub orders: [u32; 2],
        /// The knots in u and v: as many as control points and order together.
        pub knots: [Vec<f64>; 2],
        /// The number of control points in u and v.
        pub counts: [u32; 2],
        /// The numbers in each control point: 3, or 4 for homogeneous ones.
        pub coordinates: u32,
        /// The control points, u running fastest.
        pub points: Vec<f64>,
    }

    /// A NURBS boundary model, held as the openNURBS archive that it is stored as. The `brep`
    /// feature decodes it.
    #[derive(Eq)]
    Brep {
        /// A whole `.3dm` file.
        pub archive: Vec<u8>,
    }
}

/// BRL-CAD's point types have the number of coordinates from this bit up.
const COORDINATES_SHIFT: u32 = 5;

/// The numbers in a control point of this type.
pub(crate) fn coordinates_of(point_type: u32) -> u32 {
    point_type >> COORDINATES_SHIFT
}

impl BsplineSurface {
    /// BRL-CAD's code for the control points: their size, that they lie in space, and whether they
    /// have weights.
    #[cfg(feature = "legacy")]
    pub(crate) fn point_type(&self) -> u32 {
        const IN_SPACE: u32 = 2 << 1;
        self.coordinates << COORDINATES_SHIFT | IN_SPACE | u32::from(self.coordinates == 4)
    }

    pub(super) fn number_count(&self) -> usize {
        self.counts.iter().fold(self.coordinates as usize, |n, &m| n.saturating_mul(m as usize))
    }
}

impl Wire for BsplineSurface {
    const SIZE: usize = 28;

    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (coordinates, orders) = (input.get()?, input.get()?);
        let [u_knots, v_knots, rows, columns]: [u32; 4] = input.get()?;
        let knots = [input.many(u_knots as usize)?, input.many(v_knots as usize)?];
        let surface = Self { orders, knots, counts: [columns, rows], coordinates, points: vec![] };
        Ok(Self { points: input.many(surface.number_count())?, ..surface })
    }

    fn write(&self, out: &mut Writer) {
        out.require(
            self.points.len() == self.number_count(),
            "control points are missing or spare",
        );
        out.put(&self.coordinates);
        out.put(&self.orders);
        self.knots.iter().for_each(|knots| out.count(knots.len()));
        out.put(&[self.counts[1], self.counts[0]]);
        self.knots.iter().chain([&self.points]).for_each(|numbers| out.many(numbers));
    }
}

impl Brep {
    /// Wraps a `.3dm` file of version 4 that holds one brep.
    pub fn new(archive: Vec<u8>) -> Self {
        Self { archive }
    }
}

impl Wire for Brep {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self::new(input.rest().to_vec()))
    }

    fn write(&self, out: &mut Writer) {
        out.raw(&self.archive);
    }
}
