//! Bodies without a volume of their own.

use bstr::{BString, ByteSlice};

use super::Drawing;
use super::text::Items;
use crate::Attributes;
use crate::wire::{Decoded, Reader, Wire, Writer, plain, sequential};

sequential! {
    /// A handle for editing.
    Grip {
        /// Where it is.
        center: [f64; 3],
        /// The direction in which it points.
        normal: [f64; 3],
        /// Its size.
        magnitude: f64,
    }

    /// A joint between two objects.
    Joint {
        /// Where it is.
        location: [f64; 3],
        /// A vector on each side.
        vectors: [[f64; 3]; 2],
        /// Its setting.
        value: f64,
        /// The path of the first object.
        first_path: BString,
        /// The path of the second object.
        second_path: BString,
    }
}

plain! {
    /// Everything under one object of a database, acting as a single primitive.
    #[derive(Default, Eq)]
    Submodel {
        /// The other database, or empty for this one.
        pub file: BString,
        /// The name of the object.
        pub top: BString,
        /// A hint to the ray tracer about partitioning space.
        pub method: i32,
    }

    /// A point cloud. Each list beside `positions` is empty or as long as it.
    #[derive(Default)]
    Pnts {
        /// The radius of points that have no size of their own.
        pub scale: f64,
        /// The points.
        pub positions: Vec<[f64; 3]>,
        /// Red, green and blue from 0 to 1.
        pub colors: Vec<[f64; 3]>,
        /// Radii.
        pub sizes: Vec<f64>,
        /// Normals.
        pub normals: Vec<[f64; 3]>,
    }

    /// A parametric constraint.
    #[derive(Default, Eq)]
    Constraint {
        /// Its number.
        pub id: i32,
        /// BRL-CAD's code for its type.
        pub constraint_type: i32,
        /// The expression.
        pub expression: BString,
    }

    /// The type of a script.
    #[derive(Default, Eq)]
    Script {
        /// Whether the body starts with `scri`, as it does up to release 7.44.
        pub is_tagged: bool,
        /// The name of the type. Tagged bodies may hold uninitialised memory here.
        pub script_type: BString,
    }

    /// Named properties of a material.
    #[derive(Default, Eq)]
    Material {
        /// The name.
        pub name: BString,
        /// The material that it refines.
        pub parent: BString,
        /// Where the figures come from.
        pub source: BString,
        /// The physical, mechanical, optical and thermal properties, in that order.
        pub properties: [Attributes; 4],
    }

    /// Reference geometry.
    #[derive(Default)]
    Datum {
        /// Three numbers for a point, six for a line with its direction, and seven for a plane
        /// with its normal and scale.
        pub entries: Vec<Vec<f64>>,
        /// The `DAT2` block of newer releases with any padding after it, or nothing.
        pub extension: Vec<u8>,
    }

    /// Lines and labels attached to a point.
    #[derive(Default)]
    Annot {
        /// The point.
        pub origin: [f64; 3],
        /// The lines and labels, in the plane of the view.
        pub drawing: Drawing,
        /// The style blocks of newer releases, or nothing.
        pub extension: Vec<u8>,
    }
}

impl Submodel {
    /// The object `top` of the database `file`, or of the same one if `file` is empty.
    pub fn new(file: impl AsRef<[u8]>, top: impl AsRef<[u8]>) -> Self {
        Self { file: file.as_ref().into(), top: top.as_ref().into(), method: 0 }
    }
}

impl Wire for Submodel {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let items = Items::read(input);
        let [file, top] = ["file", "treetop"].map(|key| items.text(key).unwrap_or_default());
        Ok(Self { file, top, method: items.number("meth", 0.0) as i32 })
    }

    fn write(&self, out: &mut Writer) {
        out.text_item("file", &self.file);
        out.text_item("treetop", &self.top);
        out.number_item("meth", &[self.method.into()]);
        out.raw(&[0]);
    }
}

