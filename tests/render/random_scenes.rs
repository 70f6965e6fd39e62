//! Scenes drawn by chance, against the ray caster and against themselves.

use proptest::prelude::*;
use rastrum::prelude::*;
use rastrum::{Cpu, SimdLevel};

use crate::coverage::ALL_MSAA;
use crate::ray_caster::{Eye, Twin, faceted, soup};
use crate::support::*;

fn any_eye() -> impl Strategy<Value = Eye> {
    let sides = prop::array::uniform4(0.2..1.2f32);
    (point_within(5.0), point_within(1.0), point_within(1.0), sides, 0.05..2.0f32, any::<bool>())
        .prop_map(|(position, target, up, sides, near, perspective)| {
            let [left, right, bottom, top] =
                sides.map(|it| it * if perspective { near } else { 4.0 });
            let volume = ViewVolume { left: -left, right, bottom: -bottom, top, near, far: 9.0 };
            Eye { position, gaze: target - position, up, volume, perspective }
        })
        .no_shrink()
}

fn any_mesh() -> impl Strategy<Value = Mesh> {
    let wave = |uv: Vec2| {
        Vec3::new(uv.x * 4.0 - 2.0, math::sin(uv.x * 5.0 + uv.y * 3.0), uv.y * 4.0 - 2.0)
    };
    prop_oneof![
        Just(Mesh::cube(1.5)),
        Just(faceted(&Mesh::parametric(9, 8, wave).unwrap())),
        prop::collection::vec(point_within(2.0), 15).prop_map(|corners| soup(&corners)),
    ]
}

fn any_material() -> impl Strategy<Value = Material> {
    let modes = &[AlphaMode::Opaque, AlphaMode::Blend, AlphaMode::Add, AlphaMode::Mask(0.5)];
    let shadings = &[Shading::Unlit, Shading::Flat, Shading::Gouraud, Shading::Phong];
    (0.0..360.0f32, 0.3..1.0f32, prop::sample::select(modes), prop::sample::select(shadings), 0..3)
        .prop_map(|(hue, alpha, mode, shading, finish)| {
            let color = Color::hsl(hue, 0.7, 0.5).with_alpha(alpha);
            let material = Material::color(color).with_alpha_mode(mode).with_shading(shading);
            match finish {
                0 => material.with_double_sided(true),
                1 => material.with_specular(Color::WHITE, hue),
                _ => material.with_metallic_roughness(alpha, hue / 360.0),
            }
        })
}

fn any_light() -> impl Strategy<Value = Light> {
    let lights = vec![
        Light::directional(Color::WHITE, 0.6),
        Light::point(Color::WHITE, 3.0).with_range(5.0),
        Light::spot(Color::WHITE, 8.0, 0.4, 0.9),
    ];
    (prop::sample::select(lights), any::<bool>())
        .prop_map(|(light, casts)| light.with_shadows(casts))
}

/// Something that a system might do to one of a scene's entities.
#[derive(Clone, Debug)]
enum Edit {
    Move(Transform),
    Reshape(Mesh),
    Repaint(Material),
    Shine(Light),
    Hide,
    StopCasting,
    /// Always by an earlier entity, so that there is no circle.
    Adopt(usize),
    Strip(u8),
}

const CAST: usize = 6;

fn any_edits() -> impl Strategy<Value = Vec<(usize, Edit)>> {
    let edit = prop_oneof![
        3 => any_transform(1.5).prop_map(Edit::Move),
        4 => any_mesh().prop_map(Edit::Reshape),
        3 => any_material().prop_map(Edit::Repaint),
        2 => any_light().prop_map(Edit::Shine),
        1 => Just(Edit::Hide),
        1 => Just(Edit::StopCasting),
        2 => (0..CAST).prop_map(Edit::Adopt),
        4 => (0..6u8).prop_map(Edit::Strip),
    ];
    prop::collection::vec((0..CAST, edit), 10..30)
}

