//! Geometry as tessellated shapes, each mapped once and placed many times.

use std::borrow::Cow;

use foldhash::HashMap;
use glam::{DAffine3, DVec3, Vec3};
use scene_core::{
    FlatColors, Geometry, GeometryId, Layout, Limits, Material, MaterialId, Mesh, NodeId, Scene,
    Topology, Transform, linear_to_srgb,
};

use super::Output;
use super::place::Space;
use super::products::{to_frame, z_up};
use super::records::{Id, List, Optional, label};
use crate::codes;
use crate::step::text::Real;

pub(super) struct Shapes<'a> {
    layout: &'a Layout<'a>,
    scene: &'a Scene,
    colors: FlatColors<'a>,
    maps: HashMap<(GeometryId, Option<MaterialId>), Option<Id>>,
    /// By the records of the style and its colour.
    styles: HashMap<String, Id>,
    /// The operator that changes nothing, once it is needed.
    identity: Option<Id>,
}

fn triples(vectors: &[[f32; 3]]) -> impl std::fmt::Display {
    List(vectors.iter().map(|&[x, y, z]| List([x, -z, y].map(Real))))
}

/// Whether every normal is that of the faces that use it.
fn is_flat(geometry: &Geometry, normals: &[[f32; 3]]) -> bool {
    /// The cosine of about a degree.
    const ALIGNED: f32 = 0.9998;
    geometry.triangles().iter().all(|triangle| {
        let [a, b, c] = triangle.map(|corner| Vec3::from(geometry.positions[corner as usize]));
        let agrees = |face: Vec3| {
            triangle.iter().all(|&corner| face.dot(normals[corner as usize].into()) > ALIGNED)
        };
        (b - a).cross(c - a).try_normalize().is_none_or(agrees)
    })
}

impl<'a> Shapes<'a> {
    pub(super) fn new(scene: &'a Scene, layout: &'a Layout<'a>, limits: &Limits) -> Self {
        let colors = FlatColors::new(scene, limits);
        Self {
            layout,
            scene,
            colors,
            maps: HashMap::default(),
            styles: HashMap::default(),
            identity: None,
        }
    }

    /// The shape of a node, if it draws anything. `rest` is what its placement cannot say.
    pub(super) fn add(
        &mut self,
        node: NodeId,
        rest: &DAffine3,
        space: &mut Space,
        output: &mut Output<'_>,
    ) -> Option<Id> {
        let (meshes, place) = (self.layout.meshes(node), self.scene[node].label());
        if meshes.iter().any(|mesh| mesh.level > 0) {
            output.report.record(codes::LEVELS, place);
        }
        let mut items = Vec::new();
        for mesh in Mesh::finest(meshes) {
            let key = (mesh.geometry, mesh.material);
            let map = self
                .maps
                .get(&key)
                .copied()
                .unwrap_or_else(|| self.map(mesh, place, space, output));
            self.maps.insert(key, map);
            if let Some(map) = map {
                let operator = self.operator(&(rest * to_frame(&mesh.transform)), space, output);
                items.push(output.records.add(format_args!("IFCMAPPEDITEM({map},{operator})")));
            }
        }
        (!items.is_empty()).then(|| {
            let (context, items) = (space.body, List(items));
            let body = format_args!(
                "IFCSHAPEREPRESENTATION({context},'Body','MappedRepresentation',{items})"
            );
            let body = output.records.add(body);
            output.records.add(format_args!("IFCPRODUCTDEFINITIONSHAPE($,$,({body}))"))
        })
    }

    /// The operator of a frame that keeps right angles.
    fn operator(&mut self, frame: &DAffine3, space: &mut Space, output: &mut Output<'_>) -> Id {
        /// A scale this close to 1 is the rounding of a rotation.
        const ROUNDING: f64 = 1e-12;
        let is_identity = *frame == DAffine3::IDENTITY;
        if let Some(known) = self.identity.filter(|_| is_identity) {
            return known;
        }
        let (records, axes) = (&mut output.records, frame.matrix3);
        let is_turned = [axes.x_axis.normalize(), axes.y_axis.normalize(), axes.z_axis.normalize()]
            != DVec3::AXES;
        let [x, y, z] = [axes.x_axis, axes.y_axis, axes.z_axis].map(|axis| {
            let axis = axis.normalize_or(DVec3::X);
            space.direction(axis, if is_turned { DVec3::ZERO } else { axis }, records)
        });
        let scale = Some(axes.x_axis.length())
            .filter(|scale| (scale - 1.0).abs() > ROUNDING && scale.is_normal());
        let (origin, scale) = (space.point(frame.translation, records), Optional(scale.map(Real)));
        let id = records.add(format_args!(
            "IFCCARTESIANTRANSFORMATIONOPERATOR3D({x},{y},{origin},{scale},{z})"
        ));
        self.identity = self.identity.or(is_identity.then_some(id));
        id
    }

