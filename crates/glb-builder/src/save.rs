//! Writing to a path, whole or not at all.

use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::container::Package;
use crate::{Document, Result, Writer};

impl Writer<'_> {
    /// Saves a `.gltf` and a `.bin` if the path ends in `.gltf`, and otherwise a `.glb`.
    ///
    /// Each file appears whole or not at all. If `NAME.bin` exists and does not belong to the
    /// `.gltf` that is being replaced, it is left alone and `NAME-1.bin` is used.
    ///
    /// # Errors
    /// If a file cannot be written, or a GLB would pass 4 GiB.
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.replace(path).map_err(|error| error.while_writing(path))
    }

    fn replace(self, path: &Path) -> Result<()> {
        // Replace what a link points to, not the link.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut file = AtomicWriteFile::open(real)?;
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gltf")) {
            fill_gltf(&self.0.package()?, &mut file, path)?;
        } else {
            self.write_to(&mut file)?;
        }
        Ok(file.commit()?)
    }
}

/// Writes the JSON to `file`, and saves the binary data beside `path`.
fn fill_gltf(package: &Package<'_>, file: &mut AtomicWriteFile, path: &Path) -> Result<()> {
    if package.binary.length == 0 {
        return package.write_embedded(file);
    }
    let name = binary_name(path);
    let mut binary = AtomicWriteFile::open(path.with_file_name(&name))?;
    package.write_gltf(&mut *file, &mut binary, &name)?;
    // Everything that can fail for lack of space comes before either rename.
    file.sync_all()?;
    Ok(binary.commit()?)
}

/// `NAME.bin`, or `NAME-1.bin` and so on if that would replace a file that is not this `.gltf`'s own.
fn binary_name(gltf: &Path) -> String {
    let own = std::fs::read(gltf).map(|old| Document::buffer_names(&old)).unwrap_or_default();
    let stem = gltf.file_stem().unwrap_or_default().to_string_lossy();
    let mut name = format!("{stem}.bin");
    for number in 1.. {
        if own.contains(&name) || gltf.with_file_name(&name).symlink_metadata().is_err() {
            break;
        }
        name = format!("{stem}-{number}.bin");
    }
    name
}
