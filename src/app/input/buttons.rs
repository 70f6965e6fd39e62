//! The state of a set of keys or buttons.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;

/// Which keys (`ButtonInput<KeyCode>`) or mouse buttons (`ButtonInput<MouseButton>`) are down.
///
/// It is updated at the start of each step. A tap that begins and ends between two steps is both
/// `just_pressed` and `just_released`, but not `pressed`. `FixedUpdate` sees what has
/// happened since it last ran, so it too sees each press once. Losing the focus releases everything.
///
/// ```
/// # use rastrum::prelude::*;
/// fn walk(keys: Res<ButtonInput<KeyCode>>, time: Res<Time>, mut player: Single<&mut Transform>) {
///     if keys.any_pressed([KeyCode::KeyD, KeyCode::ArrowRight]) {
///         player.translation.x += 3.0 * time.delta_secs();
///     }
/// }
///
/// let mut app = App::headless(8, 8);
/// let player = app.world_mut().spawn(Transform::IDENTITY).id();
/// app.add_systems(Update, walk).press_key(KeyCode::KeyD).step_without_drawing(60)?;
/// assert!(app.world().get::<Transform>(player).is_some_and(|moved| moved.translation.x > 2.99));
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Resource, Clone, Debug, PartialEq, Eq)]
pub struct ButtonInput<T: Copy + Ord + Send + Sync + 'static> {
    pressed: BTreeSet<T>,
    just_pressed: BTreeSet<T>,
    just_released: BTreeSet<T>,
}

impl<T: Copy + Ord + Send + Sync + 'static> Default for ButtonInput<T> {
    fn default() -> Self {
        let none = BTreeSet::new;
        Self { pressed: none(), just_pressed: none(), just_released: none() }
    }
}

impl<T: Copy + Ord + Send + Sync + 'static> ButtonInput<T> {
    /// Whether it is down.
    pub fn pressed(&self, button: T) -> bool {
        self.pressed.contains(&button)
    }

    /// Whether it went down since the last step. Holding a key does not repeat this.
    pub fn just_pressed(&self, button: T) -> bool {
        self.just_pressed.contains(&button)
    }

    /// Whether it came up since the last step.
    pub fn just_released(&self, button: T) -> bool {
        self.just_released.contains(&button)
    }

    /// Whether any of them is down.
    pub fn any_pressed(&self, buttons: impl IntoIterator<Item = T>) -> bool {
        buttons.into_iter().any(|button| self.pressed(button))
    }

    /// Whether any of them went down since the last step.
    pub fn any_just_pressed(&self, buttons: impl IntoIterator<Item = T>) -> bool {
        buttons.into_iter().any(|button| self.just_pressed(button))
    }

    /// Forgets that it went down, so that later systems do not act on it too, and says whether it had.
    pub fn clear_just_pressed(&mut self, button: T) -> bool {
        self.just_pressed.remove(&button)
    }

    /// All that are down, in sorted order.
    pub fn get_pressed(&self) -> impl ExactSizeIterator<Item = &T> {
        self.pressed.iter()
    }

    /// All that went down since the last step, in sorted order.
    pub fn get_just_pressed(&self) -> impl ExactSizeIterator<Item = &T> {
        self.just_pressed.iter()
    }

    /// All that came up since the last step, in sorted order.
    pub fn get_just_released(&self) -> impl ExactSizeIterator<Item = &T> {
        self.just_released.iter()
    }

    pub(super) fn press(&mut self, button: T) {
        if self.pressed.insert(button) {
            self.just_pressed.insert(button);
        }
    }

    pub(super) fn release(&mut self, button: T) {
        if self.pressed.remove(&button) {
            self.just_released.insert(button);
        }
    }

    pub(super) fn release_all(&mut self) {
        self.just_released.append(&mut self.pressed);
    }

    /// Forgets the changes, but not what is down.
    pub(super) fn clear(&mut self) {
        self.just_pressed.clear();
        self.just_released.clear();
    }
}
