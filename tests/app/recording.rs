//! GIFs and numbered PNG files.

use std::path::Path;

use rastrum::prelude::*;

fn grey(level: u8) -> Image {
    Image::new(4, 3, Color::srgb_u8(level, level, level)).unwrap()
}

fn read_gif(path: &Path) -> Result<Vec<gif::Frame<'static>>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    Ok(options.read_info(std::fs::File::open(path)?)?.into_iter().collect::<Result<_, _>>()?)
}

/// The frames as a viewer of their GIF shows them.
fn through_gif(frames: &[Image]) -> Result<Vec<Image>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("take.gif");
    let mut recording = Recording::create(&path, 25)?;
    frames.iter().try_for_each(|frame| recording.add(frame))?;
    recording.finish()?;
    let shown = |frame: gif::Frame| {
        // So each frame is the whole picture.
        assert_eq!(frame.dispose, gif::DisposalMethod::Background);
        Ok(Image::from_rgba(frames[0].width(), frames[0].height(), frame.buffer.into_owned())?)
    };
    read_gif(&path)?.into_iter().map(shown).collect()
}

/// The largest difference in any channel.
fn gap(a: [u8; 4], b: [u8; 4]) -> u8 {
    (0..4).map(|channel| a[channel].abs_diff(b[channel])).max().unwrap()
}

fn gaps(a: &Image, b: &Image) -> Vec<u8> {
    a.pixels().iter().zip(b.pixels()).map(|(&a, &b)| gap(a, b)).collect()
}

/// The most that a GIF changes any pixel that is the same in two consecutive frames.
fn largest_flicker(drawn: &[Image], shown: &[Image]) -> u8 {
    let steps = drawn.windows(2).zip(shown.windows(2));
    let changes = steps.flat_map(|(drawn, shown)| {
        gaps(&drawn[0], &drawn[1]).into_iter().zip(gaps(&shown[0], &shown[1]))
    });
    changes.filter(|&(drawn, _)| drawn == 0).map(|(_, shown)| shown).max().unwrap()
}

/// 16,384 different colours, with little blue in any.
fn gradient() -> Image {
    Image::from_fn(128, 128, |x, y| Color::srgb_u8(2 * x as u8, 2 * y as u8, 20)).unwrap()
}

#[test]
fn what_stands_still_keeps_its_colour_in_a_gif() -> Result {
    for background in [Color::BLACK, Color::NONE] {
        let mut app = App::headless(160, 120);
        let world = app.world_mut();
        let from = |x, y, z| Transform::from_xyz(x, y, z).looking_at(Vec3::ZERO, Vec3::Y);
        world.spawn((Camera::default().with_background(background), from(3.0, 2.5, 4.0)));
        world.spawn((Light::directional(Color::WHITE, 1.0), from(2.0, 4.0, 1.0)));
        for ball in [0.0, 1.0, 2.0] {
            let paint = Material::color(Color::hsl(120.0 * ball, 0.8, 0.5));
            let transform = Transform::from_xyz(1.5 * ball - 1.5, 0.5, -1.0);
            world.spawn((Mesh::sphere(0.7), paint, transform));
        }
        let orange = Material::color(Color::srgb(0.9, 0.4, 0.1));
        let cube = world.spawn((Mesh::cube(0.8), orange, Transform::from_xyz(0.5, 0.4, 1.0))).id();
        let mut drawn = Vec::new();
        for _ in 0..12 {
            app.world_mut().get_mut::<Transform>(cube).unwrap().rotate_y(0.13);
            app.step(1)?;
            drawn.push(Image::clone(app.frame()));
        }
        assert_eq!(largest_flicker(&drawn, &through_gif(&drawn)?), 0);
    }
    Ok(())
}

#[test]
fn a_single_pixel_of_a_rare_colour_survives_whenever_it_appears() -> Result {
    // More colours arrive than any palette has room to spare for, and all of them stay.
    let mut drawn = vec![gradient()];
    for index in 0..64 {
        let rare = [85 * (index % 4), 85 * (index / 4 % 4), 255 - 55 * (index / 16), 255];
        drawn.last_mut().unwrap().pixels_mut()[200 * usize::from(index)] = rare;
        drawn.push(drawn.last().unwrap().clone());
    }
    let shown = through_gif(&drawn)?;
    for (index, (drawn, shown)) in drawn.iter().zip(&shown).enumerate() {
        // An even grid of 14×14 entries would be off by 9, and losing one of them by 27.
        let worst = gaps(drawn, shown).into_iter().max().unwrap();
        assert!(worst <= 27, "frame {index} is off by {worst}");
    }
    assert_eq!(shown[0].pixels()[0], drawn[0].pixels()[0]);
    assert_eq!(largest_flicker(&drawn[..20], &shown[..20]), 0);
    Ok(())
}

#[test]
fn a_large_gradient_does_not_crowd_out_one_pixel() -> Result {
    let mut drawn = Image::new(1024, 1024, Color::BLACK)?;
    for (index, pixel) in drawn.pixels_mut().iter_mut().enumerate() {
        *pixel = [(index % 1024 / 8 * 2) as u8, (index / 8192 * 2) as u8, 20, 255];
    }
    drawn.pixels_mut()[500_000] = [128, 128, 50, 255];
    let shown = through_gif(&[drawn])?;
    assert_eq!(shown[0].pixels()[500_000], [128, 128, 50, 255]);
    Ok(())
}

