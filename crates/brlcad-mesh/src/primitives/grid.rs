//! Terrains, extruded bitmaps and voxels.

use brlcad_v5::solids::{Diagonal, Dsp, Ebm, Storage, Vol};
use foldhash::HashMap;
use glam::{DAffine3, DVec2, DVec3, I64Vec3, Vec3};

use super::Workshop;
use crate::ByteOrder;
use crate::csg::affine;
use crate::error::Attempt;
use crate::surface::{Area, Form, Surface, split};

struct Heights {
    values: Vec<u16>,
    width: i64,
    depth: i64,
}

impl Heights {
    /// The height at the nearest sample inside the grid.
    fn at(&self, x: i64, y: i64) -> f64 {
        let (x, y) = (x.clamp(0, self.width - 1), y.clamp(0, self.depth - 1));
        self.values[self.index(x, y) as usize].into()
    }

    fn index(&self, x: i64, y: i64) -> u32 {
        (y * self.width + x) as u32
    }

    fn samples(&self) -> impl Iterator<Item = (i64, i64)> + use<> {
        let width = self.width;
        (0..self.depth).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }

    fn is_split_rising(&self, x: i64, y: i64, diagonal: Diagonal) -> bool {
        let bend = |[a, b, c, d]: [(i64, i64); 4]| {
            let [a, b, c, d] = [a, b, c, d].map(|(dx, dy)| self.at(x + dx, y + dy));
            (a - 2.0 * b + c).abs() + (b - 2.0 * c + d).abs()
        };
        match diagonal {
            Diagonal::Rising => true,
            Diagonal::Falling => false,
            _ => {
                bend([(-1, -1), (0, 0), (1, 1), (2, 2)]) < bend([(2, -1), (1, 0), (0, 1), (-1, 2)])
            }
        }
    }

    /// The samples around the edge, counter-clockwise.
    fn rim(&self) -> Vec<u32> {
        let (right, top) = (self.width - 1, self.depth - 1);
        let lower = (0..right).map(|x| (x, 0)).chain((0..top).map(|y| (right, y)));
        let upper = lower.clone().map(|(x, y)| (right - x, top - y));
        lower.chain(upper).map(|(x, y)| self.index(x, y)).collect()
    }
}

