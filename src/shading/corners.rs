//! Looking up sixteen triangles' vertices, and bringing them into world coordinates.

use std::ops::{Add, Mul, Sub};

use glam::{Vec3, Vec4};

use crate::raster::draw_list::{DrawList, TriangleUse, flag};
use crate::simd::{
    Aligned, Floats, Ints, LANES, Mask, Pick, Picker, Rgbas, Simd, Vec2s, Vec3s, apply, kernel,
    prefetch, transpose,
};

/// A value that varies linearly over a triangle: at its first corner, and from there to the others.
#[derive(Clone, Copy)]
pub(crate) struct Varying<T> {
    pub first: T,
    pub to_second: T,
    pub to_third: T,
}

impl<T: Copy + Add<Output = T>> Varying<T> {
    #[inline(always)]
    fn new([first, second, third]: [T; 3]) -> Self
    where
        T: Sub<Output = T>,
    {
        Self { first, to_second: second - first, to_third: third - first }
    }

    /// Barycentric interpolation; `weights` are those of the second and third corners.
    #[inline(always)]
    pub fn at<S: Simd>(&self, weights: Vec2s<S>) -> T
    where
        T: Mul<Floats<S>, Output = T>,
    {
        self.first + self.change(weights)
    }

    /// How the value changes when the weights change by this much.
    #[inline(always)]
    pub fn change<S: Simd>(&self, weights: Vec2s<S>) -> T
    where
        T: Mul<Floats<S>, Output = T>,
    {
        self.to_second * weights.x + self.to_third * weights.y
    }
}

impl<S: Simd, T: Pick<S>> Pick<S> for Varying<T> {
    #[inline(always)]
    fn pick(&self, slots: impl Picker<S>) -> Self {
        let Self { first, to_second, to_third } = self;
        Self {
            first: first.pick(slots),
            to_second: to_second.pick(slots),
            to_third: to_third.pick(slots),
        }
    }
}

/// Up to sixteen triangles in world coordinates.
pub(crate) struct Corners<S: Simd> {
    /// How many of the lanes hold one.
    pub count: usize,
    pub positions: Varying<Vec3s<S>>,
    /// Not of unit length, but never zero unless the triangle has no area.
    pub normals: Varying<Vec3s<S>>,
    /// The same of unit length, if no triangle's changes from corner to corner.
    pub even_normals: Option<Vec3s<S>>,
    pub uvs: Varying<Vec2s<S>>,
    /// Stale unless some mesh has vertex colours. White for those that have none.
    pub colors: Varying<Rgbas<S>>,
    /// The unit normal of the triangle's plane.
    pub face_normal: Vec3s<S>,
    /// The same, by [`pack_normal`], once it faces the viewer.
    pub packed_face_normal: Ints<S>,
    /// Places in the draw list's materials.
    pub materials: Ints<S>,
    /// The materials' [`Look`](crate::raster::draw_list::Look)s: one value if all triangles share it,
    /// and otherwise one in each lane.
    pub only_kind: Option<i32>,
    pub kinds: Ints<S>,
    pub only_color: Option<[f32; 4]>,
    pub material_colors: Rgbas<S>,
    /// See [`flag`].
    pub flags: Ints<S>,
    /// Those that any of the instances has.
    any_flags: i32,
}

