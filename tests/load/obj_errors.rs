//! OBJ files that are refused, and what the refusal says.

use rastrum::ErrorKind;
use rastrum::prelude::*;

use crate::{VERTICES, assert_says, obj};

fn refusal(file: impl AsRef<[u8]>) -> rastrum::Error {
    let error = Model::decode("ship.obj", file.as_ref(), &[]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Format, "{error}");
    error
}

#[test]
fn a_bad_statement_is_named_with_its_line_and_cause() {
    for (statement, cause) in [
        ("f 0 1 2", "vertex index 0; OBJ counts from 1"),
        ("f 1 2 4", "vertex index 4, but the file has only 3"),
        ("f 1 2 -4", "vertex index -4"),
        ("f 1 2 -9223372036854775808", "vertex index -9223372036854775808"),
        ("f 1 2 99999999999999999999", "not a vertex index"),
        ("f 1/2 2/1 3/1\nvt 0 0", "texture coordinate index 2"),
        ("f 1//2 2//1 3//1\nvn 0 0 1", "normal index 2"),
        ("f 1 2 three", "`three`"),
        ("f 1/1/1/1 2 3", "`1/1/1/1`"),
        ("l 1 7", "vertex index 7"),
        ("v 1 2", "3 coordinates"),
        ("v 1 2 x", "`x` is not a number"),
        ("v 1 2 1,234.5", "`1,234.5` is not a number"),
        ("vn 1 2", "3 numbers"),
    ] {
        assert_says(refusal(format!("{VERTICES}{statement}\n")), &["ship.obj line 4: ", cause]);
    }
}

#[test]
fn lines_are_counted_through_comments_continuations_and_any_line_end() {
    for ending in ["\n", "\r\n", "\r"] {
        assert_says(refusal("# a\n\nv 0 \\\n0 0\nf 0\n".replace('\n', ending)), &["line 5"]);
    }
}

#[test]
fn a_vertex_that_is_not_finite_is_an_error_only_if_it_is_used() {
    assert_eq!(obj(&format!("{VERTICES}v nan 0 0\nf 1 2 3\n")).triangle_count(), 1);
    assert_says(
        refusal(format!("{VERTICES}v nan 0 0\nf 1 2 4\n")),
        &["line 5", "line 4", "not finite"],
    );
    assert_says(refusal(format!("f 1 2 4\n{VERTICES}v nan 0 0\n")), &["ship.obj"]);
    assert_says(refusal(format!("{VERTICES}v 1e39 0 0\nf 1 2 4\n")), &["1e39", "f32"]);
}

#[test]
fn a_file_that_stops_inside_a_statement_is_cut_short() {
    for end in [
        "v 1 2",
        "v",
        "vt 1",
        "vn 0 0",
        "f",
        "f 1 2",
        "f 1/1/1 2/1/1 3/1",
        "f 1//1 2//1 3/",
        "v 1 2 -",
        "usem",
    ] {
        let file = format!("{VERTICES}vt 0 0\nvn 0 0 1\nf 1 2 3\n{end}");
        assert_says(refusal(file), &["line 7", "cut short"]);
    }
}

#[test]
fn a_file_that_stops_before_its_first_face_is_cut_short() {
    assert_says(refusal(format!("{VERTICES}vt 0 0\n")), &["no faces", "cut short"]);
}

#[test]
fn free_form_shapes_are_an_error_alone_and_a_warning_beside_faces() {
    let surface = "cstype bezier\nsurf 0 1 0 1 1 2 3 1\nend\n";
    assert_says(refusal(format!("{VERTICES}{surface}")), &["line 5", "free-form"]);
    assert_says(&obj(&format!("{VERTICES}{surface}f 1 2 3\n")).warnings()[0], &["free-form"]);
}

#[test]
fn a_file_that_is_not_a_model_is_an_error() {
    let files: [(&[u8], &str); 7] = [
        (b"", "empty"),
        (b"Dear reader,\nthis is a letter.\n", "not an OBJ"),
        (b"newmtl wood\nKd 1 1 1\n", "not an OBJ"),
        (b"\x64\x86\x05\x00\x9a\x11\xfe\x80.text\0\0\0", "not an OBJ"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"\n<!DOCTYPE html>", "HTML"),
        (b"solid cube\n", "STL"),
    ];
    for (file, cause) in files {
        assert_says(refusal(file), &["ship.obj", cause]);
    }
}

#[test]
fn unknown_statements_give_one_warning_for_each_kind_up_to_a_limit() {
    let model = obj(&format!("{VERTICES}vx 1\nvx 2\nf 1 2 3\n"));
    assert_eq!(model.warnings(), ["model.obj line 4: skipped the unknown statement `vx`"]);
    let noise: String = (0..1000).map(|kind| format!("x{kind}\n")).collect();
    let model = obj(&format!("{VERTICES}{noise}f 1 2 3\n"));
    assert_eq!(model.warnings()[200..], ["and 800 more warnings"]);
}

#[test]
fn messages_hold_no_terminal_escapes_from_the_file() {
    assert!(!refusal("v 1 2 \u{1b}[2J\n").to_string().contains('\u{1b}'));
}
