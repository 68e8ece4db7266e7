//! A view of one stored object.

use std::fmt;

use bstr::{BStr, ByteSlice};

use crate::attributes::next_pair;
use crate::wire::{Decoded, Reader};
use crate::wrapper::Wrapper;
use crate::{Attributes, Body, Combination, Error, Kind, RawBody, Record, Result};

/// Tells the objects of one [`Database`](crate::Database) apart, until it is edited.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId {
    pub(crate) offset: usize,
    pub(crate) database: u64,
}

/// A named object, borrowed from its database. Nothing is decoded until it is asked for.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub(crate) offset: usize,
    pub(crate) database: u64,
    /// Differs from the stored name for a duplicate.
    pub(crate) name: &'a BStr,
    pub(crate) wrapper: Wrapper<'a>,
}

impl<'a> Object<'a> {
    /// A cheap key for maps and sets.
    pub fn id(&self) -> ObjectId {
        ObjectId { offset: self.offset, database: self.database }
    }

    /// The name by which the database finds the object.
    pub fn name(&self) -> &'a BStr {
        self.name
    }

    /// The type.
    pub fn kind(&self) -> Kind {
        self.wrapper.parts.kind
    }

    /// Whether BRL-CAD leaves the object out of listings.
    pub fn is_hidden(&self) -> bool {
        self.wrapper.parts.hidden
    }

    /// Whether the body or the attributes are marked as compressed, and so stay opaque.
    pub fn is_compressed(&self) -> bool {
        self.wrapper.parts.attribute_compression | self.wrapper.parts.body_compression != 0
    }

    /// Whether this is a combination that is marked as a region.
    pub fn is_region(&self) -> bool {
        self.kind() == Kind::Combination && self.standard_attributes().is_region()
    }

    /// The names and values of the attributes in file order, without copying them.
    pub fn attribute_pairs(&self) -> impl Iterator<Item = (&'a BStr, &'a BStr)> + use<'a> {
        let parts = self.wrapper.parts;
        let mut block = if parts.attribute_compression == 0 { parts.attributes } else { &[] };
        std::iter::from_fn(move || next_pair(&mut block))
    }

    /// The value of the attribute with exactly this name.
    pub fn attribute(&self, name: impl AsRef<[u8]>) -> Option<&'a BStr> {
        self.attribute_pairs().filter(|(key, _)| *key == name.as_ref()).last().map(|pair| pair.1)
    }

    /// A copy of the attributes, with typed access to the standard ones.
    pub fn attributes(&self) -> Attributes {
        match self.wrapper.parts.attribute_compression {
            0 => Attributes::decode(self.wrapper.parts.attributes),
            _ => Attributes::new(),
        }
    }

    /// A copy of only those attributes that BRL-CAD gives a meaning.
    pub fn standard_attributes(&self) -> Attributes {
        /// The pairs and the bytes of a region with a colour and a shader.
        const USUAL: (usize, usize) = (8, 160);
        let mut attributes = Attributes::new();
        for pair in
            self.attribute_pairs().filter(|pair| Attributes::standard_name(pair.0).is_some())
        {
            if attributes.is_empty() {
                attributes.reserve(USUAL.0, USUAL.1);
            }
            attributes.extend([pair]);
        }
        attributes
    }

    /// The body as it is stored.
    pub fn body_bytes(&self) -> &'a [u8] {
        self.wrapper.parts.body
    }

    /// Decodes the body. Compressed bodies and those of unknown kinds come as [`Body::Raw`].
    ///
    /// # Errors
    /// If it does not have the layout of its kind.
    pub fn body(&self) -> Result<Body> {
        if self.wrapper.parts.body_compression != 0 {
            return Ok(Body::Raw(self.raw_body()));
        }
        self.decoded(Body::decode(self.kind(), self.body_bytes()))
    }

    /// Decodes the body of a combination.
    ///
    /// # Errors
    /// If the object is of another kind, or its body is malformed.
    pub fn combination(&self) -> Result<Combination> {
        self.decoded(match (self.kind(), self.wrapper.parts.body_compression) {
            (Kind::Combination, 0) => Reader(self.body_bytes()).get(),
            (Kind::Combination, _) => Err("the body is compressed".into()),
            _ => Err("it is not a combination".into()),
        })
    }

    /// An owned copy to change and write. Its body stays [`Body::Raw`], so no byte of it changes.
    pub fn to_record(&self) -> Record {
        let parts = self.wrapper.parts;
        let mut record = Record::new(self.name, Body::Raw(self.raw_body()));
        record.hidden = parts.hidden;
        record.attributes = self.attributes();
        record.compressed_attributes = (parts.attribute_compression != 0)
            .then(|| (parts.attribute_compression, parts.attributes.to_vec()));
        record
    }

    pub(crate) fn stored_name(&self) -> &'a BStr {
        self.wrapper.parts.name.as_bstr()
    }

    fn raw_body(&self) -> RawBody {
        let compression = self.wrapper.parts.body_compression;
        RawBody { kind: self.kind(), bytes: self.body_bytes().to_vec(), compression }
    }

    fn decoded<T>(&self, value: Decoded<T>) -> Result<T> {
        value.map_err(|problem| Error::Malformed {
            name: self.name.into(),
            kind: self.kind(),
            problem,
        })
    }
}

impl fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object").field("name", &self.name).field("kind", &self.kind()).finish()
    }
}
