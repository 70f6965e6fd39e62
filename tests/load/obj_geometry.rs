//! Faces, lines and points, and their attributes.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rastrum::glam::DVec3;
use rastrum::prelude::*;

use crate::{VERTICES, assert_near, assert_says, by_corner, corners, obj};

fn mesh(text: &str) -> Mesh {
    obj(text).parts()[0].mesh.clone()
}

/// For each triangle: along its normal, and as long as its area.
fn areas(mesh: &Mesh) -> Vec<Vec3> {
    corners(mesh).chunks(3).map(|c| (c[1] - c[0]).cross(c[2] - c[0]) / 2.0).collect()
}

/// The normal that is drawn at each corner.
fn normals(mesh: &Mesh) -> Vec<Vec3> {
    let faces = areas(mesh);
    let given = by_corner(mesh, mesh.normals().unwrap()).into_iter().enumerate();
    given.map(|(at, normal)| normal.normalize_or(faces[at / 3].normalize())).collect()
}

/// Two faces that meet along the Y axis, each falling by `drop` over a unit.
fn ridge(drop: f32, first: &str, second: &str) -> Mesh {
    mesh(&format!(
        "v 0 0 0\nv 0 1 0\nv -1 0 -{drop}\nv 1 0 -{drop}\n{first}\nf 1 2 3\n{second}\nf 2 1 4\n"
    ))
}

#[track_caller]
fn assert_flat(mesh: &Mesh) {
    let faces = areas(mesh);
    for (at, normal) in normals(mesh).into_iter().enumerate() {
        assert_near(normal, faces[at / 3].normalize());
    }
}

#[test]
fn negative_indices_count_back_from_their_own_line() {
    let mesh = mesh(&format!("{VERTICES}f -3 -2 -1\nv 5 5 5\nf -1 -2 -4\n"));
    assert_eq!(corners(&mesh)[3..], [Vec3::splat(5.0), Vec3::Y, Vec3::ZERO]);
}

#[test]
fn faces_may_come_before_their_vertices() {
    assert_eq!(corners(&mesh(&format!("f 3 1 2\n{VERTICES}"))), [Vec3::Y, Vec3::ZERO, Vec3::X]);
}

#[test]
fn a_long_file_shares_its_vertices_from_end_to_end_in_either_order() {
    let vertices: String = (0..5000).map(|x| format!("v {x} {} 0\nvt {x} 1\n", x % 2)).collect();
    let faces: String = (2..5000).map(|v| format!("f 1/1 {v}/{v} {0}/{0}\n", v + 1)).collect();
    for text in [format!("s off\n{vertices}{faces}"), format!("s off\n{faces}{vertices}")] {
        let mesh = mesh(&text);
        assert_eq!(mesh.positions().len(), 5000);
        let expected = (1..4999).flat_map(|x| [0.0, x as f32, x as f32 + 1.0]);
        assert!(corners(&mesh).iter().map(|corner| corner.x).eq(expected.clone()));
        assert!(by_corner(&mesh, mesh.uvs().unwrap()).iter().map(|uv| uv.x).eq(expected));
    }
}

#[test]
fn optional_and_surplus_fields_are_accepted() {
    let text = "v 0 0 0 1\nv 2 0 0 0.5\nv 0 1 0 0\nvt 0.25\nvt 0.5 0.75 9\nvn 0 0 4 1\nf 1/1/1 2/2/1 3/2/1\n";
    let mesh = mesh(text);
    assert_eq!(corners(&mesh), [Vec3::ZERO, Vec3::X * 2.0, Vec3::Y]);
    assert_eq!(mesh.uvs().unwrap()[..2], [Vec2::new(0.25, 1.0), Vec2::new(0.5, 0.25)]);
    assert_eq!(mesh.normals().unwrap(), [Vec3::Z; 3]);
    assert!(mesh.colors().is_none());
}

