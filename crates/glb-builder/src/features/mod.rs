//! Things that can be picked within one draw call, and tables of their properties:
//! `EXT_mesh_features`, `EXT_instance_features` and `EXT_structural_metadata`.
//!
//! ```
//! use glb_builder::features::{Cell, Column, PropertyTable, Run};
//! use glb_builder::{Builder, Document, Geometry, Limits, Mesh, Node};
//!
//! let corners: [[f32; 3]; 6] =
//!     [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [2., 0., 0.], [3., 0., 0.], [2., 1., 0.]];
//! let tags = Column::new("tag", [(0, Cell::Text("left".into())), (1, Cell::Text("right".into()))]);
//! let mut builder = Builder::new();
//! let table = builder.add_property_table(&PropertyTable::new("panel", 2).with_column(tags.clone()))?;
//!
//! let runs = [Run::new(3, 0), Run::new(3, 1)];
//! let mut mesh = Mesh::new();
//! mesh.primitives.push(builder.add_batch(Geometry::triangles(&corners[..]), &runs, Some(table))?);
//! let mesh = builder.add_mesh(mesh)?;
//! builder.add_root(Node::default().with_mesh(mesh))?;
//!
//! let document = Document::from_bytes(builder.to_bytes()?)?;
//! assert_eq!(document.property_tables(&Limits::default())?[0].columns, [tags]);
//! let (_, mesh) = document.meshes().next().unwrap();
//! assert_eq!(mesh.primitives[0].feature_sets()?[0].table, Some(0));
//! # Ok::<(), glb_builder::Error>(())
//! ```

pub(crate) mod decode;
pub(crate) mod encode;
pub(crate) mod schema;

use std::borrow::Cow;

use crate::{Extensions, Json, Node, Primitive, Result};

/// The name of the extension that gives vertices their features.
pub const MESH_FEATURES: &str = "EXT_mesh_features";
/// The name of the extension that gives instances their features.
pub const INSTANCE_FEATURES: &str = "EXT_instance_features";
/// The name of the extension that holds property tables.
pub const STRUCTURAL_METADATA: &str = "EXT_structural_metadata";

/// The properties of features, a row for each. A feature's id is the number of its row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PropertyTable<'data> {
    /// Its name.
    pub name: Option<String>,
    /// The kind of thing that its rows are, as an identifier.
    pub class: String,
    /// How many rows it has.
    pub count: usize,
    /// Its columns, in order.
    pub columns: Vec<Column<'data>>,
}

impl<'data> PropertyTable<'data> {
    /// glTF has no 32-bit integers for vertices, and its floats count exactly only this far. More
    /// features go in further tables.
    pub const MAX_ROWS: usize = 1 << f32::MANTISSA_DIGITS;

    /// A table without columns yet.
    pub fn new(class: impl Into<String>, count: usize) -> Self {
        Self { name: None, class: class.into(), count, columns: Vec::new() }
    }

    /// Adds a column.
    #[must_use]
    pub fn with_column(mut self, column: Column<'data>) -> Self {
        self.columns.push(column);
        self
    }
}

/// One property of the rows of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Column<'data> {
    /// What programs call it: ASCII letters, digits and `_`, and no digit first.
    pub id: String,
    /// What people call it.
    pub name: Option<String>,
    /// The application's own data.
    pub extras: Option<Json>,
    /// The rows that have a value, in rising order, each with that.
    pub cells: Vec<(usize, Cell<'data>)>,
}

impl<'data> Column<'data> {
    /// A column of these rows and values.
    pub fn new(
        id: impl Into<String>,
        cells: impl IntoIterator<Item = (usize, Cell<'data>)>,
    ) -> Self {
        Self { id: id.into(), name: None, extras: None, cells: cells.into_iter().collect() }
    }
}

/// A value in a [`Column`]. The builder needs all of a column to be of one kind.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'data> {
    /// Text, or the name of a value of an enumeration.
    Text(Cow<'data, str>),
    /// True or false. A column of these with gaps is stored as an enumeration of `false` and `true`,
    /// as the extension has no way to leave a boolean out.
    Boolean(bool),
    /// A whole number.
    Integer(i64),
    /// A finite number, with any normalisation, scale and offset applied.
    Real(f64),
    /// A vector, matrix or array. The builder takes vectors: two to four reals.
    List(Vec<Cell<'data>>),
}

/// Vertices that follow each other in a [batch](crate::Builder::add_batch), and are one feature's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// How many vertices.
    pub vertices: usize,
    /// Their row of the table.
    pub feature: u32,
    /// A builder that compresses rounds their positions to a grid no coarser than this, in metres,
    /// or as fine as single precision is there. Default 2⁻¹², a quarter of a millimetre.
    pub step: f64,
}

impl Run {
    /// This many vertices of one feature.
    pub fn new(vertices: usize, feature: u32) -> Self {
        Self { vertices, feature, step: 1.0 / 4096.0 }
    }

    /// Sets the step.
    #[must_use]
    pub fn with_step(self, step: f64) -> Self {
        Self { step, ..self }
    }
}

/// One way in which the vertices of a primitive, or the instances of a node, form features.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FeatureSet {
    /// Its name.
    pub label: Option<String>,
    /// How many different features it has.
    pub count: usize,
    /// Where the ids are.
    pub source: FeatureSource,
    /// The id that stands for no feature.
    pub null_id: Option<u64>,
    /// The position of the features' table in [`Document::property_tables`](crate::Document::property_tables).
    pub table: Option<usize>,
}

/// Where the ids of a [`FeatureSet`] are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FeatureSource {
    /// In the attribute of this name, such as `_FEATURE_ID_0`.
    Attribute(String),
    /// Each vertex or instance is a feature, whose id is its position.
    Index,
    /// In a texture, so that one triangle may show several.
    Texture,
}

impl Primitive {
    /// The features of its vertices.
    ///
    /// # Errors
    /// If the extension's data does not have its shape.
    pub fn feature_sets(&self) -> Result<Vec<FeatureSet>> {
        feature_sets(&self.extensions, MESH_FEATURES)
    }
}

impl Node {
    /// The features of its instances.
    ///
    /// # Errors
    /// If the extension's data does not have its shape.
    pub fn feature_sets(&self) -> Result<Vec<FeatureSet>> {
        feature_sets(&self.extensions, INSTANCE_FEATURES)
    }
}

fn feature_sets(extensions: &Extensions, name: &str) -> Result<Vec<FeatureSet>> {
    let Some(json) = extensions.get(name) else { return Ok(Vec::new()) };
    let typed = |set: schema::FeatureIds| FeatureSet {
        source: match set.attribute {
            Some(number) => FeatureSource::Attribute(attribute_name(number)),
            None if set.texture.is_some() => FeatureSource::Texture,
            None => FeatureSource::Index,
        },
        label: set.label,
        count: set.feature_count,
        null_id: set.null_feature_id,
        table: set.property_table,
    };
    Ok(json.parse::<schema::Features>()?.feature_ids.into_iter().map(typed).collect())
}

pub(crate) fn attribute_name(number: u32) -> String {
    format!("_FEATURE_ID_{number}")
}
