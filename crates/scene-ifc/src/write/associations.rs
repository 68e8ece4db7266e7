//! The types, materials, classifications and groups that a node's properties tell of.
//!
//! This undoes what `scene_core::ifc` flattens. What does not fit stays a property of its group.

use foldhash::HashMap;
use scene_core::{Property, Value};

use super::classes::Classes;
use super::records::{Id, List, Optional, label};
use super::sets::Fields;
use super::values::metres;
use super::{Bond, Output};
use crate::codes;
use crate::schema::Class;
use crate::step::text::{Quoted, Real};

const TYPE: &str = "Type";
const MATERIAL: &str = "Material";
const CLASSIFICATION: &str = "Classification";
const GROUP: &str = "Group";

/// What has been written, by its record without any GUID of our making.
#[derive(Default)]
pub(super) struct Associations(HashMap<String, Id>);

fn find<'p>(properties: &[&'p Property], group: &str, name: &str) -> Option<&'p Property> {
    properties.iter().copied().find(|it| &*it.group == group && &*it.name == name)
}

/// The value of a property that is no more than a text.
fn text(property: &Property) -> Option<&str> {
    if let (Value::Text(text), None) = (&property.value, &property.unit) {
        Some(text)
    } else {
        None
    }
}

fn remove(properties: &mut Vec<&Property>, used: &[Option<&Property>]) {
    properties.retain(|&property| !used.iter().flatten().any(|&it| std::ptr::eq(it, property)));
}

impl Associations {
    /// Takes from an object's properties those that say what it is associated with.
    pub(super) fn add(
        &mut self,
        object: Id,
        class: &Class,
        properties: &mut Vec<&Property>,
        classes: &mut Classes,
        output: &mut Output<'_>,
    ) {
        if class.is_a("IfcProject") {
            return;
        }
        if let Some(kind) = self.type_of(class, properties, classes, output) {
            output.bind(Bond::Type, kind, object);
        }
        if class.is_a("IfcElement")
            && !class.is_a("IfcVirtualElement")
            && let Some(material) = self.material(properties, output)
        {
            output.bind(Bond::Material, material, object);
        }
        self.classify(object, properties, output);
        properties.retain(|property| {
            let group =
                (&*property.group == GROUP).then(|| self.group(property, class, classes, output));
            group.flatten().map(|group| output.bind(Bond::Group, group, object)).is_none()
        });
    }

    fn shared(&mut self, record: String, output: &mut Output<'_>) -> Id {
        *self.0.entry(record).or_insert_with_key(|record| output.records.add(record))
    }

    /// An entity with a GUID, which is `wanted` if that is free.
    fn rooted(&mut self, mut fields: Fields, wanted: Option<&str>, output: &mut Output<'_>) -> Id {
        fields.put("GlobalId", label(wanted));
        *self.0.entry(fields.to_string()).or_insert_with(|| {
            if !wanted.is_some_and(|guid| output.claim_guid(guid)) {
                fields.put("GlobalId", output.new_guid(&fields.class.category));
            }
            output.records.add(&fields)
        })
    }

    /// The schema gives each class of element one class of type, which has its name.
    fn type_of(
        &mut self,
        class: &Class,
        properties: &mut Vec<&Property>,
        classes: &mut Classes,
        output: &mut Output<'_>,
    ) -> Option<Id> {
        let (category, guid) =
            (find(properties, TYPE, "Category")?, find(properties, TYPE, "GUID"));
        let stated = classes.named(text(category)?).filter(|it| it.is_a("IfcTypeProduct"))?;
        let own = classes.named(&format!("{}Type", class.name()));
        let kind = own.filter(|own| !own.is_abstract && !stated.is_a(own.name())).unwrap_or(stated);
        let mut rest = properties.clone();
        remove(&mut rest, &[Some(category), guid]);
        let mut fields = Fields::new(kind, String::new());
        fields.take_attributes(TYPE, &mut rest, output.report);
        if fields.class.is_abstract || fields.get("Name").is_none() || !fields.complete() {
            return None;
        }
        *properties = rest;
        Some(self.rooted(fields, guid.and_then(text), output))
    }

