//! To and from the types of `gltf-json`, for programs that use gltf-rs.

use std::io;

use crate::{Document, Error, Limits, NoFiles, Resolver, Result, Writer, schema};

/// A file in the types of `gltf-json`.
///
/// ```
/// use glb_builder::{Builder, Document, Node};
///
/// let mut gltf = Builder::new();
/// gltf.add_root(Node::named("old"))?;
/// let mut theirs = gltf.writer().to_gltf_json()?;
/// theirs.root.nodes[0].name = Some("new".into());
///
/// let ours = Document::from_gltf_json(&theirs.root, &[theirs.buffer])?;
/// assert_eq!(ours.nodes().next().unwrap().1.name.as_deref(), Some("new"));
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GltfJson {
    /// The JSON. Its first buffer has no URI, as in a GLB.
    pub root: gltf_json::Root,
    /// The bytes of that buffer; empty if there is none.
    pub buffer: Vec<u8>,
    /// The most that a node's translation has moved along an axis, as `gltf-json` holds it in single
    /// precision. At 6,000 km that is up to 0.25 m.
    pub rounding: f64,
}

impl Writer<'_> {
    /// The file in the types of `gltf-json`.
    ///
    /// # Errors
    /// If those cannot hold it, as when a texture has only a WebP image.
    pub fn to_gltf_json(self) -> Result<GltfJson> {
        #[derive(serde::Deserialize)]
        struct Nodes {
            #[serde(default)]
            nodes: Vec<schema::Node>,
        }
        let parts = self.split()?;
        let (mut json, mut buffer) = (Vec::new(), Vec::new());
        parts.write_json_to(&mut json, "")?;
        parts.write_buffer_to(&mut buffer)?;
        let mut root: gltf_json::Root = serde_json::from_slice(&json).map_err(Error::json)?;
        root.buffers.iter_mut().for_each(|buffer| buffer.uri = None);

        let Nodes { nodes } = serde_json::from_slice(&json).map_err(Error::json)?;
        let translation = |node: &schema::Node| {
            glam::DMat4::from_cols_array(&node.transform().to_matrix()).w_axis
        };
        let shifts = nodes
            .iter()
            .map(translation)
            .map(|exact| (exact - exact.as_vec4().as_dvec4()).abs().max_element());
        Ok(GltfJson { root, buffer, rounding: shifts.fold(0.0, f64::max) })
    }
}

impl Document<'static> {
    /// Reads a file that is in the types of `gltf-json`, with the bytes of its buffers in order.
    /// Those that are not given must be data URIs. Images in other files are not opened.
    ///
    /// # Errors
    /// As for [`Document::from_bytes_with_files`].
    pub fn from_gltf_json(root: &gltf_json::Root, buffers: &[impl AsRef<[u8]>]) -> Result<Self> {
        const GIVEN: &str = "given-buffer-";
        let buffers: Vec<&[u8]> = buffers.iter().map(AsRef::as_ref).collect();
        let mut root = root.clone();
        for (index, buffer) in root.buffers.iter_mut().enumerate().take(buffers.len()) {
            buffer.uri = Some(format!("{GIVEN}{index}"));
        }
        let files = |name: &str, max_bytes| -> io::Result<Vec<u8>> {
            let given = name
                .strip_prefix(GIVEN)
                .and_then(|index| buffers.get(index.parse::<usize>().ok()?));
            given.map_or_else(|| NoFiles.read(name, max_bytes), |bytes| Ok(bytes.to_vec()))
        };
        Self::from_bytes_with_files(
            serde_json::to_vec(&root).map_err(Error::json)?,
            &Limits::default(),
            &files,
        )
    }
}
