//! States, such as a title screen and play, as bevy_state keeps them.

use bevy_ecs::prelude::*;
use bevy_state::state::{
    FreelyMutableState, NextState, State, StateTransition, StateTransitionEvent,
    StateTransitionSystems,
};
use bevy_state::state_scoped::despawn_entities_on_exit_state;

use super::application::App;
use super::schedules;

impl App {
    /// Adds a type of state, which starts as its default. If it has been added, nothing changes.
    ///
    /// Set [`NextState`] to change it. That takes effect early in the next step, where `OnExit` and
    /// then `OnEnter` run. The first state is entered just after `Startup`.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// #[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
    /// enum Phase {
    ///     #[default]
    ///     Title,
    ///     Playing,
    /// }
    ///
    /// fn show_logo(mut commands: Commands) {
    ///     commands.spawn((Mesh::torus(1.0, 0.3), DespawnOnExit(Phase::Title)));
    /// }
    ///
    /// fn start(keys: Res<ButtonInput<KeyCode>>, mut next: ResMut<NextState<Phase>>) {
    ///     if keys.just_pressed(KeyCode::Space) {
    ///         next.set(Phase::Playing);
    ///     }
    /// }
    ///
    /// let mut app = App::headless(8, 8);
    /// app.init_state::<Phase>()
    ///     .add_systems(OnEnter(Phase::Title), show_logo)
    ///     .add_systems(Update, start.run_if(in_state(Phase::Title)));
    /// app.tap_key(KeyCode::Space).step_without_drawing(2)?;
    /// assert_eq!(*app.world().resource::<State<Phase>>(), Phase::Playing);
    /// # Ok::<(), BevyError>(())
    /// ```
    pub fn init_state<S: FreelyMutableState + FromWorld>(&mut self) -> &mut Self {
        if self.world.contains_resource::<State<S>>() {
            return self;
        }
        let state = S::from_world(&mut self.world);
        self.insert_state(state)
    }

    /// Adds a type of state that starts as `state`, or changes how one starts. A test can use it to
    /// skip a title screen.
    pub fn insert_state<S: FreelyMutableState>(&mut self, state: S) -> &mut Self {
        if !self.world.contains_resource::<State<S>>() {
            use StateTransitionSystems::*;
            let order = (DependentTransitions, ExitSchedules, TransitionSchedules, EnterSchedules);
            self.init_resource::<NextState<S>>()
                .add_message::<StateTransitionEvent<S>>()
                .configure_sets(StateTransition, order.chain())
                .add_systems(
                    StateTransition,
                    despawn_entities_on_exit_state::<S>.in_set(ExitSchedules),
                );
            S::register_state(schedules::entry(&mut self.world, StateTransition));
        }
        // Only the last message of a step counts.
        self.world.write_message(StateTransitionEvent {
            exited: None,
            entered: Some(state.clone()),
            allow_same_state_transitions: true,
        });
        self.insert_resource(State::new(state))
    }
}
