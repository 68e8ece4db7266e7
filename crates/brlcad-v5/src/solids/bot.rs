//! Triangle meshes.

use bstr::BString;

use crate::wire::{Decoded, Reader, Wire, Writer, coded, plain};
use crate::{Kind, Object};

const HAS_NORMALS: u8 = 1;
const USES_NORMALS: u8 = 2;
const SINGLE_PRECISION: u8 = 4;
const HAS_TEXTURE: u8 = 8;

coded! {
    /// How a [`Bot`]'s triangles are wound, seen from outside.
    Orientation "orientation" {
        /// Each triangle may go either way.
        Unoriented = 1,
        /// Counter-clockwise.
        #[default]
        CounterClockwise = 2,
        /// Clockwise.
        Clockwise = 3,
    }

    /// What a [`Bot`]'s triangles stand for.
    BotMode "mode" {
        /// A sheet without volume.
        #[default]
        Surface = 1,
        /// The boundary of a volume.
        Solid = 2,
        /// Slabs, each with its own thickness.
        Plate = 3,
        /// Slabs that are equally thick to a ray from any angle.
        PlateNoCosine = 4,
    }
}

plain! {
    /// A "bag of triangles".
    #[derive(Default)]
    Bot {
        /// The corners.
        pub vertices: Vec<[f64; 3]>,
        /// Indices into `vertices`.
        pub faces: Vec<[u32; 3]>,
        /// The winding.
        pub orientation: Orientation,
        /// Whether it is a sheet, a volume or plates.
        pub mode: BotMode,
        /// In the plate modes, the thickness of each face.
        pub thickness: Vec<f64>,
        /// In the plate modes, a hexadecimal number with a bit for each face; see
        /// [`is_appended`](Self::is_appended).
        pub face_modes: BString,
        /// Normals for shading.
        pub normals: Option<CornerData>,
        /// Whether the ray tracer uses `normals`.
        pub uses_normals: bool,
        /// Whether the ray tracer may round the vertices to single precision.
        pub single_precision: bool,
        /// Texture coordinates.
        pub texture_coordinates: Option<CornerData>,
    }

    /// What the first bytes of a [`Bot`] say; see [`Object::bot_header`].
    #[derive(Copy)]
    BotHeader {
        /// The winding.
        pub orientation: Orientation,
        /// Whether it is a sheet, a volume or plates.
        pub mode: BotMode,
        /// The first corner, if it has any.
        pub first_vertex: Option<[f64; 3]>,
    }

    /// Vectors at the corners of a [`Bot`]'s faces.
    #[derive(Default)]
    CornerData {
        /// The vectors.
        pub values: Vec<[f64; 3]>,
        /// For each face, indices into `values`.
        pub indices: Vec<[u32; 3]>,
    }
}

impl BotHeader {
    /// Whether the faces have a thickness.
    pub fn is_plate(&self) -> bool {
        self.mode.is_plate()
    }
}

impl BotMode {
    fn is_plate(self) -> bool {
        matches!(self, Self::Plate | Self::PlateNoCosine)
    }
}

impl Object<'_> {
    /// The start of a bot, read without decoding its triangles. `None` for any other object.
    pub fn bot_header(&self) -> Option<BotHeader> {
        if self.kind() != Kind::Bot || self.wrapper.parts.body_compression != 0 {
            return None;
        }
        let mut input = Reader(self.body_bytes());
        let [vertices, _faces]: [u32; 2] = input.get().ok()?;
        let (orientation, mode) = (input.get().ok()?, input.get().ok()?);
        let _flags: u8 = input.get().ok()?;
        Some(BotHeader {
            orientation,
            mode,
            first_vertex: input.get().ok().filter(|_| vertices > 0),
        })
    }
}

impl Bot {
    /// A volume inside closed, counter-clockwise triangles.
    pub fn solid(vertices: Vec<[f64; 3]>, faces: Vec<[u32; 3]>) -> Self {
        Self { mode: BotMode::Solid, ..Self::surface(vertices, faces) }
    }

    /// A sheet of counter-clockwise triangles.
    pub fn surface(vertices: Vec<[f64; 3]>, faces: Vec<[u32; 3]>) -> Self {
        Self { vertices, faces, ..Self::default() }
    }

