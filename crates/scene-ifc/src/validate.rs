//! The rules that an IFC file can break.

use std::fmt;

use foldhash::HashMap;
use scene_core::ifc::guid;

use crate::step::{Entity, Model};

/// How many breaches of one rule are listed. The last says how many more there are.
const MAX_LISTED: usize = 1000;

/// A rule of IFC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Every statement has the syntax of STEP.
    Syntax,
    /// The header names a schema.
    Header,
    /// No two entities have one number.
    UniqueNumber,
    /// Every entity is of a class that its schema has, and that is not abstract.
    Class,
    /// Every entity has as many attributes as its class.
    AttributeCount,
    /// Every reference leads to an entity.
    Reference,
    /// A reference leads to an entity of the class that the attribute wants.
    ReferenceClass,
    /// Every GUID is 22 characters of IFC's base 64.
    Guid,
    /// No two entities have one GUID.
    UniqueGuid,
    /// There is one project.
    Project,
}

impl Rule {
    /// Its name in kebab case.
    pub fn name(self) -> &'static str {
        self.facts().0
    }

    /// What to do about a breach.
    pub fn remedy(self) -> &'static str {
        self.facts().1
    }

    fn facts(self) -> (&'static str, &'static str) {
        const EXPORT: &str = "export the file again";
        match self {
            Self::Syntax => ("syntax", "correct its quotes, commas and brackets"),
            Self::Header => ("header", "add FILE_SCHEMA to the header"),
            Self::UniqueNumber => ("unique-number", "give one of them another number"),
            Self::Class => ("class", "use a class of the schema, or correct FILE_SCHEMA"),
            Self::AttributeCount => ("attribute-count", "write $ for each that has no value"),
            Self::Reference => ("reference", EXPORT),
            Self::ReferenceClass => ("reference-class", EXPORT),
            Self::Guid => {
                ("guid", "give it 22 characters of 0-9, A-Z, a-z, _ and $, the first below 4")
            }
            Self::UniqueGuid => ("unique-guid", "give one of them a new GUID"),
            Self::Project => ("project", EXPORT),
        }
    }
}

/// One breach of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// The line or the entity.
    pub place: String,
    /// What was found.
    pub message: String,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}; {}", self.place, self.message, self.rule.remedy())
    }
}

#[derive(Default)]
struct Findings {
    listed: Vec<Violation>,
    counts: std::collections::BTreeMap<Rule, usize>,
}

impl Findings {
    fn add(&mut self, rule: Rule, place: impl fmt::Display, message: impl fmt::Display) {
        /// A place quotes a GUID, which in a broken file may be of any length.
        const MAX_LETTERS: usize = 200;
        let count = self.counts.entry(rule).or_default();
        *count += 1;
        if *count <= MAX_LISTED {
            let (place, message) = (place.to_string(), message.to_string());
            let [place, message] =
                [place, message].map(|text| text.chars().take(MAX_LETTERS).collect());
            self.listed.push(Violation { rule, place, message });
        }
    }

    fn check_attributes(&mut self, entity: Entity<'_>, wanted: &[Option<&'static str>]) {
        let mut count = 0;
        for (position, param) in entity.params().enumerate() {
            count += 1;
            let Some(&Some(class)) = wanted.get(position) else { continue };
            let targets = param.references().filter_map(|id| entity.model.entity(id));
            for target in
                targets.filter(|target| target.class().is_in_schema && !target.is_a(class))
            {
                let (name, id) = (entity.class().attributes[position].name, target.id());
                let message =
                    format_args!("its {name} #{id} is an {}, and no {class}", target.kind());
                self.add(Rule::ReferenceClass, Number(entity), message);
            }
        }
        if count != wanted.len() {
            let message = format_args!("it has {count} attributes, and its class {}", wanted.len());
            self.add(Rule::AttributeCount, Number(entity), message);
        }
    }
}

/// Names an entity without parsing it.
struct Number<'a>(Entity<'a>);

impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}={}", self.0.id(), self.0.class().category)
    }
}

impl Model<'_> {
    /// Checks the file's syntax, classes, references and GUIDs, but not the schema's further rules.
    pub fn validate(&self) -> Vec<Violation> {
        let mut findings = Findings::default();
        for line in self.malformed_lines() {
            findings.add(
                Rule::Syntax,
                format_args!("line {line}"),
                "the statement cannot be parsed",
            );
        }
        if self.stated_schema().is_none() {
            findings.add(Rule::Header, "header", "it names no schema");
        }
        for id in &self.repeated {
            findings.add(
                Rule::UniqueNumber,
                format_args!("#{id}"),
                "several entities have this number",
            );
        }
        let schema = self.schema();
        let targets = |class: &crate::schema::Class| -> Vec<_> {
            class
                .attributes
                .iter()
                .map(|it| schema.class(it.type_name).map(|it| it.name()))
                .collect()
        };
        let wanted: Vec<_> = self.classes.iter().map(targets).collect();
        for entity in self.entities(|_| true) {
            if !entity.class().is_in_schema {
                findings.add(
                    Rule::Class,
                    Number(entity),
                    format_args!("{schema} has no such class"),
                );
            } else if entity.class().is_abstract {
                findings.add(Rule::Class, Number(entity), "its class is abstract");
            } else {
                findings.check_attributes(entity, &wanted[entity.class_index()]);
            }
            for id in entity.params().all_references().filter(|&id| self.entity(id).is_none()) {
                findings.add(
                    Rule::Reference,
                    Number(entity),
                    format_args!("there is no entity #{id}"),
                );
            }
        }
        let mut owners = HashMap::default();
        for entity in self.all("IfcRoot") {
            let text = entity.text("GlobalId").unwrap_or_default();
            let Some(number) = guid::decode(&text) else {
                findings.add(Rule::Guid, Number(entity), format_args!("{text:?} is no GUID"));
                continue;
            };
            let first = *owners.entry(number).or_insert(entity.id());
            if first != entity.id() {
                findings.add(
                    Rule::UniqueGuid,
                    Number(entity),
                    format_args!("#{first} has the GUID {text} too"),
                );
            }
        }
        let projects = self.all("IfcProject").count();
        // A library of types needs no project.
        if projects > 1 || (projects == 0 && self.all("IfcProjectLibrary").next().is_none()) {
            findings.add(Rule::Project, "file", format_args!("it has {projects} projects"));
        }
        let Findings { mut listed, counts } = findings;
        listed.extend(counts.into_iter().filter(|&(_, count)| count > MAX_LISTED).map(
            |(rule, count)| {
                let message = format!("{} more places break the rule", count - MAX_LISTED);
                Violation { rule, place: "file".into(), message }
            },
        ));
        listed
    }
}