#[test]
fn the_palette_follows_a_cut_to_other_colours() -> Result {
    let mut other = gradient();
    other.pixels_mut().iter_mut().for_each(|pixel| pixel[..3].rotate_left(1));
    let drawn = [gradient(), other];
    for (drawn, shown) in drawn.iter().zip(through_gif(&drawn)?) {
        // An even grid of 14×14 entries would be off by 6.1 on average.
        let total: usize = gaps(drawn, &shown).into_iter().map(usize::from).sum();
        assert!(total <= 7 * drawn.pixels().len(), "{total}");
    }
    Ok(())
}

#[test]
fn frames_of_256_colours_are_exact_and_one_more_costs_little() -> Result {
    let ramp = |blue| Image::from_fn(257, 1, |x, _| Color::srgb_u8(x.min(255) as u8, 9, blue));
    let mut with_hole = ramp(200)?;
    with_hole.pixels_mut()[256] = [0; 4];
    let drawn = [ramp(0)?, ramp(200)?, with_hole, Image::new(257, 1, Color::NONE)?];
    let shown = through_gif(&drawn)?;
    let worst = |index: usize| gaps(&drawn[index], &shown[index]).into_iter().max().unwrap();
    assert_eq!([0, 1, 2, 3].map(worst), [0, 0, 1, 0]);
    Ok(())
}

#[test]
fn opacity_rounds_to_solid_or_clear_in_a_gif() -> Result {
    let mut many_colors = gradient();
    let mut one_color = Image::new(128, 128, Color::WHITE)?;
    for image in [&mut many_colors, &mut one_color] {
        (0..=255).cycle().zip(image.pixels_mut()).for_each(|(opacity, pixel)| pixel[3] = opacity);
        let shown = through_gif(std::slice::from_ref(image))?;
        for (drawn, shown) in image.pixels().iter().zip(shown[0].pixels()) {
            assert_eq!(shown[3], if drawn[3] < 128 { 0 } else { 255 }, "{drawn:?}");
        }
    }
    Ok(())
}

#[test]
fn files_left_from_a_longer_take_are_reported_and_kept() -> Result {
    use crate::child::{is_child, succeeds, this_test};
    if is_child() {
        let mut recording = Recording::create("take-##.png", 30)?;
        let frames: u8 = std::env::var("FRAMES")?.parse()?;
        (0..frames).try_for_each(|level| recording.add(&grey(level)))?;
        return Ok(recording.finish()?);
    }
    let folder = tempfile::tempdir()?;
    for unrelated in ["take-007.png", "take-9.png", "take-+9.png", "take-09.jpg", "other-09.png"] {
        std::fs::write(folder.path().join(unrelated), "")?;
    }
    let record = |frames| succeeds(this_test().current_dir(folder.path()).env("FRAMES", frames)).1;
    assert_eq!(record("5"), "");
    assert_eq!(record("5"), "");
    crate::assert_says(record("4"), &["warning", "take-05.png is left"]);
    let phrases = ["ends at take-02.png", "3 files, from take-03.png to take-05.png"];
    crate::assert_says(record("2"), &phrases);
    assert_eq!(folder.path().read_dir()?.count(), 10);
    Ok(())
}

#[test]
fn numbered_files_count_from_one() -> Result {
    let folder = tempfile::tempdir()?;
    let mut recording = Recording::create(folder.path().join("new/shot-###.png"), 60)?;
    (1..=12).try_for_each(|level| recording.add(&grey(level)))?;
    recording.finish()?;
    assert_eq!(std::fs::read_dir(folder.path().join("new"))?.count(), 12);
    assert_eq!(Image::load(folder.path().join("new/shot-001.png"))?, grey(1));
    assert_eq!(Image::load(folder.path().join("new/shot-012.png"))?, grey(12));
    Ok(())
}

#[test]
fn a_gif_lasts_as_long_as_its_frames_with_no_delay_too_short_to_play() -> Result {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("fade.gif");
    for (rate, frames_kept) in [(10, 10), (30, 30), (60, 50), (240, 50)] {
        let mut recording = Recording::create(&path, rate.into())?;
        (0..rate).try_for_each(|level: u8| recording.add(&grey(level)))?;
        recording.finish()?;

        let frames = read_gif(&path)?;
        assert_eq!(frames.len(), frames_kept);
        assert_eq!(frames.iter().map(|frame| frame.delay).sum::<u16>(), 100);
        assert!(frames.iter().all(|frame| frame.delay >= 2));
        assert!(frames.is_sorted_by(|a, b| a.buffer[0] < b.buffer[0]));
        assert_eq!(*frames[0].buffer, *grey(0).as_bytes());
    }
    Ok(())
}

#[test]
fn a_recording_that_cannot_work_says_why() -> Result {
    let folder = tempfile::tempdir()?;
    let create = |name: &str| Recording::create(folder.path().join(name), 30);
    assert!(create("plain.png").unwrap_err().to_string().contains("####"));
    assert!(create("empty.gif")?.finish().unwrap_err().to_string().contains("no frame"));
    let mut recording = create("resized.gif")?;
    recording.add(&grey(0))?;
    let error = recording.add(&Image::new(9, 9, Color::RED)?).unwrap_err();
    assert!(error.to_string().contains("9×9 pixels cannot join a GIF of 4×3"), "{error}");
    Ok(())
}
