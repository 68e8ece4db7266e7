//! Giving one product its own copy of what it shares with others.

use scene_core::ifc::guid;

use super::{Editor, Overlay, Record};
use crate::Result;
use crate::step::Entity;
use crate::write::records::{Id, Optional};

const RELATING: &str = "RelatingPropertyDefinition";
const RELATED: &str = "RelatedObjects";

impl<'m> Editor<'_, 'm> {
    /// An entity that the caller alone uses: this one, or a copy of it.
    pub(super) fn own(&mut self, id: u32) -> Result<u32> {
        let (Some(users @ 2..), Some(mut copy)) = (self.users.get_mut(&id), self.overlay.get(id))
        else {
            return Ok(id);
        };
        *users -= 1;
        for member in self.members(id).map(|(_, members)| members).unwrap_or_default() {
            *self.users.entry(member).or_insert(1) += 1;
        }
        copy.put("GlobalId", self.new_guid(id));
        self.overlay.add(copy)
    }

    pub(super) fn own_set(&mut self, product: Entity<'m>, set: &mut u32) -> Result<()> {
        let own = self.own(*set)?;
        if own != *set {
            self.parted.insert((product.id(), *set));
            self.joined.push((product.id(), own));
            *set = own;
        }
        Ok(())
    }

    /// Takes one user from an entity, and removes it with the last.
    pub(super) fn release(&mut self, id: u32) {
        match self.users.get_mut(&id) {
            Some(users @ 2..) => *users -= 1,
            _ => self.overlay.put(id, None),
        }
    }

    /// A GUID that the file does not have, the same in every run.
    fn new_guid(&mut self, seed: u32) -> String {
        let project = self.graph.model.header("FILE_NAME").next().and_then(|name| name.text());
        let mut text = format!("{} {seed} {}", project.unwrap_or_default(), self.guids.len());
        loop {
            let guid = guid::from_text(&text);
            if self.guids.insert(guid.clone()) {
                return format!("'{guid}'");
            }
            text.push('+');
        }
    }

    /// A new entity with a GUID, and with a product's owner, which IFC2X3 requires.
    pub(super) fn rooted(&mut self, class: &str, product: u32) -> Record {
        let mut record = Record::empty(self.class(class));
        record.put("GlobalId", self.new_guid(product));
        let owner =
            self.overlay.attribute(product, "OwnerHistory").and_then(|owner| owner.reference());
        record.put("OwnerHistory", Optional(owner.map(|id| Id(id.into()))));
        record
    }

    /// Brings the relationships up to date.
    pub(super) fn finish(mut self) -> Result<Overlay<'m>> {
        for relationship in self.graph.model.all("IfcRelDefinesByProperties") {
            let sets: Vec<u32> = relationship.get(RELATING).references().collect();
            let has_left =
                |&object: &u32| sets.iter().any(|&set| self.parted.contains(&(object, set)));
            let (leavers, stayers): (Vec<u32>, Vec<u32>) =
                relationship.get(RELATED).references().partition(has_left);
            if leavers.is_empty() {
                continue;
            }
            // IFC4 lets one relationship give several sets, and a leaver keeps the others.
            self.joined.extend(
                leavers.iter().flat_map(|&object| sets.iter().map(move |&set| (object, set))),
            );
            let mut record = Record::of(relationship);
            record.put_references(RELATED, &stayers);
            self.overlay.put(relationship.id(), Some(record).filter(|_| !stayers.is_empty()));
        }
        for (product, set) in std::mem::take(&mut self.joined) {
            if !self.parted.contains(&(product, set)) {
                let mut record = self.rooted("IfcRelDefinesByProperties", product);
                record.put_references(RELATED, &[product]);
                record.put(RELATING, Id(set.into()));
                self.overlay.add(record)?;
            }
        }
        Ok(self.overlay)
    }
}
