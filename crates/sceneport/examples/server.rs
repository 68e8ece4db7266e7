//! Converts an upload to GLB as a server would: bytes to bytes, within limits and a deadline.
//!
//! `server < upload.frag > model.glb`

use std::io::{Read, Write};
use std::time::{Duration, Instant};

use sceneport::scene_core::{Limits, Monitor, Report};
use sceneport::{Converter, Format, Output};

fn to_glb(upload: &[u8], time: Duration) -> sceneport::Result<(Vec<u8>, Report)> {
    let mut converter = Converter::new();
    converter.limits = Limits::untrusted();
    converter.monitor = Monitor::default().with_deadline(Instant::now() + time);

    let mut glb = Vec::new();
    let summary = converter.convert(upload, Output::writer(&mut glb, Format::Glb))?;
    Ok((glb, summary.report))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut upload = Vec::new();
    // One byte more lets the converter refuse an upload that is too large.
    std::io::stdin().take(Limits::untrusted().max_bytes + 1).read_to_end(&mut upload)?;
    let (glb, report) = to_glb(&upload, Duration::from_secs(30))?;
    eprint!("{report}");
    Ok(std::io::stdout().write_all(&glb)?)
}
