//! Object types and their codes.

use std::fmt;

const GEOMETRY: u8 = 1;
const ATTRIBUTES_ONLY: u8 = 2;
const ARRAY: u8 = 9;
const MIME: u8 = 10;

macro_rules! kinds {
    ($($minor:literal $variant:ident $name:literal $doc:literal)*) => {
        /// The type of an object.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = $doc] $variant,)*
            /// Attributes without a body, such as `_GLOBAL`.
            AttributesOnly,
            /// A uniform array, with the code of its [`ArrayType`](crate::ArrayType).
            Array(u8),
            /// Opaque bytes with a `mime_type` attribute.
            Mime,
            /// Any other pair of major and minor codes.
            Unknown(u8, u8),
        }

        impl Kind {
            /// The kind with these codes.
            pub fn from_codes(major: u8, minor: u8) -> Self {
                match (major, minor) {
                    $((GEOMETRY, $minor) => Self::$variant,)*
                    (ATTRIBUTES_ONLY, 0) => Self::AttributesOnly,
                    (ARRAY, _) => Self::Array(minor),
                    (MIME, 0) => Self::Mime,
                    _ => Self::Unknown(major, minor),
                }
            }

            /// The major and minor codes stored in the file.
            pub fn codes(self) -> (u8, u8) {
                match self {
                    $(Self::$variant => (GEOMETRY, $minor),)*
                    Self::AttributesOnly => (ATTRIBUTES_ONLY, 0),
                    Self::Array(minor) => (ARRAY, minor),
                    Self::Mime => (MIME, 0),
                    Self::Unknown(major, minor) => (major, minor),
                }
            }

            /// BRL-CAD's short name for the kind, such as `tgc` or `comb`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::AttributesOnly => "attribute_only",
                    Self::Array(_) => "binunif",
                    Self::Mime => "mime",
                    Self::Unknown(..) => "unknown",
                }
            }
        }
    };
}

kinds! {
    1 Tor "tor" "A torus."
    2 Tgc "tgc" "A truncated general cone."
    3 Ell "ell" "An ellipsoid."
    4 Arb8 "arb8" "A convex solid with up to eight corners."
    5 Ars "ars" "A skin over a series of rings."
    6 Half "half" "A half-space."
    7 Rec "rec" "A right elliptical cylinder."
    8 Poly "poly" "A polygon solid of version 4, which has no body in version 5."
    9 Bspline "bspline" "Untrimmed NURBS surfaces."
    10 Sph "sph" "A sphere."
    11 Nmg "nmg" "A polygonal boundary model."
    12 Ebm "ebm" "An extruded bitmap."
    13 Vol "vol" "A grid of voxels."
    14 Arbn "arbn" "An intersection of half-spaces."
    15 Pipe "pipe" "A pipe or wire."
    16 Part "part" "The hull of two spheres."
    17 Rpc "rpc" "A right parabolic cylinder."
    18 Rhc "rhc" "A right hyperbolic cylinder."
    19 Epa "epa" "An elliptical paraboloid."
    20 Ehy "ehy" "An elliptical hyperboloid."
    21 Eto "eto" "An elliptical torus."
    22 Grip "grip" "An editing handle."
    23 Joint "joint" "A joint between two paths."
    24 Hf "hf" "A height field of version 4, which has no body in version 5."
    25 Dsp "dsp" "A terrain."
    26 Sketch "sketch" "A plane drawing."
    27 Extrude "extrude" "An extruded sketch."
    28 Submodel "submodel" "A tree of this or another database, used as one solid."
    29 Cline "cline" "A FASTGEN rod or tube."
    30 Bot "bot" "A triangle mesh."
    31 Combination "comb" "A boolean expression over other objects."
    35 Superell "superell" "A superellipsoid."
    36 Metaball "metaball" "A level set of a field around points."
    37 Brep "brep" "A NURBS boundary model."
    38 Hyp "hyp" "A hyperboloid of one sheet."
    39 Constraint "constraint" "A parametric constraint."
    40 Revolve "revolve" "A revolved sketch."
    41 Pnts "pnts" "A point cloud."
    42 Annot "annot" "An annotation."
    43 Hrt "hrt" "A heart."
    44 Datum "datum" "Reference points, lines and planes."
    45 Script "script" "A script's type."
    46 Material "material" "Material properties."
}

impl Kind {
    /// Whether a combination may have objects of this kind as members.
    pub fn is_geometry(self) -> bool {
        self.codes().0 == GEOMETRY
    }

    /// Whether objects of this kind only help modelling, and have no shape to draw.
    pub fn is_auxiliary(self) -> bool {
        use Kind::*;
        matches!(self, Grip | Joint | Constraint | Annot | Datum | Script | Material)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown(major, minor) => write!(f, "object of type {major}/{minor}"),
            _ => f.pad(self.name()),
        }
    }
}
