//! Telling whether a schedule's systems can be put in order, without building it.
//!
//! Building initialises the systems, and a `Local` may need resources that exist only by the time
//! that its schedule first runs.

use std::collections::HashMap;

use bevy_ecs::schedule::graph::Direction;
use bevy_ecs::schedule::{NodeId, ScheduleGraph};

/// Whether building is likely to fail. To be sure, and for the reason, build it.
pub(super) fn may_have_no_order(graph: &ScheduleGraph) -> bool {
    has_cycle(graph) || orders_against_a_repeated_system(graph)
}

/// A system or a set starting or ending.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Moment {
    Start(NodeId),
    End(NodeId),
}

/// Whether some moment would have to come before itself.
fn has_cycle(graph: &ScheduleGraph) -> bool {
    use Moment::{End, Start};
    let hierarchy = graph.hierarchy();
    let dependency = graph.dependency();
    let edges = (hierarchy.nodes().chain(dependency.nodes()).map(|node| (Start(node), End(node))))
        .chain(hierarchy.all_edges().map(|(set, member)| (Start(set), Start(member))))
        .chain(hierarchy.all_edges().map(|(set, member)| (End(member), End(set))))
        .chain(dependency.all_edges().map(|(earlier, later)| (End(earlier), Start(later))));

    // Kahn's algorithm: remove the moments that nothing precedes, until only cycles are left.
    let mut successors = HashMap::<_, Vec<_>>::new();
    let mut in_degrees = HashMap::<_, usize>::new();
    for (earlier, later) in edges {
        successors.entry(earlier).or_default().push(later);
        *in_degrees.entry(later).or_default() += 1;
    }
    let mut free: Vec<_> =
        successors.keys().copied().filter(|moment| !in_degrees.contains_key(moment)).collect();
    while let Some(moment) = free.pop() {
        for later in successors.remove(&moment).unwrap_or_default() {
            let in_degree = in_degrees.entry(later).or_insert(1);
            *in_degree -= 1;
            if *in_degree == 0 {
                free.push(later);
            }
        }
    }
    !successors.is_empty()
}

/// Whether something is `before` or `after` a function that was added more than once.
fn orders_against_a_repeated_system(graph: &ScheduleGraph) -> bool {
    let is_repeated_system = |node: NodeId| {
        let set = node.as_set().and_then(|key| graph.system_sets.get(key));
        set.is_some_and(|set| set.system_type().is_some())
            && graph.hierarchy().neighbors_directed(node, Direction::Outgoing).count() > 1
    };
    graph.dependency().all_edges().flat_map(<[_; 2]>::from).any(is_repeated_system)
}
