//! The bytes behind buffers, views and images.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io;
use std::ops::Range;

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use crate::diagnostics::Rule;
use crate::limits::within;
use crate::schema::{Int, Root, View};
use crate::{Error, Limits, Resolver, Result, Violation, Warning, WarningKind};

/// A range of one of [`Data::blobs`].
#[derive(Clone, Debug, Default)]
struct Span(usize, Range<usize>);

#[derive(Debug)]
pub(super) struct Data<'data> {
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
        root: &Root,
        limits: &Limits,
        resolver: &dyn Resolver,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let data =
            Self { blobs: vec![file], buffers: Vec::new(), views: Vec::new(), images: Vec::new() };
        let mut loader = Loader { data, limits, resolver, spent: 0, known: HashMap::new() };
        for (index, buffer) in root.buffers.iter().enumerate() {
            let is_stand_in = buffer.extensions.meshopt.as_ref().is_some_and(|own| own.fallback);
            let span = match &buffer.uri {
                _ if is_stand_in && cfg!(feature = "meshopt") => None,
                Some(uri) => Some(loader.fetch(uri)?),
                None => binary_chunk.clone().filter(|_| index == 0).map(|chunk| Span(0, chunk)),
            };
            let whole =
                |span| part(&span, Int(0), buffer.byte_length, &format!("/buffers/{index}"));
            loader.data.buffers.push(span.map(whole).transpose()?);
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

    pub(super) fn file(&self) -> &[u8] {
        &self.blobs[0]
    }

    pub(super) fn buffer(&self, index: usize) -> Option<&[u8]> {
        self.buffers[index].as_ref().map(|span| self.bytes(span))
    }

    pub(super) fn view(&self, index: usize) -> &[u8] {
        self.bytes(&self.views[index])
    }

    pub(super) fn image(&self, index: usize) -> &[u8] {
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
    known: HashMap<&'load str, Span>,
}

impl<'load> Loader<'load, '_> {
    fn fetch(&mut self, uri: &'load str) -> Result<Span> {
        if let Some(span) = self.known.get(uri).cloned() {
            // Saving writes each use, so each counts.
            return self.spend(span.1.len()).map(|()| span);
        }
        let (name, bytes) = match uri.get(..5).filter(|scheme| scheme.eq_ignore_ascii_case("data:"))
        {
            Some(_) => ("data:...", decode_data_uri(uri)),
            None => (uri, self.open(uri)),
        };
        let bytes = bytes.map_err(|cause| Error::External { name: name.to_owned(), cause })?;
        self.spend(bytes.len())?;
        let span = self.keep(bytes);
        self.known.insert(uri, span.clone());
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
        if let Some(packed) = &view.extensions.meshopt {
            let source = self.data.of_buffer(
                packed.buffer,
                packed.byte_offset,
                packed.byte_length,
                place,
            )?;
            self.spend(packed.count.0.saturating_mul(packed.byte_stride.0))?;
            let bytes = crate::meshopt::decode(packed, self.data.bytes(&source));
            let decoded = self.keep(bytes.map_err(|problem| Rule::MESHOPT.broken(place, problem))?);
            return Ok(part(&decoded, Int(0), view.byte_length, place)?);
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

pub(super) fn file_name(uri: &str) -> Cow<'_, str> {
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
