//! How typed rows map to the cells of a table.

use rusqlite::types::ValueRef;

use crate::DataType;

/// A field that one cell holds. SQLite does not enforce declared types, so reading converts where
/// nothing is lost by it.
pub(crate) trait Field: Sized {
    /// `None` if the cell cannot be read as this type.
    fn read(cell: ValueRef<'_>) -> Option<Self>;
    fn cell(&self) -> ValueRef<'_>;
}

impl Field for i64 {
    fn read(cell: ValueRef<'_>) -> Option<Self> {
        match cell {
            ValueRef::Integer(number) => Some(number),
            ValueRef::Real(number) if number.fract() == 0.0 && number.abs() < 9e15 => {
                Some(number as i64)
            }
            other => other.as_str().ok()?.parse().ok(),
        }
    }

    fn cell(&self) -> ValueRef<'_> {
        ValueRef::Integer(*self)
    }
}

impl Field for f64 {
    fn read(cell: ValueRef<'_>) -> Option<Self> {
        match cell {
            ValueRef::Integer(number) => Some(number as f64),
            ValueRef::Real(number) => Some(number),
            other => other.as_str().ok()?.parse().ok(),
        }
        .filter(|number: &f64| number.is_finite())
    }

    fn cell(&self) -> ValueRef<'_> {
        ValueRef::Real(*self)
    }
}

impl Field for String {
    fn read(cell: ValueRef<'_>) -> Option<Self> {
        match cell {
            ValueRef::Text(bytes) => Some(String::from_utf8_lossy(bytes).into_owned()),
            ValueRef::Blob(bytes) => str::from_utf8(bytes).ok().map(str::to_owned),
            ValueRef::Integer(number) => Some(number.to_string()),
            ValueRef::Real(number) => Some(number.to_string()),
            ValueRef::Null => None,
        }
    }

    fn cell(&self) -> ValueRef<'_> {
        ValueRef::Text(self.as_bytes())
    }
}

impl Field for bool {
    fn read(cell: ValueRef<'_>) -> Option<Self> {
        match cell {
            ValueRef::Text(word) if word.eq_ignore_ascii_case(b"true") => Some(true),
            ValueRef::Text(word) if word.eq_ignore_ascii_case(b"false") => Some(false),
            _ => Option::<i64>::read(cell).map(|number| number.is_some_and(|number| number != 0)),
        }
    }

    fn cell(&self) -> ValueRef<'_> {
        ValueRef::Integer((*self).into())
    }
}

impl Field for DataType {
    fn read(cell: ValueRef<'_>) -> Option<Self> {
        Some(Self::from_code(i64::read(cell)))
    }

    fn cell(&self) -> ValueRef<'_> {
        self.code().map_or(ValueRef::Null, ValueRef::Integer)
    }
}

impl<T: Field> Field for Option<T> {
    fn read(cell: ValueRef<'_>) -> Option<Self> {
        if cell == ValueRef::Null { Some(None) } else { T::read(cell).map(Some) }
    }

    fn cell(&self) -> ValueRef<'_> {
        self.as_ref().map_or(ValueRef::Null, T::cell)
    }
}

/// A row of one of the format's tables.
pub(crate) trait Row: Sized + PartialEq {
    const TABLE: &str;
    const COLUMNS: &[&str];
    /// How many leading columns tell an edited row from a new one.
    const KEY_COLUMNS: usize;

    /// A cell that cannot be read is told to `mismatch` and counts as NULL. If its field cannot be
    /// absent, there is no row.
    fn read(cells: &[ValueRef<'_>], mismatch: impl FnMut(&str)) -> Option<Self>;
    fn cells(&self) -> impl Iterator<Item = ValueRef<'_>>;
}

/// Something to do with each table in turn.
pub(crate) trait Visitor {
    fn visit<R: Row>(&mut self, rows: &mut Vec<R>, other: &[R]) -> crate::Result<()>;
}

macro_rules! tables {
    ($(
        $(#[$doc:meta])*
        $list:ident: $row:ident[$key:literal] {
            $($(#[$field_doc:meta])* $field:ident: $kind:ty = $column:literal,)*
        }
    )*) => {
        /// The rows of all 15 tables, in stored order. Geometry data stays in the database.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub struct Tables {
            $(#[doc = concat!("The table `", stringify!($row), "`.")] pub $list: Vec<$row>,)*
        }

        impl Tables {
            /// Visits each table together with the same one of `other`.
            pub(crate) fn visit(&mut self, other: &Self, visitor: &mut impl Visitor) -> crate::Result<()> {
                $(visitor.visit(&mut self.$list, &other.$list)?;)*
                Ok(())
            }
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Debug, Default, PartialEq)]
            #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
            #[non_exhaustive]
            pub struct $row {
                $($(#[$field_doc])* #[doc = concat!("Column `", $column, "`.")] pub $field: $kind,)*
            }

            impl Row for $row {
                const TABLE: &str = stringify!($row);
                const COLUMNS: &[&str] = &[$($column),*];
                const KEY_COLUMNS: usize = $key;

                fn read(cells: &[ValueRef<'_>], mut mismatch: impl FnMut(&str)) -> Option<Self> {
                    let mut cells = cells.iter().copied();
                    Some(Self {$(
                        $field: Field::read(cells.next()?).or_else(|| {
                            mismatch($column);
                            Field::read(ValueRef::Null)
                        })?,
                    )*})
                }

                fn cells(&self) -> impl Iterator<Item = ValueRef<'_>> {
                    [$(self.$field.cell()),*].into_iter()
                }
            }
        )*
    };
}

pub(crate) use tables;
