//! Every entity that a ray can meet, under one tree.

use std::sync::{Arc, OnceLock};

use super::top_level::{TopLevel, padded_bounds};
use crate::scene::{Aabb3d, Material};
use crate::view::draw_list::{DrawList, Drawable, Instance, Pass, flag};

/// Scales the distance to the back faces of glass, so that a floor that it stands on is met first.
const GLASS_BACK_BIAS: f32 = 1.0 + 2e-5;
/// The fraction of its distance by which a depth bias of 1 puts a surface in front.
const SCALE_PER_DEPTH_BIAS: f32 = 5e-5;

/// A copy of the world's meshes, in the order of their entities' indices.
#[derive(Default)]
pub(crate) struct TracedScene {
    /// Its clusters are not listed.
    pub draws: DrawList,
    /// By instance.
    pub casters: Vec<ShadowCaster>,
    /// By instance. A bare wireframe has none to show in a mirror, but can still be picked.
    pub has_surface: Vec<bool>,
    /// By instance: whether it has been told so.
    pub casts_no_shadow: Vec<bool>,
    pub has_cut_outs: bool,
    /// By instance.
    pub(super) sides: Vec<Sides>,
    /// Around all that is [`ShadowCaster::Glass`].
    pub glass_bounds: Option<Aabb3d>,
    /// Whether instances with one transform share a tree, which is slower to build and quicker to search.
    merges: bool,
    /// It is built when the first ray needs it, from the last one that was.
    top_level: Arc<OnceLock<TopLevel>>,
    earlier: Arc<OnceLock<TopLevel>>,
}

/// What an instance does to light on its way from a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ShadowCaster {
    Nothing,
    Solid,
    CutOut,
    Glass,
    Transparent,
}

/// How rays meet the two sides of an instance's triangles.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    /// Multiplies distances. No hit may be nearer than its box, so a depth bias moves all else away instead.
    pub front_scale: f32,
    pub shows_backs: bool,
    is_glass: bool,
}

impl Sides {
    /// As rays meet them that are not a camera's.
    #[inline(always)]
    pub fn unbiased(self) -> Self {
        Self { front_scale: 1.0, shows_backs: true, ..self }
    }

    #[inline(always)]
    pub fn back_scale(self) -> f32 {
        self.front_scale * if self.is_glass { GLASS_BACK_BIAS } else { 1.0 }
    }
}

impl TracedScene {
    pub fn new<'a>(drawables: impl Iterator<Item = Drawable<'a>>, merges: bool) -> Self {
        let mut scene = Self { merges, ..Self::default() };
        let mut greatest_depth_bias = 0.0_f32;
        for drawable in drawables {
            let Drawable { mesh, material, world_from_local, inherited, .. } = drawable;
            let pass = Pass::of(mesh, material);
            let caster = match pass {
                _ if inherited.casts_no_shadow || inherited.has_no_surface => ShadowCaster::Nothing,
                _ if material.is_glass() => ShadowCaster::Glass,
                Pass::Opaque => ShadowCaster::Solid,
                Pass::CutOut => ShadowCaster::CutOut,
                Pass::Blended if material.casts_transparent_shadow() => ShadowCaster::Transparent,
                Pass::Blended => ShadowCaster::Nothing,
            };
            if caster == ShadowCaster::Glass {
                let all = scene.glass_bounds.get_or_insert(Aabb3d::EMPTY);
                *all = all.union(padded_bounds(mesh, &world_from_local));
            }
            greatest_depth_bias = greatest_depth_bias.max(material.limited_depth_bias());
            scene.has_cut_outs |= pass == Pass::CutOut;
            scene.casters.push(caster);
            scene.casts_no_shadow.push(inherited.casts_no_shadow);
            scene.has_surface.push(!inherited.has_no_surface);
            scene.draws.push(drawable);
        }
        scene.draws.make_specular_opaque();
        let sides = |instance: &Instance| Sides {
            front_scale: 1.0
                + (greatest_depth_bias - scene.draws.depth_bias(instance)) * SCALE_PER_DEPTH_BIAS,
            shows_backs: instance.has(flag::DOUBLE_SIDED),
            is_glass: instance.has(flag::GLASS),
        };
        scene.sides = scene.draws.instances.iter().map(sides).collect();
        scene
    }

    /// Shares the tree of an earlier scene, if nothing has moved since, and otherwise keeps it to refit.
    pub fn reuse_tree_of(&mut self, earlier: &Self) {
        let shape = |scene: &Self, instance: &Instance| {
            (instance.rows, scene.draws.meshes[instance.mesh as usize].identity())
        };
        let own = self.draws.instances.iter();
        let theirs = earlier.draws.instances.iter();
        if self.merges == earlier.merges
            && own.map(|own| shape(self, own)).eq(theirs.map(|theirs| shape(earlier, theirs)))
        {
            self.top_level = earlier.top_level.clone();
        }
        let is_built = earlier.top_level.get().is_some();
        self.earlier = if is_built { &earlier.top_level } else { &earlier.earlier }.clone();
    }

    #[inline(always)]
    pub fn top_level(&self) -> &TopLevel {
        self.top_level.get_or_init(|| TopLevel::new(&self.draws, self.merges, self.earlier.get()))
    }

    #[inline(always)]
    pub fn material(&self, instance: usize) -> &Material {
        &self.draws.materials[self.draws.instances[instance].material as usize]
    }
}
