//! The typed content of an object.

use bstr::{BStr, BString, ByteSlice};

use crate::solids::*;
use crate::wire::{Decoded, Reader, Writer, plain};
use crate::{Array, ArrayType, Combination, Expression, Kind};

plain! {
    /// A body that is carried as bytes.
    #[derive(Eq)]
    RawBody {
        /// The type of the object.
        pub kind: Kind,
        /// The stored bytes.
        pub bytes: Vec<u8>,
        /// The stored compression code; 0 is none.
        pub compression: u8,
    }
}

impl RawBody {
    /// Uncompressed bytes of any kind.
    pub fn new(kind: Kind, bytes: Vec<u8>) -> Self {
        Self { kind, bytes, compression: 0 }
    }
}

macro_rules! bodies {
    ($($variant:ident)*; $($alias:ident = $type:ident)*) => {
        /// The content of an object.
        #[derive(Debug, Clone, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Body {
            $(#[doc = concat!("See [`", stringify!($variant), "`].")] $variant($variant),)*
            $(#[doc = concat!("A special case of [`", stringify!($type), "`].")] $alias($type),)*
            /// A uniform array.
            Array(Array),
            /// No body: the object is only its attributes.
            AttributesOnly,
            /// Bytes that are compressed, of an unknown kind, or simply not decoded.
            Raw(RawBody),
        }

        impl Body {
            /// The type of an object with this body.
            pub fn kind(&self) -> Kind {
                match self {
                    $(Self::$variant(_) => Kind::$variant,)*
                    $(Self::$alias(_) => Kind::$alias,)*
                    Self::Array(array) => Kind::Array(array.array_type().code()),
                    Self::AttributesOnly => Kind::AttributesOnly,
                    Self::Raw(raw) => raw.kind,
                }
            }

            pub(crate) fn decode(kind: Kind, bytes: &[u8]) -> Decoded<Self> {
                let raw = || Ok(Self::Raw(RawBody::new(kind, bytes.to_vec())));
                match kind {
                    _ if bytes.is_empty() && kind.is_geometry() => Err("it has no body".into()),
                    $(Kind::$variant => Reader(bytes).get().map(Self::$variant),)*
                    $(Kind::$alias => Reader(bytes).get().map(Self::$alias),)*
                    Kind::Array(code) => match ArrayType::from_code(code) {
                        Some(array_type) => Array::decode(array_type, bytes).map(Self::Array),
                        None => raw(),
                    },
                    Kind::AttributesOnly if bytes.is_empty() => Ok(Self::AttributesOnly),
                    _ => raw(),
                }
            }

            pub(crate) fn encode(&self) -> Decoded<Vec<u8>> {
                let mut out = Writer::default();
                match self {
                    $(Self::$variant(value) => out.put(value),)*
                    $(Self::$alias(value) => out.put(value),)*
                    Self::Array(array) => out.bytes = array.to_file_bytes(),
                    Self::AttributesOnly => {}
                    Self::Raw(raw) => out.raw(&raw.bytes),
                }
                out.finish()
            }
        }

        $(impl From<$variant> for Body {
            fn from(value: $variant) -> Self {
                Self::$variant(value)
            }
        })*
    };
}

bodies! {
    Combination Tor Tgc Ell Arb8 Ars Half Bspline Nmg Ebm Vol Arbn Pipe Part Rpc Rhc Epa Ehy Eto
    Grip Joint Dsp Sketch Extrude Submodel Cline Bot Superell Metaball Brep Hyp Constraint Revolve
    Pnts Annot Hrt Datum Script Material;
    Rec = Tgc Sph = Ell
}

impl From<Array> for Body {
    fn from(array: Array) -> Self {
        Self::Array(array)
    }
}

impl From<RawBody> for Body {
    fn from(raw: RawBody) -> Self {
        Self::Raw(raw)
    }
}

impl From<Expression> for Body {
    fn from(expression: Expression) -> Self {
        Self::Combination(Combination { expression })
    }
}

impl Body {
    /// Whether bodies of this kind can name other objects.
    pub(crate) fn can_refer(kind: Kind) -> bool {
        use Kind::*;
        matches!(kind, Combination | Extrude | Revolve | Dsp | Ebm | Vol | Submodel)
    }

    /// The names of other objects of the same database that this body uses.
    pub(crate) fn references_mut(&mut self) -> Vec<&mut BString> {
        match self {
            Self::Combination(c) => c.expression.members_mut().map(|m| &mut m.name).collect(),
            Self::Extrude(Extrude { sketch, .. }) | Self::Revolve(Revolve { sketch, .. }) => {
                vec![sketch]
            }
            Self::Dsp(Dsp { data, .. })
            | Self::Ebm(Ebm { data, .. })
            | Self::Vol(Vol { data, .. })
                if data.storage == Storage::Object =>
            {
                vec![&mut data.name]
            }
            Self::Submodel(submodel) if submodel.file.is_empty() => vec![&mut submodel.top],
            _ => Vec::new(),
        }
    }

    pub(crate) fn rename_references(&mut self, old: &BStr, new: &BStr) {
        for name in self.references_mut().into_iter().filter(|name| name.as_bstr() == old) {
            *name = new.into();
        }
    }
}
