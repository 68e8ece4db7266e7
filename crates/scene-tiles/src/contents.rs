//! Writing the GLBs of tiles.

use scene_core::{Context, Report, parallel};

use crate::items::Items;
use crate::tree::Content;
use crate::{Error, Result, codes};

/// How many tiles are made side by side, and so are in memory at once.
const BATCH: usize = 16;

/// Returns the names of the files of each content.
pub(crate) fn write<E: From<Error>>(
    items: &Items<'_>,
    contents: &[Content<'_>],
    max_bytes: usize,
    context: &mut Context,
    mut store: impl FnMut(&str, Vec<u8>) -> Result<String, E>,
) -> Result<Vec<Vec<String>>, E> {
    let mut names = Vec::new();
    let mut file_count = 0;
    let mut budget = scene_core::Budget::new(&context.limits);
    for batch in contents.chunks(BATCH) {
        context
            .monitor
            .step("writing tiles", names.len() as u64, contents.len() as u64)
            .map_err(Error::from)?;
        let made = parallel::map(batch, |content| {
            let parts = content.items.iter().flat_map(|item| items.parts_at(item, content.level));
            let mut files = Vec::new();
            let mut report = Report::default();
            encode(items, &Vec::from_iter(parts), max_bytes, context, &mut files, &mut report)
                .map(|()| (files, report))
        });
        for result in made {
            let (files, report) = result?;
            context.report.append(report);
            let mut of_content = Vec::new();
            for glb in files {
                // Each tile has its own copy of the images and ancestors that it uses.
                budget
                    .spend_bytes(glb.len() as u64, "the size of the tiles")
                    .map_err(Error::from)?;
                of_content.push(store(&format!("tiles/{file_count}.glb"), glb)?);
                file_count += 1;
            }
            names.push(of_content);
        }
    }
    Ok(names)
}

/// Adds one file, or several where the estimate was too low and halving helps.
fn encode(
    items: &Items<'_>,
    parts: &[usize],
    max_bytes: usize,
    outer: &Context,
    files: &mut Vec<Vec<u8>>,
    report: &mut Report,
) -> Result<()> {
    let to_glb = |parts: &[usize]| {
        let mut context = Context::default();
        context.limits = outer.limits;
        outer.monitor.is_cancelled().then(|| context.monitor.cancel());
        items.parts.to_glb(parts, &mut context).map(|glb| (glb, context.report))
    };
    let (glb, found) = to_glb(parts)?;
    // What every part brings along, such as one large texture, would only be repeated.
    if glb.len() > max_bytes
        && parts.len() > 1
        && to_glb(&parts[..1])?.0.len().min(to_glb(&parts[parts.len() - 1..])?.0.len()) <= max_bytes
    {
        drop(glb);
        let (first, second) = parts.split_at(parts.len() / 2);
        encode(items, first, max_bytes, outer, files, report)?;
        return encode(items, second, max_bytes, outer, files, report);
    }
    report.append(found);
    if glb.len() > max_bytes {
        report.record(codes::OVERSIZE, "");
    }
    files.push(glb);
    Ok(())
}
