//! What lies around STEP text: a ZIP file, a byte order mark, UTF-16.

use std::borrow::Cow;
use std::io::{self, BufWriter, Cursor, Read, Write};

use scene_core::Limits;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipArchive, ZipWriter};

use super::scan::{MAGIC, starts_with_word};
use super::token::skip_blank;
use crate::{Error, Result, WriteOptions};

const ZIP_MAGIC: &[u8] = b"PK\x03\x04";
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// How much of a file is searched for its schema. Exporters put long comments before it.
const HEAD_BYTES: usize = 1 << 16;
/// How many entries of a ZIP file are opened in search of a model that has some other name.
const MAX_SNIFFED_ENTRIES: usize = 8;

/// Whether these are the bytes of an `.ifc` or `.ifczip` file.
///
/// ```
/// assert!(scene_ifc::is_ifc(b"ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4'));"));
/// assert!(!scene_ifc::is_ifc(b"ISO-10303-21; HEADER; FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));"));
/// ```
pub fn is_ifc(bytes: &[u8]) -> bool {
    if bytes.starts_with(ZIP_MAGIC) {
        match ZipArchive::new(Cursor::new(bytes)) {
            Ok(mut zip) => !models_in(&mut zip).is_empty(),
            // One that is cut short has no directory, but reading can then say so.
            Err(_) => {
                first_name(bytes).is_some_and(|name| name.to_ascii_lowercase().ends_with(b".ifc"))
            }
        }
    } else {
        is_ifc_text(bytes)
    }
}

/// The name in the header that a ZIP file begins with.
fn first_name(zip: &[u8]) -> Option<&[u8]> {
    const LENGTH_AT: usize = 26;
    const NAME_AT: usize = 30;
    let length = u16::from_le_bytes(*zip.get(LENGTH_AT..)?.first_chunk()?);
    zip.get(NAME_AT..NAME_AT + usize::from(length))
}

fn is_ifc_text(bytes: &[u8]) -> bool {
    const KEYWORD: &[u8] = b"FILE_SCHEMA";
    let head = to_utf8(Cow::Borrowed(&bytes[..bytes.len().min(HEAD_BYTES)]));
    let names_ifc = |at: usize| {
        let mut pieces = head[at..].split(|&byte| byte == b'\'');
        pieces.nth(1).is_none_or(|name| name.is_empty() || starts_with_word(name, 0, "IFC"))
    };
    let keyword = head.windows(KEYWORD.len()).position(|word| word.eq_ignore_ascii_case(KEYWORD));
    starts_with_word(&head, skip_blank(&head, start(&head)), MAGIC) && keyword.is_none_or(names_ifc)
}

/// Where the text begins, after any byte order mark.
pub(super) fn start(text: &[u8]) -> usize {
    if text.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 }
}

/// The names of the files that lie beside the model in a ZIP file.
pub(super) type OtherFiles = Vec<String>;

/// The STEP text of a file, and if that is a ZIP file, what else it holds.
pub(super) fn unpack<'a>(
    bytes: Cow<'a, [u8]>,
    limits: &Limits,
) -> Result<(Cow<'a, [u8]>, Option<OtherFiles>)> {
    limits.check_bytes(bytes.len() as u64, "the size of the file")?;
    if !bytes.starts_with(ZIP_MAGIC) {
        return Ok((to_utf8(bytes), None));
    }
    let (text, others) = unzip(&bytes, limits)?;
    Ok((to_utf8(text.into()), Some(others)))
}

fn to_utf8(text: Cow<'_, [u8]>) -> Cow<'_, [u8]> {
    let unit: fn([u8; 2]) -> u16 = match *text {
        [0xFF, 0xFE, ..] | [b'I', 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, b'I', ..] => u16::from_be_bytes,
        _ => return text,
    };
    let letters = char::decode_utf16(text.as_chunks().0.iter().map(|&pair| unit(pair)));
    let decoded: String =
        letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    decoded.into_bytes().into()
}

/// The entries that are files, without the `._` twin that macOS adds to each.
fn files_in(zip: &ZipArchive<Cursor<&[u8]>>) -> impl Iterator<Item = (usize, String)> {
    let named = |index| Some((index, zip.name_for_index(index)?.ok()?.into_owned()));
    let is_file = |path: &str| {
        path.rsplit(['/', '\\'])
            .next()
            .is_some_and(|name| !name.is_empty() && !name.starts_with("._"))
    };
    (0..zip.len()).filter_map(named).filter(move |(_, path)| is_file(path))
}

/// The entries that are named as IFC files are, or else those that begin as they do.
fn models_in(zip: &mut ZipArchive<Cursor<&[u8]>>) -> Vec<(usize, String)> {
    let (models, mut others): (Vec<_>, Vec<_>) =
        files_in(zip).partition(|(_, name)| name.to_ascii_lowercase().ends_with(".ifc"));
    if !models.is_empty() {
        return models;
    }
    others.truncate(MAX_SNIFFED_ENTRIES);
    others.retain(|&(index, _)| {
        let mut head = Vec::new();
        let entry = zip.by_index(index);
        entry.is_ok_and(|entry| entry.take(HEAD_BYTES as u64).read_to_end(&mut head).is_ok())
            && is_ifc_text(&head)
    });
    others
}

fn unzip(bytes: &[u8], limits: &Limits) -> Result<(Vec<u8>, OtherFiles)> {
    /// Deflate cannot shrink data by more, so a larger stated size is not reserved.
    const BEST_RATIO: u64 = 1032;
    let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|_| {
        Error::Damaged("the ZIP file is cut short, or the directory at its end is corrupt".into())
    })?;
    let (index, name) = match &models_in(&mut zip)[..] {
        [] => return Err(Error::NotIfc("the ZIP file holds no .ifc file".into())),
        [only] => only.clone(),
        [(_, first), (_, second), ..] => {
            return Err(Error::Invalid(format!(
                "the ZIP file holds several models, such as {first:?} and {second:?}; \
                 unpack it, and convert or merge those"
            )));
        }
    };
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::Damaged(format!("{name:?} in the ZIP file cannot be inflated: {cause}"))
    };
    let entry = zip.by_index(index).map_err(|error| damaged(&error))?;
    let size = entry.size();
    limits.check_bytes(size, "the size of the inflated file")?;
    let mut text = Vec::new();
    let reserved = usize::try_from(size.min(bytes.len() as u64 * BEST_RATIO)).unwrap_or(usize::MAX);
    text.try_reserve_exact(reserved).map_err(|error| damaged(&error))?;
    entry.take(size.saturating_add(1)).read_to_end(&mut text).map_err(|error| damaged(&error))?;
    if text.len() as u64 > size {
        return Err(damaged(&"it is longer than the directory says"));
    }
    Ok((text, files_in(&zip).filter(|&(other, _)| other != index).map(|(_, path)| path).collect()))
}

/// Writes the text that `fill` gives, in a ZIP file if the options ask for one.
pub(crate) fn pack(
    mut out: impl Write,
    options: &WriteOptions,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let buffered = |out: &mut dyn Write| -> Result<()> {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        fill(&mut out)?;
        Ok(out.flush()?)
    };
    if !options.zip {
        return buffered(&mut out);
    }
    // Some programs refuse an entry whose size follows its data, so the ZIP file is built first.
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let entry = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    zip.start_file("model.ifc", entry.last_modified_time(DateTime::default()))
        .map_err(io::Error::from)?;
    buffered(&mut zip)?;
    out.write_all(zip.finish().map_err(io::Error::from)?.get_ref())?;
    Ok(out.flush()?)
}
