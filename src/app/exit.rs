//! Asking an app to end.

use bevy_ecs::prelude::*;

/// The message that ends [`App::run`](crate::App::run), once the step in which it is written is over.
///
/// To end with a failure, return an error from a system.
///
/// ```
/// # use rastrum::prelude::*;
/// fn quit(keys: Res<ButtonInput<KeyCode>>, mut exit: MessageWriter<AppExit>) {
///     if keys.just_pressed(KeyCode::Escape) {
///         exit.write(AppExit::Success);
///     }
/// }
/// App::headless(8, 8).add_systems(Update, quit).tap_key(KeyCode::Escape).run()?;
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Message, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AppExit {
    /// The app has done what it was meant to.
    #[default]
    Success,
}
