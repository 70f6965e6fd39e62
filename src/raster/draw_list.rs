//! Everything that one view draws, copied out of the world, and the numbering of its triangles.
//!
//! A triangle's *id* is its cluster's place in the list times 64, plus its own place in the
//! cluster. The rasterizer stores nothing else about a surface: shading looks the rest up.

use bevy_ecs::entity::Entity;
use glam::{Affine3, Mat4};

use super::frustum::{Containment, Frustum};
use crate::scene::mesh::CLUSTER_TRIANGLES;
use crate::scene::{AlphaMode, Material, Mesh};

/// The id at samples that no triangle covers.
pub(crate) const BACKGROUND: i32 = -1;
/// Ids must fit in an `i32`.
const MAX_CLUSTERS: usize = i32::MAX as usize / CLUSTER_TRIANGLES;

/// How a surface hides what is behind it, which decides the pass that draws it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pass {
    Opaque,
    /// Opaque but for holes, so the rasterizer has to read its opacity.
    CutOut,
    Blended,
}

impl Pass {
    pub fn of(mesh: &Mesh, material: &Material) -> Self {
        match material.alpha_mode {
            AlphaMode::Opaque => Self::Opaque,
            AlphaMode::Mask(_) => Self::CutOut,
            AlphaMode::Blend | AlphaMode::Add => Self::Blended,
            AlphaMode::Auto => {
                let opaque = material.color.a >= 1.0
                    && material.alpha_texture.is_none()
                    && material.texture.as_ref().is_none_or(|texture| texture.is_opaque())
                    && mesh.summary().colors_are_opaque;
                if opaque { Self::Opaque } else { Self::Blended }
            }
        }
    }
}

/// What shading needs to know of an [`Instance`], as bits that fit in a lane.
pub(crate) mod flag {
    pub const DOUBLE_SIDED: i32 = 1;
    pub const IGNORES_SHADOWS: i32 = 2;
    /// Its transform turns counter-clockwise corners clockwise.
    pub const MIRRORED: i32 = 4;
    pub const COLORS: i32 = 8;
    pub const READS_UVS: i32 = 16;
    pub const ALPHA_TEXTURE: i32 = 32;
    pub const ADDITIVE: i32 = 64;
    /// Of a triangle: its back is what is seen, and its normals have been turned round.
    pub const TURNED: i32 = 128;
}

/// One entity's use of a mesh and a material.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instance {
    /// The top three rows of `world_from_local`.
    pub rows: [[f32; 4]; 3],
    pub entity: Entity,
    /// Places in the list's meshes and materials.
    pub mesh: u32,
    pub material: u32,
    pub pass: Pass,
    /// See [`flag`].
    pub flags: i32,
    /// Taken out by a user's system.
    pub removed: bool,
}

impl Instance {
    #[inline(always)]
    pub fn has(&self, flag: i32) -> bool {
        self.flags & flag != 0
    }
    #[inline]
    pub fn world_from_local(&self) -> Mat4 {
        let [x, y, z] = self.rows;
        Mat4::from_cols_array_2d(&[x, y, z, [0.0, 0.0, 0.0, 1.0]]).transpose()
    }
}

/// A material, split into its colour and the rest. Materials that differ only in colour are shaded
/// together, so a crowd in a thousand colours costs about what it does in one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Look {
    pub color: [f32; 4],
    /// The place of a material that is otherwise the same, which may be this one.
    pub kind: u32,
}

/// One cluster of one instance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClusterUse {
    pub instance: u32,
    pub cluster: u32,
}

/// One triangle of one instance, counted in the order of the mesh's clusters.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TriangleUse {
    pub instance: u32,
    pub triangle: u32,
}

/// An entity on its way into a [`DrawList`].
pub(crate) struct Drawable<'a> {
    pub entity: Entity,
    pub mesh: &'a Mesh,
    pub material: &'a Material,
    pub world_from_local: &'a Affine3,
    pub receives_shadows: bool,
}

#[derive(Clone, Default)]
pub(crate) struct DrawList {
    pub meshes: Table<Mesh>,
    pub materials: Table<Material>,
    /// By material.
    pub looks: Vec<Look>,
    pub instances: Vec<Instance>,
    pub clusters: Vec<ClusterUse>,
    /// The last pair of a mesh and a material, which is often the next, and its pass and flags.
    latest: Option<([u32; 2], (Pass, i32))>,
}

impl DrawList {
    pub fn clear(&mut self) {
        self.meshes.clear();
        self.materials.clear();
        self.looks.clear();
        self.instances.clear();
        self.latest = None;
        self.clusters.clear();
    }

