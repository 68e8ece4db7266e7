//! Boolean results and openings, on `manifold-rust`.

use glam::{DAffine3, DVec3};
use manifold_rust::boolean3;
use manifold_rust::impl_mesh::ManifoldImpl;
use manifold_rust::manifold::Manifold;
use manifold_rust::types::{Error as KernelError, MeshGL64, OpType};

use super::profiles::Region;
use super::surface::{Extent, area_vector};
use super::{Attempt, COINCIDENT, Failure, Mesher, Piece, Surface};
use crate::codes;
use crate::step::Entity;

/// How far a cutter's face is moved beyond a face that it lies in, in metres. It is well above the
/// rounding of doubles on a map, and well below what anyone measures.
const CLEARANCE: f64 = 1e-7;
/// How far the solid that stands for a half-space reaches beyond the host, in metres.
const HALF_SPACE_MARGIN: f64 = 1.0;
/// Comparing this many pairs of triangles is one step of work.
const PAIRS_A_STEP: usize = 256;
/// How many cutters that are apart are subtracted in one go.
const MAX_BATCH: usize = 256;

/// A solid that is taken out of a product.
pub(crate) struct Cutter {
    piece: Piece,
    extent: Extent,
    /// The number of the opening.
    at: u32,
}

impl Cutter {
    pub(crate) fn new(piece: Piece, at: u32) -> Self {
        Self { extent: piece.surface.extent(), piece, at }
    }
}

/// The kernel's form of a surface, if it is closed.
fn to_kernel(surface: &Surface) -> Option<ManifoldImpl> {
    let mesh = MeshGL64 {
        num_prop: 3,
        vert_properties: surface.points.iter().flat_map(DVec3::to_array).collect(),
        tri_verts: surface.triangles.as_flattened().iter().map(|&corner| corner.into()).collect(),
        ..MeshGL64::default()
    };
    let solid = Manifold::from_mesh_gl64(&mesh);
    (solid.status() == KernelError::NoError && !solid.is_empty()).then(|| solid.into_impl())
}

/// The same, after closing the surface if it needs that.
fn to_solid(surface: &mut Surface) -> Option<ManifoldImpl> {
    surface.is_solid.then(|| to_kernel(surface)).flatten().or_else(|| {
        surface.close();
        surface.is_solid.then(|| to_kernel(surface)).flatten()
    })
}

fn from_kernel(solid: &ManifoldImpl, is_curved: bool) -> Surface {
    let corners = solid.halfedge.as_chunks::<3>().0.iter();
    Surface {
        points: solid.vert_pos.iter().map(|at| DVec3::new(at.x, at.y, at.z)).collect(),
        triangles: corners.map(|edges| edges.map(|edge| edge.start_vert as u32)).collect(),
        is_curved,
        is_solid: true,
        ..Surface::default()
    }
}

/// The first operand of a run of operations, in both forms.
struct Host {
    surface: Surface,
    /// None if the surface is open.
    solid: Option<ManifoldImpl>,
}

impl Host {
    fn new(mut surface: Surface) -> Self {
        Self { solid: to_solid(&mut surface), surface }
    }
}

