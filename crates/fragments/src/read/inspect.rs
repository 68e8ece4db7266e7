//! Finds what reading gets past.

use super::decode;
use crate::generated as fb;
use crate::{
    Alignment, Attribute, Grid, LocalId, Model, Relation, Sample, Warning, WarningKind as Kind,
};

#[derive(Default)]
struct Findings(Vec<Warning>);

impl Findings {
    fn add(&mut self, kind: Kind, count: usize, place: impl FnOnce() -> String) {
        let count = count as u64;
        match self.0.iter_mut().find(|warning| warning.kind == kind) {
            Some(warning) => warning.count += count,
            None if count > 0 => self.0.push(Warning {
                kind,
                message: kind.description().into(),
                place: place(),
                count,
            }),
            None => {}
        }
    }

    fn add_if(&mut self, holds: bool, kind: Kind, place: impl FnOnce() -> String) {
        if holds {
            self.add(kind, 1, place);
        }
    }
}

impl Model<'_> {
    /// What is wrong in the file and was read past, one entry for each kind. The first call parses
    /// every attribute and relation.
    pub fn warnings(&self) -> &[Warning] {
        self.lookup.warnings.get_or_init(|| {
            let mut findings = Findings::default();
            self.inspect_layout(&mut findings);
            self.inspect_items(&mut findings);
            self.inspect_relations(&mut findings);
            self.inspect_tables(&mut findings);
            findings.0
        })
    }

    fn inspect_layout(&self, findings: &mut Findings) {
        use fb::Model as M;
        findings.add_if(self.is_misaligned(), Kind::MisalignedItems, || "categories".into());
        findings
            .add_if(self.has_guids_by_position(), Kind::GuidsByPosition, || "guids_items".into());
        let len = |slot| self.root().array::<4>(slot).len();
        for (name, is_unequal) in [
            ("guids", len(M::VT_GUIDS) != len(M::VT_GUIDS_ITEMS)),
            ("relations", len(M::VT_RELATIONS) != len(M::VT_RELATIONS_ITEMS)),
            ("categories", len(M::VT_CATEGORIES) < len(M::VT_LOCAL_IDS)),
        ] {
            findings.add_if(is_unequal, Kind::UnequalVectors, || name.into());
        }
        let is_unreadable = self.root().has(M::VT_METADATA) && self.metadata().is_none();
        findings.add_if(is_unreadable, Kind::BadJson, || "metadata".into());
    }

    fn inspect_items(&self, findings: &mut Findings) {
        for item in self.items() {
            let place = || format!("item {}", item.id());
            let is_repeat = self.position_of(item.id()) != Some(item.index());
            findings.add_if(is_repeat, Kind::RepeatedLocalId, place);
            let first = item
                .guid()
                .filter(|guid| !guid.is_empty())
                .and_then(|guid| self.item_by_guid(guid));
            findings.add_if(first.is_some_and(|first| first != item), Kind::RepeatedGuid, place);
            for json in item.attribute_strings().strings() {
                findings.add_if(Attribute::parse(json).is_none(), Kind::BadJson, place);
            }
            let has_bad_payload = match item.category() {
                Some(Alignment::CATEGORY) => item.alignment().is_none(),
                Some(Grid::CATEGORY) => item.grid().is_none(),
                _ => false,
            };
            findings.add_if(
                has_bad_payload && item.attribute("data").is_some(),
                Kind::BadJson,
                place,
            );
        }
    }

    fn inspect_relations(&self, findings: &mut Findings) {
        let is_missing = |id: &LocalId| self.position_of(*id).is_none();
        for (owner, strings) in self.relation_entries() {
            let place = || format!("relations of {owner}");
            findings.add_if(is_missing(&owner), Kind::DanglingRelation, place);
            for json in strings {
                let Some(relation) = Relation::parse(json) else {
                    findings.add(Kind::BadJson, 1, place);
                    continue;
                };
                let missing = relation.targets.into_iter().filter(is_missing).count();
                findings.add(Kind::DanglingRelation, missing, place);
            }
        }
    }

    fn inspect_tables(&self, findings: &mut Findings) {
        for index in 0..self.meshes_table().array::<16>(fb::Meshes::VT_SAMPLES).len() {
            let is_bad = Sample::read(self, index).is_none();
            findings.add_if(is_bad, Kind::BadSample, || format!("sample {index}"));
        }
        for (index, table) in self.index_tables().tables().enumerate() {
            let is_bad = decode::index(table).is_none();
            findings.add_if(is_bad, Kind::BadIndex, || format!("index {index}"));
        }
        let legacy = self.legacy_tables();
        findings.add(Kind::BadAlignment, legacy.missing_curves(), || "alignments".into());
        findings.add(Kind::ImplicitWalls, legacy.implicit_walls(), || "geometries".into());
    }

    /// Every owner of relations with their JSON, whether or not it is an item.
    pub(crate) fn relation_entries(
        &self,
    ) -> impl Iterator<Item = (LocalId, impl Iterator<Item = &str>)> {
        let owners = self.root().numbers(fb::Model::VT_RELATIONS_ITEMS).map(LocalId);
        let tables = self.root().list(fb::Model::VT_RELATIONS).tables();
        owners.zip(tables.map(|table| table.list(fb::Relation::VT_DATA).strings()))
    }
}
