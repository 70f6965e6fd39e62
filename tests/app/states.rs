//! States. The expected orders are those of Bevy, except that `Startup` precedes the first `OnEnter`.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rastrum::bevy_ecs::entity_disabling::Disabled;
use rastrum::bevy_state::prelude::*;
use rastrum::prelude::*;

use crate::{Log, logging_app, note, take_log};

#[derive(States, Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Phase {
    #[default]
    Title,
    Playing,
}

#[derive(SubStates, Clone, Debug, Default, PartialEq, Eq, Hash)]
#[source(Phase = Phase::Playing)]
enum Pace {
    #[default]
    Running,
    Paused,
}

/// Exists while the game is paused.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Menu;

impl ComputedStates for Menu {
    type SourceStates = (Phase, Pace);

    fn compute((_, pace): (Phase, Pace)) -> Option<Self> {
        (pace == Pace::Paused).then_some(Self)
    }
}

/// An app with all three types of state, which notes each value entered and left.
fn nested_app(first: Phase) -> App {
    fn note_values<S: States>(app: &mut App, values: &[S]) {
        for value in values {
            app.add_systems(OnEnter(value.clone()), note(format!("+{value:?}")));
            app.add_systems(OnExit(value.clone()), note(format!("-{value:?}")));
        }
    }
    let mut app = logging_app();
    // Neither the order nor a repetition matters.
    app.add_computed_state::<Menu>().add_sub_state::<Pace>().insert_state(first);
    app.add_sub_state::<Pace>().add_computed_state::<Menu>();
    note_values(&mut app, &[Phase::Title, Phase::Playing]);
    note_values(&mut app, &[Pace::Running, Pace::Paused]);
    note_values(&mut app, &[Menu]);
    app
}

fn request<S: bevy_state::state::FreelyMutableState>(app: &mut App, state: S) -> &mut App {
    app.world_mut().resource_mut::<NextState<S>>().set(state);
    app
}

fn log_of_step(app: &mut App) -> String {
    app.step_without_drawing(1).unwrap();
    take_log(app)
}

fn noting_app() -> App {
    let mut app = logging_app();
    app.init_state::<Phase>().add_systems(Startup, note("startup"));
    app.add_systems(OnEnter(Phase::Title), note("+title"))
        .add_systems(OnExit(Phase::Title), note("-title"));
    app.add_systems(OnEnter(Phase::Playing), note("+playing"));
    app.add_systems(Update, note("play").run_if(in_state(Phase::Playing)));
    app
}

#[test]
fn a_state_is_entered_after_startup_and_left_before_the_next_is_entered() -> Result {
    let mut app = noting_app();
    let logo = app.world_mut().spawn(DespawnOnExit(Phase::Title)).id();
    app.step(2)?;
    assert_eq!(take_log(&mut app), "startup +title");
    assert!(app.world().get_entity(logo).is_ok());
    app.world_mut().resource_mut::<NextState<Phase>>().set(Phase::Playing);
    app.step(2)?;
    assert_eq!(take_log(&mut app), "-title +playing play play");
    assert!(app.world().get_entity(logo).is_err());
    Ok(())
}

#[test]
fn a_test_can_start_in_another_state() -> Result {
    let mut app = noting_app();
    app.insert_state(Phase::Playing).init_state::<Phase>().step(1)?;
    assert_eq!(take_log(&mut app), "startup +playing play");
    Ok(())
}

#[test]
fn a_failure_on_entering_a_state_ends_the_step() {
    let mut app = noting_app();
    app.add_systems(OnEnter(Phase::Title), || -> Result { Err("no logo".into()) });
    assert!(app.step(1).unwrap_err().to_string().contains("no logo"));
}

#[test]
fn dependent_states_are_entered_after_their_sources_and_left_before_them() {
    let mut app = nested_app(Phase::Title);
    assert_eq!(log_of_step(&mut app), "+Title");
    assert!(!app.world().contains_resource::<State<Pace>>());
    assert_eq!(log_of_step(request(&mut app, Phase::Playing)), "-Title +Playing +Running");
    assert_eq!(log_of_step(request(&mut app, Pace::Paused)), "-Running +Paused +Menu");
    assert_eq!(log_of_step(request(&mut app, Phase::Title)), "-Menu -Paused -Playing +Title");
    assert_eq!(log_of_step(request(&mut app, Pace::Paused)), "");
}

