//! Material libraries: finding the material, and what its statements mean.

use image::ImageFormat;
use rastrum::prelude::*;

use crate::{VERTICES, assert_says, image_file, png};

const CLEAR: [u8; 4] = [0; 4];
const BLACK: [u8; 4] = [0, 0, 0, 255];
const GREY: [u8; 4] = [128, 128, 128, 255];
const WHITE: [u8; 4] = [255; 4];

fn load(statements: &str, files: &[(&str, &[u8])]) -> Model {
    Model::decode("m.obj", format!("{VERTICES}{statements}\n").as_bytes(), files).unwrap()
}

fn colors(model: &Model) -> Vec<Color> {
    model.parts().iter().map(|part| part.material.color).collect()
}

/// A triangle whose material has these statements, beside an image `a b.png` of these pixels.
fn defined(statements: &str, pixels: &[[u8; 4]]) -> Model {
    let mtl = format!("newmtl m\n{statements}\n");
    load("mtllib m.mtl\nusemtl m\nf 1 2 3", &[("m.mtl", mtl.as_bytes()), ("a b.png", &png(pixels))])
}

#[track_caller]
fn textured(statements: &str, pixels: &[[u8; 4]]) -> Material {
    let model = defined(statements, pixels);
    assert_eq!(model.warnings(), [""; 0]);
    model.parts()[0].material.clone()
}

#[track_caller]
fn material(statements: &str) -> Material {
    textured(statements, &[WHITE])
}

fn reds(texture: &Option<Texture>) -> Vec<u8> {
    texture.as_ref().unwrap().image().pixels().iter().map(|pixel| pixel[0]).collect()
}

#[test]
fn references_may_be_late_repeated_quoted_unnamed_or_absent() {
    let library = b"newmtl\nKd 1 0 0\nnewmtl \"old oak\"\nKd 1 0 0\nnewmtl Material #2\nKd 0 0 1\nnewmtl Material #3\nKd 1 0 0\n";
    for statements in [
        "usemtl old oak\nf 1 2 3\nmtllib my lib.mtl",
        "mtllib my lib.mtl\nmtllib ./my lib.mtl\nusemtl old oak\nusemtl old oak\nf 1 2 3",
        "mtllib \"my lib.mtl\"\nusemtl 'old oak'\nf 1 2 3",
        "mtllib my lib\nusemtl Old_Oak\nf 1 2 3",
        "mtllib C:\\work\\MY LIB.MTL\nusemtl\nf 1 2 3",
        "mtllib my lib.mtl\nusemtl Material #3\nf 1 2 3",
    ] {
        let model = load(statements, &[("my lib.mtl", library)]);
        assert_eq!((colors(&model), model.warnings()), (vec![Color::RED], &[][..]), "{statements}");
    }
    for statements in ["usemtl red\nf 1 2 3", "mtllib m.mtl\nf 1 2 3"] {
        assert_eq!(colors(&load(statements, &[("m.mtl", b"newmtl red\nKd 1 0 0")])), [Color::RED]);
    }
}

#[test]
fn one_line_may_name_several_libraries_and_the_first_definition_wins() {
    let files: [(&str, &[u8]); 2] =
        [("a.mtl", b"newmtl a\nKd 1 0 0"), ("b c.mtl", b"newmtl b\nKd 0 0 1\nnewmtl a\nKd 0 1 0")];
    for libraries in ["a.mtl b c.mtl", "\"a.mtl\" \"b c.mtl\""] {
        let model =
            load(&format!("mtllib {libraries}\nusemtl a\nf 1 2 3\nusemtl b\nf 1 2 3"), &files);
        assert_eq!(colors(&model), [Color::RED, Color::BLUE]);
        assert_eq!(model.warnings(), ["b c.mtl line 3: `a` is defined again; the first is used"]);
    }
}

#[test]
fn what_is_missing_or_unreadable_is_a_warning_that_names_it() {
    let model = load("mtllib gone.mtl\nusemtl a\nf 1 2 3", &[]);
    assert_eq!(model.warnings(), ["m.obj line 4: cannot find the material library `gone.mtl`"]);
    assert_eq!(colors(&model), [Material::default().color]);
    let model = load("mtllib m.mtl\nusemtl oak\nf 1 2 3", &[("m.mtl", b"newmtl ash")]);
    assert_eq!(model.warnings(), ["m.obj line 5: no material library defines `oak`"]);
    for (statement, cause) in [
        ("map_Kd gone.png", "`gone.png`"),
        ("map_Kd m.mtl", "not a PNG"),
        ("Ks 1 2", "`Ks`"),
        ("Ns high", "`high`"),
        ("Ke spectral sun.rfl", "`Ke`"),
        ("disp a b.png", "`disp`"),
    ] {
        let model = defined(&format!("Kd 1 0 0\n{statement}"), &[WHITE]);
        assert_says(model.warnings().concat(), &["m.mtl line 3", cause]);
        assert_eq!(colors(&model), [Color::RED]);
    }
}