impl Wire for Pnts {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (scale, kind, count): (_, u16, _) = (input.get()?, input.get()?, input.count()?);
        if kind > 7 {
            return Err(format!("point type {kind} is unknown"));
        }
        let mut cloud = Self { scale, ..Self::default() };
        cloud.positions = input.many_with(count, 24, |input| {
            let position = input.get()?;
            cloud.colors.extend((kind & 1 != 0).then(|| input.get::<[f64; 3]>()).transpose()?);
            cloud.sizes.extend((kind & 2 != 0).then(|| input.get::<f64>()).transpose()?);
            cloud.normals.extend((kind & 4 != 0).then(|| input.get::<[f64; 3]>()).transpose()?);
            Ok(position)
        })?;
        Ok(cloud)
    }

    fn write(&self, out: &mut Writer) {
        let lengths = [self.colors.len(), self.sizes.len(), self.normals.len()];
        let fit = lengths.iter().all(|&length| length == 0 || length == self.positions.len());
        out.require(fit, "only some of the points have a colour, a size or a normal");
        out.put(&self.scale);
        out.put::<u16>(&(0..3).map(|bit| u16::from(lengths[bit] > 0) << bit).sum());
        out.count(self.positions.len());
        for (i, position) in self.positions.iter().enumerate() {
            out.put(position);
            out.many(self.colors.get(i..=i).unwrap_or_default());
            out.many(self.sizes.get(i..=i).unwrap_or_default());
            out.many(self.normals.get(i..=i).unwrap_or_default());
        }
    }
}

impl Wire for Constraint {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let items = Items::read(input);
        let [id, constraint_type] = ["ID", "N"].map(|key| items.number(key, 0.0) as i32);
        Ok(Self { id, constraint_type, expression: items.text("Ex").unwrap_or_default() })
    }

    fn write(&self, out: &mut Writer) {
        out.number_item("ID", &[self.id.into()]);
        out.number_item("N", &[self.constraint_type.into()]);
        out.text_item("Ex", &self.expression);
        out.raw(&[0]);
    }
}

impl Wire for Script {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let is_tagged = input.skip(b"scri");
        let text = input.rest();
        Ok(Self { is_tagged, script_type: text[..text.find_byte(0).unwrap_or(text.len())].into() })
    }

    fn write(&self, out: &mut Writer) {
        out.raw(if self.is_tagged { b"scri" } else { b"" });
        out.put(&self.script_type);
    }
}

impl Wire for Material {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (name, parent, source) = (input.get()?, input.get()?, input.get()?);
        let mut group = || input.get::<Vec<u8>>().map(|block| Attributes::decode(&block));
        Ok(Self { name, parent, source, properties: [group()?, group()?, group()?, group()?] })
    }

    fn write(&self, out: &mut Writer) {
        [&self.name, &self.parent, &self.source].into_iter().for_each(|text| out.put(text));
        for block in self.properties.iter().map(Attributes::encode) {
            out.require(block.is_ok(), "a property has no name, or holds a zero byte");
            out.put(&block.unwrap_or_default());
        }
    }
}

impl Wire for Datum {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (entries, rest) = (input.get()?, input.rest());
        let extension = if rest.starts_with(b"DAT2") { rest.to_vec() } else { Vec::new() };
        Ok(Self { entries, extension })
    }

    fn write(&self, out: &mut Writer) {
        let is_known = |entry: &Vec<f64>| matches!(entry.len(), 3 | 6 | 7);
        out.require(self.entries.iter().all(is_known), "an entry has not 3, 6 or 7 numbers");
        out.put(&self.entries);
        out.raw(&self.extension);
        // BRL-CAD sizes the body as if every entry were a plane.
        out.bytes.resize(out.bytes.len().max(4 + self.entries.len() * (4 + 7 * 8)), 0);
    }
}

impl Wire for Annot {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        Ok(Self { origin: input.get()?, drawing: input.get()?, extension: input.rest().to_vec() })
    }

    fn write(&self, out: &mut Writer) {
        out.put(&self.origin);
        out.put(&self.drawing);
        out.raw(&self.extension);
    }
}
