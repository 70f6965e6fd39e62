//! Whole frames as data: arrays, labels, files and calibrated cameras.

use proptest::prelude::*;
use rastrum::glam::DVec2;
use rastrum::prelude::*;
use rastrum::{ErrorKind, Intrinsics};

use crate::coverage::ALL_MSAA;
use crate::ray_caster::{Eye, Twin};
use crate::support::*;

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn arrays_agree_with_each_pixel(places in prop::array::uniform4(any_transform(1.5)), msaa in 0..3_usize, is_flat: bool) {
        let mut app = App::headless(101, 67);
        let projection = if is_flat { Projection::orthographic(5.0) } else { Projection::default() };
        for (order, background, viewport) in [
            (0, Color::BLUE, Viewport::new(0.1, 0.0, 0.9, 1.0)),
            (1, Color::NONE, Viewport::new(0.0, 0.1, 0.7, 0.8)),
            (2, Color::RED, Viewport::new(0.6, 0.6, 0.3, 0.3)),
        ] {
            let camera = Camera::default().with_msaa(ALL_MSAA[msaa]).with_projection(projection).with_depth_opacity(0.4);
            app.spawn((camera.with_order(order).with_background(background).with_viewport(viewport), facing_origin(order as f32, 1.0, 6.0)));
        }
        let model = app.spawn(Transform::IDENTITY);
        let ball = app.spawn((Mesh::sphere(1.0), places[0], ChildOf(model)));
        let cube = app.spawn((Mesh::cube(1.0), Wireframe::default(), places[1], ChildOf(model)));
        app.spawn((Mesh::torus(1.0, 0.3), places[2]));
        let pane = app.spawn((Mesh::cube(1.0), Material::color(Color::RED.with_alpha(0.5)), places[3]));
        let frame = app.draw();
        let (depths, normals, entities) = (frame.depths(), frame.normals(), frame.entities());
        let labels = frame.labels([(model, 7), (cube, u32::MAX), (pane, 7)]);
        for (x, y) in pixels(&frame) {
            let entity = frame.entity_at(x, y);
            prop_assert_eq!(entities.at(x, y), Some(entity));
            prop_assert_eq!(depths.at(x, y), Some(frame.depth_at(x, y).unwrap_or(f32::INFINITY)));
            prop_assert_eq!(normals.at(x, y), Some(frame.normal_at(x, y).unwrap_or_default()));
            let label = entity.map_or(0, |it| if it == cube { u32::MAX } else { 7 * u32::from(it == ball || it == pane) });
            prop_assert_eq!(labels.at(x, y), Some(label));
        }
        prop_assert_eq!(labels.boxes().get(&u32::MAX).copied(), frame.bounds_of(cube));
        prop_assert_eq!(entities.boxes().get(&Some(ball)).copied(), frame.bounds_of(ball));
        prop_assert!(!labels.boxes().contains_key(&0));
    }

    #[test]
    fn anti_aliased_depth_is_that_of_a_ray_through_the_centre(place in any_transform(0.5), method in 0..2_usize) {
        let mut twin = Twin::new(48, 48, Eye::SQUARE);
        twin.app.edit_camera(|camera| {
            (camera.msaa, camera.method) = (Msaa::Sample4, [RenderMethod::ZBuffer, RenderMethod::RayTraced][method]);
        });
        let ahead = Eye::SQUARE.position + Eye::SQUARE.gaze * 5.0;
        for mesh in [Mesh::cube(1.5), Mesh::with_segments(12).torus(1.5, 0.4)] {
            twin.add(&mesh, place.with_translation(place.translation + ahead), false);
        }
        let frame = twin.app.draw();
        let depths = frame.depths();
        let mut checked = 0;
        for (x, y) in pixels(&frame) {
            // Corners are snapped to 1/256 pixel, so the depth may be that of a ray so far aside.
            let see = |dx, dy| twin.see((DVec2::new(x.into(), y.into()) + DVec2::new(dx, dy)) / 48.0);
            let around = [(0.49, 0.49), (0.49, 0.51), (0.51, 0.49), (0.51, 0.51), (0.5, 0.5)].map(|(dx, dy)| see(dx, dy));
            if around.iter().all(|hit| hit.as_ref().is_some_and(|hit| Some(hit.entity) == frame.entity_at(x, y))) {
                let found = f64::from(depths.at(x, y).unwrap());
                let expected = around.iter().flatten().map(|hit| hit.depth);
                let (least, most) = (expected.clone().fold(f64::MAX, f64::min), expected.fold(0.0, f64::max));
                prop_assert!(found > least * (1.0 - 1e-4) && found < most * (1.0 + 1e-4), "{found} at {x}, {y} is not {least}");
                checked += 1;
            }
        }
        prop_assert!(checked > 5);
    }
}

