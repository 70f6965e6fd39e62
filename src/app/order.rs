//! Putting a schedule's systems in one order, the same on every run and every machine.
//!
//! bevy_ecs promises only what `before` and `after` ask for, so a system that is after `Cull` might
//! run after `Present`. This pass gives every system a [`Position`] in or between the stages, and
//! then chains them all: by position, the engine's before users', and otherwise in the order added.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::graph::{DiGraph, Direction};
use bevy_ecs::schedule::{
    ConditionWithAccess, FlattenedDependencies, NodeId, ScheduleBuildError, ScheduleBuildPass,
    ScheduleGraph, SystemKey, SystemSetKey,
};
use bevy_platform::hash::FixedHasher;
use indexmap::IndexSet;

use super::failure;
use super::users_access::{self, Placed};
use crate::render::{BuiltIn, FrameRequest, Stage};

/// Gives each stage a system, so that ordering against an empty stage still means something.
pub(super) fn add_stage_placeholders(schedule: &mut Schedule) {
    for &stage in Stage::ALL {
        schedule.add_systems((|| {}).in_set(stage).in_set(BuiltIn));
    }
}

/// Where a system runs among the stages. Odd numbers are the stages, and even ones the gaps around
/// them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Position(usize);

impl Position {
    const fn of(stage: Stage) -> Self {
        Self(2 * stage as usize + 1)
    }

    /// The stage that it is in or after.
    fn stage(self) -> Option<Stage> {
        Stage::ALL.get(self.0.checked_sub(1)? / 2).copied()
    }

    /// The nearest gap that is not later.
    const fn gap_before(self) -> Self {
        Self(self.0 & !1)
    }

    /// The nearest gap that is not earlier.
    const fn gap_after(self) -> Self {
        Self(self.0.next_multiple_of(2))
    }
}

/// The build pass. It also gives each system the run conditions that the app needs.
#[derive(Debug, Default)]
pub(super) struct TotalOrder {
    /// Systems whose first run condition is ours, from an earlier build.
    guarded: BTreeSet<SystemKey>,
}

impl ScheduleBuildPass for TotalOrder {
    type EdgeOptions = Self;

    fn add_dependency(&mut self, _: NodeId, _: NodeId, _: Option<&Self>) {}

    fn collapse_set(
        &mut self,
        _: SystemSetKey,
        _: &IndexSet<SystemKey, FixedHasher>,
        _: &DiGraph<NodeId>,
    ) -> impl Iterator<Item = (NodeId, NodeId)> {
        std::iter::empty()
    }

    fn build(
        &mut self,
        world: &mut World,
        graph: &mut ScheduleGraph,
        mut dependencies: FlattenedDependencies<'_>,
    ) -> Result<(), ScheduleBuildError> {
        let (sorted, edges) =
            dependencies.toposort_and_graph().map_err(ScheduleBuildError::FlatDependencySort)?;
        let staged: BTreeMap<_, _> = (Stage::ALL.iter())
            .flat_map(|&stage| {
                members(graph, stage).into_iter().map(move |s| (s, Position::of(stage)))
            })
            .collect();
        let built_in = members(graph, BuiltIn);
        let positions = positions(sorted, edges, &staged);
        let order =
            topological_order(edges, |system| (positions[&system], !built_in.contains(&system)));
        for pair in order.windows(2) {
            dependencies.add_edge(pair[0], pair[1]);
        }
        if !built_in.is_empty() {
            let placed = order.iter().map(|&system| Placed {
                system,
                stage: positions[&system].stage(),
                is_built_in: built_in.contains(&system),
            });
            users_access::update(world, graph, &placed.collect::<Vec<_>>());
        }
        for system in order {
            let position = Some(positions[&system]).filter(|_| !staged.is_empty());
            self.guard(world, graph, system, position, built_in.contains(&system));
        }
        Ok(())
    }
}

impl TotalOrder {
    /// Skips a system once another has failed. One that has a `position` among the stages is also skipped on steps
    /// that draw no frame, if it needs one, and in the passes that it is not part of.
    fn guard(
        &mut self,
        world: &mut World,
        graph: &mut ScheduleGraph,
        system: SystemKey,
        position: Option<Position>,
        is_built_in: bool,
    ) {
        let Some(conditions) = graph.systems.get_conditions_mut(system) else { return };
        let mut guard = ConditionWithAccess::new(match position {
            Some(position) => {
                Box::new(IntoSystem::into_system(move |request: Res<FrameRequest>| {
                    let needs_frame =
                        !is_built_in && position > Position::of(Stage::CameraTransform);
                    (request.draw || !needs_frame)
                        && (request.is_first_pass || position >= Position::of(Stage::Cull))
                        && (request.is_last_pass || position < Position::of(Stage::Overlay))
                        && failure::none_yet()
                }))
            }
            None => Box::new(IntoSystem::into_system(failure::none_yet)),
        });
        guard.access = guard.condition.initialize(world);
        if self.guarded.insert(system) {
            conditions.insert(0, guard);
        } else {
            conditions[0] = guard;
        }
    }
}

/// The systems in a set, and in the sets inside it.
fn members(graph: &ScheduleGraph, set: impl SystemSet) -> BTreeSet<SystemKey> {
    let mut pending = Vec::from_iter(graph.system_sets.get_key(set.intern()).map(NodeId::Set));
    let mut systems = BTreeSet::new();
    while let Some(node) = pending.pop() {
        systems.extend(node.as_system());
        pending.extend(graph.hierarchy().neighbors(node));
    }
    systems
}

/// A system that follows some stage goes as early as it can. Any other goes as late as it can,
/// short of `Present`.
fn positions(
    sorted: &[SystemKey],
    edges: &DiGraph<SystemKey, impl BuildHasher>,
    staged: &BTreeMap<SystemKey, Position>,
) -> BTreeMap<SystemKey, Position> {
    let mut positions = staged.clone();
    let unstaged = || sorted.iter().copied().filter(|system| !staged.contains_key(system));
    for system in unstaged() {
        let earlier = edges.neighbors_directed(system, Direction::Incoming);
        let earliest = earlier.filter_map(|other| positions.get(&other)).max();
        positions.extend(earliest.map(|position| (system, position.gap_after())));
    }
    for system in unstaged().rev() {
        let preferred =
            positions.get(&system).copied().unwrap_or(Position::of(Stage::Present).gap_before());
        let position = edges
            .neighbors(system)
            .map(|later| positions[&later].gap_before())
            .fold(preferred, Ord::min);
        positions.insert(system, position);
    }
    positions
}

/// Kahn's topological sort. Of the systems that are free to run, it takes the one of least `rank`,
/// and of those the one that was added first.
fn topological_order<Rank: Ord>(
    edges: &DiGraph<SystemKey, impl BuildHasher>,
    rank: impl Fn(SystemKey) -> Rank,
) -> Vec<SystemKey> {
    let mut waiting_for: BTreeMap<_, _> = (edges.nodes())
        .map(|system| (system, edges.neighbors_directed(system, Direction::Incoming).count()))
        .collect();
    let mut free: BTreeSet<_> = (edges.nodes())
        .filter(|system| waiting_for[system] == 0)
        .map(|system| (rank(system), system))
        .collect();
    let mut order = Vec::new();
    while let Some((_, system)) = free.pop_first() {
        order.push(system);
        for later in edges.neighbors(system) {
            let count = waiting_for.entry(later).or_insert(1);
            *count -= 1;
            if *count == 0 {
                free.insert((rank(later), later));
            }
        }
    }
    order
}
