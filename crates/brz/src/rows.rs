//! The rows of the format's tables, as they are stored. A field is an `Option` wherever a file can
//! do without it.

use std::fmt;

use rusqlite::types::ValueRef;

use crate::table::{Field, Row, Visitor, tables};
use crate::{Bounds, DataType, Transform};

macro_rules! ids {
    ($($id:ident $row:literal),*) => {$(
        #[doc = concat!("The key of a row of [`", $row, "`](crate::rows::", $row, "). It has no meaning outside its archive.")]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        pub struct $id(pub i64);

        impl Field for $id {
            fn read(cell: ValueRef<'_>) -> Option<Self> {
                i64::read(cell).map(Self)
            }

            fn cell(&self) -> ValueRef<'_> {
                self.0.cell()
            }
        }

        impl fmt::Display for $id {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

ids!(AttributeId "Attribute", EntityId "Entity", GeometryId "Geometry", TypeId "EntityType");

tables! {
    /// The definition of an attribute.
    attributes: Attribute[1] {
        id: AttributeId = "id",
        /// Its group, with `.` between levels. `Bruce` and all below it belong to the platform.
        category: Option<String> = "category",
        /// Its key within the group.
        name: Option<String> = "name",
        data_type: DataType = "dataType",
        /// A regular expression for values, which this crate never evaluates.
        pattern: Option<String> = "pattern",
        display_name: Option<String> = "displayName",
        description: Option<String> = "description",
    }
    /// A part or a group.
    entities: Entity[1] {
        id: EntityId = "internalID",
        name: Option<String> = "name",
        /// Whether it only lends its shape to others, which is deprecated.
        is_prototype: bool = "prototype",
        /// The UUID by which Nextspace recognises an entity that it exported.
        source_id: Option<String> = "ID",
        type_id: Option<TypeId> = "typeid",
        geohash: Option<String> = "geohash",
        /// WGS84 degrees.
        longitude: Option<f64> = "longitude",
        /// WGS84 degrees.
        latitude: Option<f64> = "latitude",
        /// Metres.
        altitude: Option<f64> = "altitude",
    }
    /// One value of one entity.
    values: EntityAttribute[2] {
        entity: EntityId = "entityID",
        attribute: AttributeId = "AttributeID",
        /// Text of up to 240 characters, booleans, timestamps and dates.
        text: Option<String> = "StringValue",
        long_text: Option<String> = "LongTextValue",
        /// Numbers, and booleans as 0 and 1.
        number: Option<f64> = "NumericValue",
    }
    /// What is said of one GLB. Treat the figures as hints.
    geometries: Geometry[1] {
        id: GeometryId = "id",
        /// `model/gltf-binary`, or `GLTF` from Nextspace's client.
        media_type: Option<String> = "type",
        source_id: Option<String> = "persistentID",
        /// Must be NULL, or the importer looks on its own disk.
        filepath: Option<String> = "filepath",
        /// Zero if unknown, as for faces and lines.
        vertices: Option<i64> = "nverts",
        faces: Option<i64> = "nfaces",
        lines: Option<i64> = "nlines",
        min_x: Option<f64> = "minx",
        min_y: Option<f64> = "miny",
        min_z: Option<f64> = "minz",
        max_x: Option<f64> = "maxx",
        max_y: Option<f64> = "maxy",
        max_z: Option<f64> = "maxz",
        /// The GLB's length in bytes, or the box's diagonal from Nextspace's client.
        size: Option<f64> = "size",
        /// The CRC-32 by which the server merges duplicates.
        hash: Option<i64> = "hash",
        hash_version: Option<i64> = "hashVersion",
    }
    /// An edge of the tree, with the child's transform.
    edges: ParentRelationship[1] {
        child: EntityId = "childID",
        /// Absent or zero for a root.
        parent: Option<EntityId> = "parentID",
        /// The position among siblings, from zero.
        number: Option<i64> = "childNumber",
        px: Option<f64> = "px",
        py: Option<f64> = "py",
        pz: Option<f64> = "pz",
        qx: Option<f64> = "qx",
        qy: Option<f64> = "qy",
        qz: Option<f64> = "qz",
        qw: Option<f64> = "qw",
        sx: Option<f64> = "sx",
        sy: Option<f64> = "sy",
        sz: Option<f64> = "sz",
    }
    /// The deprecated way for entities to share a shape.
    prototypes: PrototypeRelationship[1] {
        instance: EntityId = "instanceID",
        prototype: EntityId = "prototypeID",
    }
    /// A material of the platform for one slot of a GLB. The syntax of both is undocumented.
    materials: GeometryMaterial[1] {
        id: Option<i64> = "id",
        geometry: GeometryId = "geometryID",
        path: Option<String> = "path",
        reference: Option<String> = "materialReference",
    }
    /// Where a geometry without data is kept. This crate never fetches it.
    geometry_urls: GeometryRemoteURL[1] {
        geometry: GeometryId = "geometryID",
        url: Option<String> = "url",
    }
    /// An entity's address, which the importer ignores.
    entity_urls: EntityRemoteURL[1] {
        entity: EntityId = "entityID",
        url: Option<String> = "url",
    }
    /// The account that exported the archive.
    accounts: AccountSettings[1] {
        id: Option<String> = "accountID",
        name: Option<String> = "accountName",
        /// Such as `prod`.
        environment: Option<String> = "environment",
    }
    /// A free-form setting.
    parameters: Parameter[1] {
        name: String = "name",
        value: Option<String> = "value",
    }
    /// The importer's way into the tree.
    components: Component[1] {
        id: Option<i64> = "id",
        name: Option<String> = "name",
        root: EntityId = "rootEntityID",
    }
    /// Gives an entity a geometry at one level of detail.
    levels: EntityLOD[1] {
        id: Option<i64> = "id",
        entity: EntityId = "entityID",
        geometry: GeometryId = "geometryID",
        /// Zero is the finest.
        level: Option<i64> = "level",
        /// `GLB` for the real shape, `BOUNDS` for a box that stands in for it.
        category: Option<String> = "LODCategory",
        /// Usually `DEFAULT` or absent.
        group: Option<String> = "LODGroup",
    }
    /// A kind of entity.
    types: EntityType[1] {
        id: TypeId = "internalid",
        source_id: Option<String> = "id",
        name: Option<String> = "name",
        description: Option<String> = "description",
        /// Whether the importer refuses attributes that the type does not list.
        is_strict: bool = "isStrictSchema",
    }
    /// An attribute that a type lists.
    schema_attributes: SchemaAttribute[1] {
        id: Option<i64> = "id",
        type_id: TypeId = "typeID",
        attribute: AttributeId = "attributeID",
        /// The position on display.
        number: Option<i64> = "attributeNumber",
    }
}

impl Attribute {
    /// Whether a category, or a name without one, falls under the platform's own `Bruce`.
    pub fn is_reserved(category: &str, name: &str) -> bool {
        let path = if category.is_empty() { name } else { category };
        let first = path.split(['.', '/']).next().unwrap_or_default();
        first.trim().trim_matches('"').eq_ignore_ascii_case("Bruce")
    }

    /// The category and the name, each empty if absent.
    pub fn key(&self) -> (&str, &str) {
        (self.category.as_deref().unwrap_or_default(), self.name.as_deref().unwrap_or_default())
    }
}

impl Geometry {
    /// The box in the geometry's own frame, if all of it is given.
    pub fn bounds(&self) -> Option<Bounds> {
        let min = [self.min_x?, self.min_y?, self.min_z?];
        Some(Bounds { min, max: [self.max_x?, self.max_y?, self.max_z?] })
    }

    pub(crate) fn set_bounds(&mut self, bounds: Bounds) {
        [self.min_x, self.min_y, self.min_z] = bounds.min.map(Some);
        [self.max_x, self.max_y, self.max_z] = bounds.max.map(Some);
    }
}

impl ParentRelationship {
    /// The transform, with missing parts neutral and the quaternion normalised.
    pub fn transform(&self) -> Transform {
        let translation = [self.px, self.py, self.pz].map(Option::unwrap_or_default);
        let scale = [self.sx, self.sy, self.sz].map(|part| part.unwrap_or(1.0));
        let rotation = [self.qx, self.qy, self.qz, self.qw].map(Option::unwrap_or_default);
        let unturned = Transform { translation, scale, ..Transform::IDENTITY };
        Transform { rotation, ..unturned }.normalized().unwrap_or(unturned)
    }

    /// Fills the ten columns of the transform.
    pub fn set_transform(&mut self, transform: Transform) {
        [self.px, self.py, self.pz] = transform.translation.map(Some);
        [self.qx, self.qy, self.qz, self.qw] = transform.rotation.map(Some);
        [self.sx, self.sy, self.sz] = transform.scale.map(Some);
    }

    pub(crate) fn has_sound_transform(&self) -> bool {
        let squares = [self.qx, self.qy, self.qz, self.qw].map(|part| part.map(|x| x * x));
        let length = squares.into_iter().sum::<Option<f64>>().map(f64::sqrt);
        let rest = [self.px, self.py, self.pz, self.sx, self.sy, self.sz];
        length.is_some_and(|length| (length - 1.0).abs() < 1e-6)
            && rest.iter().all(|part| part.is_some_and(f64::is_finite))
    }
}

impl EntityLOD {
    /// Whether it is a box that stands in for the shape, and is never to be drawn as one.
    pub fn is_bounds(&self) -> bool {
        self.category.as_deref().is_some_and(|category| category.eq_ignore_ascii_case("BOUNDS"))
    }

    /// Whether it is a real shape: of the category `GLB`, or of none.
    pub fn is_shape(&self) -> bool {
        self.category
            .as_deref()
            .is_none_or(|name| name.is_empty() || name.eq_ignore_ascii_case("GLB"))
    }

    /// Whether it is in the group `DEFAULT`, or in none.
    pub fn is_default_group(&self) -> bool {
        self.group
            .as_deref()
            .is_none_or(|name| name.is_empty() || name.eq_ignore_ascii_case("DEFAULT"))
    }

    /// What the server keeps one geometry for.
    pub(crate) fn slot(&self) -> (EntityId, i64, Option<String>, Option<String>) {
        let other = |is_usual: bool, name: &Option<String>| {
            name.as_deref().filter(|_| !is_usual).map(str::to_ascii_uppercase)
        };
        let (category, group) =
            (other(self.is_shape(), &self.category), other(self.is_default_group(), &self.group));
        (self.entity, self.level.unwrap_or_default(), category, group)
    }
}
