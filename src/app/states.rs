//! States, such as a title screen and play, as bevy_state keeps them.

use bevy_ecs::prelude::*;
use bevy_state::state::{
    ComputedStates, EnterSchedules, ExitSchedules, FreelyMutableState, NextState, State,
    StateTransition, StateTransitionEvent, StateTransitionSystems, States, SubStates,
    TransitionSchedules,
};
use bevy_state::state_scoped as scoped;

use super::application::App;
use super::schedules;
use super::transitions::{NewStates, runs_state_schedules};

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
            self.init_resource::<NextState<S>>().register_state::<S>(S::register_state);
        }
        self.world.get_resource_or_init::<NewStates>().add::<S>();
        self.insert_resource(State::new(state)).write_first_transition::<S>(true)
    }

    /// Adds a type that derives [`SubStates`]: a state that exists only while its source has certain
    /// values, and can be set through [`NextState`] meanwhile. If it has been added, nothing changes.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// use rastrum::bevy_state::prelude::SubStates;
    ///
    /// #[derive(States, Clone, Debug, PartialEq, Eq, Hash)]
    /// enum Phase {
    ///     Title,
    ///     Playing,
    /// }
    ///
    /// #[derive(SubStates, Clone, Debug, Default, PartialEq, Eq, Hash)]
    /// #[source(Phase = Phase::Playing)]
    /// enum Pace {
    ///     #[default]
    ///     Running,
    ///     Paused,
    /// }
    ///
    /// let mut app = App::headless(8, 8);
    /// app.insert_state(Phase::Playing).add_sub_state::<Pace>().step(1)?;
    /// assert_eq!(*app.world().resource::<State<Pace>>(), Pace::Running);
    /// # Ok::<(), BevyError>(())
    /// ```
    pub fn add_sub_state<S: SubStates>(&mut self) -> &mut Self {
        if self.add_dependent_state::<S>(S::register_sub_state_systems, true) {
            self.init_resource::<NextState<S>>().world.resource_mut::<NewStates>().add::<S>();
        }
        self
    }

    /// Adds a type that implements [`ComputedStates`]: a state that is worked out from others
    /// whenever they change. If it has been added, nothing changes.
    pub fn add_computed_state<S: ComputedStates>(&mut self) -> &mut Self {
        self.add_dependent_state::<S>(
            S::register_computed_state_systems,
            S::ALLOW_SAME_STATE_TRANSITIONS,
        );
        self
    }

    /// Returns whether the state is new.
    fn add_dependent_state<S: States>(
        &mut self,
        add_transitions: fn(&mut Schedule),
        allow_same_state_transitions: bool,
    ) -> bool {
        let is_new = !self.world.contains_resource::<Messages<StateTransitionEvent<S>>>();
        if is_new {
            self.register_state::<S>(add_transitions)
                .write_first_transition::<S>(allow_same_state_transitions);
            self.world.resource_mut::<NewStates>().has_dependent_states = true;
        }
        is_new
    }

    /// Adds bevy_state's systems for one type of state.
    fn register_state<S: States>(&mut self, add_transitions: fn(&mut Schedule)) -> &mut Self {
        use StateTransitionSystems as Phase;
        if !self.world.contains_resource::<NewStates>() {
            let running = (Phase::ExitSchedules, Phase::TransitionSchedules, Phase::EnterSchedules);
            let phases =
                (Phase::DependentTransitions, running.chain().run_if(runs_state_schedules));
            self.init_resource::<NewStates>().configure_sets(StateTransition, phases.chain());
        }
        let schedule = schedules::entry(&mut self.world, StateTransition);
        add_transitions(schedule);
        // In Bevy, state-scoped entities change at the end of a phase, when its commands are
        // applied. Here commands are applied after each system, so those systems must come last.
        schedule.configure_sets((
            Scoped::Exit.in_set(Phase::ExitSchedules).after(ExitSchedules::<S>::default()),
            (Scoped::When.in_set(Phase::TransitionSchedules))
                .after(TransitionSchedules::<S>::default()),
            Scoped::Enter.in_set(Phase::EnterSchedules).after(EnterSchedules::<S>::default()),
        ));
        let on_exit = (
            scoped::despawn_entities_on_exit_state::<S>,
            scoped::disable_entities_on_exit_state::<S>,
            scoped::enable_entities_on_exit_state::<S>,
        );
        let when = (
            scoped::despawn_entities_when_state::<S>,
            scoped::disable_entities_when_state::<S>,
            scoped::enable_entities_when_state::<S>,
        );
        let on_enter = (
            scoped::despawn_entities_on_enter_state::<S>,
            scoped::disable_entities_on_enter_state::<S>,
            scoped::enable_entities_on_enter_state::<S>,
        );
        schedule.add_systems((
            on_exit.in_set(Scoped::Exit),
            when.in_set(Scoped::When),
            on_enter.in_set(Scoped::Enter),
        ));
        self.add_message::<StateTransitionEvent<S>>()
    }

    /// Announces the state's present value as its first, in place of any announced before.
    fn write_first_transition<S: States>(
        &mut self,
        allow_same_state_transitions: bool,
    ) -> &mut Self {
        let entered = self.world.get_resource::<State<S>>().map(|state| state.get().clone());
        let mut messages = self.world.resource_mut::<Messages<StateTransitionEvent<S>>>();
        messages.clear();
        messages.write(StateTransitionEvent {
            exited: None,
            entered,
            allow_same_state_transitions,
        });
        self
    }
}

/// The systems that despawn, disable and enable state-scoped entities, for all types of state.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Scoped {
    Exit,
    When,
    Enter,
}
