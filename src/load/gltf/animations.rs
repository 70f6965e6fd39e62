//! Animation clips: which node each channel moves, and through which keyframes.

use std::collections::{BTreeMap, BTreeSet};

use glam::Vec4;
use gltf_json::accessor::Type;
use gltf_json::animation as source;

use super::accessor::Accessor;
use super::document::{Document, check_finite, get, known};
use crate::error::{Error, ErrorKind};
use crate::load::errors::malformed;
use crate::load::model::Model;
use crate::load::report::Report;
use crate::scene::animation::{Clip, Interpolation, Property, Track};

/// Channels can share their keyframes, so a small file could expand to billions of them.
const MAX_KEYFRAMES: usize = 1 << 24;

pub(super) fn read(
    document: &Document,
    model: &Model,
    node_indices: &[Option<usize>],
    report: &mut Report,
) -> Result<Vec<Clip>, Error> {
    let mut reader = Reader { document, model, node_indices, keyframes: 0 };
    let mut clips = Vec::new();
    for (index, animation) in document.root.animations.iter().enumerate() {
        let mut tracks = Vec::new();
        for (number, channel) in animation.channels.iter().enumerate() {
            let track = reader.track(animation, channel, report);
            tracks.extend(track.map_err(|e| e.at(format!("animation {index} channel {number}")))?);
        }
        let name = animation.name.clone().filter(|name| !name.is_empty());
        let ends = tracks.iter().filter_map(|track| track.times.last().copied());
        clips.push(Clip {
            name: name.unwrap_or_else(|| format!("Animation{index}")),
            duration: ends.fold(0.0, f32::max),
            tracks,
        });
    }
    number_repeated_names(&mut clips);
    Ok(clips)
}

/// The indices of those of a track's values that are not the slopes of a cubic one.
pub(super) fn key_indices(track: &Track) -> impl Iterator<Item = usize> + use<> {
    let is_cubic = track.interpolation == Interpolation::Cubic;
    (0..track.times.len()).map(move |key| if is_cubic { 3 * key + 1 } else { key })
}

/// Clips are played by name, but glTF lets several share one. The first keeps it, and the others
/// become `name.2`, `name.3` and so on, skipping any name that the file uses itself.
fn number_repeated_names(clips: &mut [Clip]) {
    let mut taken: BTreeSet<String> = clips.iter().map(|clip| clip.name.clone()).collect();
    let mut last_numbers = BTreeMap::new();
    for clip in clips {
        let Some(number) = last_numbers.get_mut(&clip.name) else {
            last_numbers.insert(clip.name.clone(), 1_usize);
            continue;
        };
        clip.name = loop {
            *number += 1;
            let numbered = format!("{}.{number}", clip.name);
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
}

struct Reader<'a> {
    document: &'a Document<'a>,
    model: &'a Model,
    node_indices: &'a [Option<usize>],
    keyframes: usize,
}

impl Reader<'_> {
    /// `None` for a channel that moves nothing in the scene.
    fn track(
        &mut self,
        animation: &source::Animation,
        channel: &source::Channel,
        report: &mut Report,
    ) -> Result<Option<Track>, Error> {
        let document = self.document;
        get(&document.root.nodes, channel.target.node, "node")?;
        let (property, shape) = match known(&channel.target.path, "path") {
            Ok(source::Property::Translation) => (Property::Translation, Type::Vec3),
            Ok(source::Property::Rotation) => (Property::Rotation, Type::Vec4),
            Ok(source::Property::Scale) => (Property::Scale, Type::Vec3),
            Ok(source::Property::MorphTargetWeights) | Err(_) => {
                document.warn(report, "skipped animation of other things than nodes' transforms");
                return Ok(None);
            }
        };
        let Some(node) = self.node_indices[channel.target.node.value()] else { return Ok(None) };
        let sampler = get(&animation.samplers, channel.sampler, "sampler")?;
        let (interpolation, values_per_key) = match known(&sampler.interpolation, "interpolation")?
        {
            source::Interpolation::Step => (Interpolation::Step, 1),
            source::Interpolation::Linear => (Interpolation::Linear, 1),
            source::Interpolation::CubicSpline => (Interpolation::Cubic, 3),
        };
        let times = Accessor::open(document, sampler.input, &[Type::Scalar])?;
        let values = Accessor::open(document, sampler.output, &[shape])?;
        self.count(times.count)?;
        if times.count == 0 || values.count != times.count * values_per_key {
            return Err(malformed(format!(
                "it has {} values for {} times",
                values.count, times.count
            )));
        }
        let bytes_per_key = size_of::<f32>() + values_per_key * size_of::<Vec4>();
        document.budget.charge_each("its animations", times.count, bytes_per_key)?;
        let times: Vec<f32> = (0..times.count).map(|key| times.floats(key, [0.0])[0]).collect();
        let values: Vec<Vec4> =
            (0..values.count).map(|key| values.floats(key, [0.0; 4]).into()).collect();
        check_finite(times.iter().copied().chain(values.iter().flat_map(Vec4::to_array)))?;
        if !times.is_sorted() {
            return Err(malformed("its times do not rise"));
        }
        let rest = property.get(&self.model.nodes[node].transform);
        Ok(Some(Track { node, property, interpolation, times, values, rest }))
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
