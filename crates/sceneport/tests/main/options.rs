//! The flat options, their values as people type them, and the kinds of errors.

use sceneport::scene_core::Limits;
use sceneport::{ErrorKind, Format, Options, Output, parse};

use crate::{blocks, bytes};

#[test]
fn a_length_has_any_unit_of_length_and_no_other() {
    let lengths =
        [("2.5", 2.5), (" 2 MM ", 0.002), ("ft", 0.3048), ("1e3m", 1e3), ("2 inches", 0.0508)];
    for (text, metres) in lengths {
        assert_eq!(parse::length(text).unwrap(), metres, "{text}");
    }
    for text in ["", "0", "-1mm", "2kg", "m2", "1,5mm", "inf", "nan", "1e308km", "mm2.5"] {
        assert_eq!(parse::length(text).unwrap_err().kind(), ErrorKind::InvalidOption, "{text}");
    }
}

#[test]
fn a_size_has_a_decimal_or_a_binary_prefix() {
    let sizes = [("0", 0), ("4G", 4_000_000_000), (" 1.5 gb ", 1_500_000_000), ("2KiB", 2048)];
    for (text, bytes) in sizes {
        assert_eq!(parse::bytes(text).unwrap(), bytes, "{text}");
    }
    for text in ["", "G", "-1M", "1,5G", "4 iB", "4 GBB", "4 kg", "inf"] {
        assert_eq!(parse::bytes(text).unwrap_err().kind(), ErrorKind::InvalidOption, "{text}");
    }
}

#[test]
fn a_limit_has_its_suffix_at_the_end() {
    let mut options = Options::default();
    options.untrusted = true;
    options.limits =
        ["max_bytes=1", "Max-Bytes = 8g"].map(|text| parse::limit(text).unwrap()).into();
    assert_eq!(options.limits().max_bytes, 8_000_000_000);
    assert_eq!(options.limits().max_depth, Limits::untrusted().max_depth);
    for value in ["K", "1K5", "1.5G", "-1", "99999999999G"] {
        assert!(parse::limit(&format!("max_items={value}")).is_err(), "{value}");
    }
}

#[test]
fn a_model_is_turned_before_it_is_moved() {
    let mut options = Options::default();
    options.object.push("south wall".into());
    (options.turn, options.r#move) = (Some(90.0), Some([10.0, 0.0, 0.0]));
    let (scene, _) = options.converter().unwrap().read(&bytes(&blocks(), Format::Glb)).unwrap();
    let bounds = scene.bounds().unwrap();
    for (found, expected) in bounds.min.into_iter().zip([10.0, 0.0, -6.0]) {
        assert!((found - expected).abs() < 1e-6, "{bounds:?}");
    }
}

#[test]
fn an_option_works_just_if_its_feature_is_on() {
    let mut options = Options::default();
    options.lods = 1;
    match options.converter() {
        Ok(converter) => {
            assert_eq!(converter.read_options.lods, u32::from(cfg!(feature = "levels")));
        }
        Err(error) => assert_eq!(
            (cfg!(feature = "levels"), error.to_string().contains("feature `levels`")),
            (false, true)
        ),
    }
}

#[test]
fn errors_have_one_kind_in_every_format() {
    for &format in Format::ALL {
        let file = bytes(&blocks(), format);
        let kind = |options: &Options| options.converter().unwrap().read(&file).unwrap_err().kind();
        let mut options = Options::default();
        options.object.push("east wall".into());
        assert_eq!(kind(&options), ErrorKind::NotFound, "{format}");
        options.limits.push(parse::limit("max_bytes=10").unwrap());
        assert_eq!(kind(&options), ErrorKind::Limit, "{format}");
    }
    let glb = bytes(&blocks(), Format::Glb);
    assert_eq!(sceneport::read(&glb[..100]).unwrap_err().kind(), ErrorKind::InvalidFile);
    assert_eq!(sceneport::read("absent.glb").unwrap_err().kind(), ErrorKind::Io);
    let mut files = Default::default();
    let unknown = sceneport::convert(&glb, Output::memory(&mut files, "model.doc"));
    assert_eq!(unknown.unwrap_err().kind(), ErrorKind::UnknownFormat);
}

#[cfg(feature = "serde")]
mod by_name {
    use sceneport::scene_core::{Anchor, Quality};
    use sceneport::{Anchoring, Options};
    use serde_json::{Value, from_value, json};

    #[test]
    fn numbers_and_lists_are_as_good_as_the_text_of_flags() {
        let natural = json!({
            "quality": "Fine", "chord": 0.0005, "relativeChord": 0.01, "class_": "IfcWall",
            "anchor": [8.5, 47.25], "move": [1, 0, -2.5], "limits": {"maxBytes": 8e9}, "lods": 2.0,
            "where": ["Width>1m"], "exclude": "IFCSPACE", "level": null,
        });
        let typed = json!({
            "quality": "fine", "chord": "0.5mm", "relative-chord": "0.01", "class": ["IfcWall"],
            "anchor": "8.5, 47.25", "move": "1,0,-2.5", "limits": "max_bytes=8G", "lods": "2",
            "where": "Width > 1m", "exclude_category": ["IFCSPACE"],
        });
        let options: Options = from_value(natural).unwrap();
        assert_eq!(options, from_value(typed).unwrap());
        let anchor = Anchor { longitude: 8.5, latitude: 47.25, altitude: 0.0 };
        assert_eq!((options.quality, options.anchor), (Quality::Fine, Some(Anchoring::At(anchor))));
        assert_eq!((options.chord, options.r#move), (Some(0.0005), Some([1.0, 0.0, -2.5])));
        assert_eq!(options.limits().max_bytes, 8_000_000_000);
    }

    #[test]
    fn what_is_wrong_is_named() {
        let cases: [(Value, &str); 10] = [
            (json!({"qualty": "fine"}), r#"no option "qualty"; did you mean quality?"#),
            (json!({"zzz": null}), "the options are quality, angle,"),
            (json!({"chord": "2kg"}), r#""2kg" for the option chord: expected a positive length"#),
            (json!({"chord": true}), "true for the option chord: expected a positive length"),
            (json!({"strict": "false"}), "strict: expected true or false"),
            (json!({"anchor": [47.25, 120]}), "the longitude first"),
            (json!({"guid": []}), "guid: expected at least one"),
            (json!({"limits": {"max_size": 1}}), "expected max_bytes"),
            (json!({"lod": 1, "level": 2}), "level is given twice"),
            (json!(["web"]), "expected a map"),
        ];
        for (options, message) in cases {
            let error = from_value::<Options>(options).unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }
}
