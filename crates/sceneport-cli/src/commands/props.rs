//! `props`.

use std::io::{self, IsTerminal, Write};

use anyhow::Result;
use sceneport::ReadOptions;
use sceneport::scene_core::{Aspect, Node, Property, Scene};
use sceneport::scene_ops::tables::inert;
use serde_json::json;

use crate::arguments::Props;
use crate::console::{printable, write_json};
use crate::session::Session;

/// A longer name does not widen its column.
const MAX_COLUMN: usize = 48;

/// A node, or the model itself, with the properties to show.
struct Owner<'scene> {
    node: &'scene Node,
    path: String,
    properties: Vec<&'scene Property>,
}

pub(super) fn run(arguments: Props, session: &Session) -> Result<()> {
    let mut options = ReadOptions::default();
    (options.geometry, options.air, options.selection) =
        (false, true, arguments.select.selection());
    options.undrawn = true;
    let selection = options.selection.clone();
    let converter = session.reading(options);
    let (scene, found, report) =
        session.with_input(&arguments.file, |input| converter.find(input))?;
    session.console.report_on(&report, &[Aspect::Property, Aspect::Hierarchy]);

    let names: Vec<String> = arguments.names.iter().map(|name| name.to_lowercase()).collect();
    let has_name = |node: &Node| {
        node.name.iter().any(|own| names.iter().any(|name| own.to_lowercase().contains(name)))
    };
    let wanted: Vec<String> = arguments.properties.iter().map(|name| name.to_lowercase()).collect();
    let is_wanted = |own: &&Property| {
        wanted.is_empty()
            || [&own.name, &own.group].iter().any(|word| wanted.contains(&word.to_lowercase()))
    };
    let model = model_node(&scene);
    let nodes = found.into_iter().map(|id| (Some(id), &scene[id]));
    let is_narrowed = selection.names_nodes()
        || !(selection.within.is_empty() && selection.conditions.is_empty());
    let nodes = Some((None, &model))
        .filter(|_| !is_narrowed && !model.properties.is_empty())
        .into_iter()
        .chain(nodes);
    let owners = nodes.filter(|(_, node)| names.is_empty() || has_name(node)).map(|(id, node)| {
        let path = id.filter(|_| arguments.json).map(|id| scene.path(id)).unwrap_or_default();
        Owner { node, path, properties: node.properties.iter().filter(is_wanted).collect() }
    });
    let owners = owners.filter(|owner| {
        !owner.properties.is_empty() || (wanted.is_empty() && owner.node.guid.is_some())
    });

    super::print(session, |out| match (arguments.json, arguments.csv) {
        (true, _) => write_list(out, owners),
        (_, true) => write_csv(out, owners),
        _ => owners.into_iter().try_for_each(|owner| write_table(out, &owner)),
    })
}

/// The scene's own properties, as a node.
fn model_node(scene: &Scene) -> Node {
    let mut node = Node::named("(model)");
    node.properties.clone_from(&scene.properties);
    node
}

fn write_table(out: &mut dyn Write, owner: &Owner<'_>) -> io::Result<()> {
    let Node { name, category, guid, .. } = owner.node;
    let heading = [
        name.clone().or(Some("(unnamed)".into())),
        category.as_ref().map(|own| format!("[{own}]")),
        guid.clone(),
    ];
    writeln!(out, "{}", printable(&Vec::from_iter(heading.into_iter().flatten()).join(" ")))?;
    let widest = |part: fn(&Property) -> &str| {
        owner
            .properties
            .iter()
            .map(|own| printable(part(own)).chars().count())
            .max()
            .unwrap_or(0)
            .min(MAX_COLUMN)
    };
    let (groups, names) = (widest(|own| &own.group), widest(|own| &own.name));
    for Property { group, name, value, unit, .. } in &owner.properties {
        let (group, name, unit) =
            (printable(group), printable(name), unit.as_deref().unwrap_or_default());
        let line =
            format!("  {group:groups$}  {name:names$}  {}", printable(&format!("{value} {unit}")));
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn write_list<'scene>(
    out: &mut dyn Write,
    owners: impl Iterator<Item = Owner<'scene>>,
) -> io::Result<()> {
    let property = |Property { group, name, value, unit, source_type, .. }: &Property| json!({"group": group, "name": name, "value": value.plain(), "type": value.type_name(), "unit": unit, "source_type": source_type});
    write!(out, "[")?;
    for (at, Owner { node, path, properties }) in owners.enumerate() {
        write!(out, "{}", if at == 0 { "" } else { "," })?;
        let properties: Vec<_> = properties.into_iter().map(property).collect();
        let owner = json!({"name": node.name, "path": path, "guid": node.guid, "category": node.category, "properties": properties});
        write_json(out, &owner, false)?;
    }
    writeln!(out, "]")
}

fn write_csv<'scene>(
    out: &mut dyn Write,
    owners: impl Iterator<Item = Owner<'scene>>,
) -> io::Result<()> {
    let to_terminal = io::stdout().is_terminal();
    let cell = |text: Option<&str>| {
        let text = inert(text.unwrap_or_default());
        if to_terminal { printable(&text).into_owned() } else { text.into_owned() }
    };
    // Quoted text stays one cell where a spreadsheet splits at semicolons or tabs instead.
    let mut csv =
        csv::WriterBuilder::new().quote_style(csv::QuoteStyle::NonNumeric).from_writer(out);
    csv.write_record(["node", "guid", "category", "group", "property", "value", "type", "unit"])?;
    for Owner { node, properties, .. } in owners {
        let [name, guid, category] =
            [node.name.as_deref(), node.guid.as_deref(), node.category.as_deref()].map(cell);
        for own in properties {
            let is_number = own.value.as_f64().is_some_and(f64::is_finite);
            let value =
                if is_number { own.value.to_string() } else { cell(Some(&own.value.to_string())) };
            let [group, property, unit] =
                [Some(&*own.group), Some(&*own.name), own.unit.as_deref()].map(cell);
            csv.write_record([
                &name,
                &guid,
                &category,
                &group,
                &property,
                &value,
                own.value.type_name(),
                &unit,
            ])?;
        }
    }
    csv.flush()
}
