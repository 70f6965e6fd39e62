//! Every entity that a ray can meet, under one tree.

use std::sync::{Arc, OnceLock};

use glam::{Affine3, Mat3, Vec3};

use crate::scene::bvh::Bvh;
use crate::scene::mesh::TriangleTree;
use crate::scene::{Aabb3d, Material, Mesh};
use crate::view::draw_list::{DrawList, Drawable, Instance, Pass, flag};

/// A copy of the world's meshes, in the order of their entities' indices.
#[derive(Default)]
pub(crate) struct TracedScene {
    /// Its clusters are not listed.
    pub draws: DrawList,
    /// By instance.
    pub casters: Vec<ShadowCaster>,
    /// By instance. A bare wireframe has none to show in a mirror, but can still be picked.
    pub has_surface: Vec<bool>,
    pub has_cut_outs: bool,
    /// At least 0.
    pub greatest_depth_bias: f32,
    /// Around all that is [`ShadowCaster::Glass`].
    pub glass_bounds: Option<Aabb3d>,
    top_level: Arc<OnceLock<TopLevel>>,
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

/// The tree over the instances. It is built when the first ray needs it.
pub(crate) struct TopLevel {
    pub bvh: Bvh,
    /// By instance.
    pub transforms: Vec<InstanceTransform>,
}

/// How rays get into an instance's own coordinates.
pub(crate) struct InstanceTransform {
    pub origin: Vec3,
    pub local_from_world: Mat3,
    /// How far rounding along each axis spreads to the others on the way there and back.
    pub error_spread: Mat3,
    /// A transform that flattens its mesh has no inverse, so it is applied to the triangles.
    pub flattened: Option<Box<TriangleTree>>,
}

impl TracedScene {
    pub fn new<'a>(drawables: impl Iterator<Item = Drawable<'a>>) -> Self {
        let mut scene = Self::default();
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
            scene.greatest_depth_bias =
                scene.greatest_depth_bias.max(material.limited_depth_bias());
            scene.has_cut_outs |= pass == Pass::CutOut;
            scene.casters.push(caster);
            scene.has_surface.push(!inherited.has_no_surface);
            scene.draws.push(drawable);
        }
        scene.draws.make_specular_opaque();
        scene
    }

    /// Shares the tree of an earlier scene, if nothing has moved since.
    pub fn reuse_tree_of(&mut self, earlier: &Self) {
        let shape = |scene: &Self, instance: &Instance| {
            (instance.rows, scene.draws.meshes[instance.mesh as usize].identity())
        };
        let own = self.draws.instances.iter();
        let theirs = earlier.draws.instances.iter();
        if own.map(|own| shape(self, own)).eq(theirs.map(|theirs| shape(earlier, theirs))) {
            self.top_level = earlier.top_level.clone();
        }
    }

    #[inline(always)]
    pub fn top_level(&self) -> &TopLevel {
        self.top_level.get_or_init(|| self.build_top_level())
    }

    #[inline(never)]
    fn build_top_level(&self) -> TopLevel {
        let prepare = |instance: &Instance| {
            let mesh = &self.draws.meshes[instance.mesh as usize];
            let world_from_local = Affine3::from_mat4(instance.world_from_local());
            let transform =
                InstanceTransform::new(mesh, &world_from_local, instance.has(flag::MIRRORED));
            (padded_bounds(mesh, &world_from_local), transform)
        };
        let (bounds, transforms): (Vec<_>, _) = self.draws.instances.iter().map(prepare).unzip();
        TopLevel { bvh: Bvh::new(&bounds), transforms }
    }

    #[inline(always)]
    pub fn material(&self, instance: usize) -> &Material {
        &self.draws.materials[self.draws.instances[instance].material as usize]
    }
}

/// A mesh's bounds in the world, with room for the rounding of its transform.
fn padded_bounds(mesh: &Mesh, world_from_local: &Affine3) -> Aabb3d {
    let local = mesh.bounds();
    let bounds = mesh.bounds().under(world_from_local);
    let reach = world_from_local.matrix3.abs() * local.min.abs().max(local.max.abs());
    let padding = world_from_local.translation.abs() * 3e-7 + reach.max_element() * 2e-6;
    Aabb3d { min: bounds.min - padding, max: bounds.max + padding }
}

impl InstanceTransform {
    fn new(mesh: &Mesh, world_from_local: &Affine3, mirrored: bool) -> Self {
        /// Past this, an inverse loses too many digits to be of use.
        const MAX_ERROR_SPREAD: f32 = 1000.0;
        let origin = world_from_local.translation;
        let matrix = world_from_local.matrix3;
        let exact = matrix.as_dmat3();
        if exact.determinant() != 0.0 {
            let local_from_world = exact.inverse().as_mat3();
            let error_spread = matrix.abs() * local_from_world.abs();
            if (error_spread * Vec3::ONE).cmplt(Vec3::splat(MAX_ERROR_SPREAD)).all() {
                return Self { origin, local_from_world, error_spread, flattened: None };
            }
        }
        let mut tree =
            TriangleTree::new(mesh.data(), mesh.spatial_order(), |position| matrix * position);
        if mirrored {
            tree.packs
                .iter_mut()
                .for_each(|pack| pack.normals = pack.normals.map(|normal| -normal));
        }
        let error_spread = Mat3::from_cols_array(&[1.0; 9]);
        Self {
            origin,
            local_from_world: Mat3::IDENTITY,
            error_spread,
            flattened: Some(Box::new(tree)),
        }
    }
}
