//! Converts an upload to GLB as a server would: bytes to bytes, within limits and a deadline.
//!
//! `server < upload.frag > model.glb`

use std::io::{Read, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use sceneport::scene_core::{Limits, Report};
use sceneport::{Converter, Format, Output};

fn to_glb(upload: &[u8], deadline: Duration) -> sceneport::Result<(Vec<u8>, Report)> {
    let mut converter = Converter::new();
    converter.limits = Limits::untrusted();

    // Dropping `_working` at the end of this function lets the watchdog go.
    let (_working, finished) = mpsc::channel::<()>();
    let monitor = converter.monitor.clone();
    std::thread::spawn(move || {
        if finished.recv_timeout(deadline) == Err(RecvTimeoutError::Timeout) {
            monitor.cancel();
        }
    });

    let mut glb = Vec::new();
    let summary = converter.convert(upload, Output::writer(&mut glb, Format::Glb))?;
    Ok((glb, summary.report))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut upload = Vec::new();
    std::io::stdin().take(Limits::untrusted().max_bytes).read_to_end(&mut upload)?;
    let (glb, report) = to_glb(&upload, Duration::from_secs(30))?;
    eprint!("{report}");
    Ok(std::io::stdout().write_all(&glb)?)
}
