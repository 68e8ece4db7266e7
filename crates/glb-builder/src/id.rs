//! Typed handles.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::ops::Range;

use crate::{Error, Result};

/// One of the arrays of a file, into which other parts point by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is named as in the file")]
pub enum Array {
    Scenes,
    Animations,
    Nodes,
    Skins,
    Cameras,
    /// Those of `KHR_lights_punctual`.
    Lights,
    Meshes,
    Materials,
    Textures,
    Samplers,
    Images,
    Accessors,
    BufferViews,
}

/// A handle to an element of one of a file's arrays.
///
/// A handle knows which builder or document gave it out, and the others refuse it. Handles still
/// compare by their index alone, so a part that is written and read again equals itself.
pub trait Handle: Copy + sealed::Handle {}

pub(crate) mod sealed {
    pub trait Handle {
        const ARRAY: super::Array;
        fn parts(&self) -> (usize, super::Stamp);
    }
}

macro_rules! handles {
    ($($name:ident: $target:ident $(in $array:ident)?),* $(,)?) => {$(
        #[doc = concat!("A [`", stringify!($target), "`](crate::", stringify!($target), ") of one builder or document.")]
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) usize, pub(crate) Stamp);

        impl $name {
            /// Its position among its kind, from 0. For all but geometry that is its glTF index.
            pub fn index(self) -> usize {
                self.0
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0).finish()
            }
        }

        $(
            impl Handle for $name {}

            impl sealed::Handle for $name {
                const ARRAY: Array = Array::$array;

                fn parts(&self) -> (usize, Stamp) {
                    (self.0, self.1)
                }
            }
        )?
    )*};
}

handles!(
    AnimationId: Animation in Animations,
    GeometryId: Geometry,
    ImageId: Image in Images,
    MaterialId: Material in Materials,
    MeshId: Mesh in Meshes,
    NodeId: Node in Nodes,
    SceneId: Scene in Scenes,
    SkinId: Skin in Skins,
);

/// Says who gave a handle out. It is random, never written, and left out of comparisons.
#[derive(Clone, Copy, Debug)]
pub struct Stamp(u64);

impl Stamp {
    pub(crate) fn new() -> Self {
        // The top bit stays clear, so that counting up cannot overflow.
        Self(RandomState::new().hash_one(0) >> 1)
    }

    pub(crate) fn admit(self, other: Self) -> Result<()> {
        if self.0 == other.0 { Ok(()) } else { Err(Error::ForeignHandle) }
    }
}

impl PartialEq for Stamp {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Stamp {}

impl PartialOrd for Stamp {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Stamp {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl Hash for Stamp {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// Gives out stamps in sequence. A clone admits those given so far, and then goes its own way.
#[derive(Debug)]
pub(crate) struct Issuer {
    inherited: Vec<Range<u64>>,
    issued: Range<u64>,
    first: Stamp,
}

impl Issuer {
    /// One that admits `first` too.
    pub(crate) fn after(first: Stamp) -> Self {
        Self { inherited: Vec::new(), issued: first.0..first.0 + 1, first }.clone()
    }

    pub(crate) fn first(&self) -> Stamp {
        self.first
    }

    pub(crate) fn issue(&mut self) -> Stamp {
        self.issued.end += 1;
        Stamp(self.issued.end - 1)
    }

    pub(crate) fn admits(&self, Stamp(stamp): Stamp) -> bool {
        self.issued.contains(&stamp) || self.inherited.iter().any(|range| range.contains(&stamp))
    }
}

impl Clone for Issuer {
    fn clone(&self) -> Self {
        let Stamp(start) = Stamp::new();
        let mut inherited = self.inherited.clone();
        inherited.push(self.issued.clone());
        Self { inherited, issued: start..start, first: self.first }
    }
}
