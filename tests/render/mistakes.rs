//! Warnings of settings that are surely mistakes, and of changes that come out of turn.

use rastrum::prelude::*;
use rastrum::{AmbientOcclusion, Billboard, Bloom, RenderLayers, RenderTarget};

use crate::support::*;

fn warnings_of(bundle: impl Bundle) -> Vec<String> {
    let mut app = flat_app(8, 8, Msaa::Off);
    app.spawn(sheet(8, 5.0));
    app.spawn((bundle, Name::new("culprit")));
    app.step(3).unwrap();
    app.warnings()
}

#[test]
fn a_mistaken_setting_gets_one_warning_that_names_it() {
    let (sun, nan) = (Light::directional(Color::WHITE, 1.0), f32::NAN);
    let foggy = |fog| Camera::default().with_fog(fog);
    let target = RenderTarget::new(4, 4).unwrap();
    let in_pixels = Camera::default().with_viewport(Viewport::new(0.0, 0.0, 640.0, 480.0));
    for (warnings, cause) in [
        (warnings_of(Light::spot(Color::WHITE, 1.0, 20.0, 30.0)), "radians"),
        (warnings_of(sun.with_shadow_map_size(0)), "`shadow_map_size` of 0"),
        (warnings_of(sun.with_shadow_cascades(5)), "`shadow_cascades` of 5"),
        (warnings_of(in_pixels), "fractions"),
        (warnings_of(foggy(Fog::exponential(Color::WHITE, nan))), "fog"),
        (warnings_of(foggy(Fog::linear(Color::WHITE * nan, 1.0, 2.0))), "fog"),
        (warnings_of(Material::color(Color::RED.with_alpha(nan))), "`color`"),
        (warnings_of(Material::default().with_specular(Color::WHITE, nan)), "`shininess`"),
        (warnings_of(Material::default().with_line_width(1025.0)), "`line_width` of 1025"),
        (warnings_of(Material::default().with_point_size(1e9)), "`point_size` of 1000000000"),
        (warnings_of(Wireframe::default().with_width(2000.0)), "`width` of 2000"),
        (warnings_of(sun.with_radius(nan)), "`radius` of NaN"),
        (warnings_of(sun.with_radius(2.0)), "radians"),
        (warnings_of(Material::default().with_depth_bias(1e3)), "`depth_bias` of 1000"),
        (warnings_of(Material::texture(target.texture().with_anisotropic_filtering(17))), "of 17"),
        (
            warnings_of((Camera::default(), AmbientOcclusion::default().with_radius(0.0))),
            "`radius` of 0",
        ),
        (warnings_of((Camera::default(), Bloom::default().with_radius(20.0))), "fraction"),
        (warnings_of((Camera::default(), Bloom::default().with_intensity(nan))), "`intensity`"),
        (warnings_of(Bloom::default()), "no `Camera`"),
        (warnings_of(target.clone()), "no `Camera`"),
        (warnings_of(EnvironmentLight::panorama(target.texture())), "render target"),
        (warnings_of(Billboard::default().with_roll(nan)), "`roll`"),
        (warnings_of(RenderLayers::layer(32)), "31"),
    ] {
        let [warning] = &warnings[..] else { panic!("{cause}: {warnings:?}") };
        assert!(warning.contains("culprit") && warning.contains(cause), "{warning}");
    }
}

#[test]
fn gizmos_that_are_too_wide_get_a_warning() {
    let mut app = flat_app(8, 8, Msaa::Off);
    app.world_mut().resource_mut::<GizmoConfig>().line_width = 1025.0;
    app.step(2).unwrap();
    assert!(matches!(&app.warnings()[..], [only] if only.contains("GizmoConfig::line_width")));
}

#[test]
fn settings_at_their_limits_get_none() {
    let light = Light::spot(Color::WHITE, 1.0, 0.0, 90.0_f32.to_radians());
    let fog = Fog::linear(Color::WHITE, 0.0, f32::INFINITY);
    let camera = Camera::default().with_viewport(Viewport::new(-1.0, -1.0, 4.0, 4.0)).with_fog(fog);
    assert_eq!(
        warnings_of((
            light.with_shadow_map_size(16),
            camera,
            Material::default().with_line_width(1024.0)
        )),
        [""; 0]
    );
}

#[test]
fn a_result_that_is_changed_in_any_stage_but_its_own_is_warned_of() {
    type Change = fn(&mut World);
    fn the<T: Component<Mutability = bevy_ecs::component::Mutable>>(
        world: &mut World,
    ) -> Mut<'_, T> {
        world.query::<&mut T>().single_mut(world).unwrap()
    }
    let changes: [(Stage, &str, Change); 3] = [
        (Stage::Cull, "VisibleEntities", |world| the::<VisibleEntities>(world).retain(|_| false)),
        (Stage::Clip, "ScreenTriangles", |world| the::<ScreenTriangles>(world).retain(|_| false)),
        (Stage::Rasterize, "DepthBuffer", |world| the::<DepthBuffer>(world).erase(4, 4)),
    ];
    for (own, name, change) in changes {
        for stage in
            [Stage::CameraTransform, Stage::Cull, Stage::Clip, Stage::Rasterize, Stage::Shade]
        {
            let mut app = flat_app(8, 8, Msaa::Off);
            app.spawn((sheet(8, 5.0), Material::unlit(Color::WHITE)));
            app.add_systems(Render, change.in_set(stage)).step(2).unwrap();
            let (warnings, shows) =
                (app.warnings().join("\n"), app.frame().entity_at(4, 4).is_none());
            assert_eq!(
                (shows, warnings.is_empty()),
                (stage == own, stage == own),
                "{name} in {stage:?}"
            );
            assert!(shows || warnings.contains(name) && warnings.contains(&format!("{own:?}")));
        }
    }
}
