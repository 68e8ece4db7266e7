//! BRL-CAD v5.

use std::collections::HashSet;
use std::ops::ControlFlow;

use scene_brlcad::brlcad_v5::{self, BString, Database, Kind, Object, ObjectId, Operator};
use scene_core::{Content, Context, ExternalFiles, Scene};

use super::report_faults;
use crate::{
    Error, FileFormat, Format, Info, OpenFile, OutlineRow, Profile, ReadOptions, Result, Setting,
    Sink, Source, Transfer, Treatment, Violation, WriteOptions,
};

/// Takes the rows of an outline, and says whether to go on.
type Visit<'a> = dyn FnMut(OutlineRow) -> ControlFlow<()> + 'a;

adapt!(scene_brlcad, brlcad_v5, Brlcad);

pub(super) struct Brlcad;

fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<Database<'a>> {
    Ok(Database::from_bytes_with(bytes, &scene_brlcad::limits(&context.limits))?)
}

fn no_such_object(database: &Database<'_>, name: &str) -> Error {
    let names = database.objects().map(|object| object.name().to_string());
    scene_core::Error::not_found("object", name, names).into()
}

fn violations(database: &Database<'_>, context: &Context) -> Vec<brlcad_v5::Violation> {
    match &context.files {
        ExternalFiles::Refuse => database.validate(),
        files => database.validate_with_files(&scene_brlcad::resolver(files)),
    }
}

impl FileFormat for Brlcad {
    fn profile(&self) -> Profile {
        Profile {
            holds: &[
                Content::Hierarchy,
                Content::Names,
                Content::Guids,
                Content::Categories,
                Content::Properties,
                Content::Relations,
                Content::Instancing,
                Content::Materials,
                Content::Georeference,
                Content::Normals,
            ],
            heeds: &[
                Setting::Objects,
                Setting::Tolerance,
                Setting::Air,
                Setting::Undrawn,
                Setting::Files,
            ],
            meshes_slowly: true,
            ..Format::Brlcad.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        brlcad_v5::is_brlcad(source.bytes())
    }

    fn open<'a>(
        &self,
        source: &'a Source<'_>,
        context: &Context,
    ) -> Result<Option<Box<dyn OpenFile + 'a>>> {
        Ok(Some(Box::new(open(source.bytes(), context)?)))
    }

    fn write(
        &self,
        scene: &Scene,
        sink: &mut Sink<'_>,
        _: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        sink.write_main(|out| Ok(scene_brlcad::write(scene, out, &Default::default(), context)?))
    }

    fn validate(&self, source: &Source<'_>, context: &Context) -> Result<Vec<Violation>> {
        Ok(violations(&open(source.bytes(), context)?, context)
            .into_iter()
            .map(Into::into)
            .collect())
    }
}

fn read_options(source: &Source<'_>, options: &ReadOptions) -> scene_brlcad::ReadOptions {
    let mut brlcad_options = scene_brlcad::ReadOptions::default();
    brlcad_options.geometry = options.geometry;
    brlcad_options.tolerance = options.tolerance;
    brlcad_options.air = options.air;
    brlcad_options.objects.clone_from(&options.selection.names);
    brlcad_options.file_stem = source.stem().map(String::from);
    brlcad_options
}

