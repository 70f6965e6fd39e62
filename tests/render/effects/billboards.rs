//! Billboards, sprites and atlases.

use proptest::prelude::*;
use rastrum::{Billboard, Sprite};

use super::*;
use crate::support::*;

fn pick(rays: RayCast) -> Option<Entity> {
    rays.under_cursor(|_| true).map(|hit| hit.entity)
}

proptest! {
    #![proptest_config(seeded(20))]
    #[test]
    fn a_sprite_keeps_its_scale_and_faces_each_camera(
        eyes in [point_within(1.0), point_within(1.0)],
        turn in point_within(3.0),
        method in prop::sample::select(&METHODS),
    ) {
        let mut app = App::headless(64, 32);
        for (eye, left) in eyes.into_iter().zip([0.0, 0.5]) {
            let camera = Camera::default().with_projection(Projection::orthographic(8.0)).with_method(method).with_msaa(Msaa::Off);
            let Vec3 { x, y, z } = eye.normalize() * 20.0;
            app.spawn((camera.with_viewport(Viewport::new(left, 0.0, 0.5, 1.0)), facing_origin(x, y, z)));
        }
        let sprite = app.spawn((Sprite, Transform::from_scale(vec3(4.0, 2.0, 1.0)).with_rotation(Quat::from_scaled_axis(turn))));
        let frame = app.draw();
        for (x, y) in pixels(&frame) {
            let is_inside = (8..24).contains(&(x % 32)) && (12..20).contains(&y);
            prop_assert_eq!(frame.entity_at(x, y), is_inside.then_some(sprite), "at ({}, {})", x, y);
        }
        for (x, expected) in [(8.5, Some(sprite)), (7.5, None), (55.5, Some(sprite)), (56.5, None)] {
            app.move_cursor(vec2(x, 12.5)).step(1).unwrap();
            prop_assert_eq!(app.world_mut().run_system_cached(pick).unwrap(), expected);
        }
    }
}

#[test]
fn it_is_culled_and_casts_its_shadow_as_it_is_drawn_with_its_children() {
    for method in [RenderMethod::ZBuffer, RenderMethod::RayTraced] {
        let [turned, by_hand] = [true, false].map(|is_billboard| {
            let mut app = App::headless(64, 64);
            let eye = facing_origin(8.0, 4.0, 0.0);
            app.spawn((Camera::default().with_method(method), eye));
            app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 3.0, 0.5)));
            app.spawn(Mesh::plane(20.0));
            // Unturned, it would be out of view and edge-on to the sun.
            let place = Transform::from_xyz(0.0, 1.0, 7.0);
            let pivot = match is_billboard {
                true => app.spawn((Billboard::upright(), place)),
                false => app
                    .spawn(place.with_rotation(Quat::from_rotation_y(std::f32::consts::FRAC_PI_2))),
            };
            let child = app.spawn((
                Mesh::rectangle(3.0, 2.0),
                Material::color(Color::RED),
                Transform::from_xyz(6.0, 0.0, 0.0),
                ChildOf(pivot),
            ));
            let frame = app.draw();
            assert!(frame.pixels_of(child).count() > 200);
            frame
        });
        let differing =
            turned.as_bytes().iter().zip(by_hand.as_bytes()).filter(|(a, b)| a.abs_diff(**b) > 2);
        assert!(differing.count() < 12, "{method:?}");
    }
}

#[test]
fn a_roll_turns_it_and_a_negative_scale_flips_it() {
    let corner =
        Image::from_fn(2, 2, |x, y| if (x, y) == (1, 0) { Color::WHITE } else { Color::BLACK })
            .unwrap();
    let material = Material::unlit(Color::WHITE)
        .with_texture(Texture::from(corner).with_filter(Filter::Nearest));
    let quarter = std::f32::consts::FRAC_PI_2;
    for (roll, flip, lit) in [
        (0.0, [1.0, 1.0], (6, 2)),
        (quarter, [1.0, 1.0], (2, 2)),
        (0.0, [-1.0, 1.0], (2, 2)),
        (0.0, [1.0, -1.0], (6, 6)),
    ] {
        let mut app = flat_app(8, 8, Msaa::Off);
        let place = Transform::from_translation(at(4.0, 4.0, 9.0))
            .with_scale((Vec2::from(flip) * 8.0).extend(1.0));
        app.spawn((Sprite, Billboard::default().with_roll(roll), material.clone(), place));
        assert_shows(&app.draw(), lit, Vec3::ONE);
    }
}

#[test]
fn an_atlas_cell_shows_nothing_of_its_neighbours_at_any_size() {
    let color = |index: u32| Color::hsl(index as f32 * 60.0, 1.0, 0.5);
    let atlas = Texture::from(Image::from_fn(30, 14, |x, y| color(y / 7 * 3 + x / 10)).unwrap());
    for (index, cell) in (0..).zip(atlas.atlas_cells(3, 2).unwrap()) {
        for side in [2, 40] {
            let mut app = flat_app(side, side, Msaa::Off);
            app.spawn((sheet(side, 5.0), Material::unlit(Color::WHITE).with_texture(cell.clone())));
            assert_all_show(&app.draw(), color(index).to_vec3());
        }
    }
    for (columns, rows) in [(4, 2), (0, 1), (3, 28)] {
        assert!(atlas.atlas_cells(columns, rows).unwrap_err().to_string().contains("30×14"));
    }
}
