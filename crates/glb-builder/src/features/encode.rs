//! From a column's cells to its bytes.

use std::collections::HashSet;

use serde_json::json;

use super::schema::{ClassProperty, Kind, Number, TRUTH_NAMES};
use super::{Cell, Column};

/// The id of the enumeration that stands for booleans with gaps.
pub(crate) const TRUTH: &str = "truth";
const MIXED: &str = "its cells are not all of one kind";

pub(crate) struct Encoded {
    pub(crate) definition: ClassProperty,
    pub(crate) values: Vec<u8>,
    /// The bytes of one row, if all have the same.
    pub(crate) stride: Option<usize>,
    pub(crate) string_offsets: Option<Vec<u8>>,
}

pub(crate) fn is_identifier(id: &str) -> bool {
    id.starts_with(|first: char| !first.is_ascii_digit())
        && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

pub(crate) fn encode(column: &Column<'_>, count: usize) -> Result<Encoded, &'static str> {
    let rows = column.cells.iter().map(|&(row, _)| row);
    if !is_identifier(&column.id) {
        return Err("its id is not an identifier");
    } else if !rows.chain([count]).is_sorted_by(|a, b| a < b) {
        return Err("its rows do not rise, or pass the table's count");
    }
    let mut encoded = match column.cells.first().map(|(_, cell)| cell) {
        None | Some(Cell::Text(_)) => texts(column, count),
        Some(Cell::Boolean(_)) => booleans(column, count),
        Some(Cell::Integer(_)) => integers(column, count),
        Some(Cell::Real(_)) => reals(column, count, Kind::Scalar),
        Some(Cell::List(parts)) => match parts.len() {
            2 => reals(column, count, Kind::Vec2),
            3 => reals(column, count, Kind::Vec3),
            4 => reals(column, count, Kind::Vec4),
            _ => Err("a list is not a vector of two to four reals"),
        },
    }?;
    encoded.definition.name.clone_from(&column.name);
    encoded.definition.extras.clone_from(&column.extras);
    encoded.definition.no_data.take_if(|_| column.cells.len() == count);
    Ok(encoded)
}

/// Each row's value, where `get` gives none for a cell of another kind.
fn dense<'c, T: Clone>(
    column: &'c Column<'_>,
    count: usize,
    get: impl Fn(&'c Cell<'_>) -> Option<T>,
) -> Result<Vec<Option<T>>, &'static str> {
    let mut rows = vec![None; count];
    for (row, cell) in &column.cells {
        rows[*row] = Some(get(cell).ok_or(MIXED)?);
    }
    Ok(rows)
}

/// The first candidate that no row has, to stand in the gaps.
fn unused<T: Eq + std::hash::Hash>(
    used: impl Iterator<Item = T>,
    candidate: impl Fn(usize) -> T,
) -> T {
    let used: HashSet<T> = used.collect();
    let mut candidates = (0..used.len()).map(&candidate);
    candidates.find(|value| !used.contains(value)).unwrap_or_else(|| candidate(used.len()))
}

fn texts(column: &Column<'_>, count: usize) -> Result<Encoded, &'static str> {
    let rows =
        dense(
            column,
            count,
            |cell| if let Cell::Text(text) = cell { Some(&**text) } else { None },
        )?;
    let rivals = rows.iter().flatten().filter(|text| text.is_empty() || text.starts_with('?'));
    let gap = unused(rivals.map(|&text| text.to_owned()), |attempt| match attempt {
        0 => String::new(),
        _ => format!("?{attempt}"),
    });
    let mut values = Vec::new();
    let mut offsets = 0_u32.to_le_bytes().to_vec();
    for text in rows {
        values.extend(text.unwrap_or(&gap).bytes());
        offsets
            .extend(u32::try_from(values.len()).or(Err("its text is over 4 GiB"))?.to_le_bytes());
    }
    // A buffer view cannot be empty.
    values.resize(values.len().max(1), 0);
    let definition =
        ClassProperty { kind: Kind::String, no_data: Some(gap.into()), ..Default::default() };
    Ok(Encoded { definition, values, stride: None, string_offsets: Some(offsets) })
}

fn booleans(column: &Column<'_>, count: usize) -> Result<Encoded, &'static str> {
    const UNKNOWN: u8 = 2;
    let rows = dense(column, count, |cell| {
        if let Cell::Boolean(truth) = cell { Some(u8::from(*truth)) } else { None }
    })?;
    let mut values: Vec<u8> = rows.into_iter().map(|truth| truth.unwrap_or(UNKNOWN)).collect();
    let mut definition = ClassProperty { kind: Kind::Boolean, ..Default::default() };
    if column.cells.len() == count {
        let byte = |bits: &[u8]| bits.iter().rfold(0, |byte, bit| byte << 1 | bit);
        values = values.chunks(u8::BITS as usize).map(byte).collect();
    } else {
        definition.kind = Kind::Enum;
        definition.enum_type = Some(TRUTH.into());
        definition.no_data = Some(TRUTH_NAMES[usize::from(UNKNOWN)].into());
    }
    Ok(Encoded { definition, values, stride: None, string_offsets: None })
}

fn integers(column: &Column<'_>, count: usize) -> Result<Encoded, &'static str> {
    let rows =
        dense(
            column,
            count,
            |cell| if let Cell::Integer(number) = cell { Some(*number) } else { None },
        )?;
    let gap = unused(rows.iter().flatten().copied().filter(|&number| number < 0), |attempt| {
        -1 - attempt as i64
    });
    let numbers = || rows.iter().map(|number| number.unwrap_or(gap));
    // JavaScript gives 64-bit integers as `BigInt`, which does not mix with its numbers.
    let is_narrow = numbers().all(|number| i32::try_from(number).is_ok());
    let number = if is_narrow { Number::Int32 } else { Number::Int64 };
    let values =
        numbers().flat_map(|value| value.to_le_bytes().into_iter().take(number.size())).collect();
    let definition = ClassProperty {
        component_type: Some(number),
        no_data: Some(gap.into()),
        ..Default::default()
    };
    Ok(Encoded { definition, values, stride: Some(number.size()), string_offsets: None })
}

fn reals(column: &Column<'_>, count: usize, kind: Kind) -> Result<Encoded, &'static str> {
    let width = kind.width();
    let rows = dense(column, count, |cell| match cell {
        Cell::Real(_) if kind == Kind::Scalar => Some(std::slice::from_ref(cell)),
        Cell::List(parts) if kind != Kind::Scalar && parts.len() == width => Some(&parts[..]),
        _ => None,
    })?;
    let real = |cell: &Cell<'_>| match *cell {
        Cell::Real(number) if number.is_finite() => Ok(number),
        _ => Err("a number is not a finite real"),
    };
    let firsts = rows.iter().flatten().filter_map(|parts| real(&parts[0]).ok());
    let negatives = firsts.filter(|&number| number < 0.0).map(f64::to_bits);
    let gap = f64::from_bits(unused(negatives, |attempt| (-1.0 - attempt as f64).to_bits()));
    let stride = width * size_of::<f64>();
    let mut values = Vec::with_capacity(count * stride);
    for parts in rows {
        for at in 0..width {
            values.extend(parts.map_or(Ok(gap), |parts| real(&parts[at]))?.to_le_bytes());
        }
    }
    let no_data = Some(if kind == Kind::Scalar { json!(gap) } else { json!(vec![gap; width]) });
    let definition = ClassProperty {
        kind,
        component_type: Some(Number::Float64),
        no_data,
        ..Default::default()
    };
    Ok(Encoded { definition, values, stride: Some(stride), string_offsets: None })
}
