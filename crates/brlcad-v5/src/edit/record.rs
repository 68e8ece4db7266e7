//! An owned object, ready to be written.

use bstr::{BStr, BString, ByteSlice};

use crate::global::GLOBAL;
use crate::solids::{Bot, BotMode};
use crate::wrapper::Parts;
use crate::{Attributes, Body, Error, Expression, Global, Result, Shader};

/// An object that is not, or no longer, part of a database.
///
/// ```
/// use brlcad_v5::solids::Ell;
/// use brlcad_v5::{Record, Shader};
///
/// let ball = Record::new("ball.s", Ell::sphere([0.0; 3], 25.0));
/// let marble = Record::region("marble.r", "ball.s")
///     .with_color([40, 90, 200])
///     .with_shader(&Shader::new("glass"));
/// assert!(marble.attributes.is_region());
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Record {
    /// The name, which may not be empty or hold a zero byte.
    pub name: BString,
    /// Whether BRL-CAD leaves the object out of listings.
    pub hidden: bool,
    /// The attributes.
    pub attributes: Attributes,
    /// The content.
    pub body: Body,
    /// The code and bytes of an attribute block that is marked as compressed.
    pub(crate) compressed_attributes: Option<(u8, Vec<u8>)>,
}

impl Record {
    /// An object without attributes.
    pub fn new(name: impl AsRef<[u8]>, body: impl Into<Body>) -> Self {
        Self {
            name: name.as_ref().into(),
            hidden: false,
            attributes: Attributes::new(),
            body: body.into(),
            compressed_attributes: None,
        }
    }

    /// One part, made of one material.
    pub fn region(name: impl AsRef<[u8]>, shape: impl Into<Expression>) -> Self {
        let mut record = Self::new(name, shape.into());
        record.attributes.set_region(true);
        record
    }

    /// An assembly of regions and other groups, given as names or as placed members.
    pub fn group(
        name: impl AsRef<[u8]>,
        members: impl IntoIterator<Item = impl Into<Expression>>,
    ) -> Self {
        Self::new(name, Expression::union_of(members))
    }

    /// Sets the colour.
    #[must_use]
    pub fn with_color(mut self, color: [u8; 3]) -> Self {
        self.attributes.set_color(Some(color));
        self
    }

    /// Sets the shader.
    #[must_use]
    pub fn with_shader(mut self, shader: &Shader) -> Self {
        self.attributes.set_shader(Some(&shader.to_string()));
        self
    }

    /// Sets any attribute.
    #[must_use]
    pub fn with_attribute(mut self, name: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> Self {
        self.attributes.set(name, value);
        self
    }

    /// The object as it would lie in a file. Only the layout is checked, not the geometry.
    ///
    /// # Errors
    /// If the name is empty or holds a zero byte, or the attributes or the body cannot be encoded.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let invalid = |problem| Error::invalid(self.name.as_bstr(), problem);
        if self.name.is_empty() || self.name.contains(&0) {
            return Err(invalid("a name may not be empty or hold a zero byte".into()));
        }
        let (attribute_compression, attributes) = match &self.compressed_attributes {
            None => (0, self.attributes.encode().map_err(invalid)?),
            Some(compressed) if self.attributes.is_empty() => compressed.clone(),
            Some(_) => return Err(invalid("compressed attributes cannot be added to".into())),
        };
        let parts = Parts {
            kind: self.body.kind(),
            hidden: self.hidden,
            name: &self.name,
            attributes: &attributes,
            attribute_compression,
            body: &self.body.encode().map_err(invalid)?,
            body_compression: if let Body::Raw(raw) = &self.body { raw.compression } else { 0 },
        };
        Ok(parts.encode())
    }

    /// `_GLOBAL` with these settings beside its `other` attributes.
    pub(crate) fn global(global: &Global, other: Attributes) -> Self {
        let mut record = Self::new(GLOBAL, Body::AttributesOnly);
        (record.hidden, record.attributes) = (true, other);
        global.write(&mut record.attributes);
        record
    }

    /// Refuses what BRL-CAD would reject or misdraw. Raw bodies pass, as they are only carried.
    pub(crate) fn check(&self) -> Result<()> {
        let flaw = match &self.body {
            Body::Combination(combination) => {
                crate::validate::expression_flaw(&combination.expression)
            }
            Body::Bot(bot @ Bot { mode: BotMode::Solid, .. }) if self.body.flaw().is_none() => {
                crate::validate::solid_bot_flaw(bot)
            }
            body => body.flaw(),
        };
        flaw.map_or(Ok(()), |flaw| Err(Error::invalid(self.name.as_bstr(), flaw)))
    }

    /// Points the shader macros and the material name that mean `old` to `new`.
    pub(crate) fn rename_in_attributes(&mut self, old: &BStr, new: &BStr) {
        if self.attributes.material_name() == Some(old) {
            self.attributes.set_material_name(Some(&new.to_str_lossy()));
        }
        let Some(mut shader) = self.attributes.shader().and_then(Shader::parse) else { return };
        let mut is_changed = false;
        shader.visit_macros(&mut |name| {
            if old == name.as_str() {
                (*name, is_changed) = (new.to_string(), true);
            }
        });
        if is_changed {
            self.attributes.set_shader(Some(&shader.to_string()));
        }
    }
}

/// Refuses a new name that BRL-CAD's commands would take for a path.
pub(crate) fn check_name(name: &BStr) -> Result<()> {
    match name.contains(&b'/') {
        true => Err(Error::invalid(name, "a name may not hold a slash")),
        false => Ok(()),
    }
}
