//! The only module that meshes with `ifc-lite`.

use std::sync::PoisonError;

use glam::{DAffine3, DMat4, DVec2, DVec3};
use ifc_lite_core::{DecodedEntity, EntityDecoder, IfcSchema};
use ifc_lite_geometry::{
    AlignmentCurve, GeometryRouter, Mesh, Point2, ProfileProcessor, RouterConfig,
    TessellationQuality,
};
use scene_core::Quality;

use super::profiles::Region;
use super::{Attempt, Failure, Mesher, Piece, Surface};
use crate::codes;
use crate::step::Entity;

/// Beyond this distance from its origin, in metres, single precision is coarser than a millimetre.
const FAR: f64 = 8192.0;

/// The engine's message without its numbers, so that repeats fold in the report.
fn failure(error: impl ToString) -> Failure {
    const MAX_LETTERS: usize = 120;
    let message = error.to_string();
    let words = message.split_whitespace().filter(|word| !word.contains(['#', '"']));
    let cause = words.collect::<Vec<_>>().join(" ");
    Failure::Item(cause.chars().take(MAX_LETTERS).collect::<String>().into())
}

impl<'m> Mesher<'_, 'm> {
    /// Lends the engine a decoder and the entity in its own form.
    fn with_engine<T>(
        &mut self,
        entity: Entity<'m>,
        work: impl FnOnce(&DecodedEntity, &mut EntityDecoder<'m>) -> ifc_lite_geometry::Result<T>,
    ) -> Attempt<T> {
        let shop = self.shop;
        let spare = || shop.decoders.lock().unwrap_or_else(PoisonError::into_inner);
        let lent = spare().pop();
        let mut decoder = lent.unwrap_or_else(|| {
            let mut new =
                EntityDecoder::with_arc_columnar_index(&*shop.model.text, shop.model.index.clone());
            new.seed_unit_scales(shop.scales.length, shop.scales.angle);
            new
        });
        let outcome = self.guarded(|_| {
            let decoded = decoder.decode_by_id(entity.id()).map_err(failure)?;
            work(&decoded, &mut decoder).map_err(failure)
        });
        let decoded = decoder.cache_size();
        decoder.clear_cache();
        spare().push(decoder);
        self.spend(decoded).and(outcome)
    }

    /// The engine has five levels. This is the one nearest to the tolerance.
    fn level(&self) -> TessellationQuality {
        let tolerance = self.shop.tolerance;
        /// The engine's middle level puts about this many radians between facets.
        const MEDIUM_ANGLE: f64 = 0.26;
        match (tolerance.angle.map(|angle| MEDIUM_ANGLE / angle), tolerance.quality) {
            (Some(..=0.5), _) | (None, Quality::Draft) => TessellationQuality::Low,
            (Some(..=1.0), _) | (None, Quality::Normal) => TessellationQuality::Medium,
            (Some(..=2.0), _) => TessellationQuality::High,
            _ => TessellationQuality::Highest,
        }
    }

    pub(super) fn engine_item(&mut self, item: Entity<'m>) -> Attempt<Piece> {
        let mut piece = self.engine_piece(item, DVec3::ZERO)?;
        let is_far = |piece: &Piece| {
            piece.surface.points.iter().any(|point| point.abs().max_element() > FAR)
        };
        if is_far(&piece) {
            piece = self.engine_piece(item, piece.surface.points[0])?;
        }
        if is_far(&piece) {
            self.remark(codes::SINGLE_PRECISION, "", item.id());
        }
        piece.surface.close();
        self.is_curved = true;
        Ok(piece)
    }

    /// Meshes an item, about `origin` if the engine can do that for its kind.
    fn engine_piece(&mut self, item: Entity<'m>, origin: DVec3) -> Attempt<Piece> {
        let router = GeometryRouter::from_config(RouterConfig {
            unit_scale: self.shop.scales.length,
            rtc_offset: origin.into(),
            tessellation_quality: self.level(),
            local_frame: Some(false),
            ..RouterConfig::default()
        });
        if !ENGINE_ITEMS.iter().any(|class| item.is_a(class)) {
            return Err(Failure::unsupported(item));
        }
        let mesh: Mesh = self
            .with_engine(item, |item, decoder| router.process_representation_item(item, decoder))?;
        self.spend_triangles(mesh.indices.len() / 3)?;
        if !router.take_unsupported_items().is_empty() {
            self.remark(codes::ITEM_NOT_MESHED, "the engine left out a part of it", item.id());
        }
        let points =
            mesh.positions.as_chunks().0.iter().map(|&at| glam::Vec3::from_array(at).as_dvec3());
        let triangles = mesh.indices.as_chunks().0.to_vec();
        let mut surface = Surface { points: points.collect(), triangles, ..Surface::default() };
        surface.compact();
        if surface.is_empty() {
            return Err(Failure::Item(
                format!("the engine made nothing of {}", item.class().category).into(),
            ));
        }
        let shift = DVec3::from(mesh.origin) + if mesh.rtc_applied { origin } else { DVec3::ZERO };
        Ok(Piece { surface, frame: DAffine3::from_translation(shift), paint: None })
    }

    /// A profile that is given by its sizes, such as a steel section.
    pub(super) fn engine_profile(&mut self, profile: Entity<'m>) -> Attempt<Vec<Region>> {
        if !profile.is_a("IfcParameterizedProfileDef") {
            return Err(Failure::unsupported(profile));
        }
        let (level, scale) = (self.level(), self.shop.scales.length);
        let section = self.with_engine(profile, |profile, decoder| {
            ProfileProcessor::new(IfcSchema::new()).process(profile, decoder, level)
        })?;
        let ring = |ring: &Vec<Point2<f64>>| {
            ring.iter().map(|at| DVec2::new(at.x, at.y) * scale).collect()
        };
        /// No section has more corners than this unless they are rounded.
        const SHARP_CORNERS: usize = 12;
        self.is_curved |= section.outer.len() > SHARP_CORNERS;
        Ok(vec![Region::new(
            std::iter::once(&section.outer).chain(&section.holes).map(ring).collect(),
        )?])
    }

    /// A curve, or the part of it between two parameters.
    pub(super) fn engine_curve(
        &mut self,
        curve: Entity<'m>,
        [start, end]: [Option<f64>; 2],
    ) -> Attempt<Vec<DVec3>> {
        let (level, scale) = (self.level(), self.shop.scales.length);
        let points = self.with_engine(curve, |curve, decoder| {
            ProfileProcessor::new(IfcSchema::new())
                .get_directrix_points(curve, decoder, start, end, level)
        })?;
        if points.is_empty() {
            return Err(Failure::unsupported(curve));
        }
        self.spend(points.len())?;
        self.is_curved = true;
        Ok(points.iter().map(|at| DVec3::new(at.x, at.y, at.z) * scale).collect())
    }

    /// The axis of a road or railway, with its heights, between two stations.
    pub(super) fn engine_alignment(
        &mut self,
        curve: Entity<'m>,
        [start, end]: [Option<f64>; 2],
    ) -> Attempt<Vec<DVec3>> {
        /// The tightest bend that is expected of a road, in metres.
        const BEND_RADIUS: f64 = 50.0;
        const MAX_STATIONS: f64 = 100_000.0;
        // Cant tilts the track about the curve below it.
        let axis = match curve.kind() {
            "IfcSegmentedReferenceCurve" => self.entity(curve.get("BaseCurve"))?,
            _ => curve,
        };
        let Some(alignment) = self.with_engine(axis, AlignmentCurve::parse)? else {
            return self.engine_curve(axis, [start, end]);
        };
        let (whole, scale) = (alignment.horizontal_length(), self.shop.scales.length);
        let start = start.unwrap_or(0.0).max(0.0);
        let length = end.unwrap_or(whole).min(whole) - start;
        let spacing = BEND_RADIUS / self.segments(BEND_RADIUS, 1.0)? as f64;
        let steps = (length * scale / spacing).ceil().clamp(1.0, MAX_STATIONS) as usize;
        self.spend(steps)?;
        let at =
            |step: usize| alignment.evaluate(start + length * step as f64 / steps as f64).origin;
        Ok((0..=steps).map(at).map(|at| DVec3::new(at.x, at.y, at.z) * scale).collect())
    }

    /// The world frame of a placement on a grid or along an alignment.
    pub(super) fn engine_placement(&mut self, placement: Entity<'m>) -> Attempt<DAffine3> {
        if !placement.is_a("IfcObjectPlacement") {
            return Err(Failure::unsupported(placement));
        }
        let matrix = self.with_engine(placement, |placement, decoder| {
            let resolved = ifc_lite_geometry::placement::resolve_chain(placement, decoder);
            resolved.map_err(|error| ifc_lite_geometry::Error::geometry(error.to_string()))
        })?;
        let mut frame = DAffine3::from_mat4(DMat4::from_cols_slice(matrix.as_slice()));
        frame.translation *= self.shop.scales.length;
        Ok(frame)
    }
}

/// The classes that the engine is asked to mesh. None of them leads it to its booleans, which heed
/// environment variables.
const ENGINE_ITEMS: [&str; 9] = [
    "IfcManifoldSolidBrep",
    "IfcFaceBasedSurfaceModel",
    "IfcShellBasedSurfaceModel",
    "IfcSweptAreaSolid",
    "IfcSectionedSolid",
    "IfcSectionedSolidHorizontal",
    "IfcBSplineSurface",
    "IfcSurfaceOfLinearExtrusion",
    "IfcFaceSurface",
];