#[test]
fn colours_and_highlights_are_read_and_both_sides_are_drawn() {
    let read = material("Kd 0.25\nKs 0.5 0.25 0 1\nNs 80\nKe 4 2 1\nNi 1.25\nillum 2.0");
    assert_eq!(read.color, Color::linear_rgb(0.25, 0.25, 0.25));
    assert_eq!((read.specular, read.shininess), (Color::linear_rgb(0.5, 0.25, 0.0), 80.0));
    assert_eq!((read.emissive, read.ior), (Color::linear_rgb(4.0, 2.0, 1.0), 1.25));
    assert!(read.double_sided);
    assert_eq!(material("Kd 255 128 0").color.to_srgba_u8(), [255, 128, 0, 255]);
    assert_eq!(material("Kd 1e30 0 -1e30").color, Color::RED);
    // The white point of sRGB.
    assert_eq!(material("Kd xyz 0.9505 1 1.089").color.to_srgba_u8(), WHITE);
    assert_eq!(material("Ks 1 1 1\nNs 0").specular, Color::BLACK);
}

#[test]
fn d_is_opacity_and_tr_its_opposite() {
    let cases = [
        ("d 0.25", 0.25),
        ("Tr 0.75", 0.25),
        ("d 1\nTr 1", 1.0),
        ("Tr 0.5\nd -halo 0.25", 0.25),
        ("Tr 1", 1.0),
    ];
    for (statements, opacity) in cases {
        assert_eq!(material(statements).color.a, opacity, "{statements}");
    }
    assert_says(&defined("d 0", &[WHITE]).warnings()[0], &["invisible"]);
}

#[test]
fn illum_chooses_unlit_matte_mirror_or_glass() {
    assert_eq!(material("illum 0\nmap_Kd a b.png").shading, Shading::Unlit);
    let paint = material("Ks 1\nillum 0");
    assert_eq!((paint.shading, paint.specular), (material("").shading, Color::BLACK));
    assert_eq!(material("Ks 1\nillum 1").specular, Color::BLACK);
    for (statements, reflectivity, transmission) in [
        ("illum 2\nd 0.25", 0.0, 0.0),
        ("illum 3", 0.5, 0.0),
        ("illum 4", 0.0, 0.0),
        ("illum 4\nd 0.25", 0.0, 0.75),
        ("illum 5", 0.5, 0.0),
        ("illum 6\nTf 1 1 1", 0.0, 1.0),
        ("illum 7\nNi 1.5", 0.0, 1.0),
        ("illum 6", 0.0, 0.0),
        ("illum 7\nd 1", 0.0, 0.0),
    ] {
        let read = material(&format!("Ks 0.5\n{statements}"));
        assert_eq!(
            (read.reflectivity, read.transmission),
            (reflectivity, transmission),
            "{statements}"
        );
    }
    let glass = material("Kd 0\nTf 0.1 0.2 0.1\nillum 7");
    assert_eq!(glass.color, Color::linear_rgba(0.5, 1.0, 0.5, 0.25));
}

#[test]
fn a_map_multiplies_its_colour_unless_that_is_black() {
    assert_eq!(material("Kd 1 0 0\nmap_Kd a b.png").color, Color::RED);
    let read = material("Kd 0 0 0\nKs 0 0 0\nmap_Kd a b.png\nmap_Ks a b.png\nmap_Ke a b.png");
    assert_eq!([read.color, read.specular, read.emissive], [Color::WHITE; 3]);
    assert!(
        read.texture.is_some()
            && read.specular_texture.is_some()
            && read.emissive_texture.is_some()
    );
}

#[test]
fn options_may_stand_on_either_side_of_the_name() {
    for text in [
        "-bm 0.5 a b.png",
        "a b.png -bm 0,5",
        "-s 2 -o 1 2 3 -clamp on -BM .5 \"a b.png\" -blendu off -mm 0 1 # note",
        "-imfchan l -t 0 0 -texres 64 -boost 2 -type sphere a b.png -cc on -bm 0.5",
    ] {
        let read = textured(&format!("bump {text}"), &[GREY]);
        assert_eq!(reds(&read.bump_texture), [128], "{text}");
        assert_eq!(read.bump_height, Material::default().bump_height * 0.5, "{text}");
    }
}

#[test]
fn png_jpeg_tga_and_bmp_are_read_whatever_they_are_called() {
    for format in [ImageFormat::Png, ImageFormat::Jpeg, ImageFormat::Tga, ImageFormat::Bmp] {
        let files: [(&str, &[u8]); 2] =
            [("m.mtl", b"newmtl m\nmap_Kd 1"), ("1", &image_file(format, &[GREY; 2]))];
        assert_eq!(reds(&load("usemtl m\nf 1 2 3", &files).parts()[0].material.texture), [128; 2]);
    }
}