#[test]
fn startup_reads_a_sub_state_before_it_is_entered_and_can_change_it() {
    let pause = |pace: Res<State<Pace>>, mut commands: Commands, mut log: ResMut<Log>| {
        log.0.push(format!("{:?}", pace.get()));
        commands.set_state(Pace::Paused);
    };
    let mut app = nested_app(Phase::Playing);
    app.add_systems(Startup, pause);
    assert_eq!(log_of_step(&mut app), "Running +Playing +Running -Running +Paused +Menu");
}

#[test]
fn a_state_that_startup_replaces_is_entered_and_left_in_the_first_step() {
    let mut app = noting_app();
    app.add_systems(Startup, |mut next: ResMut<NextState<Phase>>| next.set(Phase::Playing));
    assert_eq!(log_of_step(&mut app), "startup +title -title +playing play");
}

#[test]
fn a_change_that_the_first_on_enter_requests_comes_in_the_second_step() {
    let mut app = noting_app();
    app.add_systems(OnEnter(Phase::Title), |mut commands: Commands| {
        commands.set_state(Phase::Playing);
    });
    assert_eq!(log_of_step(&mut app), "startup +title");
    assert_eq!(log_of_step(&mut app), "-title +playing play");
}

#[test]
fn a_state_added_between_steps_is_entered_before_it_is_left() {
    let mut app = logging_app();
    app.add_systems(OnEnter(Phase::Title), note("+")).add_systems(OnExit(Phase::Title), note("-"));
    assert_eq!(log_of_step(&mut app), "");
    assert_eq!(log_of_step(request(app.init_state::<Phase>(), Phase::Playing)), "+ -");
}

#[test]
fn on_transition_runs_between_exit_and_enter_and_each_transition_is_a_message() {
    let read = |mut messages: MessageReader<StateTransitionEvent<Phase>>, mut log: ResMut<Log>| {
        log.0.extend(messages.read().map(|it| format!("{:?}>{:?}", it.exited, it.entered)));
    };
    let mut app = nested_app(Phase::Playing);
    app.insert_state(Phase::Title).add_systems(Update, read);
    app.add_systems(OnTransition { exited: Phase::Title, entered: Phase::Playing }, note("via"));
    assert_eq!(log_of_step(&mut app), "+Title None>Some(Title)");
    assert_eq!(
        log_of_step(request(&mut app, Phase::Playing)),
        "-Title via +Playing +Running Some(Title)>Some(Playing)"
    );
    assert_eq!(*app.world().resource::<PreviousState<Phase>>().get(), Phase::Title);
}

#[test]
fn setting_the_same_state_enters_it_again_unless_set_if_different() {
    let mut app = nested_app(Phase::Title);
    log_of_step(&mut app);
    assert_eq!(log_of_step(request(&mut app, Phase::Title)), "-Title +Title");
    app.world_mut().resource_mut::<NextState<Phase>>().set_if_different(Phase::Title);
    assert_eq!(log_of_step(&mut app), "");
}

