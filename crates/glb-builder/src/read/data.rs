//! The bytes behind buffers, views and images.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io;
use std::ops::Range;

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use super::mend::Mends;
use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{Int, Root, View};
use crate::{Error, Limits, Resolver, Result, Violation, Warning, WarningKind};

/// A range of one of [`Data::blobs`].
#[derive(Clone, Debug, Default)]
struct Span(usize, Range<usize>);

#[derive(Debug)]
pub(crate) struct Data<'data> {
    /// The file itself, then all that was loaded or decoded.
    blobs: Vec<Cow<'data, [u8]>>,
    /// None for a buffer that only stands in for compressed views.
    buffers: Vec<Option<Span>>,
    views: Vec<Span>,
    images: Vec<Span>,
}

impl<'data> Data<'data> {
    pub(super) fn load(
        file: Cow<'data, [u8]>,
        binary_chunk: Option<Range<usize>>,
        root: &mut Root,
        limits: &Limits,
        resolver: &dyn Resolver,
        mends: &mut Mends,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let data =
            Self { blobs: vec![file], buffers: Vec::new(), views: Vec::new(), images: Vec::new() };
        let mut loader = Loader { data, limits, resolver, spent: 0, known: HashMap::new() };
        for (index, buffer) in root.buffers.iter().enumerate() {
            let decoded_by = buffer.stands_in_for().filter(|_| cfg!(feature = "meshopt"));
            let span = match (&buffer.uri, decoded_by) {
                (None, None) => {
                    binary_chunk.clone().filter(|_| index == 0).map(|chunk| Span(0, chunk))
                }
                (Some(uri), None) => Some(loader.fetch(uri)?),
                // Viewers without the extension need this data, so it is kept where it can be had.
                (Some(uri), Some(name))
                    if !root.extensions_required.iter().any(|known| known == name) =>
                {
                    loader.fetch(uri).ok().filter(|span| span.1.len() >= buffer.byte_length.0)
                }
                (_, Some(_)) => None,
            };
            loader.data.buffers.push(span);
        }
        let sizes = loader.data.buffers.iter().map(|span| Some(span.as_ref()?.1.len()));
        mends.mend_lengths(root, &Vec::from_iter(sizes))?;
        for (span, buffer) in loader.data.buffers.iter_mut().zip(&root.buffers) {
            if let Some(Span(_, range)) = span {
                range.end = range.start + buffer.byte_length.0;
            }
        }
        for (index, view) in root.buffer_views.iter().enumerate() {
            let span = loader.view(view, &format!("/bufferViews/{index}"))?;
            loader.data.views.push(span);
        }
        for image in &root.images {
            let span = match (image.buffer_view, &image.uri) {
                (Some(view), _) => Ok(loader.data.views[view.0].clone()),
                (None, Some(uri)) => loader.fetch(uri),
                (None, None) => Ok(Span::default()),
            };
            loader.data.images.push(match span {
                Err(error @ Error::External { .. }) => {
                    warnings.push(Warning {
                        kind: WarningKind::MissingImage,
                        message: error.to_string(),
                    });
                    Span::default()
                }
                other => other?,
            });
        }
        Ok(loader.data)
    }

    pub(crate) fn file(&self) -> &[u8] {
        &self.blobs[0]
    }

    pub(crate) fn buffer(&self, index: usize) -> Option<&[u8]> {
        self.buffers[index].as_ref().map(|span| self.bytes(span))
    }

    pub(crate) fn view(&self, index: usize) -> &[u8] {
        self.bytes(&self.views[index])
    }

    pub(crate) fn image(&self, index: usize) -> &[u8] {
        self.bytes(&self.images[index])
    }

    fn bytes(&self, Span(blob, range): &Span) -> &[u8] {
        &self.blobs[*blob][range.clone()]
    }

    fn of_buffer(
        &self,
        buffer: Int,
        offset: Int,
        length: Int,
        place: &str,
    ) -> Result<Span, Violation> {
        let no_data = || Rule::RANGE.broken(place, format!("buffer {} has no data", buffer.0));
        part(self.buffers[buffer.0].as_ref().ok_or_else(no_data)?, offset, length, place)
    }
}

