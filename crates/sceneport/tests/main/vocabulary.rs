//! What the four format crates, which share no code, must do alike.

use sceneport::scene_brlcad::brlcad_v5;
use sceneport::scene_brz::brz;
use sceneport::scene_fragments::fragments;
use sceneport::scene_glb::glb_builder;

macro_rules! alike {
    ($($module:ident: $format:ident::$file:ident, $recognize:ident, $builder:expr;)*) => {$(
        mod $module {
            use super::*;
            use $format::{Error, Limits, Severity, $file as File};

            #[test]
            fn bytes_may_be_borrowed_or_owned() {
                let bytes = $builder.to_bytes().unwrap();
                assert!($format::$recognize(&bytes) && !$format::$recognize(b"Dear Sir or Madam"));
                assert!(File::from_bytes_with(&bytes[..], &Limits::untrusted()).is_ok());
                let violations = File::from_bytes(bytes).unwrap().validate();
                assert!(violations.iter().all(|own| own.severity < Severity::Error));
                assert!(Severity::Warning < Severity::Error);
            }

            #[test]
            fn errors_name_the_file() {
                let folder = tempfile::tempdir().unwrap();
                let lost = folder.path().join("absent/model");
                assert!(matches!(File::open(&lost), Err(Error::Read { path, .. }) if path == lost));
                let saved = $builder.save(&lost);
                assert!(matches!(saved, Err(Error::Write { path, .. }) if path == lost));
                assert!(matches!($builder.write_to(&mut [0; 4][..]), Err(Error::Io(_))));
            }

            #[cfg(unix)]
            #[test]
            fn saving_follows_a_link() {
                let folder = tempfile::tempdir().unwrap();
                let [real, link] = ["real", "link"].map(|name| folder.path().join(name));
                std::fs::write(&real, "old").unwrap();
                std::os::unix::fs::symlink(&real, &link).unwrap();
                $builder.save(&link).unwrap();
                assert!(link.is_symlink() && File::open(&real).is_ok());
            }
        }
    )*};
}

alike! {
    in_brlcad: brlcad_v5::Database, is_brlcad, brlcad_v5::Builder::new();
    in_brz: brz::Archive, is_brz, brz::Builder::new("Empty").unwrap();
    in_fragments: fragments::Model, is_fragments, fragments::Builder::new();
    in_gltf: glb_builder::Document, is_gltf, glb_builder::Builder::new();
}