    fn map(
        &mut self,
        mesh: &Mesh,
        place: &str,
        space: &Space,
        output: &mut Output<'_>,
    ) -> Option<Id> {
        let geometry = self.layout.geometry(mesh.geometry);
        if geometry.topology == Topology::Points {
            output.report.record(codes::POINTS, place);
            return None;
        }
        let material = self.colors.material(geometry, mesh.material, place, output.report);
        let is_lines = geometry.topology == Topology::Lines;
        let has_more = !geometry.uv_sets.is_empty()
            || !geometry.attributes.is_empty()
            || (is_lines && geometry.normals.is_some());
        for (code, applies) in [
            (codes::SHAPE_NAME, geometry.name.is_some()),
            (codes::VERTEX_DATA, has_more),
            (codes::FINISH, !material.is_plain() || (is_lines && material.opacity() < 1.0)),
            (codes::LOOK_RESTATED, mesh.material.is_some()),
        ] {
            if applies {
                output.report.record(code, place);
            }
        }
        let (item, kind, is_solid) = match is_lines {
            true => (curves(geometry, output)?, "GeometricCurveSet", true),
            false => face_set(geometry, &material, place, output)
                .map(|(id, is_solid)| (id, "Tessellation", is_solid))?,
        };
        // Without a style, a surface that is not solid would be seen from both sides.
        if material != Material::default() || mesh.material.is_some() || !is_solid {
            let style = self.style(&material, is_lines, output);
            output.records.add(format_args!("IFCSTYLEDITEM({item},({style}),$)"));
        }
        let (context, origin) = (space.body, space.identity);
        let shape = output
            .records
            .add(format_args!("IFCSHAPEREPRESENTATION({context},'Body','{kind}',({item}))"));
        Some(output.records.add(format_args!("IFCREPRESENTATIONMAP({origin},{shape})")))
    }

    fn style(&mut self, material: &Material, is_lines: bool, output: &mut Output<'_>) -> Id {
        let [red, green, blue, _] =
            material.base_color.map(|part| Real(linear_to_srgb(part).clamp(0.0, 1.0)));
        let colour = format!("IFCCOLOURRGB($,{red},{green},{blue})");
        let transparency = Real((1.0 - f64::from(material.opacity())).clamp(0.0, 1.0));
        let (name, side) = (
            label(material.name.as_deref()),
            if material.double_sided { "BOTH" } else { "POSITIVE" },
        );
        *self.styles.entry(format!("{is_lines}{colour}{transparency}{side}{name}")).or_insert_with(
            || {
                let colour = output.records.add(&colour);
                if is_lines {
                    return output
                        .records
                        .add(format_args!("IFCCURVESTYLE({name},$,$,{colour},$)"));
                }
                let shading = output
                    .records
                    .add(format_args!("IFCSURFACESTYLESHADING({colour},{transparency})"));
                output.records.add(format_args!("IFCSURFACESTYLE({name},.{side}.,({shading}))"))
            },
        )
    }
}

/// An `IfcTriangulatedFaceSet`, and whether it is declared to be a solid.
fn face_set(
    geometry: &Geometry,
    material: &Material,
    place: &str,
    output: &mut Output<'_>,
) -> Option<(Id, bool)> {
    if geometry.is_empty() {
        return None;
    }
    let welded = geometry.welded();
    let is_solid = !material.double_sided
        && welded.is_closed()
        && welded.measure(&Transform::IDENTITY).volume > 0.0;
    // Programs that make solids of face sets need the faces to share their corners.
    let shape = match &geometry.normals {
        // Welding would lose the triangles that have collapsed.
        _ if welded.indices.len() < geometry.indices.len() => Cow::Borrowed(geometry),
        Some(normals) if !is_flat(geometry, normals) => Cow::Borrowed(geometry),
        normals => {
            if normals.is_some() {
                output.report.record(codes::NORMALS_FLAT, place);
            }
            Cow::Owned(welded)
        }
    };
    let points =
        output.records.add(format_args!("IFCCARTESIANPOINTLIST3D({})", triples(&shape.positions)));
    let normals = Optional(shape.normals.as_deref().map(triples));
    let closed = if is_solid { ".T." } else { "$" };
    let faces = List(
        shape.triangles().iter().map(|corners| List(corners.map(|corner| u64::from(corner) + 1))),
    );
    let id = output
        .records
        .add(format_args!("IFCTRIANGULATEDFACESET({points},{normals},{closed},{faces},$)"));
    Some((id, is_solid))
}

/// An `IfcGeometricCurveSet`, with a polyline for each run of lines.
fn curves(geometry: &Geometry, output: &mut Output<'_>) -> Option<Id> {
    let mut polylines = Vec::new();
    for run in geometry.indices.as_chunks::<2>().0.chunk_by(|one, next| one[1] == next[0]) {
        let corners = std::iter::once(run[0][0]).chain(run.iter().map(|line| line[1]));
        let point = |corner: u32| {
            output.records.point(z_up(geometry.positions[corner as usize].map(f64::from)))
        };
        let points: Vec<Id> = corners.map(point).collect();
        polylines.push(output.records.add(format_args!("IFCPOLYLINE({})", List(points))));
    }
    (!polylines.is_empty())
        .then(|| output.records.add(format_args!("IFCGEOMETRICCURVESET({})", List(polylines))))
}
