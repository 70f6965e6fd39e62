//! PLY files, as text and in both byte orders.

use rastrum::prelude::*;

use crate::{assert_near, assert_says, by_corner, corners, obj, png, spellings};

pub const FORMATS: [&str; 3] = ["ascii", "binary_little_endian", "binary_big_endian"];

/// An element's name, its properties as in the header, and the numbers of each record.
type Element<'a> = (&'a str, &'a [&'a str], &'a [&'a [f64]]);

const XYZ: &[&str] = &["float x", "float y", "float z"];
const INDICES: &[&str] = &["list uchar int vertex_indices"];
const SQUARE: Element =
    ("vertex", XYZ, &[&[0., 0., 0.], &[1., 0., 0.], &[1., 1., 0.], &[0., 1., 0.]]);

fn write(format: &str, comment: &str, elements: &[Element]) -> Vec<u8> {
    let mut header = format!("ply\nformat {format} 1.0\ncomment {comment}\n");
    let mut body = Vec::new();
    for (name, properties, records) in elements {
        header += &format!("element {name} {}\n", records.len());
        header.extend(properties.iter().map(|property| format!("property {property}\n")));
        for record in *records {
            let mut values = record.iter().copied();
            let mut put = |kind: &str| {
                let value = values.next().unwrap();
                body.extend(encode(format, kind, value));
                value as usize
            };
            for property in *properties {
                match Vec::from_iter(property.split(' '))[..] {
                    ["list", length, kind, _] => (0..put(length)).for_each(|_| _ = put(kind)),
                    ref words => _ = put(words[0]),
                }
            }
            body.extend((format == "ascii").then_some(b'\n'));
        }
    }
    [header.as_bytes(), b"end_header\n", &body].concat()
}

fn encode(format: &str, kind: &str, value: f64) -> Vec<u8> {
    let integer = |bytes: usize| (value as i64).to_le_bytes()[..bytes].to_vec();
    let mut bytes = match kind {
        _ if format == "ascii" => return format!("{value} ").into(),
        "float" | "float32" => (value as f32).to_le_bytes().to_vec(),
        "double" => value.to_le_bytes().to_vec(),
        "char" | "uchar" | "uint8" => integer(1),
        "short" | "ushort" => integer(2),
        "int" | "uint" => integer(4),
        _ => integer(8),
    };
    if format == "binary_big_endian" {
        bytes.reverse();
    }
    bytes
}

fn decode(file: &[u8]) -> Result<Model, rastrum::Error> {
    let images = [png(&[[255, 0, 0, 255]]), png(&[[0, 0, 255, 255]])];
    Model::decode("scan", file, &[("Red Side.png", &images[0]), ("blue.png", &images[1])])
}

fn in_each_format(comment: &str, elements: &[Element]) -> [Model; 3] {
    FORMATS.map(|format| decode(&write(format, comment, elements)).unwrap())
}

/// Coloured vertices and a quad.
pub fn sample(format: &str) -> Vec<u8> {
    let properties = [XYZ, &["uchar red", "uchar green", "uchar blue"]].concat();
    let vertices: &[&[f64]] = &[
        &[0., 0., 0., 255., 0., 0.],
        &[1., 0., 0., 0., 255., 0.],
        &[1., 1., 0.5, 0., 0., 255.],
        &[0., 1., 0., 1., 1., 1.],
    ];
    let faces: Element = ("face", INDICES, &[&[4., 0., 1., 2., 3.]]);
    write(format, "créé à C:\\scans\\", &[("vertex", &properties, vertices), faces])
}

#[test]
fn every_encoding_and_spelling_gives_the_mesh_of_the_same_obj() {
    let twin =
        obj("v 0 0 0 255 0 0\nv 1 0 0 0 255 0\nv 1 1 0.5 0 0 255\nv 0 1 0 1 1 1\nf 1 2 3 4\n");
    let twin = &twin.parts()[0].mesh;
    let mut files = spellings(str::from_utf8(&sample("ascii")).unwrap());
    for file in FORMATS.map(sample) {
        let end = file.windows(11).position(|bytes| bytes == b"end_header\n").unwrap() + 11;
        let header = str::from_utf8(&file[..end]).unwrap();
        for line_end in ["\n", "\r\n", "\r"] {
            files.push([header.replace('\n', line_end).as_bytes(), &file[end..]].concat());
        }
    }
    let bytes =
        |mesh: &Mesh| Vec::from_iter(mesh.colors().unwrap().iter().map(|c| c.to_srgba_u8()));
    for file in files {
        let model = decode(&file).unwrap();
        let mesh = &model.parts()[0].mesh;
        assert_eq!(model.warnings(), [""; 0]);
        assert_eq!((corners(mesh), mesh.normals()), (corners(twin), twin.normals()));
        assert_eq!(bytes(mesh), bytes(twin));
    }
}

