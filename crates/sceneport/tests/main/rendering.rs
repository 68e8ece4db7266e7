//! Textures in pictures.

use sceneport::render::{Picture, RenderOptions, View, render};
use sceneport::scene_core::{
    AlphaMode, Context, Geometry, Image, Material, Mesh, Node, Scene, Texture, TextureRole,
    Topology, UvTransform, Wrap,
};

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const CLEAR: [u8; 4] = [255, 0, 0, 0];
const SIDE: u32 = 40;

fn png(side: u32, texels: &[[u8; 4]]) -> Image {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, side, side);
    encoder.set_color(png::ColorType::Rgba);
    encoder.write_header().unwrap().write_image_data(texels.as_flattened()).unwrap();
    Image::new(file)
}

/// A square that faces the viewer and fills the picture, with the image the right way up.
fn draw(image: Image, change: impl FnOnce(&mut Material)) -> Picture {
    let mut scene = Scene::new();
    let corners = vec![[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let mut square = Geometry::new(Topology::Triangles, corners, vec![0, 1, 2, 0, 2, 3]);
    square.uv_sets.push(vec![[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
    let mut material = Material::from_color([1.0; 4]);
    material.textures.push(Texture::new(TextureRole::BaseColor, scene.add_image(image)));
    material.textures[0].sampler.nearest = true;
    change(&mut material);
    let mesh = Mesh::new(scene.add_geometry(square)).with_material(scene.add_material(material));
    scene.add_node(None, Node::default().with_mesh(mesh));
    let mut options = RenderOptions::default();
    (options.size, options.edges, options.background) = ([SIDE; 2], false, [0; 4]);
    options.view = View { azimuth: 0.0, elevation: 0.0 };
    render(&scene, &options, &Context::default()).unwrap()
}

/// The middle of each quarter, row by row from the top left.
fn quarters(picture: &Picture) -> [[u8; 4]; 4] {
    let pixel = |[x, y]: [u32; 2]| picture.pixels()[(y * SIDE / 4 * SIDE + x * SIDE / 4) as usize];
    [[1, 1], [3, 1], [1, 3], [3, 3]].map(pixel)
}

/// The strongest channel of each quarter as a letter, or a space where nothing is drawn.
fn pattern(change: impl FnOnce(&mut Material)) -> String {
    let letter = |pixel: [u8; 4]| {
        let strongest = (0..3).max_by_key(|&channel| pixel[channel]).unwrap();
        if pixel[3] == 0 { ' ' } else { ['r', 'g', 'b'][strongest] }
    };
    quarters(&draw(png(2, &[RED, GREEN, BLUE, CLEAR]), change)).map(letter).iter().collect()
}

#[test]
fn a_texture_lies_the_right_way_up() {
    assert_eq!(pattern(|_| {}), "rgbr");
    assert_eq!(pattern(|material| material.textures[0].sampler.nearest = false), "rgbr");
}

#[test]
fn its_opacity_counts_as_the_alpha_mode_says() {
    assert_eq!(pattern(|material| material.alpha_mode = AlphaMode::Mask(0.5)), "rgb ");
    assert_eq!(pattern(|material| material.alpha_mode = AlphaMode::Blend), "rgb ");
    let half = draw(png(1, &[[0, 0, 255, 128]]), |material| material.alpha_mode = AlphaMode::Blend);
    assert_eq!(quarters(&half)[0][3], 128);
}

#[test]
fn transforms_and_wrapping_move_it() {
    let moved = |offset: f32, rotation: f32, wrap: Wrap| {
        pattern(|material| {
            let texture = &mut material.textures[0];
            texture.uv_transform =
                Some(UvTransform { offset: [offset, 0.0], rotation, scale: [1.0; 2] });
            texture.sampler.wrap = [wrap; 2];
        })
    };
    assert_eq!(moved(1.0, 0.0, Wrap::Repeat), "rgbr");
    assert_eq!(moved(1.0, 0.0, Wrap::Mirror), "grrb");
    assert_eq!(moved(1.0, 0.0, Wrap::Clamp), "ggrr");
    // By the matrix of KHR_texture_transform, u' = v and v' = -u.
    assert_eq!(moved(0.0, std::f32::consts::FRAC_PI_2, Wrap::Repeat), "brrg");
}

#[test]
fn a_fine_pattern_shows_as_its_mean() {
    const FINE: u32 = 512;
    let stripes = (0..FINE * FINE).map(|at| if at % 2 == 0 { RED } else { BLUE });
    let striped = draw(png(FINE, &Vec::from_iter(stripes)), |_| {});
    // Half of full light is 188 in sRGB.
    assert_eq!(striped, draw(png(1, &[[188, 0, 188, 255]]), |_| {}));
}

#[test]
fn an_image_that_cannot_be_decoded_is_named_and_the_rest_is_drawn() {
    let picture = draw(Image::new(*b"RIFF"), |_| {});
    assert!(picture.undrawn_textures()[0].contains("neither a PNG nor a JPEG"));
    assert_eq!(picture.pixels(), draw(png(1, &[[255; 4]]), |_| {}).pixels());
}
