//! A scene with a little of everything, and every kind of change to it.

use bevy_ecs::component::Mutable;
use bevy_ecs::entity_disabling::Disabled;
use proptest::prelude::*;
use rastrum::prelude::*;
use rastrum::{AmbientOcclusion, Billboard, Bloom, Cpu, RenderLayers, RenderTarget};

pub const KINDS: usize = 65;
/// Those from here on are meant to leave the next frame as it was.
pub const SEEN_KINDS: usize = 57;
pub const CHOICES: usize = 5;
/// Of these, most stand for none.
pub const USERS_SYSTEMS: usize = 10;

#[derive(Clone, Copy, Debug)]
pub struct Edit {
    pub kind: usize,
    /// Which entity or variant it is about.
    pub choice: usize,
    pub amount: f32,
    /// Whether it is hidden from change detection, where the stages do not rely on that.
    pub bypasses: bool,
}

pub fn any_edit() -> impl Strategy<Value = Edit> {
    (0..KINDS, 0..CHOICES, 0.2..0.9_f32, any::<bool>())
        .prop_map(|(kind, choice, amount, bypasses)| Edit { kind, choice, amount, bypasses })
}

/// What the scene's systems draw and do in each step.
#[derive(Resource, Default)]
struct Script {
    line: Option<f32>,
    label: Option<f32>,
    stamp: Option<f32>,
    amount: f32,
}

pub struct Scene {
    pub app: App,
    /// In view; its child; glass; a line; and one out of view, whose shadow falls into it.
    shapes: [Entity; CHOICES],
    sun: Entity,
    lamp: Entity,
    environment: Entity,
    camera: Entity,
    inset: Entity,
    /// It draws into the texture of a screen.
    spy: Entity,
    #[cfg(feature = "text")]
    texts: [Entity; 2],
    has_feedback: bool,
}

fn facing_origin(x: f32, y: f32, z: f32) -> Transform {
    Transform::from_xyz(x, y, z).looking_at(Vec3::ZERO, Vec3::Y)
}

fn stripes(amount: f32) -> Texture {
    Texture::from_fn(4, 4, |uv| {
        Color::hsl(uv.x * 300.0 * amount, 1.0, 0.5).with_alpha(uv.y + amount)
    })
    .unwrap()
}

impl Scene {
    /// With `has_feedback`, edits may make a frame depend on the ones before it.
    pub fn new(users_systems: usize, has_feedback: bool) -> Self {
        let mut app = App::headless(70, 50);
        app.insert_resource(Cpu::new(1).unwrap());
        app.insert_resource(Script { line: Some(0.0), label: Some(0.0), ..Script::default() });
        add_systems(&mut app, users_systems);
        let world = app.world_mut();
        let target = RenderTarget::new(16, 16).unwrap();
        let screen = Material::unlit(Color::WHITE).with_texture(target.texture());
        world.spawn((
            Mesh::rectangle(1.5, 1.5),
            screen,
            RenderLayers::layer(1),
            Transform::from_xyz(-2.0, 1.0, -1.0),
        ));
        world.spawn((
            Mesh::plane(7.0),
            Material::texture(stripes(0.95)),
            Transform::from_xyz(0.0, -0.6, 0.0),
        ));
        let cube = world
            .spawn((Mesh::cube(1.0), Material::color(Color::RED).with_emissive(Color::RED)))
            .id();
        let glass = Material::color(Color::BLUE.with_alpha(0.5)).with_transmission(0.8, 1.4);
        let line = Mesh::lines([Vec3::NEG_X, Vec3::X], [[0, 1]]).unwrap();
        let faint = Material::color(Color::WHITE.with_alpha(0.6));
        let shapes = [
            cube,
            world
                .spawn((Mesh::cone(0.4, 0.8), ChildOf(cube), Transform::from_xyz(1.2, 0.0, 0.0)))
                .id(),
            world.spawn((Mesh::cube(0.9), glass, Transform::from_xyz(-1.0, 0.0, 1.2))).id(),
            world.spawn((line, Transform::from_xyz(0.0, 0.0, 2.0))).id(),
            world
                .spawn((
                    Mesh::cube(1.0),
                    faint.with_transparent_shadow(true),
                    Transform::from_xyz(4.0, 12.0, 3.5),
                ))
                .id(),
        ];
        let mut inset = Camera::default();
        inset.is_active = false;
        Self {
            shapes,
            sun: world
                .spawn((
                    Light::directional(Color::WHITE, 0.8).with_shadow_map_size(64),
                    facing_origin(1.0, 4.0, 1.0),
                ))
                .id(),
            lamp: world
                .spawn((
                    Light::point(Color::GREEN, 2.0).with_shadow_map_size(32),
                    facing_origin(-1.0, 2.0, 0.0),
                ))
                .id(),
            environment: world.spawn(EnvironmentLight::studio().with_intensity(0.4)).id(),
            camera: world
                .spawn((
                    Camera::default(),
                    RenderLayers::layer(0).with(1),
                    facing_origin(0.0, 2.5, 5.0),
                ))
                .id(),
            inset: world
                .spawn((
                    inset.with_viewport(Viewport::new(0.6, 0.0, 0.4, 0.4)),
                    facing_origin(3.0, 1.0, 0.0),
                ))
                .id(),
            spy: world.spawn((Camera::default(), target, facing_origin(0.5, 1.0, 4.0))).id(),
            #[cfg(feature = "text")]
            texts: [rastrum::Text::new("a"), rastrum::Text::label("b")]
                .map(|text| world.spawn(text.with_size(9.0)).id()),
            has_feedback,
            app,
        }
    }