/// Makes the edits one by one, and calls `between` after each.
fn play(camera: &Camera, edits: &[(usize, Edit)], mut between: impl FnMut(&mut App)) -> App {
    let mut app = App::headless(90, 70);
    app.spawn((camera.clone(), facing_origin(2.0, 3.0, 5.0)));
    let cast: [_; CAST] =
        std::array::from_fn(|index| app.spawn(facing_origin(index as f32 * 0.4 - 1.0, 1.0, 0.5)));
    for (index, edit) in edits.iter().cloned() {
        let mut entity = app.world_mut().entity_mut(cast[index]);
        match edit {
            Edit::Move(transform) => entity.insert(transform),
            Edit::Reshape(mesh) => entity.insert(mesh),
            Edit::Repaint(material) => entity.insert(material),
            Edit::Shine(light) => entity.insert(light),
            Edit::Hide => entity.insert(Visibility::Hidden),
            Edit::StopCasting => entity.insert(NotShadowCaster),
            Edit::Adopt(parent) if parent < index => entity.insert(ChildOf(cast[parent])),
            Edit::Adopt(_) | Edit::Strip(0) => entity.remove::<ChildOf>(),
            Edit::Strip(1) => entity.remove::<Mesh>(),
            Edit::Strip(2) => entity.remove::<Material>(),
            Edit::Strip(3) => entity.remove::<Light>(),
            Edit::Strip(4) => entity.remove::<Visibility>(),
            Edit::Strip(_) => entity.remove::<NotShadowCaster>(),
        };
        between(&mut app);
    }
    app
}

pub fn any_camera() -> impl Strategy<Value = Camera> {
    let methods = &[RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp];
    (prop::sample::select(&ALL_MSAA), prop::sample::select(methods))
        .prop_map(|(msaa, method)| Camera::default().with_msaa(msaa).with_method(method))
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn every_pixel_shows_what_a_ray_finds(
        eye in any_eye(),
        things in prop::collection::vec((any_mesh(), any_transform(3.0), any::<bool>()), 1..6),
    ) {
        let mut twin = Twin::new(67, 41, eye);
        for (mesh, place, double_sided) in things {
            twin.add(&mesh, place, double_sided);
        }
        for method in [RenderMethod::ZBuffer, RenderMethod::Bsp] {
            twin.app.edit_camera(|camera| camera.method = method);
            prop_assert_eq!(twin.disagreement(), None, "{:?}", method);
        }
    }

    #[test]
    fn a_frame_does_not_depend_on_the_frames_before_it(camera in any_camera(), edits in any_edits()) {
        let mut widths = [33, 140, 90].into_iter().cycle();
        let mut watched = play(&camera, &edits, |app| _ = app.resize(widths.next().unwrap(), 70).draw());
        assert_same(&watched.resize(90, 70).draw(), &play(&camera, &edits, |_| {}).draw());
    }

    #[test]
    fn any_scene_is_the_same_on_any_processor(camera in any_camera(), edits in any_edits()) {
        let draw = |simd, threads| {
            play(&camera, &edits, |_| {}).insert_resource(Cpu::new(threads).unwrap().with_max_simd(simd)).draw()
        };
        let first = draw(SimdLevel::Baseline, 1);
        SimdLevel::available().into_iter().for_each(|simd| assert_same(&draw(simd, 7), &first));
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    /// The overdraw view counts hidden triangles, so it skips none.
    #[test]
    fn skipping_what_is_behind_walls_changes_no_surface(
        walls in prop::array::uniform3(any_transform(1.0)),
        places in prop::collection::vec(point_within(2.0), 100),
        msaa in prop::sample::select(&ALL_MSAA),
    ) {
        let mut app = App::headless(200, 150);
        app.spawn((Camera::default().with_msaa(msaa), facing_origin(0.0, 0.0, 9.0)));
        for wall in walls {
            app.spawn((Mesh::cube(2.0), wall));
        }
        let ball = Mesh::sphere(0.2);
        for place in places {
            app.spawn((ball.clone(), Transform::from_translation(place)));
        }
        let [(skipping, fewer), (whole, all)] = [None, Some(DebugView::Overdraw)].map(|view| {
            app.edit_camera(|camera| camera.debug_view = view);
            (app.draw(), app.world().resource::<FrameStats>().triangles_drawn)
        });
        prop_assert!(fewer < all, "nothing was skipped");
        for (x, y) in pixels(&whole) {
            let read = |frame: &Frame| (frame.entity_at(x, y), frame.depth_at(x, y));
            prop_assert_eq!(read(&skipping), read(&whole), "at ({}, {})", x, y);
        }
    }
}
