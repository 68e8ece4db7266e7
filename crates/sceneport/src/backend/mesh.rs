//! STL and OBJ.

use std::io;

use scene_core::{Content, Context, EntryKind, Scene};
use scene_mesh::{Save, Unit, Up, obj, stl};

use crate::{
    Error, FileFormat, Format, Profile, ReadOptions, Result, Setting, Severity, Sink, Source,
    UpAxis, Violation, WriteOptions,
};

/// What reading reports of a file that is broken, and not merely unusual.
const BROKEN_RULES: [&str; 4] = ["mesh-bad-element", "obj-bad-index", "obj-bad-line", "stl-count"];

pub(super) struct Stl;
pub(super) struct Obj;

impl FileFormat for Stl {
    fn profile(&self) -> Profile {
        Profile {
            holds: &[Content::Names, Content::Normals],
            heeds: &[
                Setting::Unit,
                Setting::UpAxis,
                Setting::OutputUnit,
                Setting::OutputUpAxis,
                Setting::Split,
                Setting::Text,
            ],
            codes: scene_mesh::codes::ALL,
            ..Format::Stl.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        stl::is_stl(source.bytes())
    }

    fn read(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        Ok(named(stl::read(source.bytes(), &read_options(options), context)?, source))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let chosen = write_options(options);
        if options.split {
            return split(sink, |save| stl::write_parts(scene, save, &chosen, context));
        }
        sink.write_main(|out| Ok(stl::write(scene, out, &chosen, context)?))
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        violations(self, source, context)
    }
}

impl FileFormat for Obj {
    fn profile(&self) -> Profile {
        Profile {
            holds: &[
                Content::Names,
                Content::Lines,
                Content::Points,
                Content::Normals,
                Content::VertexColors,
                Content::Materials,
                Content::Textures,
            ],
            heeds: &[
                Setting::Unit,
                Setting::UpAxis,
                Setting::Files,
                Setting::OutputUnit,
                Setting::OutputUpAxis,
                Setting::Split,
            ],
            codes: scene_mesh::codes::ALL,
            ..Format::Obj.profile()
        }
    }

    /// Text that is called an OBJ is read as one, which names the line that is at fault.
    fn recognizes(&self, source: &Source<'_>) -> bool {
        obj::is_obj(source.bytes()) || (source.has_extension("obj") && !source.bytes().contains(&0))
    }

    fn read(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        Ok(named(obj::read(source.bytes(), &read_options(options), context)?, source))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        options: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        let options_of_obj = write_options(options);
        if options.split {
            return split(sink, |save| obj::write_parts(scene, save, &options_of_obj, context));
        } else if !sink.takes_many() {
            return sink.write_main(|out| Ok(obj::write(scene, out, &options_of_obj, context)?));
        }
        let stem = sink.stem();
        let file = with_sink(
            |name, bytes| sink.write_companion(name, |out| Ok(out.write_all(bytes)?)),
            |save| obj::Output::with_files(scene, &stem, save, &options_of_obj, context),
        )?;
        sink.write_main(|out| Ok(file.write_to(out, context)?))
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        violations(self, source, context)
    }
}

impl From<scene_mesh::Error> for Error {
    fn from(error: scene_mesh::Error) -> Self {
        match error {
            scene_mesh::Error::Scene(error) => error.into(),
            scene_mesh::Error::Io(error) => error.into(),
            other => Self::other(other),
        }
    }
}

/// The options that all formats share count where they differ from their defaults.
fn read_options(options: &ReadOptions) -> scene_mesh::ReadOptions {
    let mut chosen = options.mesh.clone();
    chosen.unit = chosen.unit.or(Unit::new(options.unit).filter(|unit| *unit != Unit::METRE));
    chosen.up = chosen.up.or((options.up_axis == UpAxis::Z).then_some(Up::Z));
    chosen
}

fn write_options(options: &WriteOptions) -> scene_mesh::WriteOptions {
    let mut chosen = options.mesh.clone();
    chosen.up = chosen.up.or((options.up_axis == UpAxis::Z).then_some(Up::Z));
    chosen
}

/// A file of one nameless shape is known by its own name.
fn named(mut scene: Scene, source: &Source<'_>) -> Scene {
    if let [root] = *scene.roots()
        && scene[root].name.is_none()
    {
        scene[root].name = source.stem().map(String::from);
    }
    scene
}

/// Puts the parts into a folder that is named as the output is.
fn split(
    sink: &mut Sink<'_>,
    write: impl FnOnce(&mut Save<'_>) -> scene_mesh::Result<()>,
) -> Result<()> {
    let folder = sink.stem();
    let save = |name: &str, bytes: &[u8]| {
        sink.write_named(&format!("{folder}/{name}"), |out| Ok(out.write_all(bytes)?))?;
        Ok(name.to_owned())
    };
    with_sink(save, write)
}

/// Runs `write`, and returns the sink's own error if `save` fails.
fn with_sink<T>(
    mut save: impl FnMut(&str, &[u8]) -> Result<String>,
    write: impl FnOnce(&mut Save<'_>) -> scene_mesh::Result<T>,
) -> Result<T> {
    write(&mut |name, bytes| save(name, bytes).map_err(io::Error::other)).map_err(|error| {
        match error {
            scene_mesh::Error::Io(error) => error.downcast().unwrap_or_else(Error::Io),
            other => other.into(),
        }
    })
}

/// Neither format has rules beyond what reading needs.
fn violations(
    format: &dyn FileFormat,
    source: &Source<'_>,
    context: &Context,
) -> Result<Vec<Violation>> {
    let mut context = context.clone();
    format.read(source, &ReadOptions::default(), &mut context)?;
    let mut violations = Vec::new();
    for entry in context.report.entries().iter().filter(|entry| entry.kind != EntryKind::Note) {
        let Some(code) = scene_mesh::codes::ALL.iter().find(|code| entry.code == code.name) else {
            continue;
        };
        let severity =
            if BROKEN_RULES.contains(&code.name) { Severity::Error } else { Severity::Warning };
        let whole = ["the file".to_owned()];
        let places = if entry.places.is_empty() { &whole[..] } else { &entry.places };
        violations.extend(places.iter().map(|place| Violation {
            severity,
            rule: code.name,
            place: place.clone(),
            message: entry.message.clone(),
            remedy: "export it again, or convert it to keep what can be read".into(),
        }));
    }
    Ok(violations)
}