fn part(
    Span(blob, whole): &Span,
    Int(offset): Int,
    Int(length): Int,
    place: &str,
) -> Result<Span, Violation> {
    match offset.checked_add(length).filter(|&end| end <= whole.len()) {
        Some(end) => Ok(Span(*blob, whole.start + offset..whole.start + end)),
        None => {
            let message =
                format!("it needs {length} bytes from offset {offset}, of {}", whole.len());
            Err(Rule::RANGE.broken(place, message))
        }
    }
}

struct Loader<'load, 'data> {
    data: Data<'data>,
    limits: &'load Limits,
    resolver: &'load dyn Resolver,
    spent: u64,
    known: HashMap<String, Span>,
}

impl Loader<'_, '_> {
    fn fetch(&mut self, uri: &str) -> Result<Span> {
        if let Some(span) = self.known.get(uri).cloned() {
            // Saving writes each use, so each counts.
            return self.spend(span.1.len()).map(|()| span);
        }
        let is_inline = uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"));
        let (name, bytes) =
            if is_inline { ("data:...", decode_data_uri(uri)) } else { (uri, self.open(uri)) };
        let bytes = bytes.map_err(|cause| Error::External { name: name.to_owned(), cause })?;
        self.spend(bytes.len())?;
        let span = self.keep(bytes);
        self.known.extend((!is_inline).then(|| (uri.to_owned(), span.clone())));
        Ok(span)
    }

    /// Names are meant to be percent-encoded, but some are not, and hold a `%` of their own.
    fn open(&self, uri: &str) -> io::Result<Vec<u8>> {
        let allowance = self.limits.max_bytes.saturating_sub(self.spent).saturating_add(1);
        let name = file_name(uri);
        self.resolver.read(&name, allowance).or_else(|error| {
            if name == uri { Err(error) } else { self.resolver.read(uri, allowance).or(Err(error)) }
        })
    }

    fn view(&mut self, view: &View, place: &str) -> Result<Span> {
        #[cfg(feature = "meshopt")]
        if let Some((_, packed)) = view.packing() {
            let source = self.data.of_buffer(
                packed.buffer,
                packed.byte_offset,
                packed.byte_length,
                place,
            )?;
            self.spend(packed.count.0.saturating_mul(packed.byte_stride.0))?;
            let bytes = crate::meshopt::decode(packed, self.data.bytes(&source));
            let decoded = self.keep(bytes.map_err(|problem| Rule::MESHOPT.broken(place, problem))?);
            let length = view.byte_length.min(Int(decoded.1.len()));
            return Ok(part(&decoded, Int(0), length, place)?);
        }
        Ok(self.data.of_buffer(view.buffer, view.byte_offset, view.byte_length, place)?)
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(bytes as u64);
        let limits = self.limits;
        within!(limits.max_bytes, self.spent, "the size of the external and decompressed data")
    }

    fn keep(&mut self, bytes: Vec<u8>) -> Span {
        let span = Span(self.data.blobs.len(), 0..bytes.len());
        self.data.blobs.push(bytes.into());
        span
    }
}

fn file_name(uri: &str) -> Cow<'_, str> {
    percent_decode_str(uri).decode_utf8().unwrap_or(Cow::Borrowed(uri))
}

fn decode_data_uri(uri: &str) -> io::Result<Vec<u8>> {
    let invalid = |why: String| io::Error::new(io::ErrorKind::InvalidData, why);
    let (header, payload) = uri.split_once(',').ok_or_else(|| invalid("it has no comma".into()))?;
    let mut bytes: Vec<u8> = Cow::from(percent_decode_str(payload)).into_owned();
    if !header.ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace() && *byte != b'=');
    BASE64_STANDARD_NO_PAD
        .decode(bytes)
        .map_err(|error| invalid(format!("it is not base64: {error}")))
}