impl OpenFile for Database<'_> {
    fn to_scene(
        &self,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        scene_brlcad::to_scene(self, &read_options(source, options), context).map_err(|error| {
            match error {
                scene_brlcad::Error::UnknownObject { name, .. } => no_such_object(self, &name),
                other => other.into(),
            }
        })
    }

    fn transfer(
        &self,
        request: &Transfer<'_>,
        sink: &mut Sink<'_>,
        context: &mut Context,
    ) -> Result<Option<Treatment>> {
        if request.target.format != Format::Brlcad || !request.is_plain() {
            return Ok(None);
        }
        report_faults(violations(self, context), context);
        sink.write_main(|out| Ok(self.write_to(out)?))?;
        Ok(Some(Treatment::Copied))
    }

    fn describe(&self, info: &mut Info) {
        let global = self.global();
        (info.version, info.units) = ("v5".into(), unit_name(global.units));
        info.title = Some(global.title.to_string()).filter(|title| !title.is_empty());
        info.tops = self.tops().iter().map(|top| top.name().to_string()).collect();
        info.count([
            ("objects", self.object_count()),
            ("regions", self.objects().filter(Object::is_region).count()),
        ]);
        for object in self.objects() {
            *info.categories.entry(object.kind().to_string()).or_default() += 1;
        }
    }

    fn outline(
        &self,
        tops: &[String],
        levels: usize,
        visit: &mut Visit<'_>,
        context: &Context,
    ) -> Result<bool> {
        outline(self, tops, levels, visit, context).map(|()| true)
    }
}

fn unit_name(millimetres: f64) -> String {
    let known = [
        (1e-3, "µm"),
        (1.0, "mm"),
        (10.0, "cm"),
        (25.4, "in"),
        (304.8, "ft"),
        (914.4, "yd"),
        (1e3, "m"),
        (1e6, "km"),
    ];
    let name = known.iter().find(|(size, _)| (millimetres / size - 1.0).abs() < 1e-6);
    name.map_or_else(|| format!("{millimetres} mm"), |(_, name)| (*name).to_owned())
}

/// A combination on the path, and its members that are still to be listed.
struct Level {
    owner: Option<ObjectId>,
    members: std::vec::IntoIter<(Option<Operator>, BString)>,
}

fn outline(
    database: &Database<'_>,
    tops: &[String],
    levels: usize,
    visit: &mut Visit<'_>,
    context: &Context,
) -> Result<()> {
    if let Some(unknown) = tops.iter().find(|name| !database.contains(name)) {
        return Err(no_such_object(database, unknown));
    }
    let tops: Vec<_> = match tops {
        [] => database.tops().iter().map(|top| (None, top.name().into())).collect(),
        named => named.iter().map(|name| (None, name.as_str().into())).collect(),
    };
    let mut path = vec![Level { owner: None, members: tops.into_iter() }];
    let (mut on_path, mut work) = (HashSet::new(), 0);
    while let Some(level) = path.last_mut().filter(|_| levels > 0) {
        let Some((operator, name)) = level.members.next() else {
            on_path.remove(&level.owner);
            path.pop();
            continue;
        };
        let (object, is_last) = (database.get(&name), level.members.len() == 0);
        let owner = object.map(|object| object.id());
        let (category, members) = match object {
            None => (Some("missing".into()), Vec::new()),
            Some(_) if on_path.contains(&owner) => (Some("cycle".into()), Vec::new()),
            Some(object) => contents(object),
        };
        work += members.len() as u64;
        context.limits.check_instances(work, "the number of members listed")?;
        context.limits.check_depth(path.len() as u64, "the depth of the tree")?;
        let (operator, name) = (operator.map(|own| own.to_string()), Some(name.to_string()));
        let row = OutlineRow {
            depth: path.len() - 1,
            is_last,
            operator,
            name,
            category,
            guid: None,
            children: members.len(),
        };
        if visit(row).is_break() {
            break;
        }
        if path.len() < levels && !members.is_empty() {
            on_path.insert(owner);
            path.push(Level { owner, members: members.into_iter() });
        }
    }
    Ok(())
}

/// What kind of thing an object is, unless it is a plain combination, and its members.
fn contents(object: Object<'_>) -> (Option<String>, Vec<(Option<Operator>, BString)>) {
    if object.kind() != Kind::Combination {
        return (Some(object.kind().to_string()), Vec::new());
    }
    let Ok(combination) = object.combination() else { return (Some("damaged".into()), Vec::new()) };
    let members = combination
        .expression
        .operands()
        .map(|(operator, member)| (Some(operator), member.name.clone()));
    (object.is_region().then(|| "region".into()), members.collect())
}
