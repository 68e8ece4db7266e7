//! The builder's attributes, values and entity types.

use super::keys::{find, next_id};
use crate::rows::{Attribute, EntityAttribute, EntityType, SchemaAttribute};
use crate::{AttributeId, Builder, DataType, EntityId, Error, Result, TypeId, Value};

impl Builder {
    /// Gives an entity a value, defining the attribute by the value's type if it is new.
    ///
    /// # Errors
    /// As for [`Builder::define_attribute`] and [`Builder::set_value`].
    pub fn set<'a>(
        &mut self,
        entity: EntityId,
        category: &str,
        name: &str,
        value: impl Into<Value<'a>>,
    ) -> Result<()> {
        let value = value.into();
        require_valid(value)?;
        let kind = self.entity(entity)?.type_id;
        if self.attribute_position(category, name).is_none() {
            self.require_allowed(kind, None, name)?;
        }
        let attribute = self.define_attribute(category, name, value.data_type())?;
        self.set_value(entity, attribute, value)
    }

    fn attribute_position(&self, category: &str, name: &str) -> Option<usize> {
        self.keys.attribute_names.get(category)?.get(name).copied()
    }

    /// Defines an attribute, or finds the one with this category and name. The category has `.`
    /// between its levels.
    ///
    /// # Errors
    /// If the category is `Bruce` or below it, or the attribute exists with another type.
    pub fn define_attribute(
        &mut self,
        category: &str,
        name: &str,
        data_type: DataType,
    ) -> Result<AttributeId> {
        let refuse = |problem: &str| {
            Err(Error::invalid("attribute", format!("{category:?} {name:?} {problem}")))
        };
        if let Some(known) =
            self.attribute_position(category, name).map(|at| &self.tables.attributes[at])
        {
            let clash =
                || refuse(&format!("holds {:?} values, not {data_type:?} ones", known.data_type));
            return if known.data_type == data_type { Ok(known.id) } else { clash() };
        } else if Attribute::is_reserved(category, name) {
            return refuse(
                "is under Bruce, which belongs to the platform; choose another category",
            );
        } else if matches!(data_type, DataType::Unknown(_)) {
            return refuse("needs one of the five known types");
        }
        let (id, position) =
            (AttributeId(next_id(&mut self.keys.last.attribute)?), self.tables.attributes.len());
        self.keys.attributes.insert(id, position);
        self.keys.attribute_names.entry(category.into()).or_default().insert(name.into(), position);
        let (category, name) = (Some(category.into()), Some(name.to_owned()));
        let display_name = name.clone();
        self.tables.attributes.push(Attribute {
            id,
            category,
            name,
            data_type,
            display_name,
            ..Default::default()
        });
        Ok(id)
    }

    /// Sets the label and the description that people see for an attribute.
    ///
    /// # Errors
    /// If there is no such attribute.
    pub fn describe_attribute(
        &mut self,
        attribute: AttributeId,
        display_name: &str,
        description: Option<&str>,
    ) -> Result<()> {
        let row = &mut self.tables.attributes[find(&self.keys.attributes, attribute, "attribute")?];
        (row.display_name, row.description) =
            (Some(display_name.into()), description.map(Into::into));
        Ok(())
    }

    /// Gives an entity a value, in place of the one that it had.
    ///
    /// # Errors
    /// If the value is not [valid](Value::is_valid) or not of the attribute's type, or the entity's
    /// type is strict and does not list the attribute.
    pub fn set_value<'a>(
        &mut self,
        entity: EntityId,
        attribute: AttributeId,
        value: impl Into<Value<'a>>,
    ) -> Result<()> {
        let value = value.into();
        require_valid(value)?;
        let kind = self.entity(entity)?.type_id;
        let definition =
            &self.tables.attributes[find(&self.keys.attributes, attribute, "attribute")?];
        let (name, wanted) = (definition.key().1, definition.data_type);
        if value.data_type() != wanted {
            return Err(Error::invalid(
                "value",
                format!("{name:?} holds {wanted:?} values, not {value:?}"),
            ));
        }
        self.require_allowed(kind, Some(attribute), name)?;
        let rows = self.keys.values.get(&entity).map_or(&[][..], Vec::as_slice);
        let values = &mut self.tables.values;
        match rows.binary_search_by_key(&attribute, |&row| values[row as usize].attribute) {
            Ok(at) => value.store(&mut values[rows[at] as usize]),
            Err(_) => self.push_value(entity, attribute, value),
        }
        kind.map_or(Ok(()), |kind| self.list_attribute(kind, attribute))
    }

    pub(super) fn push_value(
        &mut self,
        entity: EntityId,
        attribute: AttributeId,
        value: Value<'_>,
    ) {
        let mut row = EntityAttribute { entity, attribute, ..Default::default() };
        value.store(&mut row);
        let (rows, values) = (self.keys.values.entry(entity).or_default(), &self.tables.values);
        let at = rows.partition_point(|&row| values[row as usize].attribute <= attribute);
        rows.insert(at, values.len() as u32);
        self.tables.values.push(row);
    }

    /// The type of this name. If there is none, it adds one that accepts any attribute, and lists
    /// those that its entities have.
    ///
    /// # Errors
    /// If no id is left.
    pub fn define_type(&mut self, name: &str) -> Result<TypeId> {
        match self.keys.type_names.get(name) {
            Some(&position) => Ok(self.tables.types[position].id),
            None => self.add_type(name),
        }
    }

    fn add_type(&mut self, name: &str) -> Result<TypeId> {
        let id = TypeId(next_id(&mut self.keys.last.entity_type)?);
        self.keys.types.insert(id, self.tables.types.len());
        self.keys.type_names.entry(name.into()).or_insert(self.tables.types.len());
        self.tables.types.push(EntityType { id, name: Some(name.into()), ..Default::default() });
        Ok(id)
    }

    /// Adds a type whose entities may have only these attributes.
    ///
    /// # Errors
    /// If one of the attributes does not exist.
    pub fn add_strict_type(&mut self, name: &str, attributes: &[AttributeId]) -> Result<TypeId> {
        attributes
            .iter()
            .try_for_each(|&id| find(&self.keys.attributes, id, "attribute").map(drop))?;
        let kind = self.add_type(name)?;
        self.tables.types[self.keys.types[&kind]].is_strict = true;
        attributes
            .iter()
            .try_for_each(|&attribute| self.list_attribute(kind, attribute))
            .map(|()| kind)
    }

    /// Gives an entity a type.
    ///
    /// # Errors
    /// If the type is strict, and the entity has a value that it does not list.
    pub fn set_type(&mut self, entity: EntityId, kind: TypeId) -> Result<()> {
        find(&self.keys.types, kind, "type")?;
        let rows = self.keys.values.get(&entity).into_iter().flatten();
        let known = rows.filter_map(|&row| {
            self.keys.attributes.get(&self.tables.values[row as usize].attribute)
        });
        let attributes: Vec<_> = known.map(|&position| &self.tables.attributes[position]).collect();
        attributes
            .iter()
            .try_for_each(|row| self.require_allowed(Some(kind), Some(row.id), row.key().1))?;
        let ids: Vec<_> = attributes.iter().map(|row| row.id).collect();
        self.entity(entity)?.type_id = Some(kind);
        ids.into_iter().try_for_each(|attribute| self.list_attribute(kind, attribute))
    }

    /// Lists an attribute in a type, so that the entities of a strict one may have it.
    ///
    /// # Errors
    /// If there is no such type or attribute.
    pub fn allow_attribute(&mut self, kind: TypeId, attribute: AttributeId) -> Result<()> {
        find(&self.keys.types, kind, "type")?;
        find(&self.keys.attributes, attribute, "attribute")?;
        self.list_attribute(kind, attribute)
    }

    fn require_allowed(
        &self,
        kind: Option<TypeId>,
        attribute: Option<AttributeId>,
        name: &str,
    ) -> Result<()> {
        let kind = kind.and_then(|id| self.keys.types.get(&id)).map(|&at| &self.tables.types[at]);
        let Some(kind) = kind.filter(|kind| kind.is_strict) else { return Ok(()) };
        if attribute.is_some_and(|attribute| self.keys.listed.contains(&(kind.id, attribute))) {
            return Ok(());
        }
        let kind = kind.name.as_deref().unwrap_or_default();
        Err(Error::invalid(
            "value",
            format!("the strict type {kind:?} does not list the attribute {name:?}"),
        ))
    }

    pub(super) fn list_attribute(&mut self, type_id: TypeId, attribute: AttributeId) -> Result<()> {
        if self.keys.listed.insert((type_id, attribute)) {
            let id = Some(next_id(&mut self.keys.last.listed)?);
            let next = self.keys.next_listed.entry(type_id).or_default();
            let number = Some(std::mem::replace(next, next.saturating_add(1)));
            self.tables.schema_attributes.push(SchemaAttribute { id, type_id, attribute, number });
        }
        Ok(())
    }
}

fn require_valid(value: Value<'_>) -> Result<()> {
    let refusal = || {
        Error::invalid(
            "value",
            format!("{value:?} is neither a finite number nor a real date or time in ISO 8601"),
        )
    };
    value.is_valid().then_some(()).ok_or_else(refusal)
}