    fn material(&mut self, properties: &mut Vec<&Property>, output: &mut Output<'_>) -> Option<Id> {
        let [one, many, set, layers] = ["Name", "Names", "LayerSet", "LayerThicknesses"]
            .map(|name| find(properties, MATERIAL, name));
        let source = one.or(many)?;
        let names = match &source.value {
            Value::List(names) if one.is_none() && !names.is_empty() => &names[..],
            name => std::slice::from_ref(name),
        };
        let thicknesses = layers.and_then(|layers| {
            let (Value::List(values), unit) = (&layers.value, layers.unit.as_deref()?) else {
                return None;
            };
            let per_metre = 1.0 / metres(unit)?;
            let in_metres = |value: &Value| {
                Some(value.as_f64()? / per_metre).filter(|it| (0.0..f64::INFINITY).contains(it))
            };
            values
                .iter()
                .map(in_metres)
                .collect::<Option<Vec<_>>>()
                .filter(|all| all.len() == names.len())
        });
        // Only a layer can be without a material.
        let is_name = |name: &Value| {
            matches!(name, Value::Text(_)) || (*name == Value::Null && thicknesses.is_some())
        };
        if !names.iter().all(is_name) {
            return None;
        }
        let mut add =
            |name: &str| self.shared(format!("IFCMATERIAL({},$,$)", Quoted(name)), output);
        let materials: Vec<Option<Id>> =
            names.iter().map(|name| name.as_str().map(&mut add)).collect();
        let Some(thicknesses) = thicknesses else {
            remove(properties, &[Some(source)]);
            let list = format!("IFCMATERIALLIST({})", List(materials.iter().flatten()));
            return if let [only] = materials[..] { only } else { Some(self.shared(list, output)) };
        };
        if layers.is_some_and(|layers| layers.unit.as_deref() != Some("METRE")) {
            output.report.record(codes::IN_METRES, "LayerThicknesses");
        }
        let set = set.filter(|set| text(set).is_some());
        remove(properties, &[Some(source), set, layers]);
        // A layer belongs to one set alone.
        let layer = |(material, thickness): (&Option<Id>, &f64)| {
            format!("IFCMATERIALLAYER({},{},$,$,$,$,$)", Optional(*material), Real(*thickness))
        };
        let records: Vec<String> = materials.iter().zip(&thicknesses).map(layer).collect();
        let name = label(set.and_then(text));
        Some(*self.0.entry(format!("{name}{}", List(&records))).or_insert_with(|| {
            let layers: Vec<Id> = records.iter().map(|record| output.records.add(record)).collect();
            output.records.add(format_args!("IFCMATERIALLAYERSET({},{name},$)", List(layers)))
        }))
    }

    /// A code is under its system's name, and its title follows it under `SYSTEM name`.
    fn classify(&mut self, object: Id, properties: &mut Vec<&Property>, output: &mut Output<'_>) {
        let is_label = |property: &&Property| {
            &*property.group == CLASSIFICATION
                && text(property).is_some_and(|it| !it.is_empty())
                && !property.name.is_empty()
        };
        let mut labels = properties.extract_if(.., |property| is_label(property)).peekable();
        while let Some(first) = labels.next() {
            let (system, code, title) =
                match first.name.strip_suffix(" name").filter(|it| !it.is_empty()) {
                    Some(system) => (system, None, Some(first)),
                    None => {
                        let is_title =
                            |next: &&Property| next.name.strip_suffix(" name") == Some(&first.name);
                        (&*first.name, Some(first), labels.next_if(is_title))
                    }
                };
            let system =
                self.shared(format!("IFCCLASSIFICATION($,$,$,{},$,$,$)", Quoted(system)), output);
            let [code, title] = [code, title].map(|part| label(part.and_then(text)));
            let record = format!("IFCCLASSIFICATIONREFERENCE($,{code},{title},{system},$,$)");
            let reference = self.shared(record, output);
            output.bind(Bond::Classification, reference, object);
        }
    }

    /// A group's name is under its class.
    fn group(
        &mut self,
        property: &Property,
        member: &Class,
        classes: &mut Classes,
        output: &mut Output<'_>,
    ) -> Option<Id> {
        let class = classes.named(&property.name).filter(|class| class.is_a("IfcGroup"))?;
        let may_join = !class.is_a("IfcZone") || member.is_any(&["IfcSpace", "IfcSpatialZone"]);
        let mut fields = Fields::new(class, String::new());
        fields.put("Name", Quoted(text(property)?));
        (may_join && fields.complete()).then(|| self.rooted(fields, None, output))
    }
}