impl Workshop<'_> {
    fn heights(&self, dsp: &Dsp, bytes: &[u8]) -> Heights {
        let read =
            |from: fn([u8; 2]) -> u16| bytes.as_chunks().0.iter().map(move |pair| from(*pair));
        let roughness = |from| {
            read(from).zip(read(from).skip(1)).map(|(a, b)| u64::from(a.abs_diff(b))).sum::<u64>()
        };
        let is_little = dsp.data.storage == Storage::Object
            && match self.options.terrain_byte_order {
                Some(order) => order == ByteOrder::LittleEndian,
                None => roughness(u16::from_le_bytes) < roughness(u16::from_be_bytes),
            };
        let values =
            read(if is_little { u16::from_le_bytes } else { u16::from_be_bytes }).collect();
        Heights { values, width: dsp.samples[0].into(), depth: dsp.samples[1].into() }
    }

    pub(super) fn dsp(&self, dsp: &Dsp, bytes: &[u8]) -> Attempt<Surface> {
        self.reserve(&[bytes.len()])?;
        let heights = self.heights(dsp, bytes);
        let point = |(x, y)| DVec3::new(x as f64, y as f64, heights.at(x, y));
        let mut positions: Vec<_> = heights.samples().map(point).collect();
        let mut triangles = Vec::new();
        for (x, y) in
            heights.samples().filter(|&(x, y)| x + 1 < heights.width && y + 1 < heights.depth)
        {
            let mut cell =
                [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)].map(|(x, y)| heights.index(x, y));
            cell.rotate_left(usize::from(!heights.is_split_rising(x, y, dsp.diagonal)));
            triangles.extend(split(cell));
        }
        let (top, rim, middle) = (triangles.len(), heights.rim(), positions.len() as u32);
        positions.push(positions[positions.len() - 1].with_z(0.0) / 2.0);
        for i in 0..rim.len() {
            let next = (i + 1) % rim.len();
            let [foot, next_foot] = [i, next].map(|i| middle + 1 + i as u32);
            positions.push(positions[rim[i] as usize].with_z(0.0));
            triangles.extend(split([foot, next_foot, rim[next], rim[i]]));
            triangles.push([middle, next_foot, foot]);
        }
        let mut surface = Surface::flat(positions, triangles, Form::Closed);
        if dsp.smoothing > 0 {
            let slope = |(x, y): (i64, i64)| {
                let run = |at: i64, count: i64| ((at + 1).min(count - 1) - (at - 1).max(0)) as f64;
                let dx = (heights.at(x - 1, y) - heights.at(x + 1, y)) / run(x, heights.width);
                let dy = (heights.at(x, y - 1) - heights.at(x, y + 1)) / run(y, heights.depth);
                Vec3::new(dx as f32, dy as f32, 1.0)
            };
            surface.normals = heights.samples().map(slope).collect();
            surface.shade_only(top);
        }
        Ok(surface.transformed(&affine(&dsp.matrix)))
    }

    pub(super) fn ebm(&self, ebm: &Ebm, bytes: &[u8]) -> Attempt<Surface> {
        let is_set = |cell: I64Vec3| {
            sample(bytes, [ebm.cells[0], ebm.cells[1], 1], cell).is_some_and(|v| v != 0)
        };
        let mut lines = Vec::new();
        for (along, across) in [(0, 1), (1, 0)] {
            let (step, side) = (I64Vec3::AXES[along], I64Vec3::AXES[across]);
            for row in 0..=i64::from(ebm.cells[across]) {
                // An edge runs on for as long as the same side of it is solid.
                let mut run = (I64Vec3::ZERO, (false, false));
                for cell in
                    (0..=i64::from(ebm.cells[along])).map(|column| step * column + side * row)
                {
                    let sides = (is_set(cell - side), is_set(cell));
                    if sides != run.1 {
                        if run.1.0 != run.1.1 {
                            self.reserve(&[4])?;
                            lines.push(
                                [run.0, cell].map(|end| DVec2::new(end.x as f64, end.y as f64)),
                            );
                        }
                        run = (cell, sides);
                    }
                }
            }
        }
        let frame = affine(&ebm.matrix) * DAffine3::from_scale(DVec3::new(1.0, 1.0, ebm.height));
        Ok(Area::enclosed_by(&lines)?.extrude(frame, 0.0))
    }

    pub(super) fn vol(&self, vol: &Vol, bytes: &[u8]) -> Attempt<Surface> {
        let range = vol.range[0]..=vol.range[1];
        let is_set =
            |cell| sample(bytes, vol.cells, cell).is_some_and(|v| range.contains(&v.into()));
        let [width, depth, _] = vol.cells.map(i64::from);
        let cells = (0..bytes.len() as i64)
            .map(|i| I64Vec3::new(i % width, i / width % depth, i / width / depth));
        let mut surface = Surface::default();
        let mut corners: HashMap<I64Vec3, u32> = HashMap::default();
        for cell in cells.filter(|&cell| is_set(cell)) {
            for axis in 0..3 {
                let [out, u, v] = [0, 1, 2].map(|i| I64Vec3::AXES[(axis + i) % 3]);
                for (neighbor, origin, u, v) in
                    [(cell + out, cell + out, u, v), (cell - out, cell, v, u)]
                {
                    if !is_set(neighbor) {
                        self.reserve(&[2])?;
                        let face = [origin, origin + u, origin + u + v, origin + v].map(|corner| {
                            *corners.entry(corner).or_insert_with(|| {
                                surface.positions.push(corner.as_dvec3());
                                surface.positions.len() as u32 - 1
                            })
                        });
                        surface.triangles.extend(split(face));
                    }
                }
            }
        }
        Ok(surface.transformed(&(affine(&vol.matrix) * DAffine3::from_scale(vol.cell_size.into()))))
    }
}

fn sample(bytes: &[u8], cells: [u32; 3], cell: I64Vec3) -> Option<u8> {
    let size = I64Vec3::from(cells.map(i64::from));
    let is_inside = cell.min_element() >= 0 && cell.cmplt(size).all();
    is_inside.then(|| bytes[((cell.z * size.y + cell.y) * size.x + cell.x) as usize])
}
