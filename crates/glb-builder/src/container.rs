//! The two containers: one `.glb`, or a `.gltf` with its binary data inside or beside it.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::ops::Range;

use base64::prelude::BASE64_STANDARD;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::build::NodeList;
use crate::{Error, Json, Result};

const HEADER: usize = 12;
const CHUNK_HEADER: usize = 8;
const JSON: &[u8; 4] = b"JSON";
const BIN: &[u8; 4] = b"BIN\0";

/// The parts of a file that was read.
pub(crate) struct Unpacked<'data> {
    pub(crate) json: Cow<'data, str>,
    pub(crate) binary: Option<Range<usize>>,
    /// Departures from the specification that did not stop the reading.
    pub(crate) faults: Vec<&'static str>,
}

/// Whether a file that starts with these bytes is a GLB of any version.
pub fn is_glb(start: &[u8]) -> bool {
    start.starts_with(b"glTF")
}

/// Whether a file that starts with these bytes may be glTF: a GLB, or any JSON object.
pub fn is_gltf(start: &[u8]) -> bool {
    let is_filler = |byte: &u8| byte.is_ascii_whitespace() || *byte == 0;
    match start {
        [0xff, 0xfe, text @ ..] | [0xfe, 0xff, text @ ..] => {
            text.iter().find(|byte| !is_filler(byte)) == Some(&b'{')
        }
        [0xef, 0xbb, 0xbf, text @ ..] | text => {
            is_glb(start) || text.trim_ascii_start().starts_with(b"{")
        }
    }
}

pub(crate) fn unpack(bytes: &[u8]) -> Result<Unpacked<'_>> {
    if !is_glb(bytes) {
        let mut faults = Vec::new();
        let json = decode_text(bytes, &mut faults);
        let is_object = json.trim_start().starts_with('{');
        return is_object.then_some(Unpacked { json, binary: None, faults }).ok_or(Error::NotGltf);
    }
    let word = |at: usize| {
        let word = bytes.get(at..).and_then(|rest| rest.first_chunk());
        word.map(|word| u32::from_le_bytes(*word) as usize)
    };
    let (version, mut length) =
        word(4).zip(word(8)).ok_or(Error::Damaged("the header is cut short".into()))?;
    if version != 2 {
        return Err(Error::UnsupportedVersion(version.to_string()));
    }
    let mut faults = Vec::new();
    let chunk_end = |at: usize| word(at)?.checked_add(at + CHUNK_HEADER);
    let ends = std::iter::successors(Some(HEADER), |&at| chunk_end(at));
    // A file that stops after its JSON has lost its data, however whole that chunk is.
    let fills_file = ends.skip(2).any(|end| end == bytes.len());
    if length != bytes.len() && fills_file {
        faults.push("the header's length is not that of the chunks");
        length = bytes.len();
    } else if length > bytes.len() {
        return Err(Error::Damaged(format!("it is cut short: {} of {length} bytes", bytes.len())));
    } else if length < bytes.len() {
        faults.push("bytes follow the end of the GLB");
    }
    let (mut json, mut binary, mut at) = (None, None, HEADER);
    while at < length {
        let start = at + CHUNK_HEADER;
        let mut end = chunk_end(at).filter(|&end| end <= length);
        if end.is_none() && start <= length && &bytes[at + 4..start] == BIN {
            faults.push("the binary chunk claims more bytes than the GLB has");
            end = Some(length);
        } else if end.is_none() && binary.is_some() && length - at < CHUNK_HEADER {
            faults.push("bytes follow the last chunk");
            break;
        }
        let end =
            end.ok_or_else(|| Error::Damaged(format!("the chunk at byte {at} runs past the end")))?;
        match &bytes[at + 4..start] {
            kind if kind == JSON => json = json.or(Some(start..end)),
            kind if kind == BIN => binary = binary.or(Some(start..end)),
            _ => {}
        }
        if !end.is_multiple_of(4) && !faults.contains(&UNALIGNED) {
            faults.push(UNALIGNED);
        }
        at = end;
    }
    let mut json = &bytes[json.ok_or(Error::Damaged("it has no JSON chunk".into()))?];
    // Some writers pad the JSON with zeros instead of spaces.
    while let [rest @ .., 0] = json {
        json = rest;
    }
    Ok(Unpacked { json: decode_text(json, &mut faults), binary, faults })
}

const UNALIGNED: &str = "a chunk's length is not a multiple of 4";

fn decode_text<'data>(bytes: &'data [u8], faults: &mut Vec<&'static str>) -> Cow<'data, str> {
    let utf16 = |text: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = text.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let (text, fault) = match bytes {
        [0xff, 0xfe, text @ ..] => {
            (utf16(text, u16::from_le_bytes), "the JSON is UTF-16, not UTF-8")
        }
        [0xfe, 0xff, text @ ..] => {
            (utf16(text, u16::from_be_bytes), "the JSON is UTF-16, not UTF-8")
        }
        [0xef, 0xbb, 0xbf, text @ ..] | text => match str::from_utf8(text) {
            Ok(text) => return text.into(),
            Err(_) => (
                String::from_utf8_lossy(text).into_owned(),
                "the JSON is not UTF-8, so some characters of its names were replaced",
            ),
        },
    };
    faults.push(fault);
    text.into()
}

