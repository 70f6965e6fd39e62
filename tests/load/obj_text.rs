//! However the text is spelled, the same model comes out.

use encoding_rs::{GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rastrum::prelude::*;

use crate::{VERTICES, corners, obj, png};

const OBJ: &str = "mtllib m.mtl\nv 0 0 0\nv 1.5 0 0\nv 0 2.5 0\nusemtl é\nf 1 2 3\n";
const MTL: &str = "newmtl other\nKd 1 1 1\nnewmtl é\nKd 0.5 0.25 1\n";

/// Writes both files another way, and expects what they say.
#[track_caller]
fn assert_survives<Bytes: Into<Vec<u8>>>(respell: impl Fn(&str) -> Bytes) {
    let model = Model::decode("m.obj", &respell(OBJ).into(), &[("m.mtl", &respell(MTL).into())]);
    let model = model.unwrap();
    let [part] = model.parts() else { panic!("{model:?}") };
    assert_eq!(corners(&part.mesh), [Vec3::ZERO, Vec3::X * 1.5, Vec3::Y * 2.5]);
    assert_eq!(part.material.color, Color::linear_rgb(0.5, 0.25, 1.0));
    assert_eq!(model.warnings(), [""; 0]);
}

#[test]
fn unicode_is_read_in_every_form_with_or_without_a_byte_order_mark() {
    for mark in ["", "\u{feff}"] {
        let marked = |text: &str| format!("{mark}{text}");
        assert_survives(marked);
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_survives(|text| Vec::from_iter(marked(text).encode_utf16().flat_map(order)));
        }
        for order in [u32::to_le_bytes, u32::to_be_bytes] {
            assert_survives(|text| {
                Vec::from_iter(marked(text).chars().flat_map(|c| order(c.into())))
            });
        }
    }
}

#[test]
fn a_legacy_comment_does_not_spoil_utf8_names() {
    assert_survives(|text| [b"# \xa9 Ren\xe9\n", text.as_bytes()].concat());
}

#[test]
fn names_in_legacy_code_pages_stay_apart_and_find_their_files() {
    let pages = [
        (GBK, "红色", "蓝色"),
        (SHIFT_JIS, "表", "ソ"),
        (WINDOWS_1251, "да", "нет"),
        (WINDOWS_1252, "é", "è"),
    ];
    for (page, first, second) in pages {
        let obj =
            format!("mtllib m.mtl\n{VERTICES}usemtl {first}\nf 1 2 3\nusemtl {second}\nf 1 2 3\n");
        let mtl =
            format!("newmtl {second}\nKd 0 0 1\nmap_Kd {second}.png\nnewmtl {first}\nKd 1 0 0\n");
        let files: [(&str, &[u8]); 2] =
            [("m.mtl", &page.encode(&mtl).0), (&format!("{second}.png"), &png(&[[9; 4]]))];
        let model = Model::decode("m.obj", &page.encode(&obj).0, &files).unwrap();
        let colors = Vec::from_iter(model.parts().iter().map(|part| part.material.color));
        assert_eq!(colors, [Color::RED, Color::BLUE], "{page:?}");
        assert!(model.parts()[1].material.texture.is_some(), "{:?}", model.warnings());
    }
}

#[test]
fn lines_may_end_in_any_way() {
    for ending in ["\r\n", "\r", "\r\r\n", "\n\n", " \t\n"] {
        assert_survives(|text| text.replace('\n', ending));
    }
    assert_survives(|text| text.trim_end().to_owned());
    assert_survives(|text| format!("{text}\u{1a}"));
    assert_survives(|text| format!("{text}\0\0\0"));
}

#[test]
fn any_white_space_separates_words() {
    for space in ["\t", "   ", "\u{a0}", "\u{3000}", "\u{c}"] {
        assert_survives(|text| text.replace(' ', space).replace('\n', &format!("\n{space}")));
    }
}

#[test]
fn a_backslash_continues_a_line_unless_it_ends_a_comment() {
    assert_survives(|text| text.replace(' ', " \\\n"));
    assert_survives(|text| text.replace(' ', "\\ \r\n"));
    assert_survives(|text| text.replace('\n', "\n# from C:\\models\\\n"));
    assert_survives(|text| text.replace('\n', " # from C:\\models\\\n"));
}

#[test]
fn comments_may_follow_any_statement() {
    for comment in [" # 4 5 6\n", " #note\n", "#note\n"] {
        assert_survives(|text| text.replace('\n', comment));
    }
}

#[test]
fn letter_case_does_not_matter() {
    assert_survives(str::to_uppercase);
    assert_survives(str::to_lowercase);
}

#[test]
fn numbers_may_be_spelled_in_many_ways() {
    let spellings = [
        "-1.5",
        "-1,5",
        "-15e-1",
        "-.15E+001",
        "-1.5f",
        "-0.15D+01",
        "\u{2212}1.5",
        "-1.5,",
        "-001.500",
    ];
    for spelling in spellings {
        let model = obj(&format!("v {spelling} +2 3.\np 1\n"));
        assert_eq!(model.parts()[0].mesh.positions(), [Vec3::new(-1.5, 2.0, 3.0)], "{spelling}");
    }
    assert_survives(|text| text.replace(".5", ",5").replace(".25", ",25"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_printed_float_is_read_back_exactly(x in prop::num::f32::NORMAL, scientific: bool) {
        let word = if scientific { format!("{:e}", f64::from(x)) } else { f64::from(x).to_string() };
        prop_assert_eq!(obj(&format!("v {word} 0 0\np 1\n")).parts()[0].mesh.positions()[0].x, x);
    }

    #[test]
    fn any_text_gives_a_model_or_an_error_that_names_the_file(
        text in r"((v|vt|vn|f|l|p|s|g|usemtl)( (-?[0-3]|nan|1e99|[0-3]/[0-3]?/-?[0-3]|#|\\)){0,6}\n){0,12}"
    ) {
        match Model::decode("model.obj", format!("{VERTICES}{text}").as_bytes(), &[]) {
            Ok(model) => prop_assert!(model.bounds().min.is_finite()),
            Err(error) => prop_assert!(error.to_string().starts_with("model.obj")),
        }
    }
}
