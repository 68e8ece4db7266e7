//! `render`.

use std::io::Write;

use anyhow::Result;
use sceneport::render::{RenderOptions, render};
use sceneport::scene_core::{Aspect, Report};

use crate::arguments::{Render, wrong_usage};
use crate::session::{Session, blame, is_stream};

pub(super) fn run(arguments: Render, session: &Session) -> Result<()> {
    let Render { file, out, size, view, zoom, background, no_edges, read } = arguments;
    if out.extension().is_some_and(|extension| !extension.eq_ignore_ascii_case("png")) {
        return Err(wrong_usage(
            "render",
            format!("the picture is a PNG, so {out:?} must end in .png"),
        ));
    }
    let mut options = RenderOptions::default();
    (options.size, options.view, options.zoom) = (size, view, zoom);
    (options.background, options.edges) = (background, !no_edges);
    let mut converter = session.reading(read.options());
    converter.read_options.definitions = false;
    let picture = session.with_input(&file, |input| {
        let (scene, report) = converter.read(input)?;
        session.console.report_on(
            &report,
            &[Aspect::Geometry, Aspect::Hierarchy, Aspect::Placement, Aspect::Texture],
        );
        render(&scene, &options, &converter.context())
    })?;
    let mut report = Report::default();
    for cause in picture.undrawn_textures() {
        report.warning(Aspect::Texture, "a texture is not drawn", cause);
    }
    session.console.report(&report);
    if is_stream(&out) {
        let mut stream = session.binary_output()?;
        let written = picture.write_to(&mut stream).and_then(|()| Ok(stream.flush()?));
        return written.map_err(|error| blame(&out, error));
    }
    picture.save(&out)?;
    session.console.status(&format!("wrote {}: {} × {} pixels", out.display(), size[0], size[1]));
    Ok(())
}