    /// A slab of one thickness centred on each triangle.
    pub fn plate(vertices: Vec<[f64; 3]>, faces: Vec<[u32; 3]>, thickness: f64) -> Self {
        let thickness = vec![thickness; faces.len()];
        Self { mode: BotMode::Plate, thickness, ..Self::surface(vertices, faces) }
    }

    /// Whether the faces have a thickness.
    pub fn is_plate(&self) -> bool {
        self.mode.is_plate()
    }

    /// Whether the plate of a face lies wholly behind it, instead of being centred on it.
    pub fn is_appended(&self, face: usize) -> bool {
        let digit = self.face_modes.iter().nth_back(face / 4);
        digit.and_then(|&digit| char::from(digit).to_digit(16)).unwrap_or(0) >> (face % 4) & 1 == 1
    }

    /// Whether the faces pair up along every edge, as their orientation requires. Vertices count
    /// as the same only if they have the same index.
    pub fn is_closed(&self) -> bool {
        let edges = self.faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        let key = |(a, b): (u32, u32)| u64::from(a.min(b)) << 32 | u64::from(a.max(b));
        let sorted = |keep: fn(&(u32, u32)) -> bool| {
            let mut keys: Vec<u64> = edges.clone().filter(keep).map(key).collect();
            keys.sort_unstable();
            keys
        };
        match self.orientation {
            Orientation::Unoriented => {
                sorted(|(a, b)| a != b).chunk_by(u64::eq).all(|same| same.len() % 2 == 0)
            }
            _ => sorted(|(a, b)| a < b) == sorted(|(a, b)| a > b),
        }
    }
}

impl CornerData {
    /// Takes the fields in the order in which they are listed.
    pub fn new(values: Vec<[f64; 3]>, indices: Vec<[u32; 3]>) -> Self {
        Self { values, indices }
    }

    /// The vectors at the corners of a face, if it has all three.
    pub fn of_face(&self, face: usize) -> Option<[[f64; 3]; 3]> {
        let [a, b, c] = self.indices.get(face)?.map(|index| self.values.get(index as usize));
        Some([*a?, *b?, *c?])
    }
}

impl Wire for CornerData {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (values, faces) = (input.count()?, input.count()?);
        Ok(Self::new(
            input.triples(values, f64::from_be_bytes)?,
            input.triples(faces, u32::from_be_bytes)?,
        ))
    }

    fn write(&self, out: &mut Writer) {
        out.count(self.values.len());
        out.count(self.indices.len());
        out.many(&self.values);
        out.many(&self.indices);
    }
}

impl Wire for Bot {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (vertices, faces) = (input.count()?, input.count()?);
        let (orientation, mode, flags): (_, _, u8) = (input.get()?, input.get()?, input.get()?);
        let vertices = input.triples(vertices, f64::from_be_bytes)?;
        let mut bot = Self::surface(vertices, input.triples(faces, u32::from_be_bytes)?);
        (bot.orientation, bot.mode) = (orientation, mode);
        if bot.is_plate() {
            (bot.thickness, bot.face_modes) = (input.many(faces)?, input.get()?);
        }
        bot.normals = (flags & HAS_NORMALS != 0).then(|| input.get()).transpose()?;
        bot.texture_coordinates = (flags & HAS_TEXTURE != 0).then(|| input.get()).transpose()?;
        bot.uses_normals = flags & USES_NORMALS != 0;
        bot.single_precision = flags & SINGLE_PRECISION != 0;
        Ok(bot)
    }

    fn write(&self, out: &mut Writer) {
        out.count(self.vertices.len());
        out.count(self.faces.len());
        out.put(&self.orientation);
        out.put(&self.mode);
        let flags = u8::from(self.normals.is_some()) * HAS_NORMALS
            + u8::from(self.uses_normals) * USES_NORMALS
            + u8::from(self.single_precision) * SINGLE_PRECISION
            + u8::from(self.texture_coordinates.is_some()) * HAS_TEXTURE;
        out.put(&flags);
        out.many(&self.vertices);
        out.many(&self.faces);
        if self.is_plate() {
            out.require(self.thickness.len() == self.faces.len(), "each plate needs a thickness");
            out.many(&self.thickness);
            out.put(&self.face_modes);
        }
        self.normals.iter().chain(&self.texture_coordinates).for_each(|data| out.put(data));
    }
}
