//! Error messages for systems that are ordered against the stages in an impossible way.

use std::collections::BTreeSet;

use bevy_ecs::prelude::*;
use bevy_ecs::schedule::graph::Direction;
use bevy_ecs::schedule::{NodeId, ScheduleGraph};

use crate::render::Stage;

/// How a system or a set was placed relative to a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    Before,
    In,
    After,
}

/// For a schedule other than `Render`: the problem, if anything in it names a stage.
pub(super) fn stage_outside_render(graph: &ScheduleGraph) -> Option<String> {
    let (node, stage, _) = *placements(graph).first()?;
    let name = name_of(graph, node);
    let stage = Stage::ALL[stage];
    Some(format!(
        "{name} is placed by `Stage::{stage:?}`, but stages exist only in `Render`; add it to that"
    ))
}

/// For a `Render` that cannot be sorted: the problem, if it is that a system or a set must run both
/// after one stage and before an earlier one.
pub(super) fn contradicting_stages(graph: &ScheduleGraph) -> Option<String> {
    let all = placements(graph);
    let mut pairs = all.iter().flat_map(|first| all.iter().map(move |second| (first, second)));
    let (&(node, later, not_before), &(_, earlier, not_after)) =
        pairs.find(|&(&(node, later, not_before), &(same, earlier, not_after))| {
            let is_bounded = not_before != Relation::Before && not_after != Relation::After;
            node == same && is_bounded && (later, not_before) > (earlier, not_after)
        })?;
    let describe = |relation: Relation, stage: usize| {
        format!("{} `Stage::{:?}`", format!("{relation:?}").to_lowercase(), Stage::ALL[stage])
    };
    Some(format!(
        "{} cannot run both {} and {}; the stages run in the order {:?}",
        name_of(graph, node),
        describe(not_before, later),
        describe(not_after, earlier),
        Stage::ALL,
    ))
}

/// Every system or set that is directly before, in or after a stage, with the stage's index.
fn placements(graph: &ScheduleGraph) -> BTreeSet<(NodeId, usize, Relation)> {
    let mut found = BTreeSet::new();
    for (index, stage) in Stage::ALL.iter().enumerate() {
        let Some(set) = graph.system_sets.get_key(stage.intern()).map(NodeId::Set) else {
            continue;
        };
        for (edges, direction, relation) in [
            (graph.dependency(), Direction::Incoming, Relation::Before),
            (graph.hierarchy(), Direction::Outgoing, Relation::In),
            (graph.dependency(), Direction::Outgoing, Relation::After),
        ] {
            found.extend(
                edges.neighbors_directed(set, direction).map(|node| (node, index, relation)),
            );
        }
    }
    found
}

fn name_of(graph: &ScheduleGraph, node: NodeId) -> String {
    let name = match node {
        NodeId::System(key) => {
            graph.systems.get(key).map(|system| system.system().name().to_string())
        }
        NodeId::Set(key) => graph.system_sets.get(key).map(|set| format!("{set:?}")),
    };
    name.map_or("a system".into(), |name| format!("`{name}`"))
}
