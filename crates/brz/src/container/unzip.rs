//! From the ZIP file to the database.

use std::io::{self, Read, Seek, SeekFrom};

use zip::ZipArchive;

use super::database::{Database, IN_MEMORY};
use super::headers::DIRECTORY_HEADER;
use super::{APPLICATION_ID, APPLICATION_ID_AT, ENTRY, SQLITE_MAGIC, is_brickadia};
use crate::diagnostics::Findings;
use crate::rules::Rule;
use crate::{Error, Limits, Result};

const JOURNAL_MODE_AT: std::ops::Range<usize> = 18..20;
const ROLLBACK_JOURNAL: [u8; 2] = [1, 1];

fn damaged(cause: impl ToString) -> Error {
    Error::Damaged(cause.to_string().escape_debug().collect())
}

pub(crate) fn unzip(
    mut source: impl Read + Seek,
    limits: &Limits,
    findings: &mut Findings,
) -> Result<Database> {
    let mut start = Vec::new();
    source.by_ref().take(16).read_to_end(&mut start).map_err(damaged)?;
    if is_brickadia(&start) {
        return Err(Error::Brickadia);
    } else if start == SQLITE_MAGIC {
        return Err(Error::BareDatabase);
    } else if !start.starts_with(b"PK") {
        return Err(Error::NotBrz("it is not a ZIP file".into()));
    }
    let mut zip = ZipArchive::new(&mut source)
        .map_err(|_| damaged("it is cut short, or the directory at its end is corrupt"))?;
    let (directory, entries) = (zip.central_directory_start(), zip.len());
    let index = find_entry(&zip, findings)?;
    let mut entry = zip.by_index(index).map_err(damaged)?;
    let size = entry.size();
    limits.bytes(size, "the inflated database")?;
    let header = read_header(&mut entry, findings)?;
    let database = Database::load(header.chain(&mut entry), size, IN_MEMORY);
    // Reaching the end is what checks the CRC, which explains a failure better than SQLite can.
    let surplus = entry.read(&mut [0]).map_err(damaged)?;
    let database = database?;
    drop(entry);
    if surplus > 0 {
        return Err(damaged("model.db inflates past its stated size"));
    } else if count_entries(source, directory).map_err(damaged)? > entries {
        return Err(damaged("several entries have the same name"));
    }
    Ok(database)
}

/// The entry with the exact name, else the only one that has it apart from folders and letter case.
fn find_entry(zip: &ZipArchive<impl Read + Seek>, findings: &mut Findings) -> Result<usize> {
    let names: Vec<_> =
        (0..zip.len()).map(|i| zip.name_for_index(i).and_then(|name| name.ok())).collect();
    let names = || names.iter().map(|name| name.as_deref().unwrap_or_default());
    let is_alike =
        |name: &str| name.rsplit(['/', '\\']).next().is_some_and(|n| n.eq_ignore_ascii_case(ENTRY));
    let alike: Vec<_> = names().enumerate().filter(|(_, name)| is_alike(name)).collect();
    let found = match (alike.iter().find(|(_, name)| *name == ENTRY), &alike[..]) {
        (Some(&(index, _)), _) | (None, &[(index, _)]) => Ok(index),
        (None, []) => Err(Error::NotBrz("the ZIP file has no entry model.db".into())),
        (None, _) => Err(Error::NotBrz("the ZIP file has a model.db in several folders".into())),
    }?;
    for (index, name) in names().enumerate().filter(|&(_, name)| name != ENTRY) {
        let is_content = index != found && !is_litter(name);
        let rule = if is_content { Rule::FurtherFile } else { Rule::SingleEntry };
        findings.add(rule, format_args!("entry {name:?}"));
    }
    Ok(found)
}

/// Folders, and what file managers add when they zip one.
fn is_litter(name: &str) -> bool {
    let file = name.rsplit(['/', '\\']).next().unwrap_or_default();
    name.starts_with("__MACOSX/") || ["", ".DS_Store", "Thumbs.db", "desktop.ini"].contains(&file)
}

/// The database's header, changed to a rollback journal: a copy in WAL mode would not open.
fn read_header(entry: &mut impl Read, findings: &mut Findings) -> Result<[u8; 100]> {
    let mut header = [0; 100];
    let not_sqlite = || Error::NotBrz("its model.db is not an SQLite database".into());
    entry.read_exact(&mut header).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => not_sqlite(),
        _ => damaged(error),
    })?;
    let id = &header[APPLICATION_ID_AT];
    if !header.starts_with(SQLITE_MAGIC) {
        return Err(not_sqlite());
    } else if id != APPLICATION_ID && id != [0; 4] {
        return Err(Error::NotBrz(format!(
            "its database has the foreign application id {id:02x?}"
        )));
    }
    findings.require(id == APPLICATION_ID, Rule::ApplicationId, ENTRY);
    findings.require(header[JOURNAL_MODE_AT] == ROLLBACK_JOURNAL, Rule::Journal, ENTRY);
    header[JOURNAL_MODE_AT].copy_from_slice(&ROLLBACK_JOURNAL);
    Ok(header)
}

/// The `zip` crate shows one entry for each name, so repeats are found by counting.
fn count_entries(mut source: impl Read + Seek, directory: u64) -> io::Result<usize> {
    const FIXED_LENGTH: usize = 46;
    /// Where a header gives the lengths of the name, extra field and comment that follow it.
    const LENGTHS_AT: [usize; 3] = [28, 30, 32];
    source.seek(SeekFrom::Start(directory))?;
    let (mut record, mut count) = ([0; FIXED_LENGTH], 0);
    while source.read_exact(&mut record).is_ok() && record.starts_with(DIRECTORY_HEADER) {
        let length = |at: usize| i64::from(u16::from_le_bytes([record[at], record[at + 1]]));
        source.seek_relative(LENGTHS_AT.into_iter().map(length).sum())?;
        count += 1;
    }
    Ok(count)
}
