//! Scenes that make no sense. None may panic, hang or damage the rest of the picture.

use proptest::prelude::*;
use rastrum::prelude::*;

use crate::random_scenes::any_camera;
use crate::stages::add_after;
use crate::support::*;

/// A lit cube on a floor, and its camera.
fn healthy(camera: Camera) -> (App, Entity) {
    let mut app = App::headless(70, 50);
    let camera = app.spawn((camera, facing_origin(3.0, 2.5, 4.0)));
    app.spawn((Light::directional(Color::WHITE, 1.0), facing_origin(2.0, 4.0, 1.0)));
    app.spawn(Mesh::plane(8.0));
    app.spawn((Mesh::cube(1.0), Material::color(Color::RED), Transform::from_xyz(0.0, 0.5, 0.0)));
    (app, camera)
}

/// Checks that adding an entity changes no pixel, and gives one warning with `phrase`, or none.
#[track_caller]
fn check_skipped(bundle: impl Bundle + Clone, phrase: Option<&str>) {
    for method in [RenderMethod::ZBuffer, RenderMethod::Painter, RenderMethod::Bsp] {
        let (mut app, _) = healthy(Camera::default().with_method(method));
        let before = app.draw();
        let culprit = app.spawn((bundle.clone(), Name::new("culprit")));
        app.draw();
        app.world_mut().get_mut::<Transform>(culprit).unwrap().set_changed();
        assert_same(&app.draw(), &before);
        let (warnings, name) = (app.warnings(), format!("{culprit} \"culprit\""));
        assert_eq!(warnings.len(), usize::from(phrase.is_some()), "{warnings:?}");
        assert!(
            warnings
                .iter()
                .zip(phrase)
                .all(|(it, phrase)| it.contains(&name) && it.contains(phrase)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_mesh_with_a_broken_transform_is_skipped_and_named() {
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX] {
        let transforms = [
            Transform::from_xyz(0.0, bad, 0.0),
            Transform::from_scale(Vec3::new(1.0, 1.0, bad)),
            Transform::from_rotation(Quat::from_xyzw(bad, 0.0, 0.0, 1.0)),
            Transform::IDENTITY.with_shear(Vec3::splat(bad)),
        ];
        transforms
            .into_iter()
            .for_each(|it| check_skipped((Mesh::cube(2.0), it), Some("not drawn")));
        check_skipped(Mesh::sphere(bad), Some("not drawn"));
    }
}

#[test]
fn what_has_no_area_draws_nothing_and_is_no_fault() -> Result {
    check_skipped(Mesh::triangles([], [])?, None);
    check_skipped(Mesh::triangles([Vec3::ONE], [])?, None);
    check_skipped(
        Mesh::triangles(
            [Vec3::Y, Vec3::Y * 2.0, Vec3::Y * 3.0],
            [[0, 1, 2], [0, 0, 1], [2, 2, 2]],
        )?,
        None,
    );
    check_skipped(Mesh::sphere(0.0), None);
    check_skipped(
        (Mesh::cube(1.0), Transform::from_xyz(0.0, 2.0, 0.0).with_scale(Vec3::ZERO)),
        None,
    );
    Ok(())
}

#[test]
fn a_broken_vertex_takes_only_its_own_triangles_with_it() {
    for bad in [f32::NAN, f32::INFINITY] {
        let mut app = flat_app(8, 8, Msaa::Off);
        let mut mesh = sheet(8, 1.0);
        mesh.positions_mut()[1].x = bad;
        app.spawn(Light::ambient(Color::WHITE, 1.0));
        let torn = app.spawn((mesh, Material::color(Color::RED)));
        let frame = app.draw();
        pixels(&frame).for_each(|(x, y)| assert_shows(&frame, (x, y), Vec3::X * f32::from(x >= y)));
        assert!(matches!(&app.warnings()[..], [only] if only.contains(&torn.to_string())));
    }
}

#[test]
fn a_broken_light_is_off_and_named() {
    let (white, above) = (Color::WHITE, facing_origin(0.0, 3.0, 1.0));
    let lights = [
        (Light::directional(white, f32::NAN), above),
        (Light::directional(white * f32::INFINITY, 1.0), above),
        (Light::directional(white, 1.0), above.with_scale(Vec3::ZERO)),
        (Light::point(white, -1.0), above),
        (Light::point(white, 1.0).with_range(f32::NAN), above),
        (Light::point(white, 1.0), Transform::from_translation(Vec3::NAN)),
        (Light::spot(white, 1.0, f32::NAN, 1.0), above),
        (Light::ambient(white, f32::INFINITY), above),
        (Light::hemisphere(white, white * f32::NAN, 1.0), above),
    ];
    lights.into_iter().for_each(|light| check_skipped(light, Some("the light is off")));
}

#[test]
fn a_broken_camera_draws_nothing_and_is_named() {
    let lens = |fov_y, near, far| {
        Camera::default().with_projection(Projection::Perspective { fov_y, near, far })
    };
    let cameras = [
        (lens(1.0, 5.0, 5.0), "near plane"),
        (lens(1.0, 5.0, 1.0), "near plane"),
        (lens(1.0, 0.0, 1.0), "near plane"),
        (lens(1.0, 0.1, f32::NAN), "far plane"),
        (lens(45.0, 0.1, 9.0), "radians"),
        (lens(f32::NAN, 0.1, 9.0), "field of view"),
        (Camera::default().with_projection(Projection::orthographic(0.0)), "no area"),
        (Camera::default().with_viewport(Viewport::new(0.0, 0.0, -1.0, f32::NAN)), "viewport"),
    ];
    cameras.into_iter().for_each(|(camera, phrase)| check_skipped(camera, Some(phrase)));
    check_skipped(
        (Camera::default(), Transform::from_translation(Vec3::INFINITY)),
        Some("transform"),
    );
}

#[test]
fn up_along_the_gaze_or_no_gaze_at_all_still_gives_a_view() {
    for (gaze, up) in
        [(Vec3::NEG_Y, Vec3::Y), (Vec3::X, Vec3::X), (Vec3::Z, Vec3::ZERO), (Vec3::ZERO, Vec3::Y)]
    {
        let mut app = App::headless(9, 9);
        app.spawn((Camera::default(), Transform::IDENTITY.looking_to(gaze, up)));
        let ahead = Transform::from_translation(gaze.normalize_or(Vec3::NEG_Z) * 5.0);
        let cube = app.spawn((Mesh::cube(1.0), ahead));
        assert_eq!(app.draw().entity_at(4, 4), Some(cube));
    }
}

#[test]
fn without_a_camera_the_frame_is_black_and_without_a_light_it_is_dim() {
    let mut app = App::headless(4, 4);
    app.spawn(sheet(4, 1.0));
    let camera = app.spawn(flat_camera(4, 4));
    assert!((0.02..0.3).contains(&app.draw().color_at(1, 1).unwrap().r));
    app.world_mut().despawn(camera);
    app.step(2).unwrap();
    assert_all_show(app.frame(), Vec3::ZERO);
    assert!(matches!(&app.warnings()[..], [only] if only.contains("no camera")));
}

#[test]
fn a_circle_of_parents_is_skipped_and_named() {
    let (mut app, _) = healthy(Camera::default());
    let before = app.draw();
    let first = app.spawn(Mesh::cube(3.0));
    let second = app.spawn((Mesh::cube(3.0), ChildOf(first)));
    app.insert(first, ChildOf(second));
    assert_same(&app.draw(), &before);
    assert!(matches!(&app.warnings()[..], [only] if only.contains("circle")));
    app.world_mut().despawn(first);
    assert!(app.world().get_entity(second).is_err());
}

fn all_with<C: Component>(world: &mut World) -> Vec<Entity> {
    world.query_filtered::<Entity, With<C>>().iter(world).collect()
}

fn despawn_all<C: Component>(world: &mut World) {
    all_with::<C>(world).into_iter().for_each(|entity| _ = world.despawn(entity));
}

fn replace_all<C: Component + Clone>(world: &mut World, new: C) {
    all_with::<C>(world)
        .into_iter()
        .for_each(|entity| _ = world.entity_mut(entity).insert(new.clone()));
}

#[test]
fn the_world_may_change_between_any_two_stages() {
    let upheavals: [fn(&mut World); 9] = [
        despawn_all::<Mesh>,
        despawn_all::<Light>,
        despawn_all::<Camera>,
        |world| replace_all(world, Mesh::torus(1.0, 0.3)),
        |world| replace_all(world, Mesh::triangles([], []).unwrap()),
        |world| replace_all(world, Material::color(Color::BLUE.with_alpha(0.5))),
        |world| replace_all(world, Light::point(Color::WHITE, 1.0).with_shadows(true)),
        |world| {
            replace_all(
                world,
                Camera::default().with_msaa(Msaa::Sample9).with_debug_view(DebugView::Overdraw),
            )
        },
        |world| _ = world.spawn((Camera::default().with_order(1), facing_origin(0.0, 5.0, 1.0))),
    ];
    for method in [RenderMethod::ZBuffer, RenderMethod::Bsp] {
        for upheaval in upheavals {
            let (mut calm, _) = healthy(Camera::default().with_method(method));
            upheaval(calm.world_mut());
            let expected = calm.draw();
            for &stage in Stage::ALL {
                let (mut app, _) = healthy(Camera::default().with_method(method));
                add_after(&mut app, stage, upheaval.run_if(|time: Res<Time>| time.steps() == 2));
                app.step(2).unwrap();
                read_everything(app.frame());
                assert_same(&app.draw(), &expected);
            }
        }
    }
}

fn read_everything(frame: &Frame) {
    for (x, y) in pixels(frame) {
        let has_surface = frame.entity_at(x, y).is_some();
        assert_eq!(
            [frame.depth_at(x, y).is_some(), frame.normal_at(x, y).is_some()],
            [has_surface; 2]
        );
    }
}

/// Mostly ordinary, so that the odd extreme gets far into the renderer.
fn any_number() -> impl Strategy<Value = f32> {
    let extremes =
        &[f32::NAN, f32::INFINITY, f32::MAX, 1e29, 1e19, 1e9, 1e4, 1e-9, 1e-25, 1e-42, 0.0];
    let extreme = (prop::sample::select(extremes), any::<bool>())
        .prop_map(|(it, flip)| if flip { -it } else { it });
    prop_oneof![6 => 0.1..2.0f32, 2 => -2.0..0.0f32, 1 => extreme]
}

/// An endless supply of numbers, and things made of them.
#[derive(Clone, Debug)]
struct Junk(std::iter::Cycle<std::vec::IntoIter<f32>>);

fn any_junk() -> impl Strategy<Value = Junk> {
    prop::collection::vec(any_number(), 97).prop_map(|numbers| Junk(numbers.into_iter().cycle()))
}

impl Junk {
    fn number(&mut self) -> f32 {
        self.0.next().unwrap()
    }

    fn choose<T, const COUNT: usize>(&mut self, options: [T; COUNT]) -> T {
        options.into_iter().nth(self.number().to_bits() as usize % COUNT).unwrap()
    }

    fn vector(&mut self) -> Vec3 {
        Vec3::new(self.number(), self.number(), self.number())
    }

    fn color(&mut self) -> Color {
        self.vector().extend(self.number()).into()
    }

    fn transform(&mut self) -> Transform {
        Transform::from_translation(self.vector())
            .looking_to(-self.vector(), Vec3::Y)
            .with_scale(self.vector())
    }

    fn texture(&mut self) -> Texture {
        let wrap = self.choose([Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]);
        let filter = self.choose([Filter::Nearest, Filter::Bilinear, Filter::Trilinear]);
        Texture::from_fn(3, 2, |_| self.color()).unwrap().with_wrap(wrap, wrap).with_filter(filter)
    }

    fn mesh(&mut self) -> Mesh {
        let mut mesh = Mesh::cube(1.0).with_colors([Color::WHITE; 24]).unwrap();
        for vertex in (0..24).step_by(5) {
            mesh.positions_mut()[vertex] = self.vector();
            mesh.normals_mut().unwrap()[vertex] = self.vector();
            mesh.uvs_mut().unwrap()[vertex] = self.vector().truncate();
            mesh.colors_mut().unwrap()[vertex] = self.color();
        }
        let derived = mesh.clone().without_normals();
        self.choose([mesh, derived])
    }

    fn material(&mut self) -> Material {
        let threshold = self.number();
        let base = Material::color(self.color())
            .with_double_sided(true)
            .with_specular(self.color(), self.number())
            .with_uv_transform(Affine2::from_scale(self.vector().truncate()))
            .with_shading(self.choose([
                Shading::Flat,
                Shading::Gouraud,
                Shading::Phong,
                Shading::Phong,
            ]))
            .with_alpha_mode(self.choose([
                AlphaMode::Opaque,
                AlphaMode::Mask(threshold),
                AlphaMode::Blend,
                AlphaMode::Add,
            ]));
        let (color, normal) = (self.color(), self.vector());
        let variants = [
            base.clone().with_texture(self.texture()).with_emissive(color),
            base.clone()
                .with_normal_texture(self.texture(), 1.0)
                .with_bump_texture(self.texture(), self.number()),
            base.clone().with_metallic_roughness(self.number(), self.number()),
            base.with_surface(move |_, surface| surface.normal = normal)
                .with_lighting(move |_, _| color),
        ];
        self.choose(variants)
    }

    fn light(&mut self) -> Light {
        let (color, intensity) = (Color::WHITE, self.number());
        let spot = Light::spot(color, intensity, self.number(), self.number());
        let light = self.choose([
            Light::directional(color, intensity),
            Light::point(color, intensity),
            spot,
        ]);
        light
            .with_range(self.number() * 9.0)
            .with_shadows(true)
            .with_shadow_map_size(self.choose([0, 1, 17, 300]))
            .with_shadow_cascades(self.choose([0, 1, 4, u32::MAX]))
    }

    fn camera(&mut self, camera: Camera) -> Camera {
        let [size, near, far, left, top] = [(); 5].map(|()| self.number());
        let (near, far) = (near * 0.1, far * 20.0);
        let volume = ViewVolume { left: -left, right: size, bottom: -size, top, near, far };
        let viewport = Viewport::new(left - 1.0, top - 1.0, self.number(), self.number());
        let (color, sky) = (self.color(), Background::Panorama(self.texture()));
        camera
            .with_projection(self.choose([
                Projection::Perspective { fov_y: size, near, far },
                Projection::Orthographic { height: size, near, far },
                Projection::PerspectiveOffAxis(volume),
                Projection::OrthographicOffAxis(volume),
            ]))
            .with_viewport(self.choose([Viewport::FULL, viewport]))
            .with_background(self.choose([color.into(), sky]))
            .with_fog(self.choose([Fog::linear(color, near, far), Fog::exponential(color, size)]))
            .with_exposure(self.number())
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_numbers_stop_a_frame_or_spoil_a_later_one(camera in any_camera(), mut junk in any_junk()) {
        let (mut app, _) = healthy(camera.clone());
        let before = app.draw();
        let mut added = vec![app.spawn((junk.camera(camera), junk.transform()))];
        for _ in 0..2 {
            added.push(app.spawn((junk.mesh(), junk.material(), junk.transform())));
            added.push(app.spawn((junk.light(), junk.transform())));
        }
        read_everything(&app.draw());
        added.into_iter().for_each(|entity| _ = app.world_mut().despawn(entity));
        assert_same(&app.draw(), &before);
    }

    #[test]
    fn a_broken_surface_changes_only_its_own_pixels(mut junk in any_junk()) {
        let (mut app, _) = healthy(Camera::default().with_msaa(Msaa::Off));
        let before = app.draw();
        let material = junk.material().with_alpha_mode(AlphaMode::Opaque);
        let broken = app.spawn((junk.mesh(), material, junk.transform(), NotShadowCaster, NotShadowReceiver));
        let after = app.draw();
        for (x, y) in pixels(&after).filter(|&(x, y)| after.entity_at(x, y) != Some(broken)) {
            prop_assert_eq!(after.entity_at(x, y), before.entity_at(x, y));
            // The shadow map is fitted to what is in view, so its edges may shift.
            if before.color_at(x, y).is_some_and(|color| color.g == 0.0 && color.r > 0.8) {
                assert_shows(&after, (x, y), before.color_at(x, y).unwrap().to_vec3());
            }
        }
    }
}

#[test]
fn a_vast_or_distant_entity_leaves_nearby_shadows_as_they_were() {
    for distance in [1e3, 1e6, 1e12, 1e25] {
        let (mut app, _) = healthy(Camera::default().with_msaa(Msaa::Off));
        let before = app.draw();
        // Behind the cube, and below the floor so that it shades nothing.
        let place = Transform::from_translation(Vec3::new(-3.0, -0.4, -4.0) * distance);
        let vast = app.spawn((Mesh::cube(distance * 0.7), place));
        let after = app.draw();
        assert!(after.pixels_of(vast).count() > 10);
        let changed = pixels(&after).filter(|&(x, y)| {
            let [old, new] = [&before, &after].map(|frame| frame.color_at(x, y).unwrap().r);
            after.entity_at(x, y) != Some(vast) && (old - new).abs() > 0.45
        });
        assert!(changed.count() < 5, "at {distance}");
    }
}
