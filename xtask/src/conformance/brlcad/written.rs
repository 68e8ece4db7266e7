//! Every model of the corpus and the cases as a `.g`, against `g-check.py`.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use brlcad_v5::solids::{Bot, BotMode};
use brlcad_v5::{Body, Database};
use scene_core::{Context, Quality};
use sceneport::Converter;

use crate::conformance::Checks;

const EXTENSIONS: [&str; 7] = ["glb", "gltf", "brz", "frag", "g", "asc", "ifc"];
/// Their files are made to be refused, or to be timed.
const NO_MODELS: [&str; 2] = ["limits", "growth"];
/// Parts of the names of files that no reader takes.
const UNREADABLE: [&str; 3] = ["brz/refuse-", "fragments/legacy_group", "gltf/Draco/"];
/// The most surfaces that a model may have. The rest of its shapes are closed but for T-junctions.
const MOST_SURFACES: [(&str, usize); 2] =
    [("school_str-3.4.frag", 0), ("school_arq.frag", 207 - 189)];

pub(crate) fn run(checks: &Checks) -> Result<()> {
    let mut files = [files_under(&checks.corpus(""))?, files_under(&checks.case(""))?].concat();
    files.retain(|path| {
        let is_model =
            EXTENSIONS.iter().any(|extension| path.extension().is_some_and(|it| it == *extension));
        is_model && !NO_MODELS.iter().any(|folder| path.starts_with(checks.case(folder)))
    });
    let top = checks.corpus("").parent().context("the corpus has no folder")?.to_owned();
    let name = |path: &PathBuf| path.strip_prefix(&top).unwrap_or(path).display().to_string();
    checks.record_each(
        &files,
        |path| format!("{} as .g", name(path)),
        |path| written(checks, path, &name(path)),
    );
    Ok(())
}

/// The files in a folder and below it, sorted.
pub(super) fn files_under(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        files.extend(if path.is_dir() { files_under(&path)? } else { vec![path] });
    }
    files.sort();
    Ok(files)
}

fn written(checks: &Checks, source: &Path, name: &str) -> Result<String> {
    let mut converter = Converter::new();
    // How finely solids are meshed makes no difference to the rules.
    converter.read_options.tolerance = Quality::Draft.into();
    let scene = match converter.read(source) {
        Ok((scene, _)) => scene,
        Err(error) if UNREADABLE.iter().any(|part| name.contains(part)) => {
            return Ok(format!("refused, as it should be: {:.60}", error.to_string()));
        }
        Err(error) => return Err(error.into()),
    };
    let output = checks.scratch(&format!("{name}.g"));
    scene_brlcad::from_scene(&scene, &Default::default(), &mut Context::default())?
        .save(&output)?;
    checks.oracle("g-check.py", &output, &[])?;

    let (database, mut solids, mut surfaces) = (Database::open(&output)?, 0, 0);
    for object in database.objects() {
        match object.body()? {
            Body::Bot(bot) if bot.mode == BotMode::Solid => {
                ensure!(is_manifold(&bot), "{object:?} has an edge in more than two faces");
                solids += 1;
            }
            Body::Bot(_) => surfaces += 1,
            _ => {}
        }
    }
    let most = MOST_SURFACES.iter().find(|(model, _)| source.ends_with(model));
    ensure!(most.is_none_or(|(_, most)| surfaces <= *most), "{surfaces} surfaces");
    fs::remove_file(output)?;
    Ok(format!("{solids} solids, {surfaces} surfaces"))
}

/// Whether each edge is used once in each direction, as BRL-CAD's `lint` wants.
fn is_manifold(bot: &Bot) -> bool {
    let sides: HashSet<_> =
        bot.faces.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
    sides.len() == 3 * bot.faces.len()
        && sides.iter().all(|&[from, to]| sides.contains(&[to, from]))
}
