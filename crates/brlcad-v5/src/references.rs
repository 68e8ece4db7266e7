//! Which objects use which.

use bstr::BString;
use foldhash::HashSet;

use crate::{Body, Database, Kind, Object, Result};

impl Object<'_> {
    /// The names of the objects that this one uses directly, repeats included: a combination's
    /// members, a sketch, an array of samples, or the top of a submodel in the same file.
    ///
    /// # Errors
    /// If its body is malformed.
    pub fn references(&self) -> Result<Vec<BString>> {
        if !Body::can_refer(self.kind()) {
            return Ok(Vec::new());
        }
        Ok(self.body()?.references_mut().into_iter().map(std::mem::take).collect())
    }
}

impl Database<'_> {
    /// The objects that BRL-CAD's `tops` lists, sorted by name: those that are not hidden and that
    /// nothing uses. As there, use by an ebm, a vol or a submodel does not count.
    pub fn tops(&self) -> Vec<Object<'_>> {
        let counts =
            |user: &Object<'_>| !matches!(user.kind(), Kind::Ebm | Kind::Vol | Kind::Submodel);
        let names = self.objects().filter(counts).flat_map(|user| user.references()).flatten();
        let [mut used, mut all] = [
            Vec::from_iter(names.filter_map(|name| self.get(name)).map(|object| object.offset)),
            Vec::from_iter(self.offsets()),
        ];
        used.sort_unstable();
        all.sort_unstable();
        let unused = all.into_iter().filter(|offset| used.binary_search(offset).is_err());
        let mut tops: Vec<_> = unused.filter_map(|offset| self.object_at(offset)).collect();
        tops.retain(|top| !top.is_hidden());
        tops.sort_unstable_by_key(Object::name);
        tops
    }

    /// The objects that use `name` directly, in file order.
    pub fn users(&self, name: impl AsRef<[u8]>) -> Vec<Object<'_>> {
        let uses = |names: Vec<BString>| names.iter().any(|used| used == name.as_ref());
        self.objects().filter(|object| object.references().is_ok_and(uses)).collect()
    }

    /// Everything that `name` needs, directly or not, each once and nearest first. Shader macros
    /// and material objects are included. Names that lead nowhere are left out.
    ///
    /// # Errors
    /// If no object has this name.
    pub fn dependencies(&self, name: impl AsRef<[u8]>) -> Result<Vec<Object<'_>>> {
        Ok(self.with_dependencies(vec![self.object(name)?]).split_off(1))
    }

    /// These objects, and after them all others that they need.
    pub(crate) fn with_dependencies<'s>(&'s self, mut found: Vec<Object<'s>>) -> Vec<Object<'s>> {
        let mut seen: HashSet<_> = found.iter().map(Object::id).collect();
        let mut next = 0;
        while let Some(&object) = found.get(next) {
            let mut names = object.references().unwrap_or_default();
            names.extend(self.attribute_references(&object));
            let used = names.iter().filter_map(|name| self.get(name));
            found.extend(used.filter(|used| seen.insert(used.id())));
            next += 1;
        }
        found
    }

    /// The shader macros and the material object that an object's attributes name.
    pub(crate) fn attribute_references(&self, object: &Object<'_>) -> Vec<BString> {
        let attributes = object.standard_attributes();
        let is_material = |name: &_| self.get(name).is_some_and(|o| o.kind() == Kind::Material);
        let mut names =
            Vec::from_iter(attributes.material_name().map(Into::into).filter(is_material));
        if let Some(mut shader) = attributes.shader().and_then(crate::Shader::parse) {
            shader.visit_macros(&mut |name| names.push(name.as_str().into()));
        }
        names
    }
}