#[test]
fn faces_that_differ_in_their_attributes_each_keep_their_own() {
    let mesh = mesh(&format!(
        "{VERTICES}vt 1 1\nvn 1 0 0\nf 1 2 3\nf 1//1 2//1 3//1\nf 1/1 2/1 3/1\nf 1/0/0 2// 3/\n"
    ));
    assert_eq!(normals(&mesh), [[Vec3::Z; 3], [Vec3::X; 3], [Vec3::Z; 3], [Vec3::Z; 3]].concat());
    let uvs = by_corner(&mesh, mesh.uvs().unwrap());
    assert_eq!(uvs, [[Vec2::Y; 3], [Vec2::Y; 3], [Vec2::X; 3], [Vec2::Y; 3]].concat());
}

#[test]
fn normals_and_uvs_that_are_not_finite_are_replaced_and_keep_their_numbers() {
    for bad in ["nan", "-nan(ind)", "1.#QNAN0", "-1.#IND00", "1,#INF", "inf", "1e999", "NaN"] {
        let lists = format!("vn {bad} 0 0\nvn 0 1 0\nvt {bad} {bad}\nvt 1 1\n");
        let mesh = mesh(&format!("{VERTICES}{lists}f 1/1/1 2/2/2 3/2/2\n"));
        assert_eq!(normals(&mesh), [Vec3::Z, Vec3::Y, Vec3::Y], "{bad}");
        assert_eq!(mesh.uvs().unwrap(), [Vec2::Y, Vec2::X, Vec2::X], "{bad}");
    }
}

#[test]
fn indices_into_a_list_that_the_file_lacks_are_ignored_with_a_warning() {
    let model = obj(&format!("{VERTICES}f 1/1/1 2/2/2 3/3/3\n"));
    assert_says(model.warnings().concat(), &["line 4", "texture coordinate", "normal"]);
    assert_flat(&model.parts()[0].mesh);
}

#[test]
fn only_faces_of_one_smoothing_group_share_normals() {
    for (first, second) in [("s 1", ""), ("s on", "s 1"), ("s 7", "g other")] {
        assert_near(normals(&ridge(3.0, first, second))[0], Vec3::Z);
    }
    for (first, second) in [("s off", ""), ("s 0", ""), ("s 1", "s 2"), ("", "s 1")] {
        assert_flat(&ridge(0.1, first, second));
    }
}

#[test]
fn without_normals_or_groups_gentle_folds_are_smooth_and_sharp_ones_are_not() {
    assert_near(normals(&ridge(0.3, "", ""))[0], Vec3::Z);
    assert_flat(&ridge(1.0, "", ""));
}

#[test]
fn smooth_normals_weigh_faces_by_area_and_cross_uv_seams_and_materials() {
    let model = obj(
        "v 0 0 0\nv 0 1 0\nv -3 0 0\nv 0 0 -1\nvt 0 0\nvt 1 1\ns 1\nf 1/1 2/1 3/1\nusemtl b\nf 1/2 4/2 2/2\n",
    );
    for part in model.parts() {
        assert_near(normals(&part.mesh)[0], Vec3::new(1.0, 0.0, 3.0).normalize());
    }
}

#[test]
fn a_warped_quad_has_one_normal() {
    for smoothing in ["", "s off"] {
        let mesh =
            mesh(&format!("v 0 0 0\nv 1 0 0.1\nv 1 1 0\nv 0 1 0.1\n{smoothing}\nf 1 2 3 4\n"));
        normals(&mesh).into_iter().for_each(|normal| assert_near(normal, Vec3::Z));
    }
}

#[test]
fn vertex_colours_are_srgb_from_0_to_1_or_to_255_and_white_where_missing() {
    for (red, grey) in [("1 0 0", "0.2 0.2 0.2"), ("255 0 0", "51 51 51 255")] {
        let model = obj(&format!("v 0 0 0\nv 1 0 0 {red}\nv 0 1 0 {grey}\nf 1 2 3\n"));
        let part = &model.parts()[0];
        let bytes = Vec::from_iter(part.mesh.colors().unwrap().iter().map(|c| c.to_srgba_u8()));
        assert_eq!(bytes, [[255; 4], [255, 0, 0, 255], [51, 51, 51, 255]]);
        assert_eq!(part.material.color, Color::WHITE);
    }
}

