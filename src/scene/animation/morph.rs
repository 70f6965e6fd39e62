//! The weights of morph targets.

use std::sync::Arc;

use bevy_ecs::prelude::*;

/// How far each of a mesh's morph targets (blend shapes, or shape keys) is applied: 0 for not at all,
/// and 1 for fully. Other values go on in the same line, and one that is not finite counts as 0.
///
/// A spawned glTF model has it on each node whose mesh has targets. Change it in any system before
/// `Stage::CameraTransform`. A clip that animates the weights sets them after `Update`.
///
/// ```
/// # use rastrum::prelude::*;
/// use rastrum::MorphWeights;
///
/// fn smile(time: Res<Time>, mut faces: Query<&mut MorphWeights>) {
///     for mut face in &mut faces {
///         if let Some(weight) = face.get_mut("smile") {
///             *weight = time.elapsed_secs().min(1.0);
///         }
///     }
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq)]
pub struct MorphWeights {
    weights: Vec<f32>,
    names: Arc<[String]>,
}

impl MorphWeights {
    pub(crate) fn new(weights: Vec<f32>, names: Arc<[String]>) -> Self {
        Self { weights, names }
    }

    /// One for each target, in the file's order.
    pub fn weights(&self) -> &[f32] {
        &self.weights
    }

    /// The same, for changing.
    pub fn weights_mut(&mut self) -> &mut [f32] {
        &mut self.weights
    }

    /// The targets' names, or none if the file gives none.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The weight of the target with this name.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut f32> {
        self.weights.get_mut(self.names.iter().position(|own| own == name)?)
    }
}