    pub fn remove_target(&mut self) {
        self.app.world_mut().despawn(self.spy);
    }

    fn change<T: Component<Mutability = Mutable>>(
        &mut self,
        entity: Entity,
        bypasses: bool,
        change: impl FnOnce(&mut T),
    ) {
        if let Some(mut value) = self.app.world_mut().get_mut::<T>(entity) {
            change(if bypasses { value.bypass_change_detection() } else { &mut value });
        }
    }

    fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        if let Ok(mut entity) = self.app.world_mut().get_entity_mut(entity) {
            entity.insert(bundle);
        }
    }

    fn toggle<T: Component>(&mut self, entity: Entity, component: T) {
        if let Ok(mut entity) = self.app.world_mut().get_entity_mut(entity)
            && entity.take::<T>().is_none()
        {
            entity.insert(component);
        }
    }

    fn script(&mut self) -> Mut<'_, Script> {
        self.app.world_mut().resource_mut()
    }

    pub fn apply(&mut self, &Edit { kind, choice, amount, bypasses }: &Edit) {
        let shape = self.shapes[choice];
        let light = [self.sun, self.lamp][choice / 2 % 2];
        let camera = [self.camera, self.camera, self.spy, self.camera, self.inset][choice];
        let color = Color::hsl(amount * 360.0, 0.8, 0.5);
        let mut material = |change: &dyn Fn(&mut Material)| self.change(shape, bypasses, change);
        match kind {
            0 => material(&|it| it.color = color),
            1 => material(&|it| it.color.a = amount),
            2 => material(&|it| it.texture = Some(stripes(amount))),
            3 => material(&|it| it.alpha_mode = AlphaMode::Mask(amount + 0.5)),
            4 => material(&|it| it.transparent_shadow ^= true),
            5 => material(&|it| it.line_width = 5.0 * amount),
            6 => material(&|it| {
                *it = it.clone().with_metallic_roughness(1.0, amount).with_clearcoat(1.0, 0.1)
            }),
            7 => material(&|it| it.depth_bias = 99.0 * amount),
            8 => self.insert(
                shape,
                Material::default().with_surface(|at, it| it.color.g = (at.time * 9.0).fract()),
            ),
            9 => self.insert(
                shape,
                Material::default().with_vertex(|at| Vec3::X * (at.time * 9.0).fract()),
            ),
            10 => self.insert(shape, Mesh::cube(amount + 1.0)),
            11 => self.change(shape, false, |it: &mut Mesh| it.positions_mut()[0] += amount),
            12 => self.change(shape, bypasses, |it: &mut Mesh| {
                *it = it.clone().with_colors(vec![color; it.positions().len()]).unwrap();
            }),
            13 => self.change(shape, false, |it: &mut Transform| it.translation.x += amount),
            14 => self.toggle(shape, NotShadowCaster),
            15 => self.toggle(shape, NotShadowReceiver),
            16 => self.toggle(shape, Disabled),
            17 => self.toggle(shape, Billboard::default().with_roll(amount)),
            18 => self.toggle(shape, RenderLayers::layer(3)),
            19 => self.toggle(shape, Wireframe::hidden_line(color)),
            20 => self.toggle(shape, Material::unlit(color)),
            21 => self.toggle(shape, Mesh::cube(amount)),
            22 => {
                self.insert(shape, if bypasses { Visibility::Visible } else { Visibility::Hidden })
            }
            23 => self.insert(self.shapes[1], ChildOf(self.shapes[2 * (choice % 2)])),
            24 => _ = self.app.world_mut().try_despawn(self.shapes[1 + choice % 2 * 2]),
            25 => {
                _ = self
                    .app
                    .world_mut()
                    .spawn((Mesh::cube(amount), Transform::from_xyz(1.0, choice as f32 * 2.0, 1.0)))
            }
            26 => self.change(light, bypasses, |it: &mut Light| it.color = color),
            27 => self.change(light, bypasses, |it: &mut Light| it.shadows ^= true),
            28 => self.change(light, bypasses, |it: &mut Light| it.radius = amount * 0.3),
            29 => self.change(light, false, |it: &mut Transform| {
                it.rotate_around(Vec3::ZERO, Quat::from_rotation_y(amount))
            }),
            30 => self.toggle(light, RenderLayers::layer(1)),
            31 => self.toggle(self.lamp, Light::ambient(color, 0.3)),
            32 => self.change(self.environment, bypasses, |it: &mut EnvironmentLight| {
                it.intensity = amount
            }),
            33 => self.change(self.environment, false, |it: &mut Transform| it.rotate_y(amount)),
            34 => self.toggle(self.environment, EnvironmentLight::studio()),
            35 => self.change(camera, false, |it: &mut Transform| it.translation.y += amount),
            36 => self.change(camera, bypasses, |it: &mut Camera| it.exposure = amount),
            37 => self.change(camera, bypasses, |it: &mut Camera| {
                it.background = color.with_alpha(amount + 0.4).into()
            }),
            38 => self.change(camera, bypasses, |it: &mut Camera| {
                it.fog = Some(Fog::exponential(color, amount))
            }),
            39 => self.change(camera, bypasses, |it: &mut Camera| {
                it.msaa = [Msaa::Off, Msaa::Sample9][choice % 2]
            }),
            40 => self.change(camera, bypasses, |it: &mut Camera| it.refraction ^= true),
            41 => {
                self.change(camera, bypasses, |it: &mut Camera| it.tonemapping = Tonemapping::AgX)
            }
            42 => self.change(camera, bypasses, |it: &mut Camera| it.dithering ^= true),
            43 => self
                .change(camera, bypasses, |it: &mut Camera| it.depth_opacity = Some(amount / 2.0)),
            44 => self.change(self.camera, bypasses, |it: &mut Camera| {
                use RenderMethod::{Bsp, Hybrid, Painter, RayTraced, ZBuffer};
                it.method = [RayTraced, Hybrid, Bsp, Painter, ZBuffer][choice];
            }),
            45 => self.change(self.camera, bypasses, |it: &mut Camera| {
                it.debug_view =
                    [Some(DebugView::ShadowMap), Some(DebugView::Overdraw), None][choice.min(2)];
            }),
            46 => {
                self.change([self.inset, self.camera][choice / 4], bypasses, |it: &mut Camera| {
                    it.is_active ^= true
                })
            }
            47 => self.toggle(camera, Bloom::default().with_threshold(amount)),
            48 => self.toggle(camera, AmbientOcclusion::default().with_radius(amount)),
            49 => self.toggle(camera, Wireframe::over_surface(color)),
            50 => self.toggle(self.camera, RenderLayers::all()),
            51 => _ = self.app.resize(66 + choice as u32, 40),
            52 => self.script().line = (choice > 0).then_some(amount),
            53 => self.script().label = (choice > 0).then_some(amount),
            54 => self.script().stamp = (choice > 0).then_some(amount),
            55 => {
                let mut config = self.app.world_mut().resource_mut::<GizmoConfig>();
                match choice {
                    0 => config.enabled ^= true,
                    1 => config.depth_test ^= true,
                    2 => config.render_layers = RenderLayers::layer(5),
                    _ => config.line_width = 5.0 * amount,
                }
            }
            #[cfg(feature = "text")]
            56 => match choice {
                0 | 1 => {
                    self.change(self.texts[choice], bypasses, |it: &mut rastrum::Text| it.push('x'))
                }
                2 => self
                    .change(self.texts[1], false, |it: &mut Transform| it.translation.x += amount),
                3 => self.insert(self.texts[1], Visibility::Hidden),
                _ => _ = self.app.world_mut().try_despawn(self.texts[0]),
            },
            #[cfg(not(feature = "text"))]
            56 => self.script().label = Some(-amount),
            57 => self.change(shape, bypasses, |it: &mut Wireframe| it.width = 4.0 * amount),
            58 => self.change(shape, bypasses, |it: &mut Billboard| it.roll = amount),
            59 => self.script().amount = amount,
            60 => self
                .change(self.camera, bypasses, |it: &mut ColorBuffer| it.set_color(9, 30, color)),
            61 => self.change(self.camera, bypasses, |it: &mut DepthBuffer| it.erase(35, 25)),
            62 => self.app.world_mut().resource_mut::<Frame>().pixels_mut().fill([9; 4]),
            63 => _ = self.app.insert_resource(Frame::default()),
            _ if !self.has_feedback => {
                self.change(self.inset, bypasses, |it: &mut Camera| it.order -= 1)
            }
            _ => match choice {
                0 => self.toggle(self.spy, RenderLayers::all()),
                1 => self.change(self.spy, bypasses, |it: &mut Camera| it.is_active ^= true),
                2 => self.change(shape, true, |it: &mut Transform| it.translation.y += amount),
                3 => self.app.step_without_drawing(1).unwrap(),
                _ => self.app.redraw().unwrap(),
            },
        }
    }
}