impl<'m> Mesher<'_, 'm> {
    /// An `IfcBooleanResult`. Exporters nest thousands in their first operands, so those are a loop.
    pub(super) fn boolean(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let mut steps = Vec::new();
        let mut paint = None;
        let mut base = item;
        while base.is_a("IfcBooleanResult") {
            let [operator, first, second] = base.first();
            let operation = match () {
                () if operator.is("UNION") => OpType::Add,
                () if operator.is("INTERSECTION") => OpType::Intersect,
                () => OpType::Subtract,
            };
            steps.push((operation, second));
            paint = paint.or(self.shop.styles.of_item(base));
            base = self.entity(first)?;
            if steps.len() > self.shop.model.entity_count() {
                return Err("an entity of its shape contains itself".into());
            }
        }
        steps.reverse();
        let mut result = self.whole_item(base)?;
        let into_host = result.frame.inverse();
        for run in
            steps.chunk_by(|one, next| one.0 == OpType::Subtract && next.0 == OpType::Subtract)
        {
            let extent = result.surface.extent();
            let mut tools = Vec::new();
            for &(_, operand) in run {
                let at = operand.reference().unwrap_or_default();
                let tool = self
                    .entity(operand)
                    .and_then(|operand| self.operand(operand, &into_host, extent));
                tools.extend(
                    self.tolerate(tool, codes::BOOLEAN_SKIPPED, at)?.map(|tool| (tool, at)),
                );
            }
            result.surface = self.apply(result.surface, run[0].0, tools, codes::BOOLEAN_SKIPPED)?;
        }
        result.paint = paint.or(result.paint);
        Ok(result)
    }

    /// Takes openings out of a piece. `frame` leads from its representation to the cutters'.
    pub(crate) fn cut(
        &mut self,
        mut piece: Piece,
        frame: &DAffine3,
        cutters: &[Cutter],
    ) -> Attempt<Piece> {
        let into_host = (frame * piece.frame).inverse();
        let extent = piece.surface.extent();
        self.spend(cutters.len())?;
        let in_host = |cutter: &Cutter| {
            let frame = into_host * cutter.piece.frame;
            let is_near =
                frame.is_finite() && cutter.extent.moved(&frame).overlaps(&extent, -COINCIDENT);
            is_near.then(|| (cutter.piece.surface.clone().moved(&frame), cutter.at))
        };
        if !piece.surface.triangles.is_empty() {
            let tools = cutters.iter().filter_map(in_host).collect();
            piece.surface =
                self.apply(piece.surface, OpType::Subtract, tools, codes::OPENING_NOT_CUT)?;
        }
        Ok(piece)
    }

    /// A second operand in the host's frame. A half-space is a solid around the host's `extent`.
    fn operand(
        &mut self,
        operand: Entity<'m>,
        into_host: &DAffine3,
        extent: Extent,
    ) -> Attempt<Surface> {
        if !operand.is_a("IfcHalfSpaceSolid") {
            let piece = self.whole_item(operand)?;
            return Ok(piece.surface.moved(&(into_host * piece.frame)));
        }
        let [plane, agrees, position, boundary] = operand.first();
        let plane = self.entity(plane)?;
        if plane.kind() != "IfcPlane" {
            return Err(Failure::unsupported(plane));
        }
        let around = |frame: &DAffine3| {
            let Extent { min, max } = extent.moved(&frame.inverse());
            (min - HALF_SPACE_MARGIN, max + HALF_SPACE_MARGIN)
        };
        let plane = into_host * self.frame(plane.first::<1>()[0])?;
        let (min, max) = around(&plane);
        // With the flag set, the normal points away from the material.
        let (bottom, top) =
            if agrees.is("T") { (min.z, max.z.min(0.0)) } else { (min.z.max(0.0), max.z) };
        if bottom >= top || !min.is_finite() {
            return Ok(Surface::default());
        }
        let base = Region::rectangle(min.truncate(), max.truncate())?;
        let block = self.prism(&[base], DVec3::Z * bottom, DVec3::Z * top)?.moved(&plane);
        if operand.kind() != "IfcPolygonalBoundedHalfSpace" {
            return Ok(block);
        }
        let position = into_host * self.frame(position)?;
        let (min, max) = around(&position);
        let outline = Region::new(vec![self.ring(boundary)?])?;
        // Shorter than the block, so that their ends do not coincide.
        let inset = HALF_SPACE_MARGIN / 2.0;
        let bound =
            self.prism(&[outline], DVec3::Z * (min.z + inset), DVec3::Z * (max.z - inset))?;
        let tools = vec![(block, operand.id())];
        self.apply(bound.moved(&position), OpType::Intersect, tools, codes::BOOLEAN_SKIPPED)
    }

    /// Applies each tool to a surface. One that cannot be applied is reported under `code`.
    fn apply(
        &mut self,
        surface: Surface,
        operation: OpType,
        mut tools: Vec<(Surface, u32)>,
        code: scene_core::Code,
    ) -> Attempt<Surface> {
        if operation == OpType::Subtract {
            let extent = surface.extent();
            tools.retain(|(tool, _)| tool.extent().overlaps(&extent, COINCIDENT));
        }
        if tools.is_empty() {
            return Ok(surface);
        }
        let mut host = Host::new(surface);
        let mut pending = std::collections::VecDeque::from(tools);
        while let Some((mut tool, at)) = pending.pop_front() {
            // Solids that are apart are one operand, which saves rebuilding the host for each.
            let mut extents = vec![tool.extent()];
            let mut batch = Vec::new();
            for _ in 0..pending.len().min(MAX_BATCH) * usize::from(tool.is_solid) {
                let Some((next, next_at)) = pending.pop_front() else { break };
                let extent = next.extent();
                if next.is_solid
                    && !extents.iter().any(|taken| taken.overlaps(&extent, -2.0 * COINCIDENT))
                {
                    extents.push(extent);
                    tool.append(&next);
                    batch.push(next_at);
                } else {
                    pending.push_back((next, next_at));
                }
            }
            if let Err(failure) =
                self.guarded(|mesher| mesher.operate(&mut host, operation, tool, at))
            {
                for at in std::iter::once(at).chain(batch) {
                    self.tolerate::<()>(Err(failure.clone()), code, at)?;
                }
            }
        }
        Ok(host.surface)
    }

    fn operate(
        &mut self,
        host: &mut Host,
        operation: OpType,
        mut tool: Surface,
        at: u32,
    ) -> Attempt<()> {
        if host.surface.is_empty() || tool.is_empty() {
            if operation == OpType::Intersect
                || (operation == OpType::Add && host.surface.is_empty())
            {
                *host = Host::new(if operation == OpType::Add { tool } else { Surface::default() });
            }
            return Ok(());
        }
        self.spend(host.surface.triangles.len() + tool.triangles.len())?;
        if !tool.is_solid {
            tool.close();
        }
        self.clear_shared_faces(&mut tool, &host.surface, operation)?;
        let is_curved = host.surface.is_curved || tool.is_curved;
        match (&host.solid, to_solid(&mut tool), operation) {
            (Some(solid), Some(tool), _) => {
                let result = boolean3::boolean(solid, &tool, operation);
                if result.status != KernelError::NoError {
                    return Err("the boolean kernel failed".into());
                }
                self.spend_triangles(result.num_tri().saturating_sub(solid.num_tri()))?;
                *host = Host { surface: from_kernel(&result, is_curved), solid: Some(result) };
            }
            (_, _, OpType::Add) => {
                host.surface.append(&tool);
                host.solid = None;
            }
            (_, None, _) => return Err("the solid that should cut is not closed".into()),
            (None, Some(_), _) => {
                if self.clip(&mut host.surface, &tool, operation == OpType::Intersect)? {
                    self.remark(codes::CUT_UNSEALED, "", at);
                }
            }
        }
        Ok(())
    }

    /// Moves each face of a tool that lies in a face of the host a hair's breadth through it. Else
    /// rounding would leave a skin over an opening, or a crack between the parts of a union.
    fn clear_shared_faces(
        &mut self,
        tool: &mut Surface,
        host: &Surface,
        operation: OpType,
    ) -> Attempt<()> {
        /// The cosine above which two faces are parallel.
        const PARALLEL: f64 = 0.9999;
        let facet = |surface: &Surface, triangle: &[u32; 3]| {
            let corners = surface.corners(triangle);
            (corners, area_vector(corners.into_iter()).normalize_or_zero(), Extent::of(corners))
        };
        let reach = tool.extent();
        let facets = host.triangles.iter().map(|triangle| facet(host, triangle));
        let near: Vec<_> =
            facets.filter(|(.., extent)| extent.overlaps(&reach, -COINCIDENT)).collect();
        self.spend(near.len() * tool.triangles.len() / PAIRS_A_STEP)?;
        let sign = if operation == OpType::Add { -1.0 } else { 1.0 };
        let mut shifts = vec![DVec3::ZERO; tool.points.len()];
        for triangle in &tool.triangles {
            let (corners, normal, extent) = facet(tool, triangle);
            let gap = |(other, other_normal, other_extent): &([DVec3; 3], DVec3, Extent)| {
                if sign * normal.dot(*other_normal) < PARALLEL
                    || !extent.overlaps(other_extent, -COINCIDENT)
                {
                    return None;
                }
                // The smaller of the two decides, as a slight tilt parts the corners of the larger.
                let ahead = DVec3::from(other.map(|corner| normal.dot(corner - corners[0])));
                let behind =
                    DVec3::from(corners.map(|corner| sign * other_normal.dot(other[0] - corner)));
                let gaps =
                    [ahead, behind].into_iter().find(|gaps| gaps.abs().max_element() < COINCIDENT);
                gaps.map(DVec3::max_element)
            };
            if let Some(gap) = near.iter().filter_map(gap).reduce(f64::max) {
                for &corner in triangle {
                    let shift = &mut shifts[corner as usize];
                    *shift += normal * (gap + CLEARANCE - shift.dot(normal)).max(0.0);
                }
            }
        }
        tool.points.iter_mut().zip(shifts).for_each(|(point, shift)| *point += shift);
        Ok(())
    }
}
