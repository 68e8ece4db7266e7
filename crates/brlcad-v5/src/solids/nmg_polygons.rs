//! Making the radial-edge records of an nmg from polygons.

use std::collections::BTreeMap;

use super::nmg::OUTWARD;
use super::{Nmg, NmgRecord};
use crate::vector::{Vector, add, cross, dot, length, sub, unit};

/// Ends a list, and stands for both ends of an empty one.
const END: i32 = -1;
/// The orientation of a face's inner side, and of a hole.
const INWARD: i32 = 2;

/// One side of a polygon. It has two edge uses: its own, and then that of its mate behind the face.
struct Side {
    ring: usize,
    ends: [usize; 2],
}

/// The number of the first record of each kind.
struct Starts {
    face_uses: i32,
    faces: i32,
    planes: i32,
    loop_uses: i32,
    loops: i32,
    edge_uses: i32,
    edges: i32,
    lines: i32,
    vertex_uses: i32,
    vertices: i32,
    points: i32,
}

impl Nmg {
    /// One shell of flat faces. Each face is a list of loops of indices into `vertices`: outer ones
    /// counter-clockwise from outside, and holes clockwise. Loops of fewer than three corners are
    /// left out. `None` if an index is out of range.
    ///
    /// ```
    /// use brlcad_v5::solids::Nmg;
    ///
    /// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]].map(|face| vec![face.to_vec()]);
    /// let faces = Nmg::from_polygons(&corners, &faces).and_then(|nmg| nmg.faces()).unwrap();
    /// assert_eq!(faces[0].normal, Some([0.0, 0.0, -1.0]));
    /// ```
    pub fn from_polygons(vertices: &[[f64; 3]], faces: &[Vec<Vec<u32>>]) -> Option<Self> {
        let (mut points, mut numbers) = (Vec::new(), vec![None; vertices.len()]);
        // Each loop with its face, and its vertices as numbered by first use.
        let mut rings: Vec<(usize, Vec<usize>)> = Vec::new();
        for loops in faces {
            let face = rings.last().map_or(0, |last| last.0 + 1);
            for corners in loops.iter().filter(|corners| corners.len() >= 3) {
                let number = |&corner: &u32| {
                    Some(*numbers.get_mut(corner as usize)?.get_or_insert_with(|| {
                        points.push(vertices[corner as usize]);
                        points.len() - 1
                    }))
                };
                rings.push((face, corners.iter().map(number).collect::<Option<_>>()?));
            }
        }
        Some(Shell::new(&points, &rings).records())
    }

    /// Whether [`from_polygons`](Self::from_polygons) gives these very records for its faces.
    #[cfg(feature = "legacy")]
    pub(crate) fn is_as_from_polygons(&self) -> bool {
        let (vertices, faces) = self.to_polygons();
        Self::from_polygons(&vertices, &faces).as_ref() == Some(self)
    }

    /// The distinct corners, and the loops of each face as indices into them.
    #[cfg(feature = "legacy")]
    pub(crate) fn to_polygons(&self) -> (Vec<Vector>, Vec<Vec<Vec<u32>>>) {
        let (mut vertices, mut numbers) = (Vec::new(), BTreeMap::new());
        let mut number = |corner: &Vector| {
            *numbers.entry(corner.map(f64::to_bits)).or_insert_with(|| {
                vertices.push(*corner);
                vertices.len() as u32 - 1
            })
        };
        let mut loops = |face: super::NmgFace| {
            face.loops.iter().map(|it| it.iter().map(&mut number).collect()).collect()
        };
        let faces = self.faces().unwrap_or_default().into_iter().map(&mut loops).collect();
        (vertices, faces)
    }
}

struct Shell<'a> {
    points: &'a [Vector],
    rings: &'a [(usize, Vec<usize>)],
    sides: Vec<Side>,
    /// The sides that meet at each edge.
    edges: Vec<Vec<usize>>,
    starts: Starts,
    records: Vec<NmgRecord>,
}

