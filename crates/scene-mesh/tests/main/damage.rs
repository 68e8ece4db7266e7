use scene_core::{Context, Scene};
use scene_mesh::{ReadOptions, Result, obj, stl};

use crate::{Files, context_with, obj_reading, plain, stl_reading};

type Read = fn(&[u8], &ReadOptions, &mut Context) -> Result<Scene>;

const LIBRARY: &str =
    "newmtl a\nKd 1 0.5 0\nd 0.5\nNs 10\nmap_Kd -s 2 2 -o 1 1 a.mtl\nnorm -bm 2 a.mtl\n";

fn damaged(file: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    const PIECES: [&[u8]; 10] =
        [b" ", b"\n", b"/", b"-", b"9999999999", b"e300", b"\\", b"#", b"\xc2\xa0", b" 1 "];
    let mut file = file.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..file.len());
        match random.u8(..8) {
            0 => file.truncate(at + 1),
            1..4 => file[at] = random.u8(..),
            _ => _ = file.splice(at..=at, PIECES[random.usize(..PIECES.len())].iter().copied()),
        }
    }
    file
}

#[test]
fn damage_gives_an_error_or_a_scene_that_can_be_written() {
    let model = format!("mtllib a.mtl\nusemtl a\n{}", obj_reading::MODEL);
    let samples: [(Read, Vec<u8>); 3] = [
        (stl::read, stl_reading::TEXT.into()),
        (stl::read, stl_reading::binary(b"COLOR=abcd", 2, [1, 2])),
        (obj::read, model.into()),
    ];
    let mut random = fastrand::Rng::with_seed(0);
    for (read, sample) in samples {
        let mut read_count = 0;
        for _ in 0..1000 {
            let file = damaged(&sample, &mut random);
            let _ = (stl::is_stl(&file), obj::is_obj(&file));
            let mut context = context_with(Files::from([(
                "a.mtl".into(),
                damaged(LIBRARY.as_bytes(), &mut random),
            )]));
            let Ok(scene) = read(&file, &plain(), &mut context) else { continue };
            scene.check().unwrap();
            read_count += 1;
            let mut written = Vec::new();
            obj::write(&scene, &mut written, &Default::default(), &mut context).unwrap();
            let again = obj::read(&written, &plain(), &mut context).unwrap();
            assert_eq!(again.drawn_elements(), scene.drawn_elements());
        }
        assert!(read_count > 50, "{read_count}");
    }
}
