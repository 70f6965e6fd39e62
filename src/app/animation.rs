//! The systems that play animation clips and skin meshes.

use std::collections::{BTreeMap, VecDeque};

use bevy_ecs::entity::{EntityHashMap, EntityHashSet};
use bevy_ecs::entity_disabling::Disabled;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::DAffine3;

use super::Time;
use crate::error::Error;
use crate::render::{BuiltIn, Stage};
use crate::scene::animation::{Clip, ModelNode, Rig, SkinnedMesh};
use crate::scene::{AnimationPlayer, Mesh, Transform};

/// Call this before the renderer adds its systems. Skinning is then the first thing in the first
/// stage: after every system that may move a joint, and before any that reads a mesh.
pub(super) fn install(schedule: &mut Schedule) {
    let systems = (play.before(Stage::CameraTransform), skin.in_set(Stage::CameraTransform));
    schedule.add_systems(systems.in_set(BuiltIn));
}

fn play(
    time: Res<Time>,
    mut players: Query<(NameOrEntity, &mut AnimationPlayer, Option<&mut Rig>)>,
    mut transforms: Query<&mut Transform>,
    model_nodes: ModelNodes,
) -> Result {
    for (name, mut player, rig) in &mut players {
        let clips = rig.as_ref().map_or(&[][..], |rig| &rig.clips);
        let location = || format!("the AnimationPlayer of {name}");
        let chosen = choose(&player, clips).map_err(|error| error.at(location()))?;
        let Some(chosen) = chosen else { continue };
        let Some(rig) = rig else { continue };
        let Rig { clips, nodes, posed_by } = rig.into_inner();
        let nodes =
            nodes.get_or_find(|origin, wanted| model_nodes.find(name.entity, origin, wanted));
        player.advance(time.delta_secs(), clips[chosen].duration);

        // After a change of clip, reset the old clip's properties, as the new one may not set them.
        let previous = posed_by.replace(chosen).filter(|&previous| previous != chosen);
        let resting = previous.iter().flat_map(|&clip| &clips[clip].tracks).map(|t| (t, t.rest));
        let moving = clips[chosen].tracks.iter().map(|track| (track, track.sample(player.time)));
        for (track, value) in resting.chain(moving) {
            if let Ok(mut transform) = transforms.get_mut(nodes[track.node]) {
                let mut posed = *transform;
                track.property.set(&mut posed, value);
                transform.set_if_neq(posed);
            }
        }
    }
    Ok(())
}

/// The clip that a player asks for.
fn choose(player: &AnimationPlayer, clips: &[Clip]) -> Result<Option<usize>, Error> {
    let AnimationPlayer { speed, time, .. } = player;
    if !(speed + time).is_finite() {
        return Err(Error::invalid(format!(
            "its speed ({speed}) and time ({time}) must be finite"
        )));
    }
    let Some(wanted) = &player.clip else {
        return Ok((!clips.is_empty()).then_some(0));
    };
    let missing = || {
        let names: Vec<String> = clips.iter().map(|clip| format!("`{}`", clip.name)).collect();
        let advice = match names.is_empty() {
            true => "the entity is not a spawned model with animations".to_owned(),
            false => format!("the model has {}", names.join(", ")),
        };
        Error::invalid(format!("there is no clip `{wanted}`; {advice}"))
    };
    clips.iter().position(|clip| clip.name == *wanted).map(Some).ok_or_else(missing)
}

fn skin(
    mut meshes: Query<(Entity, &mut SkinnedMesh, &mut Mesh)>,
    hierarchy: Hierarchy,
    model_nodes: ModelNodes,
) {
    let mut transforms = WorldTransforms { hierarchy, known: EntityHashMap::new() };
    for (entity, skinned, mut mesh) in &mut meshes {
        let SkinnedMesh { skin, joints, pose } = skinned.into_inner();
        let joints = joints.get_or_find(|origin, wanted| model_nodes.find(entity, origin, wanted));
        // With a joint despawned, the mesh keeps its last pose.
        if joints.iter().all(|&joint| transforms.hierarchy.contains(joint))
            && let Some(new) =
                skin.pose(transforms.of(entity), joints.iter().map(|&j| transforms.of(j)))
            && new != *pose
        {
            skin.deform(&mut mesh, &new);
            *pose = new;
        }
    }
}

/// Finds the nodes that a cloned rig or skin refers to.
#[derive(SystemParam)]
struct ModelNodes<'w, 's> {
    nodes: Query<'w, 's, &'static ModelNode, Allow<Disabled>>,
    parents: Query<'w, 's, &'static ChildOf, Allow<Disabled>>,
    children: Query<'w, 's, &'static Children, Allow<Disabled>>,
}

impl ModelNodes<'_, '_> {
    /// The nodes of the model spawned as `origin`, by index, that are the closest relatives of
    /// `start`. It searches below `start`, then below each of its ancestors in turn, until it has
    /// all of `wanted` or has searched the model's own entity. So a node that was cloned together
    /// with `start` is found before the original is.
    fn find(&self, start: Entity, origin: Entity, wanted: &[usize]) -> BTreeMap<usize, Entity> {
        let is_model = |entity| self.nodes.get(entity).is_ok_and(|node| node.index.is_none());
        let mut found = BTreeMap::new();
        let mut visited = EntityHashSet::new();
        let mut next_top = Some(start);
        // Meeting an ancestor again means that the hierarchy has a cycle.
        while let Some(top) = next_top.filter(|&top| visited.insert(top)) {
            let mut pending = VecDeque::from([top]);
            while let Some(entity) = pending.pop_front() {
                if let Ok(node) = self.nodes.get(entity)
                    && let Some(index) = node.index.filter(|_| node.origin == origin)
                {
                    found.entry(index).or_insert(entity);
                }
                // A model that is attached to this one keeps its nodes to itself.
                let children = self.children.get(entity).into_iter().flatten().copied();
                pending.extend(children.filter(|&child| !is_model(child) && visited.insert(child)));
            }
            let is_done = is_model(top) || wanted.iter().all(|index| found.contains_key(index));
            next_top = self.parents.get(top).ok().map(ChildOf::parent).filter(|_| !is_done);
        }
        found
    }
}

type Hierarchy<'w, 's> = Query<'w, 's, (&'static Transform, Option<&'static ChildOf>)>;

/// Computes and caches world transforms. `GlobalTransform`s cannot serve, since they are only
/// updated after skinning.
struct WorldTransforms<'w, 's> {
    hierarchy: Hierarchy<'w, 's>,
    known: EntityHashMap<DAffine3>,
}

impl WorldTransforms<'_, '_> {
    fn of(&mut self, entity: Entity) -> DAffine3 {
        let mut ancestors = Vec::new();
        let mut world_from_local = DAffine3::IDENTITY;
        let mut next = Some(entity);
        while let Some(entity) = next {
            if let Some(&known) = self.known.get(&entity) {
                world_from_local = known;
                break;
            }
            let Ok((transform, child_of)) = self.hierarchy.get(entity) else { break };
            // Caching a placeholder now ends the loop even if an entity is its own ancestor.
            self.known.insert(entity, DAffine3::IDENTITY);
            ancestors.push((entity, transform.affine().as_daffine3()));
            next = child_of.map(ChildOf::parent);
        }
        for (entity, local) in ancestors.into_iter().rev() {
            world_from_local *= local;
            self.known.insert(entity, world_from_local);
        }
        world_from_local
    }
}