fn add_systems(app: &mut App, users_systems: usize) {
    let draw = |script: Res<Script>, mut gizmos: Gizmos| {
        script
            .line
            .inspect(|&x| _ = gizmos.line(vec3(x, -0.5, -2.0), vec3(0.0, 2.0, -1.0), Color::GREEN));
        script.label.inspect(|&x| _ = gizmos.text("g", vec3(x, 1.5, 0.0), Color::WHITE));
    };
    // It is translucent, so that drawing it twice would show.
    let stamp = |script: Res<Script>, mut frame: ResMut<Frame>| {
        if let Some(x) = script.stamp {
            frame
                .canvas()
                .fill(&Path2d::rect((x * 40.0, 30.0), (9.0, 9.0)), Color::RED.with_alpha(0.4));
        }
    };
    app.add_systems(Update, draw).add_systems(Render, stamp.in_set(Stage::Overlay));

    let dim_lights = |script: Res<Script>, mut lights: Query<&mut Light>| {
        lights.iter_mut().for_each(|mut light| light.intensity = 1.0 - script.amount);
    };
    let hide_some = |script: Res<Script>, mut cameras: Query<&mut VisibleEntities>| {
        for mut visible in cameras.iter_mut().filter(|_| script.amount > 0.5) {
            visible.retain(|entity| entity.index_u32() % 2 == 0);
        }
    };
    let tint = |script: Res<Script>, mut post: PostProcess| {
        post.map(|pixel| pixel.color() * (0.9 - script.amount))
    };
    let underline = |script: Res<Script>, mut gizmos: Gizmos| {
        gizmos.line(Vec3::Z, Vec3::Z + Vec3::X * script.amount, Color::WHITE);
    };
    match users_systems {
        1 => app.add_systems(Render, dim_lights.in_set(Stage::Rasterize)),
        2 => app.add_systems(Render, hide_some.in_set(Stage::Cull)),
        3 => app.add_systems(Render, tint.in_set(Stage::PostProcess)),
        4 => app.add_systems(Render, underline.in_set(Stage::Shadow)),
        _ => app,
    };
}
