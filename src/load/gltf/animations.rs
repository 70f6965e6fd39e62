//! Animation clips: the keyframes of each channel, gathered into tracks.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use glam::{BVec4, Vec4};
use gltf_json::accessor::Type;
use gltf_json::animation as source;
use gltf_json::validation::Checked::{Invalid, Valid};

use super::accessor::Accessor;
use super::document::{Document, check_finite, get, known};
use super::targets::{Target, Targets};
use crate::error::{Error, ErrorKind};
use crate::load::errors::malformed;
use crate::load::report::Report;
use crate::math::EaseFunction;
use crate::scene::MaterialProperties;
use crate::scene::animation::{AnimationClip, Curve, Interpolation, Property, Subject, Track};

/// Channels can share their keyframes, so a small file could expand to billions of them.
const MAX_KEYFRAMES: usize = 1 << 24;

/// The tracks of each of the file's animations.
pub(super) fn read(
    document: &Document,
    targets: &Targets,
    report: &mut Report,
) -> Result<Vec<Vec<Track>>, Error> {
    let mut reader = Reader { document, targets, keyframes: 0 };
    let mut clips = Vec::new();
    for (index, animation) in document.root.animations.iter().enumerate() {
        let mut tracks = BTreeMap::new();
        for (number, channel) in animation.channels.iter().enumerate() {
            let curves = reader.channel(index, number);
            let curves =
                match curves.map_err(|e| e.at(format!("animation {index} channel {number}"))) {
                    Ok(curves) => curves,
                    Err(error) if error.kind() == ErrorKind::Limit || moves_a_node(channel) => {
                        return Err(error);
                    }
                    // The rest of the clip is still worth playing.
                    Err(error) => {
                        document.warn(report, format!("skipped {error}"));
                        continue;
                    }
                };
            for (Target { object, property, rest, .. }, curve) in curves {
                let track = match tracks.entry((object, property.key())) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        let Some(subject) = targets.subject(object) else { continue };
                        charge_track(document, &subject)?;
                        new.insert(Track { subject, property, curves: Vec::new(), rest })
                    }
                };
                track.curves.push(curve);
            }
        }
        clips.push(tracks.into_values().collect());
    }
    Ok(clips)
}