impl<S: Simd> Corners<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let (zero, none) = (Rgbas::splat(simd, Vec4::ZERO), Ints::splat(simd, 0));
        Self {
            positions: Varying::new([zero.rgb; 3]),
            normals: Varying::new([zero.rgb; 3]),
            uvs: Varying::new([Vec2s::splat(simd, 0.0, 0.0); 3]),
            colors: Varying::new([zero; 3]),
            even_normals: None,
            count: 0,
            only_kind: None,
            kinds: none,
            only_color: None,
            material_colors: zero,
            any_flags: 0,
            face_normal: zero.rgb,
            packed_face_normal: none,
            materials: none,
            flags: none,
        }
    }

    /// Whether any of the instances has one of [`flag`].
    #[inline(always)]
    pub fn any_has(&self, flag: i32) -> bool {
        self.any_flags & flag != 0
    }

    /// Fills the first lanes with up to sixteen triangles.
    #[apply(kernel)]
    pub fn fetch(&mut self, simd: S, draws: &DrawList, triangles: &[TriangleUse]) {
        let mut vertices = [[&[[0.0; 4]; 2]; LANES]; 3];
        let Some(any_instance) = draws.instances.first() else { return };
        let mut current = (u32::MAX, any_instance, &[][..], &[][..]);
        let (mut of_mesh, mut indices) = ([&[][..]; LANES], [&[0; 3]; LANES]);
        let (mut matrices, mut instances) = ([&[[0.0; 4]; 3]; LANES], 0);
        let (mut materials, mut flags) = (Aligned::<i32>::default(), Aligned::<i32>::default());
        for (lane, used) in triangles.iter().take(LANES).enumerate() {
            if used.instance != current.0 {
                let instance = &draws.instances[used.instance as usize];
                let clusters = draws.meshes[instance.mesh as usize].clusters();
                current = (used.instance, instance, &clusters.triangles, &clusters.vertices);
                instances += 1;
            }
            let (_, instance, mesh_triangles, mesh_vertices) = current;
            let triangle = used.triangle as usize;
            (of_mesh[lane], indices[lane]) = (mesh_vertices, &mesh_triangles[triangle]);
            prefetch(mesh_triangles, triangle..triangle + 1);
            matrices[lane] = &instance.rows;
            materials[lane] = instance.material as i32;
            flags[lane] = instance.flags;
        }
        // A loop of its own, so that the last one's cache misses overlap.
        for lane in 0..triangles.len().min(LANES) {
            for (corner, &vertex) in vertices.iter_mut().zip(indices[lane]) {
                corner[lane] = &of_mesh[lane][vertex as usize];
            }
        }
        (self.materials, self.flags) = (materials.load(simd), flags.load(simd));
        (self.count, self.any_flags) =
            (triangles.len(), flags.iter().fold(0, |any, flags| any | flags));
        self.fetch_looks(simd, draws, &materials);
        if self.any_has(flag::COLORS) {
            self.fetch_colors(simd, draws, triangles);
        }

        let [a, b, c] = [
            Vertices::new(simd, &vertices[0]),
            Vertices::new(simd, &vertices[1]),
            Vertices::new(simd, &vertices[2]),
        ];
        self.uvs = Varying::new([a.uv, b.uv, c.uv]);
        let mut rows = [[Floats::splat(simd, 0.0); 4]; 3];
        if instances == 1 {
            for (lanes, &value) in
                rows.as_flattened_mut().iter_mut().zip(matrices[0].as_flattened())
            {
                *lanes = Floats::splat(simd, value);
            }
        } else {
            for (index, row) in rows.iter_mut().enumerate() {
                *row = transpose(
                    simd,
                    #[inline(always)]
                    |lane| &matrices[lane][index],
                );
            }
        }
        let [[x0, y0, z0, w0], [x1, y1, z1, w1], [x2, y2, z2, w2]] = rows;
        let axes = [Vec3s::new(x0, x1, x2), Vec3s::new(y0, y1, y2), Vec3s::new(z0, z1, z2)];
        let positions = Varying::new([a.position, b.position, c.position]);
        self.place(positions, [a.normal, b.normal, c.normal], axes, Vec3s::new(w0, w1, w2));
    }

    /// Applies each lane's transform, given by where it takes the axes and the origin.
    #[inline(always)]
    fn place(
        &mut self,
        local: Varying<Vec3s<S>>,
        mut normals: [Vec3s<S>; 3],
        axes: [Vec3s<S>; 3],
        origin: Vec3s<S>,
    ) {
        let (to_second, to_third) = (times(&axes, local.to_second), times(&axes, local.to_third));
        self.positions = Varying { first: times(&axes, local.first) + origin, to_second, to_third };

        // Scaling to about 1 first keeps cross products in range, whatever the scene's size.
        let outwards =
            Floats::splat(origin.x.simd(), -1.0).or_else(self.flags.has(flag::MIRRORED), 1.0);
        let shrink = 1.0 / to_second.largest().max(to_third.largest());
        self.face_normal = (to_second * (shrink * outwards)).cross(to_third * shrink).normalize();

        // Normals go by the cofactor matrix. It is the inverse transpose but for its size, and
        // unlike that it still exists when a scale is zero.
        let shrink = 1.0 / axes[0].largest().max(axes[1].largest()).max(axes[2].largest());
        let [x, y, z] = [axes[0] * shrink, axes[1] * shrink, axes[2] * shrink];
        let cofactors = [y.cross(z), z.cross(x), x.cross(y)];
        for normal in &mut normals {
            let turned = times(&cofactors, *normal * outwards);
            *normal = turned.or_else(turned.largest().gt(1e-15), self.face_normal);
        }
        self.normals = Varying::new(normals);
        let is_curved =
            self.normals.to_second.largest().max(self.normals.to_third.largest()).gt(0.0);
        self.even_normals =
            if is_curved.any() { None } else { Some(self.normals.first.normalize()) };
    }

    #[inline(always)]
    fn fetch_looks(&mut self, simd: S, draws: &DrawList, materials: &[i32; LANES]) {
        let unused = Ints::lane_numbers(simd).ge(self.count as i32);
        let first = &draws.looks[materials[0] as usize];
        (self.only_kind, self.only_color) = (Some(first.kind as i32), Some(first.color));
        if (self.materials.eq(materials[0]) | unused).all() {
            return;
        }
        let (mut looks, mut kinds) = ([first; LANES], Aligned::<i32>::default());
        for (lane, &material) in materials.iter().enumerate() {
            looks[lane] = &draws.looks[material as usize];
            kinds[lane] = looks[lane].kind as i32;
        }
        let [red, green, blue, alpha] = transpose(
            simd,
            #[inline(always)]
            |lane| &looks[lane].color,
        );
        self.material_colors = Rgbas { rgb: Vec3s::new(red, green, blue), alpha };
        (self.kinds, self.only_color) = (kinds.load(simd), None);
        if !(self.kinds.eq(kinds[0]) | unused).all() {
            self.only_kind = None;
        }
    }

    #[apply(kernel)]
    fn fetch_colors(&mut self, simd: S, draws: &DrawList, triangles: &[TriangleUse]) {
        let mut colors = [Rgbas::splat(simd, Vec4::ONE); 3];
        for (lane, used) in triangles.iter().take(LANES).enumerate() {
            let mesh = &draws.meshes[draws.instances[used.instance as usize].mesh as usize];
            let Some(of_mesh) = mesh.colors() else { continue };
            for (corner, vertex) in
                colors.iter_mut().zip(mesh.clusters().triangles[used.triangle as usize])
            {
                let color = of_mesh[mesh.clusters().mesh_indices[vertex as usize] as usize];
                corner.rgb.set_lane(lane, color.to_vec3());
                corner.alpha.set_lane(lane, color.a);
            }
        }
        self.colors = Varying::new(colors);
    }

    /// Turns the normals of double-sided triangles round where the viewer is behind them.
    #[inline(always)]
    pub fn face_viewer(&mut self, to_eye: Vec3s<S>) {
        self.turn(self.flags.has(flag::DOUBLE_SIDED) & self.face_normal.dot(to_eye).lt(0.0));
        self.packed_face_normal = pack_normal(self.face_normal);
    }

    /// Turns the normals round in some lanes.
    #[inline(always)]
    pub fn turn(&mut self, lanes: Mask<S>) {
        if lanes.any() {
            let Varying { first, to_second, to_third } = &mut self.normals;
            for normal in [first, to_second, to_third, &mut self.face_normal]
                .into_iter()
                .chain(&mut self.even_normals)
            {
                *normal = (-*normal).or_else(lanes, *normal);
            }
            self.flags = (self.flags | flag::TURNED).or_else(lanes, self.flags);
        }
    }
}

