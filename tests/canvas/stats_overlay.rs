//! Drawing on an app's frame, and the panel of statistics.

use rastrum::prelude::*;

/// An app whose frames are cleared to red by a user's overlay.
fn red_app() -> App {
    let mut app = App::headless(400, 300);
    let clear = |mut frame: ResMut<Frame>| _ = frame.canvas().clear(Color::RED);
    app.add_systems(Render, clear.in_set(Stage::Overlay));
    app
}

fn is_red(app: &App, x: u32, y: u32) -> bool {
    app.frame().pixel(x, y) == Some([255, 0, 0, 255])
}

#[test]
fn the_panel_covers_users_drawing_at_its_anchor() -> Result {
    let mut app = red_app();
    app.add_plugins(StatsOverlay::default().with_anchor(Anchor::BottomRight)).step(1)?;
    assert!(is_red(&app, 0, 0) && !is_red(&app, 399, 299));
    Ok(())
}

#[test]
fn its_key_hides_and_shows_it_even_if_it_was_added_twice() -> Result {
    let mut app = red_app();
    app.add_plugins((StatsOverlay::default(), StatsOverlay::default()));
    for hidden in [true, false] {
        app.press_key(KeyCode::F3).release_key(KeyCode::F3).step(1)?;
        assert_eq!(is_red(&app, 0, 0), hidden);
    }
    Ok(())
}

#[test]
fn it_shows_the_counts_of_this_frame() -> Result {
    let count = |mut stats: ResMut<FrameStats>| {
        stats.entities_submitted = 12;
        stats.entities_culled = 5;
        stats.entities_drawn = 7;
        stats.triangles_submitted = 900;
        stats.triangles_culled = 500;
        stats.triangles_clipped = 3;
        stats.triangles_drawn = 400;
    };
    let mut app = red_app();
    app.add_systems(Render, count.in_set(Stage::Overlay));
    app.add_plugins(StatsOverlay::default().with_show_times(false)).step(1)?;

    let table = [
        "Entities                12",
        " culled                  5",
        " drawn                   7",
        "Triangles              900",
        " culled                500",
        " clipped                 3",
        " drawn                 400",
    ];
    let mut expected = Image::new(400, 300, Color::BLACK)?;
    expected.canvas().text(table.join("\n"), (6.0, 6.0), TextStyle::default().with_size(8.0));
    let green = |image: &Image| image.pixels().iter().map(|pixel| pixel[1]).collect::<Vec<_>>();
    assert!(green(app.frame()) == green(&expected));
    Ok(())
}
