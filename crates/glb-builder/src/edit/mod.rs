//! Changing a file, and writing it again with all else intact.

mod layout;
mod mend;
mod parts;
mod references;
mod removal;
mod restore;
mod unknown;

use std::collections::{BTreeSet, HashSet};
use std::fmt;

use crate::container::{self, Package};
use crate::tree::Tree;
use crate::writer::Contents;
use crate::{Array, Builder, Document, Error, Handle, Json, Result, Warning, WarningKind, Writer};
use references::Reference;
use removal::{Removal, Sweep};

/// Changes to a [`Document`]. All that is not changed is written as it was read, digit for digit,
/// unknown extensions included.
///
/// The document's handles, and those that the editor gives out, stay valid: removals take effect,
/// and elements are renumbered, only in what is written.
///
/// An unknown extension may hold indices that cannot be told from its other numbers. So every
/// element that one of its whole numbers could point at keeps its index, a removed one as an empty
/// stand-in, and [`warnings`](Self::warnings) says so. [`declare_reference`](Self::declare_reference)
/// and [`trust_extension`](Self::trust_extension) lift that.
///
/// ```
/// use glb_builder::{Document, Node};
///
/// let file = br#"{"asset":{"version":"2.0"},"scenes":[{"nodes":[0,1]}],
///     "nodes":[{"name":"old"},{"name":"pump","extensions":{"ACME_flow":{"rate":2.50}}}]}"#;
/// let document = Document::from_bytes(file)?;
/// let ids: Vec<_> = document.nodes().map(|(id, _)| id).collect();
///
/// let mut editor = document.edit()?;
/// editor.remove(ids[0])?;
/// editor.set_name(ids[1], Some("P-101"))?;
/// editor.add_child(ids[1], Node::named("valve"))?;
///
/// let edited = Document::from_bytes(editor.writer().to_bytes()?)?;
/// let (_, pump) = edited.nodes().next().unwrap();
/// assert_eq!(pump.name.as_deref(), Some("P-101"));
/// assert_eq!(pump.extensions["ACME_flow"].as_str(), r#"{"rate":2.50}"#);
/// # Ok::<(), glb_builder::Error>(())
/// ```
#[derive(Clone)]
pub struct Editor<'doc> {
    document: &'doc Document<'doc>,
    /// The file's JSON with the changes so far, and the elements that have been added.
    tree: Tree,
    /// Checks and encodes new parts. Its accessors, views, textures and samplers wait in it.
    additions: Builder<'doc>,
    removed: BTreeSet<(Array, usize)>,
    /// Meshes, and primitives of theirs that cannot be read.
    dropped_primitives: BTreeSet<(usize, usize)>,
    /// Nodes whose mesh was changed, so that animations of its weights no longer apply.
    remeshed: HashSet<usize>,
    sweep: Sweep,
    compresses: bool,
    declared: Vec<Reference>,
    trusted: Vec<String>,
}

impl Document<'_> {
    /// Starts changing the file. The flaws that opening mended are mended in the result too.
    ///
    /// # Errors
    /// If the JSON cannot be taken apart.
    pub fn edit(&self) -> Result<Editor<'_>> {
        Ok(Editor {
            document: self,
            tree: self.mends.apply(&container::unpack(self.data.file())?.json)?,
            additions: Builder::continuing(self),
            removed: BTreeSet::new(),
            dropped_primitives: BTreeSet::new(),
            remeshed: HashSet::new(),
            sweep: Sweep::Nothing,
            compresses: false,
            declared: Vec::new(),
            trusted: Vec::new(),
        })
    }
}

