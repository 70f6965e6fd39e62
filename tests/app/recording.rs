//! GIFs and numbered PNG files.

use rastrum::prelude::*;

fn grey(level: u8) -> Image {
    Image::new(4, 3, Color::srgb_u8(level, level, level)).unwrap()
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

        let mut options = gif::DecodeOptions::new();
        options.set_color_output(gif::ColorOutput::RGBA);
        let decoder = options.read_info(std::fs::File::open(&path)?)?;
        let frames = decoder.into_iter().collect::<Result<Vec<_>, _>>()?;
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