#[test]
fn transparent_surfaces_count_if_they_are_opaque_enough_and_change_no_colour() -> Result {
    for msaa in ALL_MSAA {
        let mut app = flat_app(8, 8, msaa);
        let wall = app.spawn(sheet(8, 9.0));
        let tinted = |alpha| Material::unlit(Color::RED.with_alpha(alpha));
        let pane = app.spawn((card([0.0; 2], [6.0, 8.0], 5.0), tinted(0.5)));
        app.spawn((card([0.0; 2], [8.0; 2], 4.0), tinted(0.2)));
        let line = |y, depth| Mesh::lines([at(0.0, y, depth), at(8.0, y, depth)], [[0, 1]]);
        let [front, behind] = [app.spawn(line(1.5, 3.0)?), app.spawn(line(3.5, 7.0)?)];
        let plain = app.draw();
        app.edit_camera(|camera| camera.depth_opacity = Some(0.4));
        let frame = app.draw();
        assert_same(&frame, &plain);
        let seen = |frame: &Frame| {
            [(2, 1), (2, 3), (2, 6), (7, 3), (7, 6)].map(|(x, y)| frame.entity_at(x, y).unwrap())
        };
        assert_eq!(seen(&plain), [front, behind, wall, behind, wall]);
        assert_eq!(seen(&frame), [front, pane, pane, behind, wall]);
        assert!((frame.depth_at(2, 6).unwrap() - 5.0).abs() < 1e-3);
        assert_near(frame.normal_at(2, 3).unwrap(), Vec3::Z);
    }
    Ok(())
}

#[test]
fn linear_colours_are_from_before_exposure_and_tone_mapping() {
    let mut app = App::headless(70, 5);
    let camera = Camera::default().with_tonemapping(Tonemapping::Aces).with_exposure(0.1);
    let camera = app.spawn(camera.with_background(Color::linear_rgb(8.0, 0.5, 0.0)));
    app.draw();
    let colors = app.world().get::<ColorBuffer>(camera).unwrap().colors();
    assert_eq!(colors.len(), 350);
    assert!(colors.iter().all(|color| color.to_vec4().abs_diff_eq(vec4(8.0, 0.5, 0.0, 1.0), 1e-3)));
}

#[test]
fn points_land_where_opencv_projects_them() -> Result {
    let lens = Intrinsics { fx: 310.5, fy: 295.0, cx: 171.25, cy: 108.75 };
    let pose = Mat4::from_rotation_translation(
        Quat::from_scaled_axis(vec3(0.3, -0.5, 0.2)),
        vec3(0.1, -0.2, 4.0),
    );
    // From `cv2.projectPoints` of OpenCV 5.1.
    let points = [
        (Vec3::ZERO, vec2(179.0125, 94.0)),
        (vec3(1.0, 0.5, -0.3), vec2(239.6548, 141.3587)),
        (vec3(-1.2, 0.9, 0.4), vec2(65.6882, 136.6722)),
        (vec3(0.7, -0.8, 1.5), vec2(185.5876, 34.4515)),
    ];
    let mut app = App::headless(320, 240);
    let camera = Camera::default().with_projection(lens.projection(320, 240)).with_msaa(Msaa::Off);
    let camera = app.spawn((camera, Transform::from_opencv(pose)));
    let dots =
        points.map(|(point, _)| app.spawn((Mesh::sphere(0.1), Transform::from_translation(point))));
    let boxes = app.draw().entities().boxes();
    let view = app.world().get::<View>(camera).unwrap();
    for ((point, expected), dot) in points.into_iter().zip(dots) {
        assert!(view.world_to_pixel(point).unwrap().abs_diff_eq(expected + 0.5, 1e-3));
        let PixelRect { position, size } = boxes[&Some(dot)];
        assert!((position.as_vec2() + size.as_vec2() / 2.0).abs_diff_eq(expected + 0.5, 0.5));
    }
    let Intrinsics { fx, fy, cx, cy } = view.intrinsics().unwrap();
    assert!(vec4(fx, fy, cx, cy).abs_diff_eq(vec4(310.5, 295.0, 171.25, 108.75), 1e-3));
    assert!(view.opencv_from_world().abs_diff_eq(pose, 1e-5));
    Ok(())
}

/// Three pixels by two, of which the left two columns show a red card at a depth of 2.5.
fn small_frame() -> Frame {
    let mut app = flat_app(3, 2, Msaa::Off);
    app.spawn((card([0.0; 2], [2.0; 2], 2.5), Material::unlit(Color::RED)));
    app.draw()
}

