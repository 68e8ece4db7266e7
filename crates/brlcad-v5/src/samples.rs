//! The samples of grids, which lie in an array object or in an outside file.

use std::borrow::Cow;

use bstr::ByteSlice;

use crate::limits::enforce;
use crate::solids::Storage;
use crate::{ArrayType, Body, Database, Element, Error, Kind, Resolver, Result};

impl Database<'_> {
    /// The stored samples of a dsp, ebm or vol, checked against the size of its grid. Other bodies
    /// have none.
    ///
    /// # Errors
    /// If the array or file cannot be had, does not fit the grid, or passes the limit on bytes.
    pub fn samples(&self, body: &Body, files: &dyn Resolver) -> Result<Cow<'_, [u8]>> {
        let (data, element, cells) = match body {
            Body::Dsp(dsp) => (&dsp.data, Element::U16, [dsp.samples[0], dsp.samples[1], 1]),
            Body::Ebm(ebm) => (&ebm.data, Element::U8, [ebm.cells[0], ebm.cells[1], 1]),
            Body::Vol(vol) => (&vol.data, Element::U8, vol.cells),
            _ => return Ok(Cow::Borrowed(&[])),
        };
        let size = cells.iter().fold(element.size(), |size, &n| size.saturating_mul(n as usize));
        let missing = |problem| Error::MissingData { name: data.name.clone(), problem };
        let bytes = if data.storage == Storage::Object {
            let object = self.get(&data.name).ok_or_else(|| missing("no such object".into()))?;
            if object.kind() != Kind::Array(ArrayType::from(element).code())
                || object.is_compressed()
            {
                return Err(missing(format!("it is not an array of {element}")));
            }
            Cow::Borrowed(object.body_bytes())
        } else {
            let limit = ("max_bytes", self.limits().max_bytes);
            enforce(size, limit, || format!("the size of the file {:?}", data.name))?;
            // A bitmap may be longer than its grid; one byte more shows that a terrain is.
            let wanted = size.saturating_add(usize::from(element == Element::U16));
            let read = files.read(data.name.as_bstr(), wanted as u64);
            let mut bytes = read.map_err(|error| missing(error.to_string()))?;
            bytes.truncate(wanted);
            Cow::Owned(bytes)
        };
        match bytes.len() {
            found if found < size => Err(missing(format!("it has {found} of {size} bytes"))),
            found if found > size => Err(missing(format!("it is longer than {size} bytes"))),
            _ => Ok(bytes),
        }
    }
}
