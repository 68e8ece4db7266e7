//! BRL-CAD v5.

use std::collections::HashSet;

use scene_brlcad::brlcad_v5::{self, BString, Database, Kind, Object, ObjectId, Operator};
use scene_core::{Context, ExternalFiles, Scene};

use super::{Backend, Opened, report_faults};
use crate::inspect::Visit;
use crate::io::Target;
use crate::{Error, Info, OutlineRow, ReadOptions, Result, Violation, WriteOptions, suggest};

adapt!(scene_brlcad, brlcad_v5, Brlcad);

pub(super) struct Brlcad;

fn open<'a>(bytes: &'a [u8], context: &Context) -> Result<Database<'a>> {
    Ok(Database::from_bytes_with(bytes, &scene_brlcad::limits(&context.limits))?)
}

fn no_such_object(database: &Database<'_>, name: &str) -> Error {
    suggest::not_found("object", name, database.objects().map(|object| object.name().to_string()))
}

fn violations(database: &Database<'_>, context: &Context) -> Vec<brlcad_v5::Violation> {
    match &context.files {
        ExternalFiles::Refuse => database.validate(),
        files => database.validate_with_files(&scene_brlcad::resolver(files)),
    }
}

impl Backend for Brlcad {
    fn recognizes(&self, bytes: &[u8]) -> bool {
        brlcad_v5::is_brlcad(bytes)
    }

    fn open<'a>(&self, bytes: &'a [u8], context: &Context) -> Result<Box<dyn Opened + 'a>> {
        Ok(Box::new(open(bytes, context)?))
    }

    fn write(
        &self,
        scene: &Scene,
        target: Target<'_>,
        _: &WriteOptions,
        context: &mut Context,
    ) -> Result<()> {
        target.deliver(context, |out, context| {
            Ok(scene_brlcad::write(scene, out, &Default::default(), context)?)
        })
    }

    fn validate(&self, bytes: &[u8], context: &Context) -> Result<Vec<Violation>> {
        Ok(violations(&open(bytes, context)?, context).into_iter().map(Into::into).collect())
    }
}

impl Opened for Database<'_> {
    fn to_scene(
        &self,
        name: Option<&str>,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Scene> {
        let mut own = scene_brlcad::ReadOptions::default();
        (own.geometry, own.tolerance, own.air) = (options.geometry, options.tolerance, options.air);
        (own.objects, own.file_stem) = (options.selection.names.clone(), name.map(str::to_owned));
        scene_brlcad::to_scene(self, &own, context).map_err(|error| match error {
            scene_brlcad::Error::UnknownObject { name, .. } => no_such_object(self, &name),
            other => other.into(),
        })
    }

    fn copy(&self, target: Target<'_>, context: &mut Context) -> Result<()> {
        report_faults(violations(self, context), context);
        target.deliver(context, |out, _| Ok(self.write_to(out)?))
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
    ) -> Option<Result<()>> {
        Some(outline(self, tops, levels, visit, context))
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
