//! A scene to IFC4.

mod associations;
mod classes;
mod place;
mod products;
pub(crate) mod records;
mod sets;
mod shapes;
pub(crate) mod values;

use std::io::Write;

use foldhash::{HashMap, HashSet};
use records::{Id, List, Records};
use scene_core::ifc::{Identities, TREE_RELATIONS, guid};
use scene_core::{Allowed, Context, DefinitionKind, Report, Scene};

use crate::read::georeference::WRITER;
use crate::read::graph::OWN_RELATION;
use crate::step::pack;
use crate::step::text::Quoted;
use crate::{Model, Result, codes};

/// Nodes between two reports of progress.
const PROGRESS_INTERVAL: usize = 1024;
/// Records are handed to the writer when they take up this many bytes.
const FLUSH_BYTES: usize = 1 << 16;

/// How a scene becomes a file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(default, deny_unknown_fields)
)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Write an `.ifczip` file. Default false.
    pub zip: bool,
}

/// Writes a scene as an IFC4 file.
///
/// # Errors
/// If the scene is invalid or too large, the writer fails, or the work is cancelled.
pub fn write(
    scene: &Scene,
    out: impl Write,
    options: &WriteOptions,
    context: &mut Context,
) -> Result<()> {
    pack(out, options, |out| write_text(scene, out, context))
}

/// The model that [`write()`] would give, in memory, to be checked or written later.
///
/// # Errors
/// If the scene is invalid or too large, or the work is cancelled.
pub fn from_scene(scene: &Scene, context: &mut Context) -> Result<Model<'static>> {
    let mut text = Vec::new();
    write_text(scene, &mut text, context)?;
    Model::new(text.into(), &context.limits, &context.monitor)
}

/// The kinds of relationship that are gathered, and written last.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bond {
    Aggregates,
    Nests,
    Contains,
    Properties,
    Type,
    Material,
    Classification,
    Group,
}

/// What all parts of the writer add to.
struct Output<'a> {
    records: Records,
    identities: Identities<'a>,
    /// The GUIDs that have been given out.
    guids: HashSet<u128>,
    units: values::UnitRecords,
    /// Each relationship's kind, relating entity and related ones, in the order of first use.
    bonds: Vec<(Bond, Id, Vec<Id>)>,
    bond_indices: HashMap<(Bond, Id), usize>,
    report: &'a mut Report,
}

impl Output<'_> {
    /// Whether a GUID is of IFC's form and free, and if so takes it.
    fn claim_guid(&mut self, text: &str) -> bool {
        guid::decode(text).is_some_and(|number| self.guids.insert(number))
    }

    /// A GUID for something that the scene does not have, in quotes.
    fn new_guid(&mut self, label: &str) -> String {
        loop {
            let text = self.identities.generate(label);
            if self.claim_guid(&text) {
                return format!("'{text}'");
            }
        }
    }

    fn bind(&mut self, bond: Bond, relating: Id, related: Id) {
        let index = *self.bond_indices.entry((bond, relating)).or_insert_with(|| {
            self.bonds.push((bond, relating, Vec::new()));
            self.bonds.len() - 1
        });
        let members = &mut self.bonds[index].2;
        if members.last() != Some(&related) {
            members.push(related);
        }
    }

    fn add_bond(&mut self, bond: Bond, one: Id, many: &[Id]) {
        let (guid, many) = (self.new_guid("relationship"), List(many));
        let (class, sides) = match bond {
            Bond::Aggregates => ("AGGREGATES", format!("{one},{many}")),
            Bond::Nests => ("NESTS", format!("{one},{many}")),
            Bond::Contains => ("CONTAINEDINSPATIALSTRUCTURE", format!("{many},{one}")),
            Bond::Properties => ("DEFINESBYPROPERTIES", format!("{many},{one}")),
            Bond::Type => ("DEFINESBYTYPE", format!("{many},{one}")),
            Bond::Material => ("ASSOCIATESMATERIAL", format!("{many},{one}")),
            Bond::Classification => ("ASSOCIATESCLASSIFICATION", format!("{many},{one}")),
            Bond::Group => ("ASSIGNSTOGROUP", format!("{many},$,{one}")),
        };
        self.records.add(format_args!("IFCREL{class}({guid},$,$,$,{sides})"));
    }

    fn flush(&mut self, out: &mut dyn Write, least_bytes: usize) -> Result<()> {
        if self.records.text.len() >= least_bytes {
            out.write_all(self.records.text.as_bytes())?;
            self.records.text.clear();
        }
        Ok(())
    }
}

