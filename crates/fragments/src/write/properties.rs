//! Changing one element's properties, where sets, members and types are shared.

use hashbrown::{HashMap, HashSet};

use super::buffer::content_hash;
use super::builder::State;
use super::strings::Symbol;
use crate::read::properties::{MAX_NESTING, MEMBERS, is_type, is_value};
use crate::{Attribute, Builder, Error, LocalId, Result, Value};

/// The relations that lead from an element or a type to its sets and its type.
const DEFINITIONS: [&str; 3] = ["IsDefinedBy", "HasPropertySets", "IsTypedBy"];

/// Each relation that leads back to an item's users, after one that it answers.
pub(super) const INVERSES: [(&str, &str); 7] = [
    ("IsDefinedBy", "DefinesOccurrence"),
    ("IsDefinedBy", "DefinesOcurrence"),
    ("IsDefinedBy", "ObjectTypeOf"),
    ("IsTypedBy", "ObjectTypeOf"),
    ("HasAssociations", "AssociatedTo"),
    ("ClassificationRefForObjects", "HasReferences"),
    ("HasAssignments", "IsGroupedBy"),
];

/// Where a value is stored.
struct Location {
    /// The items on the way from the element: its type perhaps, a set, and members.
    path: Vec<LocalId>,
    /// The attribute of the last of them.
    attribute: String,
    /// Whether that item holds other values too.
    is_part: bool,
}

impl Builder {
    /// Gives one element a property or quantity, and changes no other element. Returns the item
    /// that holds the value, which is the element's alone.
    ///
    /// A set or member that others share is copied first, and a value that comes from the type is
    /// overridden in a set of the element's own. An existing property keeps its class and unit,
    /// and its type too, unless `property` has a special type or another kind of value. Parts are
    /// named as `Outer/Inner` or `Range/UpperBoundValue`.
    ///
    /// ```
    /// use fragments::{Attribute, Builder, Model};
    ///
    /// let mut builder = Builder::new();
    /// let [front, back] = ["IFCDOOR"; 2].map(|category| builder.add_item(category));
    /// let set = builder.add_property_set(front, "Common", [Attribute::new("Rating", "EI 30")])?;
    /// builder.attach_property_set(back, set)?;
    /// builder.set_property(back, "Common", Attribute::new("Rating", "EI 60"))?;
    ///
    /// let model = Model::from_bytes(builder.to_bytes()?)?;
    /// let rating = |door| model.item(door).unwrap().property("Common", "Rating").unwrap();
    /// assert_eq!([rating(front), rating(back)], ["EI 30".into(), "EI 60".into()]);
    /// # Ok::<(), fragments::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such item, or the value is NaN or infinite. Nothing is changed then.
    pub fn set_property(
        &mut self,
        item: LocalId,
        set: &str,
        property: Attribute<'_>,
    ) -> Result<LocalId> {
        self.position(item)?;
        if let Some(problem) = property.value.unwritable(0) {
            let problem = format!("{:?} of item {item}: {problem}", property.name);
            return Err(Error::invalid("property", problem));
        }
        if let Some(Location { path, attribute, .. }) = self.locate(item, set, &property.name) {
            let holder = self.make_private(item, &path)?;
            let previous = self.stored_attribute(holder, &attribute);
            let type_name = kept_type(previous, &property);
            let value = Attribute { name: attribute.into(), value: property.value, type_name };
            return self.set_attribute(holder, value).map(|()| holder);
        }
        let inherited = self.locate_inherited(item, set, &property.name);
        let previous = inherited.as_ref().and_then(|location| {
            self.stored_attribute(*location.path.last()?, &location.attribute)
        });
        let type_name = kept_type(previous, &property);
        // A direct member of the type's set is the pattern for the element's own.
        let pattern = inherited.filter(|location| location.path.len() == 3 && !location.is_part);
        let (member, attribute) = match pattern {
            Some(location) => (self.copy_item(location.path[2])?, location.attribute),
            None => (self.add_single_value(&property.name)?, "NominalValue".to_owned()),
        };
        let value = Attribute { name: attribute.into(), value: property.value, type_name };
        self.set_attribute(member, value)?;
        self.add_member(item, set, member).map(|()| member)
    }