/// One corner of each of sixteen triangles, in its mesh's coordinates.
struct Vertices<S: Simd> {
    position: Vec3s<S>,
    normal: Vec3s<S>,
    uv: Vec2s<S>,
}

impl<S: Simd> Vertices<S> {
    #[inline(always)]
    fn new(simd: S, records: &[&[[f32; 4]; 2]; LANES]) -> Self {
        let [x, y, z, u] = transpose(
            simd,
            #[inline(always)]
            |lane| &records[lane][0],
        );
        let [nx, ny, nz, v] = transpose(
            simd,
            #[inline(always)]
            |lane| &records[lane][1],
        );
        Self {
            position: Vec3s::new(x, y, z),
            normal: Vec3s::new(nx, ny, nz),
            uv: Vec2s { x: u, y: v },
        }
    }
}

/// A matrix, given by its columns, times a vector.
#[inline(always)]
fn times<S: Simd>(columns: &[Vec3s<S>; 3], vector: Vec3s<S>) -> Vec3s<S> {
    columns[0] * vector.x + columns[1] * vector.y + columns[2] * vector.z
}

/// A unit normal in five bits an axis, which is plenty for a shadow's bias.
#[inline(always)]
pub(crate) fn pack_normal<S: Simd>(normal: Vec3s<S>) -> Ints<S> {
    let mut packed = Ints::splat(normal.x.simd(), 0);
    for axis in [normal.z, normal.y, normal.x] {
        packed = packed << 5 | (axis * 15.0 + 15.5).clamp(0.0, 31.0).to_ints();
    }
    packed
}

#[inline(always)]
pub(crate) fn unpack_normal<S: Simd>(packed: Ints<S>) -> Vec3s<S> {
    let codes = Vec3s::new(
        (packed & 31).to_floats(),
        ((packed >> 5) & 31).to_floats(),
        (packed >> 10).to_floats(),
    );
    codes * (1.0 / 15.0) - Vec3::ONE
}