#[test]
fn properties_may_have_any_type_and_order_among_unused_ones() {
    for kind in ["char", "short", "int", "int64", "float32", "double", "uint8", "ushort", "uint"] {
        let y = if kind.starts_with('u') { 200.0 } else { -100.0 };
        let own = ["z", "y", "x"].map(|axis| format!("{kind} {axis}"));
        for (unused, value) in [("double quality", 7.0), ("list ushort float extra", 0.0)] {
            let properties = [own[0].as_str(), unused, &own[1], &own[2]];
            let elements: [Element; 3] = [
                (
                    "face",
                    &["short flags", "list uint ushort vertex_index"],
                    &[&[9., 3., 2., 1., 0.]],
                ),
                ("camera", &["list uchar double view"], &[&[2., 0.5, 0.5]]),
                (
                    "vertex",
                    &properties,
                    &[&[3., value, y, 1.], &[0., value, 0., 5.], &[0., value, 6., 0.]],
                ),
            ];
            for model in in_each_format("", &elements) {
                let expected = [Vec3::Y * 6.0, Vec3::X * 5.0, vec3(1.0, y as f32, 3.0)];
                assert_eq!(corners(&model.parts()[0].mesh), expected, "{kind}");
                assert_eq!(model.warnings(), ["scan: skipped the element `camera`"]);
            }
        }
    }
}

#[test]
fn a_point_cloud_keeps_its_colours_and_its_precision() {
    for (kind, full) in [("uchar", 255.0), ("float", 1.0), ("float", 255.0), ("ushort", 65535.0)] {
        let [red, green, blue] = ["red", "green", "blue"].map(|name| format!("{kind} {name}"));
        let properties = ["double x", "double y", "double z", &red, &green, &blue];
        let points: &[&[f64]] = &[
            &[5_400_000.001, 0., 0., full, full * 0.2, 0.],
            &[f64::NAN, 0., 0., 0., 0., 0.],
            &[5_400_000.003, 0., 0., 0., 0., full],
        ];
        for model in in_each_format("", &[("vertex", &properties, points), ("face", INDICES, &[])])
        {
            let mesh = &model.parts()[0].mesh;
            assert_eq!(mesh.topology(), Topology::Points);
            assert_near(mesh.positions()[1] - mesh.positions()[0], Vec3::X * 0.002);
            let colors = Vec::from_iter(mesh.colors().unwrap().iter().map(|c| c.to_srgba_u8()));
            assert_eq!(colors, [[255, 51, 0, 255], [0, 0, 255, 255]], "{kind}");
            assert_says(model.warnings().concat(), &["not finite", "moved to the origin"]);
        }
    }
}

#[test]
fn each_face_has_its_own_colour() {
    let properties = [INDICES[0], "uchar red", "uchar green", "uchar blue"];
    let faces: &[&[f64]] = &[&[3., 0., 1., 2., 255., 0., 0.], &[3., 0., 2., 3., 0., 0., 255.]];
    for model in in_each_format("", &[SQUARE, ("face", &properties, faces)]) {
        let mesh = &model.parts()[0].mesh;
        assert_eq!(
            by_corner(mesh, mesh.colors().unwrap()),
            [[Color::RED; 3], [Color::BLUE; 3]].concat()
        );
    }
}

#[test]
fn vertices_may_have_normals_and_uvs() {
    let properties = [XYZ, &["float nx", "float ny", "float nz", "float s", "float t"]].concat();
    let vertices: &[&[f64]] = &[
        &[0., 0., 0., 2., 0., 0., 0., 0.],
        &[1., 0., 0., 0., 1., 0., 1., 0.],
        &[0., 1., 0., 0., 0., 0., 0., 0.75],
    ];
    let elements = [("vertex", &properties[..], vertices), ("face", INDICES, &[&[3., 0., 1., 2.]])];
    for model in in_each_format("TextureFile Red Side.png", &elements) {
        let ModelPart { mesh, material, .. } = &model.parts()[0];
        assert_eq!(mesh.normals().unwrap(), [Vec3::X, Vec3::Y, Vec3::Z]);
        assert_eq!(mesh.uvs().unwrap(), [Vec2::Y, Vec2::ONE, Vec2::Y * 0.25]);
        assert_eq!(material.texture.as_ref().unwrap().image().pixels(), [[255, 0, 0, 255]]);
    }
    let [model, ..] = in_each_format("TextureFile gone.png", &elements);
    assert_says(&model.warnings()[0], &["scan line 3", "cannot find the texture `gone.png`"]);
}