/// Names the tracks of each of the file's animations.
///
/// Clips are played by name, but glTF lets several share one. The first keeps it, and the others
/// become `name.2`, `name.3` and so on, skipping any name that the file uses itself.
pub(super) fn into_clips(document: &Document, tracks: Vec<Vec<Track>>) -> Vec<AnimationClip> {
    let name = |(index, animation): (usize, &source::Animation)| {
        let given = animation.name.clone().filter(|name| !name.is_empty());
        given.unwrap_or_else(|| format!("Animation{index}"))
    };
    let mut names: Vec<String> = document.root.animations.iter().enumerate().map(name).collect();
    let mut taken: BTreeSet<String> = names.iter().cloned().collect();
    let mut last_numbers = BTreeMap::new();
    for name in &mut names {
        let Some(number) = last_numbers.get_mut(name) else {
            last_numbers.insert(name.clone(), 1_usize);
            continue;
        };
        *name = loop {
            *number += 1;
            let numbered = format!("{name}.{number}");
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
    names
        .iter()
        .zip(tracks)
        .map(|(name, tracks)| AnimationClip::from_tracks(name, tracks))
        .collect()
}

fn moves_a_node(channel: &source::Channel) -> bool {
    !matches!(channel.target.path, Invalid | Valid(source::Property::MorphTargetWeights))
}

fn charge_track(document: &Document, subject: &Subject) -> Result<(), Error> {
    // A part whose material is animated gets a copy of its own.
    let (count, each) = match subject {
        Subject::Parts(parts) => (parts.len(), size_of::<MaterialProperties>()),
        Subject::Nodes(nodes) => (nodes.len(), size_of::<Track>()),
        Subject::Named(_) => (0, 0),
    };
    document.budget.charge_each("its animations", count, each)
}

struct Reader<'a> {
    document: &'a Document<'a>,
    targets: &'a Targets<'a>,
    keyframes: usize,
}

impl Reader<'_> {
    /// What one channel of an animation sets, and how.
    fn channel(&mut self, index: usize, number: usize) -> Result<Vec<(Target, Curve)>, Error> {
        let document = self.document;
        let targets = self.targets_of(index, number)?;
        let Some(first) = targets.first() else { return Ok(Vec::new()) };
        let animation = &document.root.animations[index];
        let sampler = get(&animation.samplers, animation.channels[number].sampler, "sampler")?;
        let (interpolation, per_key) = match known(&sampler.interpolation, "interpolation")? {
            source::Interpolation::Step => (Interpolation::Step, 1),
            source::Interpolation::Linear => (Interpolation::Linear(EaseFunction::Linear), 1),
            source::Interpolation::CubicSpline => (Interpolation::Cubic, 3),
        };
        let shape = [Type::Scalar, Type::Vec2, Type::Vec3, Type::Vec4][first.components.len() - 1];
        let times = Accessor::open(document, sampler.input, &[Type::Scalar])?;
        let values = Accessor::open(document, sampler.output, &[shape])?;
        let stride = targets.len();
        let keyframes = times.count.saturating_mul(stride);
        self.count(keyframes)?;
        if keyframes == 0 || values.count != keyframes * per_key {
            return Err(malformed(format!(
                "it has {} values for {} times",
                values.count, times.count
            )));
        }
        let bytes_per_key = size_of::<f32>() + per_key * size_of::<Vec4>();
        document.budget.charge_each("its animations", keyframes, bytes_per_key)?;
        document.budget.charge_each("its animations", stride, 4 * size_of::<Curve>())?;
        let times: Vec<f32> = (0..times.count).map(|key| times.floats(key, [0.0])[0]).collect();
        check_finite(times.iter().copied())?;
        if !times.is_sorted() {
            return Err(malformed("its times do not rise"));
        }
        let curve = |(offset, target): (usize, Target)| {
            let value = |at: usize| {
                let mut numbers = values.floats(at, [0.0; 4]);
                check_finite(numbers)?;
                numbers.rotate_right(target.components.start);
                let is_boolean = matches!(target.property, Property::Visibility);
                Ok(if is_boolean { Vec4::X * f32::from(numbers[0] != 0.0) } else { numbers.into() })
            };
            let values = (offset..values.count).step_by(stride).map(value);
            let values = values.collect::<Result<_, Error>>()?;
            let components =
                BVec4::from_array([0, 1, 2, 3].map(|at| target.components.contains(&at)));
            Ok((target, Curve { components, interpolation, times: times.clone(), values }))
        };
        targets.into_iter().enumerate().map(curve).collect()
    }

    fn targets_of(&self, index: usize, number: usize) -> Result<Vec<Target>, Error> {
        let target = &self.document.root.animations[index].channels[number].target;
        let path = match target.path {
            Valid(source::Property::Translation) => "translation",
            Valid(source::Property::Rotation) => "rotation",
            Valid(source::Property::Scale) => "scale",
            Valid(source::Property::MorphTargetWeights) => "weights",
            Invalid => {
                let target =
                    &self.document.tree()?["animations"][index]["channels"][number]["target"];
                let pointer = target["extensions"]["KHR_animation_pointer"]["pointer"].as_str();
                let missing = || malformed("it has neither a node's path nor a pointer");
                return self.targets.at_pointer(pointer.ok_or_else(missing)?);
            }
        };
        self.targets.of_node(target.node.value(), path)
    }

    fn count(&mut self, keyframes: usize) -> Result<(), Error> {
        self.keyframes = self.keyframes.saturating_add(keyframes);
        if self.keyframes > MAX_KEYFRAMES {
            let message = format!("the file is over the limit of {MAX_KEYFRAMES} keyframes");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(())
    }
}
