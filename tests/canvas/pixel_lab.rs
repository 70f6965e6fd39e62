//! The `pixel_lab` example, driven by scripted input.

#[path = "../../examples/pixel_lab/main.rs"]
#[expect(dead_code, reason = "the tests have no use for its `main`")]
mod example;

use example::lab::Lab;
use example::layout::Layout;
use rastrum::prelude::*;

const SIZE: UVec2 = UVec2::new(520, 320);

fn started() -> Result<App> {
    let mut app = App::headless(SIZE.x, SIZE.y);
    app.add_plugins(example::plugin).step(1)?;
    Ok(app)
}

fn lab(app: &App) -> &Lab {
    app.world().resource()
}

fn tap(app: &mut App, key: KeyCode) -> Result {
    app.press_key(key).release_key(key).step(1)
}

fn point_at(app: &mut App, in_grid: Vec2) -> Result {
    let cursor = Layout::new(SIZE, lab(app).resolution()).frame_from_grid(in_grid);
    app.move_cursor(cursor).step(1)
}

#[test]
fn each_setting_changes_the_pixels_in_the_grid() -> Result {
    use KeyCode::*;
    let mut app = started()?;
    let first = lab(&app).rasterize()?;
    for key in [KeyL, KeyC, KeyC, KeyA, KeyS, KeyW, ArrowUp, ArrowDown] {
        let before = lab(&app).rasterize()?;
        tap(&mut app, key)?;
        assert_ne!(lab(&app).rasterize()?, before, "{key:?}");
    }
    tap(&mut app, KeyR)?;
    assert_eq!(lab(&app).rasterize()?, first);
    Ok(())
}

#[test]
fn a_vertex_follows_the_cursor_only_while_it_is_held() -> Result {
    let mut app = started()?;
    let mut expected = lab(&app).vertices();
    point_at(&mut app, expected[1])?;
    app.press_mouse(MouseButton::Left).step(1)?;
    expected[1] = Vec2::new(12.0, 9.5);
    point_at(&mut app, expected[1])?;
    app.release_mouse(MouseButton::Left).step(1)?;
    point_at(&mut app, Vec2::new(3.0, 3.0))?;
    assert_eq!(lab(&app).vertices(), expected);
    Ok(())
}

#[test]
fn the_samples_shown_are_those_that_were_drawn() -> Result {
    let mut app = started()?;
    for key in [KeyCode::KeyL, KeyCode::KeyA, KeyCode::KeyS, KeyCode::KeyW] {
        tap(&mut app, key)?;
        for ((x, y), opacity) in crate::picture::opacities(&lab(&app).rasterize()?) {
            let [triangle, line] = lab(&app).samples_of(IVec2::new(x, y).as_vec2())?;
            let covered = triangle.iter().zip(&line).filter(|&(&a, &b)| a || b).count();
            let share = covered as f32 / line.len() as f32;
            assert!((f32::from(opacity) - 255.0 * share).abs() < 0.51, "{key:?} at {x}, {y}");
        }
    }
    Ok(())
}

#[test]
fn the_outline_and_the_cursor_show_only_in_the_window() -> Result {
    let mut app = started()?;
    let picture = lab(&app).rasterize()?;
    let outlined = Image::clone(app.frame());
    tap(&mut app, KeyCode::KeyO)?;
    let bare = Image::clone(app.frame());
    point_at(&mut app, Vec2::new(8.5, 8.5))?;
    assert!(bare != outlined && bare != **app.frame());
    assert_eq!(lab(&app).rasterize()?, picture);
    Ok(())
}
