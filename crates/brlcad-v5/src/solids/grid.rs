//! Solids made from a grid of samples. [`Database::samples`](crate::Database::samples) loads them.

use bstr::BString;

use super::text::Items;
use crate::Matrix;
use crate::wire::{Decoded, Reader, Wire, Writer, coded, plain};

coded! {
    /// Where a grid's samples are kept.
    Storage "data source" {
        /// In an outside file without a header.
        #[default]
        File = b'f',
        /// In an outside file, as named by a database of version 4.
        Version4File = b'4',
        /// In a uniform array of the same database.
        Object = b'o',
    }

    /// How a terrain's cells are split into triangles.
    Diagonal "cut direction" {
        /// From the lower left to the upper right.
        Rising = b'l',
        /// From the upper left to the lower right.
        Falling = b'L',
        /// Along whichever bends less.
        #[default]
        Adaptive = b'a',
    }
}

plain! {
    /// The array or file that holds a grid's samples, x running fastest.
    #[derive(Eq)]
    DataSource {
        /// Whether it is an array or a file.
        pub storage: Storage,
        /// Its name.
        pub name: BString,
    }

    /// An extruded bitmap: a unit square for each byte that is not zero.
    Ebm {
        /// One `u8` for each cell.
        pub data: DataSource,
        /// The number of cells along x and y.
        pub cells: [u32; 2],
        /// The extrusion along z.
        pub height: f64,
        /// From the grid to the model.
        pub matrix: Matrix,
    }

    /// A box for each voxel whose value lies in a range.
    Vol {
        /// One `u8` for each cell.
        pub data: DataSource,
        /// The number of cells along x, y and z.
        pub cells: [u32; 3],
        /// The lowest and highest value that is solid.
        pub range: [u32; 2],
        /// The size of a cell.
        pub cell_size: [f64; 3],
        /// From the grid to the model.
        pub matrix: Matrix,
    }

    /// A terrain: the solid between z = 0 and heights sampled at whole x and y.
    Dsp {
        /// One `u16` for each sample.
        pub data: DataSource,
        /// The number of samples along x and y.
        pub samples: [u32; 2],
        /// From the grid to the model.
        pub matrix: Matrix,
        /// 0 for flat shading, 1 or 2 for smooth.
        pub smoothing: u16,
        /// How cells are split.
        pub diagonal: Diagonal,
    }
}

impl DataSource {
    /// An array object of the same database.
    pub fn object(name: impl AsRef<[u8]>) -> Self {
        Self { storage: Storage::Object, name: name.as_ref().into() }
    }

    /// An outside file.
    pub fn file(name: impl AsRef<[u8]>) -> Self {
        Self { storage: Storage::File, name: name.as_ref().into() }
    }

    fn read(items: &Items<'_>) -> Decoded<Self> {
        let name = items.text("file").or_else(|| items.text("name")).unwrap_or_default();
        let storage = items.text("src").map(|code| Reader(&code).get()).transpose()?;
        Ok(Self { storage: storage.unwrap_or_default(), name })
    }

    fn write(&self, out: &mut Writer, cells: &[u32]) {
        out.text_item("file", &self.name);
        out.text_item("src", if self.storage == Storage::Object { b"o" } else { b"f" });
        for (key, &count) in ["w", "n", "d"].into_iter().zip(cells) {
            out.number_item(key, &[count.into()]);
        }
    }
}

impl Ebm {
    /// A bitmap in the model's own coordinates.
    pub fn new(data: DataSource, cells: [u32; 2], height: f64) -> Self {
        Self { data, cells, height, matrix: Matrix::IDENTITY }
    }
}

impl Vol {
    /// Voxels in the model's own coordinates.
    pub fn new(data: DataSource, cells: [u32; 3], range: [u32; 2], cell_size: [f64; 3]) -> Self {
        Self { data, cells, range, cell_size, matrix: Matrix::IDENTITY }
    }
}

impl Dsp {
    /// A smoothly shaded terrain.
    pub fn new(data: DataSource, samples: [u32; 2], matrix: Matrix) -> Self {
        Self { data, samples, matrix, smoothing: 1, diagonal: Diagonal::Adaptive }
    }
}

impl Wire for Ebm {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let items = Items::read(input);
        Ok(Self {
            data: DataSource::read(&items)?,
            cells: ["w", "n"].map(|key| items.number(key, 0.0) as u32),
            height: items.number("d", 0.0),
            matrix: Matrix(items.numbers("mat", Matrix::IDENTITY.0)),
        })
    }

    fn write(&self, out: &mut Writer) {
        self.data.write(out, &self.cells);
        out.number_item("d", &[self.height]);
        out.number_item("mat", &self.matrix.0);
        out.raw(&[0]);
    }
}

impl Wire for Vol {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let items = Items::read(input);
        Ok(Self {
            data: DataSource::read(&items)?,
            cells: ["w", "n", "d"].map(|key| items.number(key, 0.0) as u32),
            range: [items.number("lo", 0.0) as u32, items.number("hi", 255.0) as u32],
            cell_size: items.numbers("size", [1.0; 3]),
            matrix: Matrix(items.numbers("mat", Matrix::IDENTITY.0)),
        })
    }

    fn write(&self, out: &mut Writer) {
        self.data.write(out, &self.cells);
        out.number_item("lo", &[self.range[0].into()]);
        out.number_item("hi", &[self.range[1].into()]);
        out.number_item("size", &self.cell_size);
        out.number_item("mat", &self.matrix.0);
        out.raw(&[0]);
    }
}

impl Wire for Dsp {
    fn read(input: &mut Reader<'_>) -> Decoded<Self> {
        let (samples, matrix, smoothing) = (input.get()?, input.get()?, input.get()?);
        let (storage, diagonal, name) = (input.get()?, input.get()?, input.get()?);
        Ok(Self { data: DataSource { storage, name }, samples, matrix, smoothing, diagonal })
    }

    fn write(&self, out: &mut Writer) {
        out.put(&self.samples);
        out.put(&self.matrix);
        out.put(&self.smoothing);
        out.put(&self.data.storage);
        out.put(&self.diagonal);
        out.put(&self.data.name);
    }
}
