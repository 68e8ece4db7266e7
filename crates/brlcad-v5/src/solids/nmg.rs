//! Radial-edge boundary models.

use crate::vector::scale;
use crate::wire::{Decoded, Reader, Wire, Writer, plain};

const VERSION: u32 = 1;
pub(super) const NUMBER_ARRAY: &[u8; 4] = b"Nfar";
/// The tag, integers and reals of each kind of record, in file order. Four kinds are unused.
#[rustfmt::skip]
const LAYOUTS: [(&[u8; 4], usize, usize); 26] = [
    (b"Nmod", 3, 0), (b"Nreg", 6, 0), (b"Nr_a", 0, 6), (b"Nshl", 11, 0), (b"Ns_a", 0, 6),
    (b"Nfu ", 9, 0), (b"Nfac", 5, 0), (b"Nfgp", 2, 4), (b"Nfgs", 12, 0), (b"Nlu ", 9, 0),
    (b"Nlop", 2, 0), (b"Nl_g", 0, 6), (b"Neu ", 12, 0), (b"Nedg", 2, 0), (b"Negl", 2, 6),
    (b"Negc", 8, 0), (b"Nvu ", 5, 0), (b"Nvua", 0, 3), (b"Nvac", 0, 3), (b"Nvrt", 3, 0),
    (b"Nv_g", 0, 3), (b"----", 0, 0), (b"----", 0, 0), (b"----", 0, 0), (b"----", 0, 0),
    (NUMBER_ARRAY, 0, 0),
];
pub(super) const OUTWARD: i32 = 1;

plain! {
    /// A polygonal boundary model in radial-edge form. [`faces`](Self::faces) gives its polygons.
    #[derive(Default)]
    Nmg {
        /// The records, grouped by kind. They refer to each other by position, counting from 1.
        pub records: Vec<NmgRecord>,
    }

    /// One record of an [`Nmg`].
    NmgRecord {
        /// Names the kind, such as `Nfu ` for a face use.
        pub tag: [u8; 4],
        /// References, orientations and counts, in stored order.
        pub integers: Vec<i32>,
        /// Coordinates and other real numbers, in stored order.
        pub reals: Vec<f64>,
    }

    /// One face of an [`Nmg`].
    NmgFace {
        /// The outward normal, or `None` if the face lies on a spline surface.
        pub normal: Option<[f64; 3]>,
        /// The corners of its boundaries: outer ones counter-clockwise, holes clockwise.
        pub loops: Vec<Vec<[f64; 3]>>,
        /// For each corner, the edge that starts there.
        #[cfg_attr(feature = "serde", serde(default))]
        pub edges: Vec<Vec<NmgEdge>>,
        /// The record of its plane or its [spline surface](Nmg::surface).
        #[cfg_attr(feature = "serde", serde(default))]
        pub geometry: i32,
        /// Whether the normal of that plane or surface points inward.
        #[cfg_attr(feature = "serde", serde(default))]
        pub is_flipped: bool,
    }

    /// An edge as one face of an [`Nmg`] uses it.
    #[derive(Copy, Eq)]
    NmgEdge {
        /// The record of the edge, which is the same for every face that meets there.
        pub edge: i32,
        /// The record of this use, by which its [trim](Nmg::trim) is found.
        pub edge_use: i32,
    }
}

impl NmgRecord {
    /// Takes the fields in the order in which they are listed.
    pub fn new(tag: [u8; 4], integers: Vec<i32>, reals: Vec<f64>) -> Self {
        Self { tag, integers, reals }
    }

    pub(super) fn field(&self, index: usize) -> i32 {
        self.integers.get(index).copied().unwrap_or(0)
    }
}

impl Nmg {
    /// The faces, or `None` if the records do not link up.
    pub fn faces(&self) -> Option<Vec<NmgFace>> {
        // Each record belongs to one list, so more steps than records means a loop.
        let mut steps_left = self.records.len();
        let outward = |record: &&NmgRecord| &record.tag == b"Nfu " && record.field(4) == OUTWARD;
        self.records.iter().filter(outward).map(|used| self.face(used, &mut steps_left)).collect()
    }