impl<'a> Shell<'a> {
    fn new(points: &'a [Vector], rings: &'a [(usize, Vec<usize>)]) -> Self {
        let (mut sides, mut edges) = (Vec::new(), BTreeMap::<_, Vec<usize>>::new());
        for (ring, (_, corners)) in rings.iter().enumerate() {
            for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                edges.entry([from.min(to), from.max(to)]).or_default().push(sides.len());
                sides.push(Side { ring, ends: [from, to] });
            }
        }
        let (face_count, mut records) = (rings.last().map_or(0, |last| last.0 + 1), Vec::new());
        let mut add = |tag: &[u8; 4], count: usize, fields: &[i32]| {
            let first = records.len() as i32 + 1;
            records
                .resize(records.len() + count, NmgRecord::new(*tag, fields.to_vec(), Vec::new()));
            first
        };
        // The model, its one region and that region's one shell are records 1 to 3.
        add(b"Nmod", 1, &[0, 2, 2]);
        add(b"Nreg", 1, &[END, END, 1, 0, 3, 3]);
        add(b"Nshl", 1, &[END, END, 2, 0, END, END, END, END, END, END, 0]);
        let starts = Starts {
            face_uses: add(b"Nfu ", 2 * face_count, &[0; 9]),
            faces: add(b"Nfac", face_count, &[0; 5]),
            planes: add(b"Nfgp", face_count, &[0; 2]),
            loop_uses: add(b"Nlu ", 2 * rings.len(), &[0; 9]),
            loops: add(b"Nlop", rings.len(), &[0; 2]),
            edge_uses: add(b"Neu ", 2 * sides.len(), &[0; 12]),
            edges: add(b"Nedg", edges.len(), &[0; 2]),
            lines: add(b"Negl", edges.len(), &[0; 2]),
            vertex_uses: add(b"Nvu ", 2 * sides.len(), &[0; 5]),
            vertices: add(b"Nvrt", points.len(), &[0; 3]),
            points: add(b"Nv_g", points.len(), &[]),
        };
        Self { points, rings, sides, edges: edges.into_values().collect(), starts, records }
    }

    fn records(mut self) -> Nmg {
        self.link_faces();
        self.link_edges();
        self.link_vertices();
        Nmg { records: self.records }
    }

    fn record(&mut self, number: i32) -> &mut NmgRecord {
        &mut self.records[number as usize - 1]
    }

    fn set(&mut self, number: i32, first_field: usize, values: &[i32]) {
        self.record(number).integers[first_field..][..values.len()].copy_from_slice(values);
    }

    /// Makes a list of `members`, with its ends at a field of `owner` and its links at one of theirs.
    fn chain(&mut self, (owner, ends): (i32, usize), members: &[i32], link: usize) {
        let member = |at: Option<usize>| at.and_then(|at| members.get(at)).copied().unwrap_or(END);
        self.set(owner, ends, &[member(Some(0)), member(members.len().checked_sub(1))]);
        for (at, &number) in members.iter().enumerate() {
            self.set(number, link, &[member(Some(at + 1)), member(at.checked_sub(1))]);
        }
    }

    fn link_faces(&mut self) {
        let Starts { face_uses, faces, planes, loop_uses, loops, edge_uses, .. } = self.starts;
        self.chain((3, 4), &Vec::from_iter(face_uses..faces), 0);
        let (mut ring, mut side) = (0, 0);
        for (face, rings) in (0..).zip(self.rings.chunk_by(|a, b| a.0 == b.0)) {
            let areas: Vec<Vector> = rings.iter().map(|ring| self.area(&ring.1)).collect();
            let total = areas.iter().copied().fold([0.0; 3], add);
            let normal = if length(total) > 0.0 { unit(total) } else { [0.0, 0.0, 1.0] };
            let distance = dot(normal, self.points[rings[0].1[0]]);
            self.record(planes + face).reals = [&normal[..], &[distance]].concat();
            self.chain((planes + face, 0), &[faces + face], 0);
            self.set(faces + face, 2, &[face_uses + 2 * face, planes + face, 0]);
            for (back, orientation) in [(0, OUTWARD), (1, INWARD)] {
                let face_use = face_uses + 2 * face + back;
                self.set(
                    face_use,
                    2,
                    &[3, face_uses + 2 * face + 1 - back, orientation, faces + face],
                );
                let members =
                    (ring..ring + rings.len() as i32).map(|ring| loop_uses + 2 * ring + back);
                self.chain((face_use, 7), &Vec::from_iter(members), 0);
            }
            for ((_, corners), area) in rings.iter().zip(areas) {
                let orientation = if dot(area, normal) < 0.0 { INWARD } else { OUTWARD };
                let (front, count) = (loop_uses + 2 * ring, corners.len() as i32);
                self.set(loops + ring, 0, &[front]);
                self.set(front, 2, &[face_uses + 2 * face, front + 1, orientation, loops + ring]);
                self.set(
                    front + 1,
                    2,
                    &[face_uses + 2 * face + 1, front, orientation, loops + ring],
                );
                let uses = (side..side + count).map(|side| edge_uses + 2 * side);
                self.chain((front, 7), &Vec::from_iter(uses.clone()), 0);
                self.chain((front + 1, 7), &Vec::from_iter(uses.rev().map(|front| front + 1)), 0);
                (ring, side) = (ring + 1, side + count);
            }
        }
    }

    /// The normal of a loop, twice as long as its area.
    fn area(&self, corners: &[usize]) -> Vector {
        let spoke = |corner: usize| sub(self.points[corner], self.points[corners[0]]);
        corners.windows(2).map(|pair| cross(spoke(pair[0]), spoke(pair[1]))).fold([0.0; 3], add)
    }

    fn link_edges(&mut self) {
        let Starts { loop_uses, edge_uses, edges, lines, vertex_uses, .. } = self.starts;
        for (edge, sides) in (0..).zip(std::mem::take(&mut self.edges)) {
            // The two uses of each side, that which runs from the lower vertex first.
            let of_side = |&side: &usize| {
                let (front, [from, to]) = (2 * side as i32, self.sides[side].ends);
                if from < to { [front, front + 1] } else { [front + 1, front] }
            };
            let pairs: Vec<[i32; 2]> = sides.iter().map(of_side).collect();
            for (at, &[rising, falling]) in pairs.iter().enumerate() {
                let [next, previous] =
                    [1, pairs.len() - 1].map(|step| pairs[(at + step) % pairs.len()]);
                for (it, radial) in [(rising, next[1]), (falling, previous[0])] {
                    let owner = loop_uses + 2 * self.sides[it as usize / 2].ring as i32 + it % 2;
                    let (mate, radial) = (edge_uses + (it ^ 1), edge_uses + radial);
                    self.set(
                        edge_uses + it,
                        4,
                        &[owner, mate, radial, edges + edge, 0, 0, vertex_uses + it, lines + edge],
                    );
                }
            }
            let members: Vec<i32> = pairs.as_flattened().iter().map(|it| edge_uses + it).collect();
            self.chain((lines + edge, 0), &members, 2);
            self.set(edges + edge, 0, &[members[0], 1]);
            let [from, to] = self.sides[sides[0]].ends.map(|vertex| self.points[vertex]);
            self.record(lines + edge).reals = [from, sub(to, from)].concat();
        }
    }

    fn link_vertices(&mut self) {
        let Starts { edge_uses, vertex_uses, vertices, points, .. } = self.starts;
        let mut uses = vec![Vec::new(); self.points.len()];
        for (it, vertex) in (0..).zip(Vec::from_iter(self.sides.iter().flat_map(|side| side.ends)))
        {
            self.set(vertex_uses + it, 2, &[edge_uses + it, vertices + vertex as i32]);
            uses[vertex].push(vertex_uses + it);
        }
        for ((vertex, uses), point) in (0..).zip(uses).zip(self.points) {
            self.chain((vertices + vertex, 0), &uses, 0);
            self.set(vertices + vertex, 2, &[points + vertex]);
            self.record(points + vertex).reals = point.to_vec();
        }
    }
}
