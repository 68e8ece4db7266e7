//! The chunks of an openNURBS archive. Unlike the rest of a database, they are little-endian.

use crate::wire::{Decoded, Reader};

const OBJECT_TABLE: u32 = 0x1000_0013;
const OBJECT_RECORD: u32 = 0x2000_8070;
const CLASS: u32 = 0x0002_7FFA;
const CLASS_ID: u32 = 0x0002_FFFB;
const CLASS_DATA: u32 = 0x0002_FFFC;
pub(super) const GROUP: u32 = 0x4000_8000;
/// The length field of such a chunk is all its content.
const SHORT: u32 = 0x8000_0000;
const HAS_CHECKSUM: u32 = 0x8000;

/// The first 32 bits of a class id tell the classes apart. Some had other ids in old files.
const CLASSES: [(&str, &[u32]); 13] = [
    ("Brep", &[0x60B5_DBC5, 0xF06F_C243, 0x2D4C_FEDB, 0x0705_FDEF]),
    ("NurbsCurve", &[0x4ED7_D4DD, 0x5EAF_1119, 0x76A7_09D5]),
    ("LineCurve", &[0x4ED7_D4DB]),
    ("ArcCurve", &[0xCF33_BE2A]),
    ("PolylineCurve", &[0x4ED7_D4E6]),
    ("PolyCurve", &[0x4ED7_D4E0, 0xEF63_8317]),
    ("NurbsSurface", &[0x4ED7_D4DE, 0x4760_C817, 0xFA4F_D4B5]),
    ("PlaneSurface", &[0x4ED7_D4DF]),
    ("RevSurface", &[0xA162_20D3, 0x0A84_01B6]),
    ("SumSurface", &[0xC4CD_5359, 0x665F_6331]),
    ("CurveOnSurface", &[0x4ED7_D4D8]),
    ("OffsetSurface", &[0x00C6_1749]),
    ("Extrusion", &[0x36F5_3175]),
];

/// The content of a chunk.
pub(super) struct Chunk<'a> {
    input: Reader<'a>,
    /// Archives of version 50 and later have lengths of 64 bits.
    is_wide: bool,
}

/// The class of an object, and its data.
pub(super) struct Class<'a> {
    pub(super) name: String,
    pub(super) data: Chunk<'a>,
}

impl Class<'_> {
    pub(super) fn unsupported(&self) -> String {
        format!("the openNURBS class {} is not supported", self.name)
    }
}

impl<'a> Chunk<'a> {
    pub(super) fn skip(&mut self, bytes: usize) -> Decoded<()> {
        self.input.take(bytes).map(drop)
    }

    pub(super) fn byte(&mut self) -> Decoded<u8> {
        self.input.get()
    }

    pub(super) fn int(&mut self) -> Decoded<i32> {
        self.input.bytes().map(i32::from_le_bytes)
    }

    pub(super) fn flag(&mut self) -> Decoded<bool> {
        Ok(self.int()? != 0)
    }

    /// A count or a reference. Negative ones are beyond any list.
    pub(super) fn index(&mut self) -> Decoded<usize> {
        Ok(usize::try_from(self.int()?).unwrap_or(usize::MAX))
    }

    pub(super) fn real(&mut self) -> Decoded<f64> {
        self.input.bytes().map(f64::from_le_bytes)
    }

    pub(super) fn reals<const N: usize>(&mut self) -> Decoded<[f64; N]> {
        let mut values = [0.0; N];
        values.iter_mut().try_for_each(|value| self.real().map(|real| *value = real))?;
        Ok(values)
    }

    /// A count, and then that many values of at least `size` bytes.
    pub(super) fn list<T>(
        &mut self,
        size: usize,
        read: impl FnMut(&mut Self) -> Decoded<T>,
    ) -> Decoded<Vec<T>> {
        let count = self.index()?;
        self.many(count, size, read)
    }

    pub(super) fn many<T>(
        &mut self,
        count: usize,
        size: usize,
        mut read: impl FnMut(&mut Self) -> Decoded<T>,
    ) -> Decoded<Vec<T>> {
        self.input.check_count(count, size)?;
        (0..count).map(|_| read(self)).collect()
    }

    /// The next chunk with this code, after skipping any others.
    pub(super) fn find(&mut self, wanted: u32) -> Decoded<Self> {
        loop {
            let code = self.int()? as u32;
            let (low, high) = (self.index()?, if self.is_wide { self.int()? } else { 0 });
            if code & SHORT != 0 {
                continue;
            }
            let content = self.input.take(if high == 0 { low } else { usize::MAX })?;
            if code == wanted {
                let end =
                    content.len().saturating_sub(if code & HAS_CHECKSUM == 0 { 0 } else { 4 });
                return Ok(Self { input: Reader(&content[..end]), is_wide: self.is_wide });
            }
        }
    }

    /// The next object, or `None` if it is null.
    pub(super) fn object(&mut self) -> Decoded<Option<Class<'a>>> {
        let mut wrapper = self.find(CLASS)?;
        let id: [u8; 16] = wrapper.find(CLASS_ID)?.input.bytes()?;
        if id == [0; 16] {
            return Ok(None);
        }
        let hex =
            |bytes: &[usize]| bytes.iter().map(|&i| format!("{:02X}", id[i])).collect::<String>();
        let groups: [&[usize]; 5] =
            [&[3, 2, 1, 0], &[5, 4], &[7, 6], &[8, 9], &[10, 11, 12, 13, 14, 15]];
        let first = u32::from_le_bytes([id[0], id[1], id[2], id[3]]);
        let known = CLASSES.iter().find(|(_, ids)| ids.contains(&first));
        let name = known.map_or_else(|| groups.map(hex).join("-"), |(name, _)| (*name).into());
        Ok(Some(Class { name, data: wrapper.find(CLASS_DATA)? }))
    }
}

/// The data of the first brep in an archive.
pub(super) fn find_brep(archive: &[u8]) -> Decoded<Chunk<'_>> {
    let mut input = Reader(archive);
    if !input.skip(b"3D Geometry File Format ") {
        return Err("it is not an openNURBS archive".into());
    }
    let version =
        crate::attributes::leading_integer(input.take(8)?).map_or(0, |(version, _)| version);
    let mut table = Chunk { input, is_wide: version >= 50 }.find(OBJECT_TABLE)?;
    let mut problem = "the archive holds no brep".to_string();
    while let Ok(mut record) = table.find(OBJECT_RECORD) {
        match record.object()? {
            Some(class) if class.name == "Brep" => return Ok(class.data),
            Some(class) => problem = class.unsupported(),
            None => {}
        }
    }
    Err(problem)
}