#[test]
fn a_map_of_opacity_cuts_out_if_it_is_a_shape_and_blends_if_it_is_a_veil() {
    let shape = textured("map_d a b.png", &[BLACK, BLACK, GREY, WHITE, WHITE]);
    assert_eq!(shape.alpha_mode, AlphaMode::Mask(0.5));
    assert_eq!(reds(&shape.alpha_texture), [0, 0, 128, 255, 255]);
    assert_eq!(textured("map_d a b.png", &[BLACK, GREY, GREY, GREY]).alpha_mode, AlphaMode::Auto);
    assert_eq!(textured("d 0.5\nmap_d a b.png", &[BLACK, WHITE]).alpha_mode, AlphaMode::Auto);
    assert_eq!(reds(&textured("map_Tr a b.png", &[BLACK, WHITE]).alpha_texture), [255, 0]);
}

#[test]
fn a_map_of_opacity_uses_the_alpha_channel_if_there_is_one_and_only_once() {
    assert_eq!(reds(&textured("map_d a b.png", &[CLEAR, BLACK]).alpha_texture), [0, 255]);
    assert_eq!(reds(&textured("map_d -imfchan g a b.png", &[[1, 2, 3, 4]]).alpha_texture), [2]);
    let leaf = textured("map_Kd a b.png\nmap_d a b.png", &[CLEAR, GREY]);
    assert!(leaf.alpha_texture.is_none());
    assert_eq!(leaf.alpha_mode, AlphaMode::Mask(0.5));
}

#[test]
fn a_bump_map_that_holds_normals_becomes_a_normal_map() {
    let normals = textured("map_Bump -bm 2 a b.png", &[[128, 128, 255, 255], [190, 128, 238, 255]]);
    assert!(normals.normal_texture.is_some() && normals.bump_texture.is_none());
    assert_eq!(normals.normal_strength, 2.0);
    let heights = textured("map_Bump a b.png", &[GREY, [200, 200, 200, 255], WHITE]);
    assert!(heights.normal_texture.is_none() && heights.bump_texture.is_some());
}

#[test]
fn a_map_of_shininess_becomes_one_of_roughness() {
    let read = textured("Ns 30\nmap_Ns a b.png", &[BLACK, WHITE]);
    assert_eq!(read.lighting_model, LightingModel::MetallicRoughness);
    // An exponent n matches a roughness of (2 / (n + 2))^¼: 1 for 0, and ½ for 30.
    let pixels = read.metallic_roughness_texture.as_ref().unwrap().image().pixels();
    assert_eq!([pixels[0][1], pixels[1][1]], [255, 128]);
    let read = material("Pr 0.25\nPm 0.75");
    assert_eq!((read.roughness, read.metallic), (0.25, 0.75));
}

#[test]
fn a_map_has_a_base_and_a_gain_and_may_read_luminance() {
    let pixel = |texture: &Option<Texture>| texture.as_ref().unwrap().image().pixels()[0];
    let opacity =
        |map: &str, color| pixel(&textured(&format!("{map} a b.png"), &[color]).alpha_texture)[0];
    // 0.2126, 0.7152 and 0.0722 of 255.
    for (color, luminance) in
        [([255, 0, 0, 255], 54), ([0, 255, 0, 9], 182), ([0, 0, 255, 255], 18)]
    {
        assert_eq!(opacity("map_d -imfchan l", color), luminance);
    }
    assert_eq!(opacity("map_d -mm 0.2 0.5", GREY), 51 + 64);
    assert_eq!(opacity("map_Tr -mm 0 0.2", WHITE), 255 - 51);
    // Half of white's light is 188 in sRGB.
    let dimmed = textured("map_Kd -mm 0 0.5 a b.png", &[[255, 0, 255, 7]]);
    assert_eq!(pixel(&dimmed.texture), [188, 0, 188, 7]);
}

#[test]
fn a_tga_file_has_alpha_only_if_its_header_says_so() {
    let mut file = image_file(ImageFormat::Tga, &[[1, 2, 3, 4]]);
    assert_eq!(Image::decode(&file).unwrap().pixels(), [[1, 2, 3, 4]]);
    file[17] &= 0xf0;
    assert_eq!(Image::decode(&file).unwrap().pixels(), [[1, 2, 3, 255]]);
}

#[test]
fn images_of_every_depth_become_rgba() {
    let pixels = image::RgbaImage::from_fn(3, 2, |x, y| {
        [x * 90, y * 200, 7, 255 - x].map(|v| v as u8).into()
    });
    let source = image::DynamicImage::from(pixels);
    for image in [
        image::DynamicImage::from(source.to_luma8()),
        source.to_luma_alpha8().into(),
        source.to_rgb8().into(),
        source.to_rgba16().into(),
    ] {
        let mut file = std::io::Cursor::new(Vec::new());
        image.write_to(&mut file, ImageFormat::Png).unwrap();
        assert_eq!(Image::decode(file.get_ref()).unwrap().as_bytes(), image.to_rgba8().as_raw());
    }
}
