//! The names of editing units.

/// Each unit's size in millimetres, and its names. The first is the one that is written.
const UNITS: &[(f64, &[&str])] = &[
    (1e-7, &["angstrom"]),
    (1e-6, &["nm", "nanometer"]),
    (1e-3, &["um", "micron", "micrometer"]),
    (1.0, &["mm", "millimeter", "millimetre", "none"]),
    (10.0, &["cm", "centimeter", "centimetre"]),
    (100.0, &["dm", "decimeter"]),
    (1e3, &["m", "meter", "metre"]),
    (1e4, &["dam", "decameter"]),
    (1e5, &["hm", "hectometer"]),
    (1e6, &["km", "kilometer", "kilometre"]),
    (0.0254, &["mil", "thou"]),
    (25.4, &["in", "inch", "inches"]),
    (304.8, &["ft", "foot", "feet"]),
    (457.2, &["cubit"]),
    (914.4, &["yd", "yard"]),
    (1828.8, &["fathom"]),
    (5029.2, &["rd", "rod"]),
    (20_116.8, &["chain"]),
    (201_168.0, &["furlong"]),
    (1_609_344.0, &["mi", "mile"]),
    (1_852_000.0, &["nmile"]),
    (149_597_870_691_000.0, &["AU"]),
];

/// BRL-CAD's name for a unit of this many millimetres, such as `in`.
pub(super) fn unit_name(millimetres: f64) -> Option<&'static str> {
    /// Covers a size that has been through single precision.
    const ROUNDING: f64 = 1e-6;
    UNITS.iter().find(|(size, _)| (millimetres / size - 1.0).abs() < ROUNDING).map(|unit| unit.1[0])
}

/// The millimetres in a unit such as `ft`, `meters` or `2.5cm`.
pub(super) fn size(text: &[u8]) -> Option<f64> {
    let (factor, name) =
        text.split_at(text.iter().position(u8::is_ascii_alphabetic).unwrap_or(text.len()));
    let factor = if factor.is_empty() { 1.0 } else { crate::text::decimal(factor.trim_ascii())? };
    let named = |name: &[u8]| {
        let has_name =
            |names: &[&str]| names.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(name));
        UNITS.iter().find(|unit| has_name(unit.1)).map(|unit| unit.0)
    };
    let unit = if name.is_empty() {
        1.0
    } else {
        named(name).or_else(|| named(name.strip_suffix(b"s")?))?
    };
    Some(factor * unit).filter(|size| *size > 0.0 && size.is_finite())
}

/// The millimetres in the unit that has this code in version 4.
pub(super) fn of_code(code: u8) -> f64 {
    const BY_CODE: [f64; 10] = [1.0, 1.0, 10.0, 1e3, 25.4, 304.8, 1e-3, 1e6, 914.4, 1_609_344.0];
    BY_CODE.get(usize::from(code)).copied().unwrap_or(1.0)
}