    /// Adds an entity. [`DrawList::cull_clusters`] then numbers its triangles.
    #[inline]
    pub fn push(&mut self, drawable: Drawable<'_>) {
        let Drawable { entity, mesh, material, world_from_local, receives_shadows } = drawable;
        let [x, y, z, w] = world_from_local.to_cols_array_2d();
        let mesh_place = self.meshes.place(mesh.identity(), mesh);
        let material_place = self.materials.place(material.identity(), material);
        if self.looks.len() < self.materials.len() {
            let alike = self.looks.last().map(|look| look.kind);
            let alike =
                alike.filter(|&kind| self.materials[kind as usize].is_shaded_like(material));
            let color = material.color.to_vec4().into();
            self.looks.push(Look { color, kind: alike.unwrap_or(material_place) });
        }
        let (pass, mut flags) = match self.latest {
            Some((places, known)) if places == [mesh_place, material_place] => known,
            _ => (Pass::of(mesh, material), flags_of(mesh, material)),
        };
        self.latest = Some(([mesh_place, material_place], (pass, flags)));
        flags |= flag::IGNORES_SHADOWS * i32::from(!receives_shadows);
        flags |=
            flag::MIRRORED * i32::from(world_from_local.matrix3.as_dmat3().determinant() < 0.0);
        self.instances.push(Instance {
            rows: [0, 1, 2].map(|row| [x[row], y[row], z[row], w[row]]),
            entity,
            mesh: mesh_place,
            material: material_place,
            pass,
            flags,
            removed: false,
        });
    }

    /// Lists the clusters that may be in view. Returns false if there were too many to number.
    pub fn cull_clusters(&mut self, frustum: &Frustum) -> bool {
        self.clusters.clear();
        for (instance, used) in (0..).zip(&self.instances) {
            let mesh = &self.meshes[used.mesh as usize];
            let clusters = &mesh.clusters().clusters;
            if self.clusters.len() + clusters.len() > MAX_CLUSTERS {
                return false;
            }
            let all = (0..clusters.len() as u32).map(|cluster| ClusterUse { instance, cluster });
            // A lone cluster has been tested already, as its entity.
            let local = (clusters.len() > 1)
                .then(|| frustum.in_space_of(&Affine3::from_mat4(used.world_from_local())))
                .filter(|local| local.test(&mesh.bounds()) != Containment::Inside);
            match local {
                Some(local) => self.clusters.extend(all.filter(|used| {
                    local.test(&clusters[used.cluster as usize].bounds) != Containment::Outside
                })),
                None => self.clusters.extend(all),
            }
        }
        true
    }

    /// The id of the first triangle of the cluster at `place` in the list.
    #[inline(always)]
    pub fn first_id(place: usize) -> i32 {
        (place * CLUSTER_TRIANGLES) as i32
    }

    #[inline(always)]
    pub fn triangle(&self, id: i32) -> TriangleUse {
        const SIZE: u32 = CLUSTER_TRIANGLES as u32;
        let ClusterUse { instance, cluster } = self.clusters[(id as u32 / SIZE) as usize];
        TriangleUse { instance, triangle: cluster * SIZE + id as u32 % SIZE }
    }

    #[inline(always)]
    pub fn instance_of(&self, id: i32) -> &Instance {
        &self.instances[self.triangle(id).instance as usize]
    }
}

fn flags_of(mesh: &Mesh, material: &Material) -> i32 {
    let flags = [
        (flag::DOUBLE_SIDED, material.double_sided),
        (flag::COLORS, mesh.colors().is_some()),
        (
            flag::READS_UVS,
            material.texture.is_some()
                || material.alpha_texture.is_some()
                || material.has_details(),
        ),
        (flag::ALPHA_TEXTURE, material.alpha_texture.is_some()),
        (flag::ADDITIVE, material.alpha_mode == AlphaMode::Add),
    ];
    flags.into_iter().filter(|&(_, is_set)| is_set).fold(0, |all, (flag, _)| all | flag)
}

/// Shared values, each held about once, so that a crowd of copies costs one reference count.
///
/// A repeat that the small memory of recent values misses is held again, which costs only time.
#[derive(Clone)]
pub(crate) struct Table<T> {
    values: Vec<T>,
    /// An identity and its place, at a slot chosen by the identity.
    recent: [(usize, u32); 64],
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { values: Vec::new(), recent: [(0, 0); 64] }
    }
}

impl<T: Clone> Table<T> {
    fn clear(&mut self) {
        self.values.clear();
        self.recent.fill((0, 0));
    }

    #[inline]
    fn place(&mut self, identity: usize, value: &T) -> u32 {
        let slot = &mut self.recent[identity / 16 % 61];
        if slot.0 != identity {
            *slot = (identity, self.values.len() as u32);
            self.values.push(value.clone());
        }
        slot.1
    }
}

impl<T> std::ops::Deref for Table<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.values
    }
}
