//! Uniform arrays of numbers.

use std::fmt;

use crate::wire::{Decoded, Reader, Writer, plain};
use crate::{Body, Error, Kind, Object, RawBody, Record, Result, Warning, WarningKind};

macro_rules! elements {
    ($($variant:ident $type:ident $code:literal)*) => {
        /// The type of the numbers in an [`Array`].
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Element {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant,)*
        }

        /// The numbers of an [`Array`].
        #[derive(Debug, Clone, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Values {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant(Vec<$type>),)*
        }

        impl Element {
            /// The size of one number in bytes.
            pub fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>(),)* }
            }

            fn code(self) -> u8 {
                match self { $(Self::$variant => $code,)* }
            }

            fn from_code(code: u8) -> Option<Self> {
                match code { $($code => Some(Self::$variant),)* _ => None }
            }

            fn read(self, bytes: &[u8]) -> Decoded<Values> {
                let count = bytes.len() / self.size();
                match self { $(Self::$variant => Reader(bytes).many(count).map(Values::$variant),)* }
            }
        }

        impl fmt::Display for Element {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => stringify!($type),)* })
            }
        }

        impl Values {
            /// The type of the numbers.
            pub fn element(&self) -> Element {
                match self { $(Self::$variant(_) => Element::$variant,)* }
            }

            fn write(&self, out: &mut Writer) {
                match self { $(Self::$variant(values) => out.many(values),)* }
            }
        }

        $(impl From<Vec<$type>> for Array {
            fn from(values: Vec<$type>) -> Self {
                Self { values: Values::$variant(values), tuple: 1 }
            }
        })*
    };
}

elements! {
    F32 f32 0x02 F64 f64 0x03
    U8 u8 0x04 U16 u16 0x05 U32 u32 0x06 U64 u64 0x07
    I8 i8 0x0C I16 i16 0x0D I32 i32 0x0E I64 i64 0x0F
}

plain! {
    /// What the minor code of an array says.
    #[derive(Copy, Eq)]
    ArrayType {
        /// The type of each number.
        pub element: Element,
        /// How many numbers belong together, from 1 to 4. BRL-CAD itself knows only 1.
        pub tuple: u8,
    }

    /// A uniform array, such as the heights of a terrain. Make one from a `Vec` of numbers.
    Array {
        /// The numbers, one tuple after another.
        pub values: Values,
        /// How many numbers belong together. Only 1 can be written, as BRL-CAD reads no other.
        pub tuple: u8,
    }
}

impl ArrayType {
    /// Reads a minor code: one of BRL-CAD's ten, or one of the published draft's.
    pub fn from_code(code: u8) -> Option<Self> {
        let atom = match code & 0xCF {
            signed_float @ (0x0A | 0x0B) => signed_float & 0x07,
            atom => atom,
        };
        Some(Self { element: Element::from_code(atom)?, tuple: (code >> 4 & 3) + 1 })
    }

    /// The minor code.
    pub fn code(self) -> u8 {
        self.element.code() | (self.tuple.clamp(1, 4) - 1) << 4
    }
}

impl From<Element> for ArrayType {
    fn from(element: Element) -> Self {
        Self { element, tuple: 1 }
    }
}

impl fmt::Display for ArrayType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tuple {
            1 => self.element.fmt(f),
            tuple => write!(f, "[{}; {tuple}]", self.element),
        }
    }
}

impl Array {
    /// Takes the content of a plain file of big-endian numbers, such as a `.dsp` or `.bw` file.
    /// Gives `None` if it ends in the middle of a number.
    pub fn from_file_bytes(element: Element, bytes: &[u8]) -> Option<Self> {
        let is_whole = bytes.len().is_multiple_of(element.size());
        Self::decode(element.into(), bytes).ok().filter(|_| is_whole)
    }

    /// The content of a plain file of big-endian numbers.
    pub fn to_file_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        self.values.write(&mut out);
        out.bytes
    }

    /// The type of the numbers and the length of their tuples.
    pub fn array_type(&self) -> ArrayType {
        ArrayType { element: self.values.element(), tuple: self.tuple }
    }

    pub(crate) fn decode(array_type: ArrayType, bytes: &[u8]) -> Decoded<Self> {
        Ok(Self { values: array_type.element.read(bytes)?, tuple: array_type.tuple })
    }
}

impl Record {
    /// A binary object that holds the bytes of a file as they are, as big-endian numbers of one
    /// type. [`Object::file_bytes`] gives them back.
    ///
    /// # Errors
    /// If the bytes end in the middle of a number.
    pub fn from_file_bytes(
        name: impl AsRef<[u8]>,
        element: Element,
        bytes: Vec<u8>,
    ) -> Result<Self> {
        if !bytes.len().is_multiple_of(element.size()) {
            let problem = format!("{} bytes are no whole number of {element}", bytes.len());
            return Err(Error::invalid(name.as_ref().into(), problem));
        }
        Ok(Self::new(name, RawBody::new(Kind::Array(element.code()), bytes)))
    }
}

impl<'a> Object<'a> {
    /// The content of a binary object: a uniform array, or MIME data.
    ///
    /// # Errors
    /// If the object is of another kind, or is marked as compressed.
    pub fn file_bytes(&self) -> Result<&'a [u8]> {
        if matches!(self.kind(), Kind::Array(_) | Kind::Mime) && !self.is_compressed() {
            return Ok(self.body_bytes());
        }
        let problem = "it is not an uncompressed binary object".into();
        Err(Error::Malformed { name: self.name.into(), kind: self.kind(), problem })
    }

    /// Decodes a uniform array. The warnings say where its type or its `purpose` attribute is not
    /// the one expected.
    ///
    /// # Errors
    /// If the object is not a uniform array of a known type, or its body is malformed.
    pub fn extract_array(
        &self,
        expected: impl Into<ArrayType>,
        purpose: Option<&str>,
    ) -> Result<(Array, Vec<Warning>)> {
        let Body::Array(array) = self.body()? else {
            let problem = "it is not a uniform array of a known type".into();
            return Err(Error::Malformed { name: self.name.into(), kind: self.kind(), problem });
        };
        let (found, expected) = (array.array_type(), expected.into());
        let mut warnings = Vec::new();
        if found != expected {
            let message = format!("the array holds {found}, not {expected}");
            warnings.push(Warning::new(WarningKind::ArrayType, self.name, message));
        }
        let stated = self.attribute("purpose").unwrap_or_default();
        if let Some(purpose) = purpose.filter(|purpose| stated != *purpose) {
            let message = format!("the array's purpose is {stated:?}, not {purpose:?}");
            warnings.push(Warning::new(WarningKind::ArrayPurpose, self.name, message));
        }
        Ok((array, warnings))
    }
}