impl Editor<'_> {
    /// Sets or removes the name of a node, mesh, material, image, scene, skin or animation.
    ///
    /// # Errors
    /// If the handle is from elsewhere.
    pub fn set_name(&mut self, handle: impl Handle, name: Option<&str>) -> Result<()> {
        let name = name.as_ref().map(Tree::of).transpose()?;
        self.element(handle).map(|element| element.put("name", name))
    }

    /// Sets or removes the application's own data on one of them. See [`Json::put`].
    ///
    /// # Errors
    /// If the handle is from elsewhere.
    pub fn set_extras(&mut self, handle: impl Handle, extras: Option<Json>) -> Result<()> {
        self.element(handle).map(|element| element.put("extras", extras.map(Tree::Closed)))
    }

    /// Sets or removes the application's own data on the file as a whole.
    pub fn set_file_extras(&mut self, extras: Option<Json>) {
        self.tree.put("extras", extras.map(Tree::Closed));
    }

    /// Sets or removes the data of one extension on one of them. It is not checked.
    ///
    /// # Errors
    /// If the handle is from elsewhere.
    pub fn set_extension(
        &mut self,
        handle: impl Handle,
        name: &str,
        data: Option<Json>,
    ) -> Result<()> {
        let is_used = data.is_some();
        self.element(handle)?.put_at(&["extensions", name], data.map(Tree::Closed));
        if is_used {
            self.additions.use_extension(name);
        }
        Ok(())
    }

    /// Removes one of them, and every reference to it. What only it used stays, until
    /// [`prune`](Self::prune).
    ///
    /// A node takes its descendants with it, and the channels that animate them. The joints of a
    /// skin that is still in use stay, with their ancestors, but draw nothing. An image takes its
    /// textures with it.
    ///
    /// # Errors
    /// If the handle is from elsewhere.
    pub fn remove<H: Handle>(&mut self, handle: H) -> Result<()> {
        self.element(handle)?;
        self.removed.insert((H::ARRAY, handle.parts().0));
        Ok(())
    }

    /// Leaves out all that no scene uses: nodes, meshes, materials, textures, images, skins,
    /// cameras, lights, and their bytes. A file without scenes keeps its nodes.
    pub fn prune(&mut self) {
        self.sweep = Sweep::Everything;
    }

    /// Rounds and compresses the file's data as [`Options::compress`](crate::Options::compress)
    /// does. Animations, skins and colours are compressed exactly. Data that is compressed
    /// already, and geometry that this editor adds, stay as they are.
    #[cfg(feature = "meshopt")]
    pub fn compress(&mut self) {
        self.additions.note_motion_of(self.document);
        self.compresses = true;
        self.sweep = self.sweep.max(Sweep::Data);
    }

    /// Says that the values at a JSON pointer are indices into `target`, in an extension or in
    /// `extras`. They then keep their elements from being pruned, are renumbered with them, and go
    /// when those are removed. `*` stands for any key or index, as in
    /// `/nodes/*/extensions/ACME_hinge/partner`.
    pub fn declare_reference(&mut self, pointer: &str, target: Array) {
        self.declared.push(Reference::declared(pointer, target));
    }

    /// Says that an extension holds no indices but those that have been declared.
    pub fn trust_extension(&mut self, name: &str) {
        self.trusted.push(name.to_owned());
    }

    /// What keeps the removals and the pruning from being carried out in full: unknown extensions,
    /// and joints that are still needed.
    pub fn warnings(&self) -> Vec<Warning> {
        if self.keeps_numbers() {
            Vec::new()
        } else {
            Removal::start(self, &mut self.tree.clone()).warnings
        }
    }

    /// Every way to write the result. Buffers and images from other files are taken in.
    pub fn writer(&self) -> Writer<'_> {
        Writer(self)
    }

    fn keeps_numbers(&self) -> bool {
        self.sweep == Sweep::Nothing && self.removed.is_empty() && self.remeshed.is_empty()
    }

    fn element<H: Handle>(&mut self, handle: H) -> Result<&mut Tree> {
        let (index, stamp) = handle.parts();
        self.additions.admit(stamp).map_err(|_| Error::ForeignHandle)?;
        self.tree.elements(H::ARRAY).get_mut(index).ok_or(Error::ForeignHandle)
    }
}

impl Contents for Editor<'_> {
    fn package(&self) -> Result<Package<'_>> {
        self.settle()
    }
}

impl Contents for Document<'_> {
    fn whole_glb(&self) -> Option<&[u8]> {
        let is_whole = self.is_binary()
            && self.root.buffers.iter().all(|buffer| buffer.uri.is_none())
            && self.root.images.iter().all(|image| image.uri.is_none());
        let is_sound = self.mends.is_empty()
            && self.warnings().iter().all(|warning| warning.kind != WarningKind::Container);
        (is_whole && is_sound).then(|| self.data.file())
    }

    fn package(&self) -> Result<Package<'_>> {
        let tree = self.mends.apply(&container::unpack(self.data.file())?.json)?;
        layout::repack(self, tree)
    }
}

impl fmt::Debug for Editor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Editor").field("removed", &self.removed).finish_non_exhaustive()
    }
}