/// Checks the nine state-scoped components on the change that `change` requests.
fn assert_scoped<S: States>(mut app: App, from: S, to: S, change: fn(&mut App) -> &mut App) {
    log_of_step(&mut app);
    let is_change = || {
        let to = to.clone();
        move |transition: &StateTransitionEvent<S>| transition.entered.as_ref() == Some(&to)
    };
    let world = app.world_mut();
    let entities = [
        world.spawn(DespawnOnExit(from.clone())).id(),
        world.spawn(DespawnWhen::new(is_change())).id(),
        world.spawn(DespawnOnEnter(to.clone())).id(),
        world.spawn(DisableOnExit(from.clone())).id(),
        world.spawn(DisableWhen::new(is_change())).id(),
        world.spawn(DisableOnEnter(to.clone())).id(),
        world.spawn((Disabled, EnableOnExit(from.clone()))).id(),
        world.spawn((Disabled, EnableWhen::new(is_change()))).id(),
        world.spawn((Disabled, EnableOnEnter(to.clone()))).id(),
    ];
    // Each entity is gone (x), disabled (0) or enabled (1).
    let describe = move |world: &World| -> String {
        let is_disabled =
            |entity: Entity| world.get_entity(entity).map(|it| it.contains::<Disabled>());
        let symbol = |entity| is_disabled(entity).map_or('x', |it| if it { '0' } else { '1' });
        entities.map(symbol).iter().collect()
    };
    let observe = move |world: &mut World| {
        let seen = describe(world);
        world.resource_mut::<Log>().0.push(seen);
    };
    app.add_systems(OnExit(from), observe).add_systems(OnEnter(to), observe);
    assert_eq!(log_of_step(&mut app), "");
    assert_eq!(describe(app.world()), "111111000");
    let log = log_of_step(change(&mut app));
    let seen: Vec<_> = log.split(' ').filter(|word| !word.starts_with(['+', '-'])).collect();
    assert_eq!(seen, ["111111000", "xx1001110"], "in OnExit and in OnEnter");
    assert_eq!(describe(app.world()), "xxx000111");
}

#[test]
fn scoped_entities_change_after_the_schedules_of_their_phase() {
    let play: fn(&mut App) -> &mut App = |app| request(app, Phase::Playing);
    assert_scoped(nested_app(Phase::Title), Phase::Title, Phase::Playing, play);
    let pause: fn(&mut App) -> &mut App = |app| request(app, Pace::Paused);
    assert_scoped(nested_app(Phase::Playing), Pace::Running, Pace::Paused, pause);
}

#[test]
fn a_sources_on_exit_sees_the_entities_of_a_state_that_depends_on_it() {
    let count = |names: Query<&Name>, mut log: ResMut<Log>| log.0.push(names.count().to_string());
    let mut app = nested_app(Phase::Playing);
    app.add_systems(OnExit(Phase::Playing), count).add_systems(OnEnter(Phase::Title), count);
    app.world_mut().spawn((Name::new("button"), DespawnOnExit(Menu)));
    log_of_step(request(&mut app, Pace::Paused));
    assert_eq!(log_of_step(request(&mut app, Phase::Title)), "-Menu -Paused -Playing 1 +Title 0");
}

#[test]
fn a_mesh_that_a_state_disables_is_drawn_again_when_it_is_enabled() -> Result {
    let mut app = nested_app(Phase::Title);
    app.world_mut().spawn((Camera::default(), Transform::from_xyz(0.0, 0.0, 3.0)));
    let scopes = (DisableOnExit(Phase::Title), EnableOnEnter(Phase::Title));
    let parent = app.world_mut().spawn((Transform::IDENTITY, scopes)).id();
    let logo = app.world_mut().spawn((Mesh::cube(1.0), ChildOf(parent))).id();
    for (phase, seen) in [(Phase::Title, true), (Phase::Playing, false), (Phase::Title, true)] {
        request(&mut app, phase).step(1)?;
        assert_eq!(app.frame().entity_at(4, 3), seen.then_some(logo));
    }
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn entering_and_leaving_alternate_whatever_is_requested(
        starts_playing: bool,
        actions in prop::collection::vec(0..6, 1..12),
    ) {
        let mut app = nested_app(if starts_playing { Phase::Playing } else { Phase::Title });
        for action in actions {
            match action {
                0 => _ = request(&mut app, Phase::Title),
                1 => _ = request(&mut app, Phase::Playing),
                2 => _ = request(&mut app, Pace::Running),
                3 => _ = request(&mut app, Pace::Paused),
                _ => app.step_without_drawing(1).unwrap(),
            }
        }
        let mut open = std::collections::BTreeSet::new();
        let log = log_of_step(&mut app);
        for (sign, value) in log.split(' ').map(|word| word.split_at(1)) {
            let is_in_turn = if sign == "+" { open.insert(value) } else { open.remove(value) };
            prop_assert!(is_in_turn, "{}", log);
        }
    }
}