    /// Takes a property or quantity from one element, and changes no other element. Returns
    /// whether it had one.
    ///
    /// A set that others share is copied first. So is the type, if the value comes from there.
    ///
    /// # Errors
    /// If there is no such item.
    pub fn remove_property(&mut self, item: LocalId, set: &str, name: &str) -> Result<bool> {
        self.position(item)?;
        let mut had_one = false;
        while let Some(Location { mut path, attribute, is_part }) =
            self.locate(item, set, name).or_else(|| self.locate_inherited(item, set, name))
        {
            had_one = true;
            if is_part {
                let holder = self.make_private(item, &path)?;
                self.remove_attribute(holder, &attribute)?;
                continue;
            }
            // A set or complex property goes with its last member.
            while let [.., owner, _] = path[..]
                && !is_type(self.category_of(owner))
                && self.targets(owner, &MEMBERS).nth(1).is_none()
            {
                path.pop();
            }
            let Some((&gone, above)) = path.split_last() else { break };
            let owner = self.make_private(item, above)?;
            self.redirect(owner, gone, None)?;
        }
        Ok(had_one)
    }

    /// The existing items that relations of these names lead to.
    pub(super) fn targets<'a>(
        &'a self,
        item: LocalId,
        names: &'a [&str],
    ) -> impl Iterator<Item = LocalId> {
        let record = self.positions.get(item).map(|position| &self.records[position as usize]);
        let symbols: Vec<_> = names.iter().filter_map(|name| self.strings.find(name)).collect();
        let entries = record.into_iter().flat_map(|record| &record.relations);
        let named = entries.filter(move |(name, _)| symbols.contains(name));
        named.map(|&(_, target)| target).filter(|&target| self.position(target).is_ok())
    }

    pub(super) fn category_of(&self, item: LocalId) -> &str {
        self.position(item).map_or("", |at| self.strings.get(self.records[at as usize].category))
    }

    fn stored_attributes(&self, item: LocalId) -> impl Iterator<Item = Attribute<'_>> {
        let record = self.position(item).ok().map(|position| &self.records[position as usize]);
        let entries = record.into_iter().flat_map(|record| &record.attributes);
        entries.filter_map(|&(_, json)| Attribute::parse(self.strings.get(json)))
    }

    fn stored_attribute(&self, item: LocalId, name: &str) -> Option<Attribute<'_>> {
        self.stored_attributes(item).filter(|attribute| attribute.name == name).last()
    }

    fn name_of(&self, item: LocalId) -> std::borrow::Cow<'_, str> {
        self.stored_attribute(item, "Name")
            .and_then(|name| name.value.into_text())
            .unwrap_or_default()
    }

    fn sets_named<'a>(&'a self, item: LocalId, name: &'a str) -> impl Iterator<Item = LocalId> {
        let is_match =
            move |&set: &LocalId| !is_type(self.category_of(set)) && self.name_of(set) == name;
        self.targets(item, &DEFINITIONS).filter(is_match)
    }

    /// The first value of this name in the item's own sets.
    fn locate(&self, item: LocalId, set: &str, name: &str) -> Option<Location> {
        self.sets_named(item, set).find_map(|set| {
            // Sets such as `IFCDOORLININGPROPERTIES` hold their values as attributes.
            let is_attribute = self.category_of(set).ends_with("PROPERTIES")
                && name != "Name"
                && self.stored_attribute(set, name).is_some();
            if is_attribute {
                return Some(Location { path: vec![set], attribute: name.into(), is_part: true });
            }
            self.locate_below(&[set], name, &mut HashSet::new())
        })
    }

    fn locate_inherited(&self, item: LocalId, set: &str, name: &str) -> Option<Location> {
        let mut types =
            self.targets(item, &DEFINITIONS).filter(|&id| is_type(self.category_of(id)));
        types.find_map(|type_object| {
            let mut location = self.locate(type_object, set, name)?;
            location.path.insert(0, type_object);
            Some(location)
        })
    }

    fn locate_below(
        &self,
        above: &[LocalId],
        name: &str,
        seen: &mut HashSet<LocalId>,
    ) -> Option<Location> {
        self.targets(*above.last()?, &MEMBERS).find_map(|member| {
            let rest = name.strip_prefix(&*self.name_of(member)).filter(|_| seen.insert(member))?;
            let path = [above, &[member]].concat();
            let category = self.category_of(member);
            if rest.is_empty() && !category.contains("COMPLEX") {
                let stored = self.stored_attributes(member).find(|found| is_value(&found.name));
                let attribute = stored.map_or(value_attribute(category), |found| found.name.into());
                return Some(Location { path, attribute, is_part: false });
            }
            let part = rest.strip_prefix('/')?;
            if is_value(part) && self.stored_attribute(member, part).is_some() {
                return Some(Location { path, attribute: part.into(), is_part: true });
            }
            (path.len() <= MAX_NESTING).then(|| self.locate_below(&path, part, seen))?
        })
    }

    /// Copies the items of a path that others use too, and returns its last item, as it then is.
    fn make_private(&mut self, element: LocalId, path: &[LocalId]) -> Result<LocalId> {
        path.iter().try_fold(element, |owner, &item| {
            if self.users_of(item) <= 1 {
                return Ok(item);
            }
            let copy = self.copy_item(item)?;
            self.redirect(owner, item, Some(copy)).map(|()| copy)
        })
    }

    /// How many relations lead to an item. Those of removed items may still be counted.
    fn users_of(&mut self, item: LocalId) -> u32 {
        let users = self.users.get_or_insert_with(|| {
            let mut users = HashMap::new();
            let inverses: Vec<_> =
                INVERSES.iter().filter_map(|(_, back)| self.strings.find(back)).collect();
            let records = self.records.iter().filter(|record| record.state != State::Removed);
            for (name, target) in records.flat_map(|record| &record.relations) {
                *users.entry(*target).or_default() += u32::from(!inverses.contains(name));
            }
            users
        });
        users.get(&item).copied().unwrap_or_default()
    }

    /// A new item like this one, that nothing uses yet.
    fn copy_item(&mut self, item: LocalId) -> Result<LocalId> {
        let original = self.position(item)? as usize;
        let category = self.category_of(item).to_owned();
        let copy = self.add_item(&category);
        self.record(copy)?.attributes = self.records[original].attributes.clone();
        if let Some(guid) = self.records[original].guid {
            let guid = derived_guid(self.strings.get(guid), copy);
            self.set_guid(copy, &guid)?;
        }
        let inverses: Vec<_> =
            INVERSES.iter().filter_map(|(_, back)| self.strings.find(back)).collect();
        let relations = self.records[original].relations.iter().copied();
        let forward: Vec<_> = relations.filter(|(name, _)| !inverses.contains(name)).collect();
        for (name, target) in forward {
            // A target that is no item stays: a unit that is named and missing is not the project's.
            self.push_relation(copy, name, target)?;
            for back in self.inverses_to(target, item) {
                self.push_relation(target, back, copy)?;
            }
        }
        Ok(copy)
    }

    /// The names of the inverse relations by which `item` knows of `user`.
    fn inverses_to(&self, item: LocalId, user: LocalId) -> Vec<Symbol> {
        let Ok(position) = self.position(item) else { return Vec::new() };
        let entries = self.records[position as usize].relations.iter();
        let names = entries.filter(|&&(_, target)| target == user).map(|&(name, _)| name);
        names
            .filter(|&name| INVERSES.iter().any(|(_, back)| *back == self.strings.get(name)))
            .collect()
    }

    /// Makes `owner` use `new`, or nothing, in place of `old`. If that leaves `old` unused, it goes.
    fn redirect(&mut self, owner: LocalId, old: LocalId, new: Option<LocalId>) -> Result<()> {
        let users = self.users_of(old);
        let mut uses = 0;
        self.record(owner)?.relations.retain_mut(|(_, target)| {
            let is_old = *target == old;
            uses += u32::from(is_old);
            *target = new.filter(|_| is_old).unwrap_or(*target);
            !is_old || (new.is_some() && uses == 1)
        });
        let inverses = self.inverses_to(old, owner);
        self.record(old)?
            .relations
            .retain(|(name, target)| *target != owner || !inverses.contains(name));
        let counts = self.users.get_or_insert_default();
        counts.insert(old, users.saturating_sub(uses));
        if let Some(new) = new {
            *counts.entry(new).or_default() += 1;
            inverses.into_iter().try_for_each(|back| self.push_relation(new, back, owner))?;
        }
        if users <= uses { self.remove_with_members(old) } else { Ok(()) }
    }

    fn remove_with_members(&mut self, item: LocalId) -> Result<()> {
        let mut pending = vec![item];
        while let Some(item) = pending.pop() {
            let members: Vec<_> = self.targets(item, &MEMBERS).collect();
            self.remove_item(item)?;
            for member in members {
                let users = self.users_of(member);
                self.users.get_or_insert_default().insert(member, users.saturating_sub(1));
                pending.extend((users == 1 && member != item).then_some(member));
            }
        }
        Ok(())
    }

    pub(super) fn add_single_value(&mut self, name: &str) -> Result<LocalId> {
        let member = self.add_item("IFCPROPERTYSINGLEVALUE");
        self.set_attribute(member, Attribute::new("Name", name).with_type("IFCIDENTIFIER"))?;
        Ok(member)
    }

    /// Puts a member into the item's own set of that name and of its kind, which may be new.
    fn add_member(&mut self, item: LocalId, name: &str, member: LocalId) -> Result<()> {
        let (category, relation) = match self.category_of(member).starts_with("IFCQUANTITY") {
            true => ("IFCELEMENTQUANTITY", "Quantities"),
            false => ("IFCPROPERTYSET", "HasProperties"),
        };
        let existing = self.sets_named(item, name).find(|&set| self.category_of(set) == category);
        let set = match existing {
            Some(set) => self.make_private(item, &[set])?,
            None => {
                let set = self.add_item(category);
                self.set_attribute(set, Attribute::new("Name", name))?;
                match is_type(self.category_of(item)) {
                    true => self.add_relation(item, "HasPropertySets", set)?,
                    false => self.attach_property_set(item, set)?,
                }
                set
            }
        };
        self.add_relation(set, relation, member)
    }
}