    fn face(&self, face_use: &NmgRecord, steps_left: &mut usize) -> Option<NmgFace> {
        let face = self.record(face_use.field(5), b"Nfac")?;
        let sign = if face.field(4) == 0 { 1.0 } else { -1.0 };
        let plane = self.record(face.field(3), b"Nfgp").and_then(|plane| plane.reals.first_chunk());
        let (mut loops, mut edges) = (Vec::new(), Vec::new());
        for (_, loop_use) in self.list(face_use.field(7), b"Nlu ", steps_left)? {
            let is_lone_point = self.record(loop_use.field(7), b"Nvu ").is_some();
            if !is_lone_point {
                let uses = self.list(loop_use.field(7), b"Neu ", steps_left)?;
                loops.push(uses.iter().map(|(_, it)| self.start_of(it)).collect::<Option<_>>()?);
                edges.push(
                    uses.iter()
                        .map(|&(edge_use, it)| NmgEdge { edge: it.field(7), edge_use })
                        .collect(),
                );
            }
        }
        let normal = plane.map(|normal| scale(*normal, sign));
        Some(NmgFace { normal, loops, edges, geometry: face.field(3), is_flipped: sign < 0.0 })
    }

    fn start_of(&self, edge_use: &NmgRecord) -> Option<[f64; 3]> {
        let vertex_use = self.record(edge_use.field(10), b"Nvu ")?;
        let vertex = self.record(vertex_use.field(3), b"Nvrt")?;
        self.record(vertex.field(2), b"Nv_g")?.reals.first_chunk().copied()
    }

    fn list(
        &self,
        mut next: i32,
        tag: &[u8; 4],
        steps_left: &mut usize,
    ) -> Option<Vec<(i32, &NmgRecord)>> {
        let mut records = Vec::new();
        while next > 0 {
            *steps_left = steps_left.checked_sub(1)?;
            let record = self.record(next, tag)?;
            records.push((next, record));
            next = record.field(0);
        }
        Some(records)
    }

    pub(super) fn record(&self, number: i32, tag: &[u8; 4]) -> Option<&NmgRecord> {
        let index = usize::try_from(number).ok()?.checked_sub(1)?;
        self.records.get(index).filter(|record| &record.tag == tag)
    }
}

impl Wire for Nmg {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (version, counts): (u32, [u32; 26]) = (input.get()?, input.get()?);
        if version != VERSION {
            return Err(format!("version {version} is unknown"));
        }
        let mut records = Vec::new();
        for (count, (tag, integers, reals)) in counts.into_iter().zip(LAYOUTS) {
            records.extend(input.many_with(count as usize, 8, |input| {
                if !input.skip(tag) {
                    return Err(format!("a record lacks its tag {:?}", bstr::BStr::new(tag)));
                }
                let integers = input.many(integers)?;
                let reals = if tag == NUMBER_ARRAY { input.get()? } else { input.many(reals)? };
                Ok(NmgRecord::new(*tag, integers, reals))
            })?);
        }
        Ok(Self { records })
    }

    fn write(&self, out: &mut Writer) {
        let kind = |record: &NmgRecord| LAYOUTS.iter().position(|layout| *layout.0 == record.tag);
        out.require(self.records.iter().map(kind).is_sorted(), "the records are out of order");
        out.put(&VERSION);
        for (tag, ..) in LAYOUTS {
            out.count(self.records.iter().filter(|record| record.tag == *tag).count());
        }
        for record in &self.records {
            let is_array = record.tag == *NUMBER_ARRAY;
            let reals = if is_array { 0 } else { record.reals.len() };
            let layout = (&record.tag, record.integers.len(), reals);
            out.require(LAYOUTS.contains(&layout), "a record does not have the fields of its kind");
            out.raw(&record.tag);
            out.many(&record.integers);
            if is_array { out.put(&record.reals) } else { out.many(&record.reals) }
        }
    }
}
