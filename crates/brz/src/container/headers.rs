//! The records around the one entry of the ZIP file, with the fields of PKWARE's APPNOTE.

use super::ENTRY;

pub(super) const LOCAL_HEADER: &[u8] = b"PK\x03\x04";
pub(super) const DIRECTORY_HEADER: &[u8] = b"PK\x01\x02";
const ZIP64_END: &[u8] = b"PK\x06\x06";
const ZIP64_LOCATOR: &[u8] = b"PK\x06\x07";
const END: &[u8] = b"PK\x05\x06";

const VERSION_WITH_DEFLATE: u16 = 20;
const VERSION_WITH_ZIP64: u16 = 45;
const DEFLATE: u16 = 8;
const MIDNIGHT: u16 = 0;
const FIRST_OF_JANUARY_1980: u16 = 0x21;
const ZIP64_FIELD: u16 = 1;
const FIRST_DISK: u16 = 0;
const DISKS: u32 = 1;
const ENTRIES: u16 = 1;
const NO_FLAGS: u16 = 0;
const NO_COMMENT: u16 = 0;

/// Joins byte strings and little-endian numbers, each as wide as its type.
macro_rules! record {
    ($($field:expr),* $(,)?) => { [$(Field::bytes($field)),*].concat() };
}

trait Field {
    fn bytes(self) -> Vec<u8>;
}

impl Field for &[u8] {
    fn bytes(self) -> Vec<u8> {
        self.to_vec()
    }
}

macro_rules! number_fields {
    ($($number:ty),*) => {$(
        impl Field for $number {
            fn bytes(self) -> Vec<u8> {
                self.to_le_bytes().to_vec()
            }
        }
    )*};
}

number_fields!(u16, u32, u64);

pub(super) struct Entry {
    pub(super) crc: u32,
    pub(super) size: u64,
    pub(super) packed_size: u64,
    pub(super) is_zip64: bool,
}

impl Entry {
    fn version(&self) -> u16 {
        if self.is_zip64 { VERSION_WITH_ZIP64 } else { VERSION_WITH_DEFLATE }
    }

    /// All ones send a reader to the ZIP64 field.
    fn narrow(&self, value: u64) -> u32 {
        if self.is_zip64 { u32::MAX } else { value as u32 }
    }

    fn extra_field(&self) -> Vec<u8> {
        if !self.is_zip64 {
            return Vec::new();
        }
        let sizes = record![self.size, self.packed_size];
        record![ZIP64_FIELD, sizes.len() as u16, &sizes[..]]
    }

    /// The fields that both headers have.
    fn description(&self) -> Vec<u8> {
        record![
            self.version(),
            NO_FLAGS,
            DEFLATE,
            MIDNIGHT,
            FIRST_OF_JANUARY_1980,
            self.crc,
            self.narrow(self.packed_size),
            self.narrow(self.size),
            ENTRY.len() as u16,
            self.extra_field().len() as u16,
        ]
    }

    pub(super) fn local_header(&self) -> Vec<u8> {
        record![LOCAL_HEADER, &self.description()[..], ENTRY.as_bytes(), &self.extra_field()[..]]
    }

    /// The central directory, which begins at `start`, and the records that end the file.
    pub(super) fn directory(&self, start: u64) -> Vec<u8> {
        const NO_INTERNAL_ATTRIBUTES: u16 = 0;
        const NO_EXTERNAL_ATTRIBUTES: u32 = 0;
        const LOCAL_HEADER_OFFSET: u32 = 0;
        let mut bytes = record![
            DIRECTORY_HEADER,
            self.version(),
            &self.description()[..],
            NO_COMMENT,
            FIRST_DISK,
            NO_INTERNAL_ATTRIBUTES,
            NO_EXTERNAL_ATTRIBUTES,
            LOCAL_HEADER_OFFSET,
            ENTRY.as_bytes(),
            &self.extra_field()[..],
        ];
        let size = bytes.len() as u64;
        if self.is_zip64 {
            let (version, disk, entries) =
                (self.version(), u32::from(FIRST_DISK), u64::from(ENTRIES));
            let end = record![version, version, disk, disk, entries, entries, size, start];
            bytes.extend(record![ZIP64_END, end.len() as u64, &end[..]]);
            bytes.extend(record![ZIP64_LOCATOR, disk, start + size, DISKS]);
        }
        let (size, start) = (size as u32, self.narrow(start));
        bytes.extend(record![
            END, FIRST_DISK, FIRST_DISK, ENTRIES, ENTRIES, size, start, NO_COMMENT
        ]);
        bytes
    }
}