fn write_text(scene: &Scene, out: &mut dyn Write, context: &mut Context) -> Result<()> {
    let layout = scene.layout(Allowed::Conformal, context)?;
    let model = scene.properties.iter().find(|property| &*property.name == "modelGuid");
    let model = model.and_then(|property| property.value.as_str());
    let mut output = Output {
        records: Records::after(0),
        identities: Identities::new(scene, model),
        guids: HashSet::default(),
        units: values::UnitRecords::default(),
        bonds: Vec::new(),
        bond_indices: HashMap::default(),
        report: &mut context.report,
    };
    // The time is fixed, so that one scene always gives the same bytes.
    let title = Quoted(scene.name.as_deref().unwrap_or_default());
    write!(
        out,
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [ReferenceView_V1.2]'),'2;1');\n\
         FILE_NAME({title},'1970-01-01T00:00:00',(''),(''),'{WRITER}','{WRITER}','');\n\
         FILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n"
    )?;
    let mut products = products::Products::new(scene, &layout, &context.limits, &mut output);
    for (done, (node, world)) in layout.walk_placed().enumerate() {
        if done % PROGRESS_INTERVAL == 0 {
            context.monitor.step("writing products", done as u64, scene.nodes().len() as u64)?;
        }
        products.add(node, world, &mut output);
        output.flush(out, FLUSH_BYTES)?;
    }
    products.finish(&mut output);
    for relation in &scene.relations {
        let (from, to) = (relation.from, relation.to);
        let restates = |&[down, up]: &[&str; 2]| {
            (&*relation.name == down && scene.parent(to) == Some(from))
                || (&*relation.name == up && scene.parent(from) == Some(to))
        };
        match products.id(from).zip(products.id(to)).filter(|_| from != to) {
            _ if TREE_RELATIONS.iter().any(restates) => {
                output.report.record(codes::RELATION_IN_TREE, &relation.name);
            }
            Some((from, to)) => {
                let (guid, name) = (output.new_guid("relation"), Quoted(&relation.name));
                let head = format_args!("{guid},$,{name},'{OWN_RELATION}'");
                output.records.add(format_args!("IFCRELASSIGNSTOPRODUCT({head},({to}),$,{from})"));
            }
            None => output.report.record(codes::RELATION_DROPPED, &relation.name),
        }
        output.flush(out, FLUSH_BYTES)?;
    }
    for (bond, one, many) in std::mem::take(&mut output.bonds) {
        output.add_bond(bond, one, &many);
        output.flush(out, FLUSH_BYTES)?;
    }
    output.flush(out, 0)?;
    report_restated(scene, &mut context.report);
    Ok(out.write_all(b"ENDSEC;\nEND-ISO-10303-21;\n")?)
}

/// Says what is different in every file that is written, and what has become of the definitions.
fn report_restated(scene: &Scene, report: &mut Report) {
    report.record(codes::RESTATED, "");
    if scene.nodes().any(|(_, node)| node.source_id.is_some()) {
        report.record(codes::RENUMBERED, "");
    }
    if scene.definitions().len() == 0 {
        return;
    }
    report.record(codes::DEFINITIONS_REBUILT, "");
    let mut is_used = vec![false; scene.definitions().len()];
    let mut pending: Vec<_> = scene.nodes().flat_map(|(_, node)| &node.links).collect();
    while let Some(link) = pending.pop() {
        let item = &scene[link.to];
        if item.kind != DefinitionKind::Other
            && !std::mem::replace(&mut is_used[link.to.index()], true)
        {
            pending.extend(&item.links);
        }
    }
    for (id, item) in scene.definitions() {
        let category = item.category.as_deref().unwrap_or_default();
        // Units have been applied, and relationships restate relations.
        if !is_used[id.index()]
            && item.kind != DefinitionKind::Unit
            && !category.starts_with("IFCREL")
        {
            report.record(codes::DEFINITIONS_DROPPED, category);
        }
    }
}
