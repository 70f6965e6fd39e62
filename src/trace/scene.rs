//! Every entity that a ray can meet, under one tree.

use std::sync::{Arc, OnceLock};

use glam::{Affine3, Mat3, Vec3};

use crate::raster::draw_list::flag;
use crate::raster::draw_list::{DrawList, Drawable, Instance, Pass};
use crate::scene::bvh::Bvh;
use crate::scene::mesh::TriangleTree;
use crate::scene::visibility::Inherited;
use crate::scene::{Aabb3d, Material, Mesh};
use crate::simd::{Ints, Mask, Simd};

/// A copy of the world's meshes, in the order of their entities' indices.
#[derive(Default)]
pub(crate) struct Scene {
    /// Its clusters are not listed.
    pub draws: DrawList,
    /// By instance.
    pub(super) casters: Vec<Caster>,
    /// By instance. A bare wireframe has none to show in a mirror, but can still be picked.
    pub(super) has_surface: Vec<bool>,
    pub(super) has_cut_outs: bool,
    /// Around all that is [`Caster::Glass`].
    pub(super) glass_bounds: Option<Aabb3d>,
    index: Arc<OnceLock<Index>>,
}

/// What an instance does to a lamp's light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Caster {
    Nothing,
    Solid,
    CutOut,
    Glass,
}

/// What is worked out for the first ray.
pub(super) struct Index {
    pub bvh: Bvh,
    /// By instance.
    pub placements: Vec<Placement>,
}

/// How rays get into an instance's own coordinates.
pub(super) struct Placement {
    pub origin: Vec3,
    pub local_from_world: Mat3,
    /// How far rounding along each axis spreads to the others on the way there and back.
    pub blur: Mat3,
    /// A transform that flattens its mesh has no inverse, so it is applied to the triangles.
    pub flattened: Option<Box<TriangleTree>>,
}

/// Changes how mirrors and glass are drawn, for a camera that traces rays from them: they go in
/// the z-buffer even if they are transparent, and glass can be seen from within.
pub(crate) fn solidify_optics(draws: &mut DrawList) {
    for instance in &mut draws.instances {
        let optics = draws.materials[instance.material as usize].optics();
        if optics.is_some() && instance.pass == Pass::Blended {
            instance.pass = Pass::Opaque;
        }
        if optics.is_some_and(|optics| optics.glass > 0.0) {
            instance.flags |= flag::DOUBLE_SIDED;
        }
    }
}

impl Scene {
    pub fn new<'a>(drawables: impl Iterator<Item = (Drawable<'a>, &'a Inherited)>) -> Self {
        let mut scene = Self::default();
        for (drawable, inherited) in drawables {
            let Drawable { mesh, material, world_from_local, .. } = drawable;
            let pass = Pass::of(mesh, material);
            let caster = match pass {
                _ if inherited.casts_no_shadow || inherited.has_no_surface => Caster::Nothing,
                _ if material.is_glass() => Caster::Glass,
                Pass::Opaque => Caster::Solid,
                Pass::CutOut => Caster::CutOut,
                _ => Caster::Nothing,
            };
            if caster == Caster::Glass {
                let all = scene.glass_bounds.get_or_insert(Aabb3d::EMPTY);
                *all = all.union(padded_bounds(mesh, world_from_local));
            }
            scene.has_cut_outs |= pass == Pass::CutOut;
            scene.casters.push(caster);
            scene.has_surface.push(!inherited.has_no_surface);
            scene.draws.push(drawable);
        }
        solidify_optics(&mut scene.draws);
        scene
    }

    /// Shares the tree of an earlier scene, if nothing has moved since.
    pub fn inherit(&mut self, earlier: &Self) {
        let shape = |scene: &Self, instance: &Instance| {
            (instance.rows, scene.draws.meshes[instance.mesh as usize].identity())
        };
        let (own, theirs) = (self.draws.instances.iter(), earlier.draws.instances.iter());
        if own.map(|own| shape(self, own)).eq(theirs.map(|theirs| shape(earlier, theirs))) {
            self.index = earlier.index.clone();
        }
    }

    #[inline(always)]
    pub(super) fn index(&self) -> &Index {
        self.index.get_or_init(|| self.build_index())
    }

    #[inline(never)]
    fn build_index(&self) -> Index {
        let place = |instance: &Instance| {
            let mesh = &self.draws.meshes[instance.mesh as usize];
            let world_from_local = Affine3::from_mat4(instance.world_from_local());
            let placement = Placement::new(mesh, &world_from_local, instance.has(flag::MIRRORED));
            (padded_bounds(mesh, &world_from_local), placement)
        };
        let (bounds, placements): (Vec<_>, _) = self.draws.instances.iter().map(place).unzip();
        Index { bvh: Bvh::new(&bounds), placements }
    }

    #[inline(always)]
    pub(super) fn material(&self, instance: usize) -> &Material {
        &self.draws.materials[self.draws.instances[instance].material as usize]
    }
}

/// Those of `lanes` whose instances pass a test.
#[inline(always)]
pub(super) fn lanes_where<S: Simd>(
    instances: Ints<S>,
    mut lanes: Mask<S>,
    test: impl Fn(usize) -> bool,
) -> Mask<S> {
    let mut passed = Mask::splat(lanes.simd(), false);
    while let Some((instance, group)) = lanes.take_group(instances) {
        if test(instance as usize) {
            passed = passed | group;
        }
    }
    passed
}

/// A mesh's bounds in the world, with room for the rounding of its transform.
fn padded_bounds(mesh: &Mesh, world_from_local: &Affine3) -> Aabb3d {
    let (local, bounds) = (mesh.bounds(), mesh.bounds().under(world_from_local));
    let reach = world_from_local.matrix3.abs() * local.min.abs().max(local.max.abs());
    let padding = world_from_local.translation.abs() * 3e-7 + reach.max_element() * 2e-6;
    Aabb3d { min: bounds.min - padding, max: bounds.max + padding }
}

impl Placement {
    fn new(mesh: &Mesh, world_from_local: &Affine3, mirrored: bool) -> Self {
        /// Past this, an inverse loses too many digits to be of use.
        const MOST_BLUR: f32 = 1000.0;
        let (origin, matrix) = (world_from_local.translation, world_from_local.matrix3);
        let exact = matrix.as_dmat3();
        if exact.determinant() != 0.0 {
            let local_from_world = exact.inverse().as_mat3();
            let blur = matrix.abs() * local_from_world.abs();
            if (blur * Vec3::ONE).cmplt(Vec3::splat(MOST_BLUR)).all() {
                return Self { origin, local_from_world, blur, flattened: None };
            }
        }
        let mut tree = TriangleTree::new(mesh, |position| matrix * position);
        if mirrored {
            tree.packs
                .iter_mut()
                .for_each(|pack| pack.normals = pack.normals.map(|normal| -normal));
        }
        let blur = Mat3::from_cols_array(&[1.0; 9]);
        Self { origin, local_from_world: Mat3::IDENTITY, blur, flattened: Some(Box::new(tree)) }
    }
}