#[test]
fn lines_and_points_are_never_filled() {
    let model = obj(&format!("{VERTICES}p 3 1\nl 1 2 3\nf 1 2 3\nf 3 1\n"));
    let [faces, lines, points] = model.parts() else { panic!("{model:?}") };
    assert_eq!(faces.mesh.triangle_count(), 1);
    assert_eq!(lines.mesh.topology(), Topology::Lines);
    assert_eq!(corners(&lines.mesh), [Vec3::ZERO, Vec3::X, Vec3::X, Vec3::Y, Vec3::Y, Vec3::ZERO]);
    assert_eq!(points.mesh.topology(), Topology::Points);
    assert_eq!(points.mesh.positions(), [Vec3::Y, Vec3::ZERO]);
}

#[test]
fn vertices_without_faces_are_a_point_cloud() {
    let points: String = (0..20_000).map(|x| format!("v {x} 0 0 1 0 0\n")).collect();
    let model = obj(&format!("v nan nan nan\n{points}"));
    let mesh = &model.parts()[0].mesh;
    assert_eq!(mesh.topology(), Topology::Points);
    assert!(mesh.positions().iter().copied().eq((0..20_000).map(|x| Vec3::X * x as f32)));
    assert_eq!(mesh.colors().unwrap()[19_999], Color::RED);
    assert_says(model.warnings().concat(), &["no faces", "line 1: skipped points"]);
}

#[test]
fn a_model_on_a_map_grid_is_moved_to_the_origin() {
    let model = obj(
        "v 24500000.25 5400000 7\nv 24500000.75 5400000 7\nv 24500000.25 5400000.125 7\nf 1 2 3\n",
    );
    assert_eq!(model.offset(), DVec3::new(24_500_000.5, 5_400_000.062_5, 7.0));
    assert_eq!(model.bounds().max, Vec3::new(0.25, 0.0625, 0.0));
    assert_says(&model.warnings()[0], &["24500000.5", "origin"]);
    assert_eq!(obj("v 900 0 0\nv 901 0 0\nv 900 1 0\nf 1 2 3\n").offset(), DVec3::ZERO);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    /// A star is concave, and its area is the sum of the wedges around its centre.
    #[test]
    fn a_concave_face_in_any_plane_is_covered_exactly(
        radii in prop::collection::vec(0.1f32..2.0, 4..24),
        angles in prop::array::uniform3(0.0f32..6.3),
    ) {
        let turn = Quat::from_euler(EulerRot::XYZ, angles[0], angles[1], angles[2]);
        let wedge = std::f32::consts::TAU / radii.len() as f32;
        let mut vertices = String::new();
        let mut face = "f".to_owned();
        let mut area = 0.0;
        for (at, radius) in radii.iter().enumerate() {
            let Vec3 { x, y, z } = turn * (Vec2::from_angle(wedge * at as f32) * radius).extend(0.0);
            writeln!(vertices, "v {x} {y} {z}").unwrap();
            write!(face, " {}", at + 1).unwrap();
            area += radius * radii[(at + 1) % radii.len()] * math::sin(wedge) / 2.0;
        }
        let areas = areas(&mesh(&(vertices + &face)));
        prop_assert!(areas.iter().all(|area| area.dot(turn * Vec3::Z) > -1e-5));
        prop_assert!((areas.iter().map(|area| area.length()).sum::<f32>() - area).abs() < 1e-3);
    }
}

#[test]
fn faces_that_are_repeated_in_reverse_are_smooth_on_each_side() {
    // A steep pyramid. Either side of a face may come first.
    let faces = "f 1 2 5\nf 5 3 2\nf 2 3 5\nf 5 2 1\nf 5 4 3\nf 4 1 5\nf 3 4 5\nf 5 1 4\n";
    let model = obj(&format!("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nv 0 0 3\ns 1\n{faces}"));
    let mesh = &model.parts()[0].mesh;
    let normals = by_corner(mesh, mesh.normals().unwrap());
    for (corners, normals) in corners(mesh).chunks(3).zip(normals.chunks(3)) {
        let side = (corners[1] - corners[0]).cross(corners[2] - corners[0]).z.signum();
        for (corner, &normal) in corners.iter().zip(normals) {
            let outwards = vec3(3.0 * corner.x, 3.0 * corner.y, 2.0).normalize();
            assert_near(normal, outwards * side);
        }
    }
}
