//! A builder's nodes, each kept as the JSON that it will be, which is a third of its size as a value.

use std::io::{self, Write};
use std::ops::Range;

use crate::schema;
use crate::{Error, Result};

/// What a node is listed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parent {
    Scene(u32),
    Node(u32),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct NodeList {
    /// The objects, without their children.
    text: Vec<u8>,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
struct Entry {
    span: Range<usize>,
    parent: Parent,
    /// No node is the child or the later sibling of one that comes after it, so 0 stands for none.
    first_child: u32,
    last_child: u32,
    next_sibling: u32,
    mesh: Option<u32>,
}

impl NodeList {
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn parent(&self, index: usize) -> Parent {
        self.entries[index].parent
    }

    pub(super) fn mesh(&self, index: usize) -> Option<usize> {
        self.entries[index].mesh.map(|mesh| mesh as usize)
    }

    /// Adds a node as the last child of `parent`. Its own children are those that name it later.
    pub(super) fn push(&mut self, mut node: schema::Node, parent: Parent) -> Result<()> {
        node.children.clear();
        let (span, index) = (self.store(&node)?, self.len() as u32);
        if let Parent::Node(above) = parent {
            let above = &mut self.entries[above as usize];
            match std::mem::replace(&mut above.last_child, index) {
                0 => above.first_child = index,
                before => self.entries[before as usize].next_sibling = index,
            }
        }
        let mesh = node.mesh.map(|mesh| mesh.0 as u32);
        self.entries.push(Entry {
            span,
            parent,
            first_child: 0,
            last_child: 0,
            next_sibling: 0,
            mesh,
        });
        Ok(())
    }

    /// Changes anything of a node but its mesh and its children.
    pub(super) fn change(
        &mut self,
        index: usize,
        change: impl FnOnce(&mut schema::Node),
    ) -> Result<()> {
        let mut node = self.decode(index)?;
        change(&mut node);
        self.entries[index].span = self.store(&node)?;
        Ok(())
    }

    /// Every node, with its children but without its name and extras.
    pub(super) fn outlines(&self) -> Result<Vec<schema::Node>> {
        let outline = |index| {
            let children = self.children(index).map(|child| schema::Int(child as usize)).collect();
            Ok(schema::Node { name: None, extras: None, children, ..self.decode(index)? })
        };
        (0..self.len()).map(outline).collect()
    }

    fn store(&mut self, node: &schema::Node) -> Result<Range<usize>> {
        let start = self.text.len();
        serde_json::to_writer(&mut self.text, node).map_err(Error::json)?;
        Ok(start..self.text.len())
    }

    fn decode(&self, index: usize) -> Result<schema::Node> {
        serde_json::from_slice(&self.text[self.entries[index].span.clone()]).map_err(Error::json)
    }

    fn children(&self, index: usize) -> impl Iterator<Item = u32> {
        let after = |&child: &u32| Some(self.entries[child as usize].next_sibling);
        std::iter::successors(Some(self.entries[index].first_child), after)
            .take_while(|&child| child != 0)
    }

    /// Writes the member `nodes` of the root object, with a comma before it, if there are any.
    pub(crate) fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        for (index, entry) in self.entries.iter().enumerate() {
            out.write_all(if index == 0 { br#","nodes":["# } else { b"," })?;
            let open = &self.text[entry.span.start..entry.span.end - 1];
            out.write_all(open)?;
            for (rank, child) in self.children(index).enumerate() {
                out.write_all(match (rank, open) {
                    (0, b"{") => br#""children":["#,
                    (0, _) => br#","children":["#,
                    _ => b",",
                })?;
                serde_json::to_writer(&mut *out, &child)?;
            }
            out.write_all(if entry.first_child == 0 { b"}" } else { b"]}" })?;
        }
        out.write_all(if self.entries.is_empty() { b"" } else { b"]" })
    }

    /// How many bytes [`write_to`](Self::write_to) writes.
    pub(crate) fn byte_count(&self) -> u64 {
        struct Counter(u64);

        impl Write for Counter {
            fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
                self.0 += bytes.len() as u64;
                Ok(bytes.len())
            }

            fn flush(&mut self) -> io::Result<()> {
                Ok(())
            }
        }
        let mut counter = Counter(0);
        // Counting cannot fail.
        let _ = self.write_to(&mut counter);
        counter.0
    }
}
