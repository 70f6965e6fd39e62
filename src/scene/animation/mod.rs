//! Moving entities by clips, and deforming meshes by skins and morph targets.
//!
//! An [`AnimationClip`] has `track`s, each of which sets a `property` over time. The `player` says which
//! clips play, and how much each counts. A `skin` and `morph` weights give a pose, to which `deform`
//! brings a mesh.

mod clip;
mod deform;
mod morph;
mod nodes;
mod player;
mod property;
mod skin;
mod track;

pub use self::clip::AnimationClip;
pub(crate) use self::clip::Rig;
pub(crate) use self::deform::{Influence, MorphTarget, Pose, RestShape};
pub use self::morph::MorphWeights;
pub(crate) use self::nodes::{ModelNode, NodeEntities};
pub use self::player::AnimationPlayer;
pub(crate) use self::player::{Playback, PlayingClip};
pub(crate) use self::property::{Property, Setter};
pub(crate) use self::skin::{DeformedMesh, Skin};
pub(crate) use self::track::{Curve, Interpolation, Subject, Track};
