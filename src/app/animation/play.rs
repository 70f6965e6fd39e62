//! The system that sets what clips animate.

use std::collections::BTreeMap;

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use glam::Vec4;

use super::nodes::ModelNodes;
use crate::app::time::Time;
use crate::error::Error;
use crate::scene::animation::{Playback, PlayingClip, Property, Rig, Subject, Track};
use crate::scene::{AnimationPlayer, Camera, Light, Material, MorphWeights, Transform, Visibility};

/// What one track gives one entity.
struct Sample<'a> {
    entity: Entity,
    property: &'a Property,
    rest: Vec4,
    /// The index of its clip among those that play, and its value. `None` if the clip has stopped.
    value: Option<(usize, Vec4)>,
}

pub(super) fn play(
    time: Res<Time>,
    mut players: Query<(NameOrEntity, &mut AnimationPlayer, &mut Playback, Option<&mut Rig>)>,
    mut animated: Animated,
    model_nodes: ModelNodes,
) -> Result {
    for (name, mut player, playback, rig) in &mut players {
        let at_player = |error: Error| error.at(format!("the AnimationPlayer of {name}"));
        let (clips, nodes, parts) = match rig.map(Mut::into_inner) {
            Some(Rig { clips, nodes, parts }) => (
                &**clips,
                model_nodes.entities(name.entity, nodes),
                model_nodes.entities(name.entity, parts),
            ),
            None => Default::default(),
        };
        let playing = player.advance(time.delta_secs(), clips).map_err(at_player)?;
        let Playback { posed_by, rests } = playback.into_inner();
        // What a clip that has stopped used to set goes back to rest.
        let stopped = posed_by.iter().filter(|old| playing.iter().all(|new| new.clip != old.clip));
        let all = playing.iter().enumerate().map(|(index, clip)| (Some(index), clip));
        let mut by_name = None;
        let mut samples = Vec::new();
        for (index, PlayingClip { clip, time, .. }) in all.chain(stopped.map(|old| (None, old))) {
            for track @ Track { subject, property, .. } in clip.tracks() {
                let value = index.map(|index| (index, track.sample(*time)));
                let sample = |entity| Sample { entity, property, rest: track.rest, value };
                match subject {
                    Subject::Nodes(own) => samples
                        .extend(own.iter().filter_map(|&at| nodes.get(at).copied().map(sample))),
                    Subject::Parts(own) => samples
                        .extend(own.iter().filter_map(|&at| parts.get(at).copied().map(sample))),
                    Subject::Named(target) => {
                        let by_name =
                            by_name.get_or_insert_with(|| model_nodes.by_name(name.entity));
                        let found = by_name.get(target.as_str()).and_then(|&entity| {
                            Some((entity, property.get(animated.transforms.get(entity).ok()?)?))
                        });
                        match found {
                            Some((entity, now)) => {
                                let own = rests.entry(target.clone()).or_insert_with(BTreeMap::new);
                                let rest = *own.entry(property.key()).or_insert(now);
                                samples.push(Sample { rest, ..sample(entity) });
                            }
                            // A target that is despawned while its clip plays is no mistake.
                            None if rests.contains_key(target) => {}
                            None => return Err(at_player(no_target(clip.name(), target)).into()),
                        }
                    }
                }
            }
        }
        let has_moved = playing != *posed_by;
        animated.pose(samples, &playing, has_moved);
        *posed_by = playing;
    }
    Ok(())
}

fn no_target(clip: &str, target: &str) -> Error {
    Error::invalid(match target {
        "" => format!("clip `{clip}` moves its own entity, which has no `Transform`"),
        _ => format!(
            "clip `{clip}` moves `{target}`, but no descendant with a `Transform` has that `Name`"
        ),
    })
}

/// The components that clips can change.
#[derive(SystemParam)]
pub(super) struct Animated<'w, 's> {
    transforms: Query<'w, 's, &'static mut Transform>,
    others: Query<
        'w,
        's,
        (
            Option<&'static mut MorphWeights>,
            Option<&'static mut Visibility>,
            Option<&'static mut Material>,
            Option<&'static mut Light>,
            Option<&'static mut Camera>,
        ),
    >,
}

impl Animated<'_, '_> {
    /// Sets each property to the weighted mean of its samples. A clip with none counts as at rest.
    fn pose(&mut self, mut samples: Vec<Sample>, playing: &[PlayingClip], has_moved: bool) {
        let key = |sample: &Sample| (sample.entity, sample.property.key());
        if playing.len() > 1 || samples.last().is_some_and(|last| last.value.is_none()) {
            samples.sort_by_key(key);
        }
        for samples in samples.chunk_by(|a, b| key(a) == key(b)) {
            let Sample { entity, property, rest, .. } = samples[0];
            let mut mean = rest;
            let mut total = 0.0;
            for (index, PlayingClip { weight, .. }) in playing.iter().enumerate() {
                let mut values = samples.iter().filter_map(|sample| sample.value);
                let value = values.rfind(|&(own, _)| own == index).map_or(rest, |(_, value)| value);
                total += weight;
                mean = if index == 0 { value } else { property.mix(mean, value, weight / total) };
            }
            self.set(entity, property, mean, has_moved);
        }
    }

    /// Nothing is marked as changed while the clips stand still.
    fn set(
        &mut self,
        entity: Entity,
        property: &Property,
        value: Vec4,
        has_moved: bool,
    ) -> Option<()> {
        if matches!(property, Property::Translation | Property::Rotation | Property::Scale) {
            let mut transform = self.transforms.get_mut(entity).ok()?;
            let mut posed = *transform;
            property.set(&mut posed, value);
            transform.set_if_neq(posed);
        } else if has_moved {
            let (morphs, visibility, material, light, camera) = self.others.get_mut(entity).ok()?;
            match property {
                Property::MorphWeight(target) => *morphs?.weights_mut().get_mut(*target)? = value.x,
                Property::Visibility => {
                    let is_shown = value.x >= 0.5;
                    visibility?.set_if_neq(if is_shown {
                        Visibility::Inherited
                    } else {
                        Visibility::Hidden
                    });
                }
                Property::Material(setter) => (setter.set)(&mut *material?, value),
                Property::Light(setter) => (setter.set)(&mut *light?, value),
                Property::Camera(setter) => (setter.set)(&mut *camera?, value),
                Property::Translation | Property::Rotation | Property::Scale => {}
            }
        }
        Some(())
    }
}
