//! BRL-CAD databases, binary and as text.

use std::collections::HashSet;
use std::ops::ControlFlow;

use scene_brlcad::Storage;
use scene_brlcad::brlcad_v5::{self, BString, Database, Form, Kind, Object, ObjectId, Operator};
use scene_core::{Content, Context, ExternalFiles, Scene};

use super::{report_faults, written};
use crate::{
    Error, FileFormat, Format, Info, OpenFile, OutlineRow, Profile, ReadOptions, Result, Revision,
    Setting, Sink, Source, Transfer, Treatment, Violation, WriteOptions,
};

/// Takes the rows of an outline, and says whether to go on.
type Visit<'a> = dyn FnMut(OutlineRow) -> ControlFlow<()> + 'a;

adapt!(scene_brlcad, brlcad_v5, Brlcad);

/// [`Format::Brlcad`] or [`Format::Asc`].
pub(super) struct Brlcad(pub(super) Format);

fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<Database<'a>> {
    Ok(Database::import(bytes, &scene_brlcad::limits(&context.limits))?)
}

fn no_such_object(database: &Database<'_>, name: &str) -> Error {
    let names = database.objects().map(|object| object.name().to_string());
    scene_core::Error::not_found("object", name, names).into()
}

/// Gives a misspelt name its suggestions.
fn explained(database: &Database<'_>, error: scene_brlcad::Error) -> Error {
    match error {
        scene_brlcad::Error::UnknownObject { name, .. } => no_such_object(database, &name),
        other => other.into(),
    }
}

fn violations(database: &Database<'_>, context: &Context) -> Vec<brlcad_v5::Violation> {
    match &context.files {
        ExternalFiles::Refuse => database.validate(),
        _ => database.validate_with_files(&scene_brlcad::resolver_of(context)),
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
                Setting::Densities,
                Setting::Files,
            ],
            meshes_slowly: true,
            codes: scene_brlcad::codes::ALL,
            ..self.0.profile()
        }
    }

    fn recognizes(&self, source: &Source<'_>) -> bool {
        Form::of(source.bytes()).is_some_and(|form| form.is_text() == (self.0 == Format::Asc))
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
        let options = Default::default();
        if self.0 == Format::Brlcad {
            return sink.write_main(|out| Ok(scene_brlcad::write(scene, out, &options, context)?));
        }
        let mut bytes = Vec::new();
        scene_brlcad::write(scene, &mut bytes, &options, context)?;
        let database = Database::from_bytes(bytes)?;
        sink.write_main(|out| {
            Ok(scene_brlcad::copy(&database, &[], Storage::Script, out, context)?)
        })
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
    brlcad_options.normals = options.makes_normals;
    brlcad_options.air = options.air;
    brlcad_options.undrawn = options.undrawn;
    brlcad_options.densities = options.densities;
    brlcad_options.density_table.clone_from(&options.density_table);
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
        let options = read_options(source, options);
        scene_brlcad::to_scene(self, &options, context).map_err(|error| explained(self, error))
    }

    fn transfer(
        &self,
        request: &Transfer<'_>,
        sink: &mut Sink<'_>,
        context: &mut Context,
    ) -> Result<Option<Treatment>> {
        let storage = match request.target.format {
            Format::Brlcad => Storage::Binary,
            Format::Asc => Storage::Script,
            _ => return Ok(None),
        };
        // A database keeps its air and what is never drawn in any case.
        let mut others = ReadOptions { air: false, undrawn: false, ..request.read_options.clone() };
        let objects = std::mem::take(&mut others.selection.names);
        if others != ReadOptions::default() {
            return Ok(None);
        }
        let is_same_form = matches!(
            (self.form(), storage),
            (Form::Version5, Storage::Binary) | (Form::Script, Storage::Script)
        );
        if objects.is_empty() {
            report_faults(violations(self, context), context);
        }
        if objects.is_empty() && is_same_form {
            sink.write_main(|out| out.write_all(request.source.bytes()).map_err(Error::Io))?;
            return Ok(Some(Treatment::Copied));
        }
        sink.write_main(|out| {
            scene_brlcad::copy(self, &objects, storage, out, context)
                .map_err(|error| explained(self, error))
        })?;
        Ok(Some(if is_same_form { Treatment::Edited } else { Treatment::Rebuilt }))
    }

    fn can_revise(&self) -> bool {
        true
    }

    fn revise(
        self: Box<Self>,
        change: Revision<'_>,
        source: &Source<'_>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Vec<u8>> {
        let options = read_options(source, options);
        let revised = written(|out| match change {
            Revision::Set(edits) => scene_brlcad::set(&self, &options, edits, out, context),
            Revision::Extract(picks) => scene_brlcad::extract(&self, &options, picks, out, context),
        });
        revised.map_err(|error| explained(&self, error))
    }

    fn may_have_place(&self) -> bool {
        let start = format!("model:{}", scene_core::Georeference::GROUP);
        let has_place = |top: &Object<'_>| {
            top.attribute_pairs().any(|(key, _)| key.starts_with(start.as_bytes()))
        };
        matches!(&self.tops()[..], [top] if has_place(top))
    }

    fn describe(&self, info: &mut Info) {
        let global = self.global();
        (info.version, info.units) = (self.form().to_string(), unit_name(global.units));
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
        let (operator, name) = (operator.map(|it| it.to_string()), Some(name.to_string()));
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