#[test]
fn faces_may_have_uvs_and_choose_a_texture() {
    let properties = [INDICES[0], "list uchar float texcoord", "int texnumber"];
    let faces: &[&[f64]] = &[
        &[3., 0., 1., 2., 6., 0., 0., 1., 0., 1., 1., 1.],
        &[3., 0., 2., 3., 6., 0.5, 1., 0.5, 0., 0., 0., 0.],
    ];
    let comment = "TextureFile Red Side.png\ncomment TextureFile blue.png";
    for model in in_each_format(comment, &[SQUARE, ("face", &properties, faces)]) {
        let [red, blue] = model.parts() else { panic!("{model:?}") };
        let pixel = |part: &ModelPart| part.material.texture.as_ref().unwrap().image().pixels()[0];
        assert_eq!([pixel(red), pixel(blue)], [[255, 0, 0, 255], [0, 0, 255, 255]]);
        assert_eq!(red.mesh.uvs().unwrap(), [vec2(0.5, 0.0), vec2(0.5, 1.0), Vec2::Y]);
        assert_eq!(blue.mesh.uvs().unwrap(), [Vec2::Y, Vec2::ONE, Vec2::X]);
    }
}

#[test]
fn strips_become_triangles_that_face_one_way_and_edges_become_lines() {
    let strips: Element =
        ("tristrips", &["list int int vertex_indices"], &[&[8., 0., 1., 3., 2., -1., 0., 1., 2.]]);
    let edges: Element = ("edge", &["int vertex1", "int vertex2"], &[&[1., 3.]]);
    for model in in_each_format("", &[SQUARE, strips, edges]) {
        let turn = |&[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).z;
        let triangles = corners(&model.parts()[0].mesh);
        assert_eq!(Vec::from_iter(triangles.as_chunks().0.iter().map(turn)), [1.0; 3]);
        assert_eq!(corners(&model.parts()[1].mesh), [Vec3::X, Vec3::Y]);
    }
}

#[test]
fn a_file_cut_short_anywhere_is_an_error() {
    for format in FORMATS {
        let file = sample(format);
        for length in 3..file.len() - if format == "ascii" { 2 } else { 0 } {
            assert_says(decode(&file[..length]).unwrap_err(), &["scan", "cut short"]);
        }
    }
}

#[test]
fn damage_is_named_with_its_place() {
    let file = String::from_utf8(sample("ascii")).unwrap();
    for (from, to, cause) in [
        ("4 0 1 2 3", "4 0 1 2 4", "line 18: `face` 1 of 1: it uses vertex 4, but the file has 4"),
        ("4 0 1 2 3", "-4 0 1 2 3", "line 18: `face` 1 of 1: a list cannot have -4"),
        ("4 0 1 2 3", "4000000000 0", "cut short"),
        ("1 0 0 0 255 0", "1 0 0 255 0", "line 15: `vertex` 2 of 4: it has fewer values"),
        ("0.5", "half", "line 16: `vertex` 3 of 4: `half` is not a number"),
        ("0.5", "nan", "vertex 2, counted from 0, is not finite"),
        ("float y", "real y", "line 6: `real` is not a type"),
        ("float y", "float why", "no `vertex` element with `x`, `y` and `z`"),
        ("vertex_indices", "corners", "no list named `vertex_indices`"),
        ("ascii", "ebcdic", "line 2: `ebcdic` is not a format"),
    ] {
        assert_says(decode(file.replace(from, to).as_bytes()).unwrap_err(), &["scan", cause]);
    }
    let huge = file.replace("ascii", FORMATS[1]).replace("vertex 4", "vertex 9000000000000000000");
    assert_says(decode(huge.as_bytes()).unwrap_err(), &["of 9000000000000000000", "cut short"]);
}