#[test]
fn npy_files_are_what_numpy_writes() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("new/folder/data.NPY");
    let frame = small_frame();
    let expect = |dtype: &str, shape: &str| {
        let file = std::fs::read(&path).unwrap();
        // As `numpy.save` of NumPy 2.4 has it.
        let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
        assert_eq!(
            file[..128],
            [&b"\x93NUMPY\x01\x00v\x00"[..], format!("{header:117}\n").as_bytes()].concat()
        );
        file[128..].as_chunks().0.to_vec()
    };
    frame.normals().save(&path)?;
    assert_eq!(
        expect("<f4", "(2, 3, 3)")[3..9],
        [0.0, 0.0, 1.0, 0.0, 0.0, 0.0].map(f32::to_le_bytes)
    );
    frame.depths().map(f32::round_ties_even).map(|depth| depth.max(3.0)).save(&path)?;
    assert_eq!(expect("<f4", "(2, 3)")[..3], [3.0, 3.0, f32::INFINITY].map(f32::to_le_bytes));
    frame.entities().map(|entity| 70_000 * u32::from(entity.is_some())).save(&path)?;
    assert_eq!(expect("<u4", "(2, 3)")[1..4], [70_000, 0, 70_000].map(u32::to_le_bytes));
    Ok(())
}

#[test]
fn sixteen_bit_pngs_state_their_scale_and_refuse_what_does_not_fit() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("depth.png");
    let depths = small_frame().depths();
    depths.save(&path)?;
    for (error, reason) in [
        (depths.save_png(&path, 30_000.0), "smaller scale"),
        (depths.save_png(&path, f32::NAN), "scale of NaN"),
        (depths.map(|_| 70_000_u32).save(&path), "over 65535"),
        (depths.save(path.with_extension("exr")), ".npy"),
    ] {
        let error = error.unwrap_err().to_string();
        assert!(error.contains(reason) && error.contains("depth."), "{error}");
    }
    let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(&path)?)).read_info()?;
    assert_eq!(reader.info().uncompressed_latin1_text[0].text, "1000");
    let mut samples = [0; 12];
    reader.next_frame(&mut samples)?;
    assert_eq!(samples[..6], *[2500, 2500, 0].map(u16::to_be_bytes).as_flattened());
    Ok(())
}

#[test]
fn a_point_cloud_loads_as_the_surfaces_that_were_seen() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("cloud.ply");
    small_frame().save_point_cloud(&path)?;
    let model = Model::load(&path)?;
    let cloud = &model.parts()[0].mesh;
    assert_eq!(cloud.colors(), Some(&[Color::RED; 4][..]));
    for (&found, (x, y)) in
        cloud.positions().iter().zip([(0.5, 0.5), (1.5, 0.5), (0.5, 1.5), (1.5, 1.5)])
    {
        assert!(found.abs_diff_eq(at(x, y, 2.5), 1e-3), "{found}");
    }
    Ok(())
}

#[test]
fn an_image_is_saved_in_the_format_of_its_extension() -> Result {
    let folder = tempfile::tempdir()?;
    let image =
        Image::from_fn(
            32,
            16,
            |x, _| if x < 16 { Color::RED } else { Color::BLUE.with_alpha(0.0) },
        )?;
    let exact = [("png", &b"\x89PNG"[..]), ("BMP", b"BM"), ("tga", b"\0\0\x0a"), ("webp", b"RIFF")];
    for (extension, start) in exact.into_iter().take(3 + usize::from(cfg!(feature = "webp"))) {
        let path = folder.path().join("made/picture").with_extension(extension);
        image.save(&path)?;
        assert!(std::fs::read(&path)?.starts_with(start), "{extension}");
        assert_eq!(Image::load(&path)?.pixels(), image.pixels(), "{extension}");
    }
    let photo = Image::decode(&image.encode("jpg")?)?;
    assert!(matches!(
        [photo.pixel(2, 8), photo.pixel(30, 8)],
        [Some([250..=255, 0..5, 0..5, 255]), Some([250..=255, 250..=255, 250..=255, 255])]
    ));
    assert!(
        image.save(folder.path().join("picture.tiff")).unwrap_err().to_string().contains("`tiff`")
    );
    assert_eq!(
        image.save(folder.path().join("made/picture.png/under.png")).unwrap_err().kind(),
        ErrorKind::Io
    );
    assert_eq!(std::fs::read_dir(folder.path())?.count(), 1);
    Ok(())
}

#[test]
#[cfg(unix)]
fn saving_replaces_a_file_at_once_and_keeps_a_link_to_it() -> Result {
    use std::io::Read;
    let folder = tempfile::tempdir()?;
    let [path, link] = ["old.png", "link.png"].map(|name| folder.path().join(name));
    std::fs::write(&path, "old")?;
    std::os::unix::fs::symlink(&path, &link)?;
    let mut reader = std::fs::File::open(&path)?;
    small_frame().save(&link)?;
    let mut seen = String::new();
    reader.read_to_string(&mut seen)?;
    assert_eq!((seen.as_str(), link.is_symlink(), Image::load(&path)?.width()), ("old", true, 3));
    Ok(())
}
