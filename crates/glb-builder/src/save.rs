//! Writing to a path, whole or not at all.

use std::path::Path;

use atomic_write_file::AtomicWriteFile;

use crate::container::Package;
use crate::{Document, Result};

impl Package<'_> {
    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        let mut file = AtomicWriteFile::open(path)?;
        if !is_gltf(path) {
            self.write_glb(&mut file)?;
        } else if self.binary.length == 0 {
            self.write_embedded(&mut file)?;
        } else {
            let name = binary_name(path);
            let mut binary = AtomicWriteFile::open(path.with_file_name(&name))?;
            self.write_gltf(&mut file, &mut binary, &name)?;
            // Everything that can fail for lack of space comes before either rename.
            file.sync_all()?;
            binary.commit()?;
        }
        Ok(file.commit()?)
    }
}

pub(crate) fn is_gltf(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gltf"))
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