/// The one binary buffer of a file to be written, as pieces that are never copied together.
#[derive(Default)]
pub(crate) struct Binary<'data> {
    pieces: Vec<Cow<'data, [u8]>>,
    pub(crate) length: u64,
    /// How much of that is padding at the end.
    padding: u64,
}

impl<'data> Binary<'data> {
    /// Adds `pieces` end to end, pads them to a multiple of 4, and returns where they start.
    pub(crate) fn append(&mut self, pieces: impl IntoIterator<Item = Cow<'data, [u8]>>) -> usize {
        let start = self.length as usize;
        for piece in pieces {
            self.length += piece.len() as u64;
            self.pieces.push(piece);
        }
        let padding = self.length.next_multiple_of(4) - self.length;
        self.pieces.push([0; 3][..padding as usize].into());
        (self.length, self.padding) = (self.length + padding, padding);
        start
    }

    /// Makes the next piece start where 64-bit numbers can.
    pub(crate) fn align_for_any_number(&mut self) {
        if !self.length.is_multiple_of(size_of::<u64>() as u64) {
            self.append([Cow::from(&[0; 4])]);
        }
    }

    pub(crate) fn write_to(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        self.pieces.iter().try_for_each(|piece| out.write_all(piece))?;
        out.flush()
    }
}

/// A file that is ready to be written in either container.
pub(crate) struct Package<'data> {
    /// The root object without `buffers`, whose first entry depends on the container.
    pub(crate) json: Vec<u8>,
    /// The nodes, unless `json` has them.
    pub(crate) nodes: Option<&'data NodeList>,
    pub(crate) binary: Binary<'data>,
    /// An object with the first buffer's name, extras and extensions, if it has any.
    pub(crate) buffer_notes: Option<Json>,
    /// The JSON of the buffers after the first.
    pub(crate) further_buffers: Vec<Json>,
}

impl Package<'_> {
    pub(crate) fn write_glb(&self, mut out: impl Write) -> Result<()> {
        let tail = self.tail(None);
        let json_length = self.head_length() + tail.len() as u64;
        let padded = json_length.next_multiple_of(4);
        let binary_chunk =
            if self.binary.length > 0 { CHUNK_HEADER as u64 + self.binary.length } else { 0 };
        let total = (HEADER + CHUNK_HEADER) as u64 + padded + binary_chunk;
        let total = u32::try_from(total).map_err(|_| Error::TooLargeForGlb(total))?;

        let words = [
            *b"glTF",
            2_u32.to_le_bytes(),
            total.to_le_bytes(),
            (padded as u32).to_le_bytes(),
            *JSON,
        ];
        let padding = &b"   "[..(padded - json_length) as usize];
        out.write_all(words.as_flattened())?;
        self.write_head(&mut out)?;
        [tail.as_bytes(), padding].iter().try_for_each(|part| out.write_all(part))?;
        if binary_chunk > 0 {
            out.write_all([(self.binary.length as u32).to_le_bytes(), *BIN].as_flattened())?;
        }
        Ok(self.binary.write_to(out)?)
    }

    pub(crate) fn write_json_naming(&self, out: impl Write, buffer_name: &str) -> Result<()> {
        const ESCAPED: &AsciiSet =
            &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'/');
        self.write_json(out, &utf8_percent_encode(buffer_name, ESCAPED).to_string())
    }

    pub(crate) fn write_embedded(&self, out: impl Write) -> Result<()> {
        let prefix = String::from("data:application/octet-stream;base64,");
        let mut uri = base64::write::EncoderStringWriter::from_consumer(prefix, &BASE64_STANDARD);
        self.binary.write_to(&mut uri)?;
        self.write_json(out, &uri.into_inner())
    }

    fn write_json(&self, mut out: impl Write, uri: &str) -> Result<()> {
        self.write_head(&mut out)?;
        writeln!(out, "{}", self.tail(Some(uri)))?;
        Ok(out.flush()?)
    }

    /// Writes the JSON up to its closing brace.
    fn write_head(&self, out: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(out);
        out.write_all(&self.json[..self.json.len() - 1])?;
        self.nodes.iter().try_for_each(|nodes| nodes.write_to(&mut out))?;
        out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
    }

    pub(crate) fn head_length(&self) -> u64 {
        self.json.len() as u64 - 1 + self.nodes.map_or(0, NodeList::byte_count)
    }

    /// The `buffers` and the closing brace. `uri` has nothing in it that JSON escapes.
    fn tail(&self, uri: Option<&str>) -> String {
        if self.binary.length == 0 {
            return "}".into();
        }
        let uri = uri.map(|uri| format!(r#","uri":"{uri}""#)).unwrap_or_default();
        let further: String =
            self.further_buffers.iter().flat_map(|buffer| [",", buffer.as_str()]).collect();
        let length = self.binary.length - self.binary.padding;
        let end = self
            .buffer_notes
            .as_ref()
            .map_or("}".into(), |notes| notes.as_str().replacen('{', ",", 1));
        format!(r#","buffers":[{{"byteLength":{length}{uri}{end}{further}]}}"#)
    }
}
