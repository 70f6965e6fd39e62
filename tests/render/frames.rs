//! What a frame knows of each pixel, and the views that show it.

use rastrum::prelude::*;

use crate::coverage::ALL_MSAA;
use crate::support::*;

#[test]
fn depth_and_entity_at_an_edge_belong_to_one_surface() {
    for msaa in ALL_MSAA {
        let mut app = flat_app(32, 32, msaa);
        let near =
            app.spawn(triangle([at(3.3, 1.0, 10.0), at(9.0, 30.6, 10.0), at(29.1, 7.0, 10.0)]));
        let far = app.spawn(sheet(32, 50.0));
        app.spawn((sheet(32, 5.0), Material::unlit(Color::RED.with_alpha(0.5))));
        let frame = app.draw();
        for (x, y) in pixels(&frame) {
            let found = (frame.entity_at(x, y).unwrap(), frame.depth_at(x, y).unwrap().round());
            assert!([(near, 10.0), (far, 50.0)].contains(&found), "({x}, {y}): {found:?}");
        }
    }
}

#[test]
fn the_background_and_the_outside_have_no_surface() {
    let mut app = flat_app(8, 8, Msaa::Sample4);
    let mark = app.spawn(card([6.0, 5.0], [20.0, 7.0], 1.0));
    let frame = app.draw();
    assert_eq!(
        frame.pixels_of(mark).map(<(u32, u32)>::from).collect::<Vec<_>>(),
        [(6, 5), (7, 5), (6, 6), (7, 6)]
    );
    for (x, y) in [(0, 0), (8, 5), (7, 8), (u32::MAX, u32::MAX)] {
        assert_eq!(
            (frame.entity_at(x, y), frame.depth_at(x, y), frame.normal_at(x, y)),
            (None, None, None)
        );
    }
    assert_eq!([frame.color_at(0, 0), frame.color_at(8, 0)], [Some(Color::BLACK), None]);
}

#[test]
fn a_kept_frame_outlives_what_it_shows() {
    let mut app = flat_app(8, 8, Msaa::Sample4);
    let mark = app.spawn(sheet(8, 3.0));
    let kept = app.draw();
    app.world_mut().despawn(mark);
    app.spawn(Mesh::sphere(20.0));
    app.resize(90, 3).step(3).unwrap();
    drop(app);
    assert_eq!(kept.pixels_of(mark).count(), 64);
    assert_near(kept.normal_at(7, 7).unwrap(), Vec3::Z);
}

#[test]
fn the_hash_is_fnv_1a_of_the_size_and_the_bytes() -> Result {
    let image = Image::from_rgba(2, 1, vec![1, 2, 3, 4, 5, 6, 7, 8])?;
    assert_eq!(image.stable_hash(), 0xF86D_D2CD_636C_CF86);
    Ok(())
}

#[test]
fn a_frame_goes_into_the_image_crate() {
    let mut app = flat_app(3, 2, Msaa::Off);
    app.spawn((card([2.0, 0.0], [3.0, 1.0], 1.0), Material::unlit(Color::RED)));
    let frame = app.draw();
    let image =
        image::RgbaImage::from_raw(frame.width(), frame.height(), frame.as_bytes().to_vec());
    assert_eq!(image.unwrap().get_pixel(2, 0).0, [255, 0, 0, 255]);
}

/// The bytes that a view shows for 3, 2, 1 and 0 layers, each further back than the last.
fn steps_in(view: DebugView) -> [[u8; 3]; 4] {
    let mut app = flat_app(4, 1, Msaa::Off);
    app.edit_camera(|camera| camera.debug_view = Some(view));
    for layer in [1.0, 2.0, 3.0] {
        app.spawn(card([0.0; 2], [layer, 1.0], layer * 10.0));
    }
    let frame = app.draw();
    [0, 1, 2, 3].map(|x| *frame.pixel(x, 0).unwrap().first_chunk().unwrap())
}

#[test]
fn debug_views_show_depth_normals_entities_and_overdraw() {
    let [near, middle, far, none] = steps_in(DebugView::Depth).map(|[grey, ..]| grey);
    assert!(near == 255 && middle.abs_diff(140) <= 1 && far.abs_diff(25) <= 1 && none == 0);
    assert_eq!(steps_in(DebugView::Normals)[2..], [[128, 128, 255], [0; 3]]);
    assert_eq!(steps_in(DebugView::Overdraw), [[255, 255, 0], [0, 255, 0], [0, 0, 255], [0; 3]]);
    assert_eq!(std::collections::BTreeSet::from(steps_in(DebugView::Entity)).len(), 4);
}

#[test]
fn the_shadow_map_view_is_brighter_nearer_the_light() {
    let mut app = flat_app(64, 64, Msaa::Off);
    app.edit_camera(|camera| camera.debug_view = Some(DebugView::ShadowMap));
    app.spawn(Light::directional(Color::WHITE, 1.0));
    app.spawn(sheet(64, 50.0));
    app.spawn(card([24.0; 2], [40.0; 2], 10.0));
    let frame = app.draw();
    assert!(frame.pixel(32, 32).unwrap()[0] > frame.pixel(12, 32).unwrap()[0].saturating_add(50));
}

#[test]
fn an_entitys_pixels_include_its_descendants_as_they_were_when_it_was_drawn() {
    let mut app = flat_app(8, 8, Msaa::Off);
    let root = app.spawn((Transform::IDENTITY, Material::default()));
    let group = app.spawn(ChildOf(root));
    let near = app.spawn((card([1.0, 1.0], [2.0, 3.0], 1.0), ChildOf(root)));
    let far = app.spawn((card([5.0, 4.0], [6.0, 5.0], 1.0), ChildOf(group)));
    app.spawn(card([7.0, 7.0], [8.0, 8.0], 1.0));
    app.step(1).unwrap();
    app.world_mut().entity_mut(far).remove::<ChildOf>();
    app.step_without_drawing(3).unwrap();
    let whole = PixelRect { position: UVec2::ONE, size: UVec2::new(5, 4) };
    assert_eq!(app.frame().bounds_of(root), Some(whole));
    assert_eq!([root, group, near].map(|entity| app.frame().pixels_of(entity).count()), [3, 1, 2]);
    assert_eq!(app.draw().pixels_of(root).count(), 2);
    assert!(app.warnings().concat().contains("its `Material` does nothing"));
}

#[test]
fn pixels_of_finds_every_level_of_a_deep_hierarchy() {
    let mut app = flat_app(64, 64, Msaa::Off);
    let pixel = card([0.0; 2], [1.0; 2], 1.0);
    let mut chain = vec![app.spawn(pixel.clone())];
    for index in 1..64 * 64 {
        let step = if index % 64 == 0 { Vec3::new(-63.0, -1.0, 0.0) } else { Vec3::X };
        chain.push(app.spawn((
            pixel.clone(),
            Transform::from_translation(step),
            ChildOf(chain[index - 1]),
        )));
    }
    let frame = app.draw();
    for index in [0, 1, 2500, 4095] {
        assert_eq!(frame.pixels_of(chain[index]).count(), 64 * 64 - index);
    }
}