/// The attribute in which a member of this category has its value.
fn value_attribute(category: &str) -> String {
    match category {
        "IFCPROPERTYENUMERATEDVALUE" => "EnumerationValues".into(),
        "IFCPROPERTYLISTVALUE" => "ListValues".into(),
        _ => match category.strip_prefix("IFCQUANTITY").and_then(|kind| kind.split_at_checked(1)) {
            Some((initial, rest)) => format!("{initial}{}Value", rest.to_lowercase()),
            None => "NominalValue".into(),
        },
    }
}

/// The type of the previous value, if the new one is of its kind and names no special type.
fn kept_type(
    previous: Option<Attribute<'_>>,
    new: &Attribute<'_>,
) -> Option<std::borrow::Cow<'static, str>> {
    let is_special =
        new.type_name.is_some() && new.type_name != Some(Attribute::type_for(&new.value).into());
    let is_same_kind = |old: &Value<'_>| {
        std::mem::discriminant(old) == std::mem::discriminant(&new.value)
            || old.as_f64().and(new.value.as_f64()).is_some()
    };
    let is_cut = |old: &Attribute<'_>| {
        old.type_name.as_deref() == Some("IFCINTEGER") && matches!(new.value, Value::Real(_))
    };
    let kept = previous.filter(|old| !is_special && is_same_kind(&old.value) && !is_cut(old));
    kept.as_ref().unwrap_or(new).type_name.as_deref().map(|name| name.to_owned().into())
}

/// An IFC GUID for a copy, from the original's and the copy's id.
fn derived_guid(original: &str, copy: LocalId) -> String {
    const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";
    const LENGTH: usize = 22;
    let number = content_hash(format!("{original} {copy}").as_bytes());
    (0..LENGTH).rev().map(|place| DIGITS[(number >> (6 * place)) as usize % 64] as char).collect()
}
