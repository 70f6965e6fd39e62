//! Normal maps and bump maps: tilting the normal to suggest detail that the mesh lacks.
//!
//! Both need to know which way U and V run on the surface. That comes from each triangle's own
//! corners and UVs, so meshes need no tangents.

use glam::Affine2;

use crate::scene::MaterialProperties;
use crate::scene::material::Map;
use crate::shading::geometry::interaction::SurfaceInteraction;
use crate::shading::texture::footprint::Footprint;
use crate::shading::texture::sampler::{Sampler, sample};
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s, Wave, apply, kernel};
use crate::view::draw_list::flag;

/// The unit `normal` after the material's normal and bump maps, if it has any.
#[apply(kernel)]
pub(super) fn perturb_normal<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &SurfaceInteraction<'_, S>,
    at: &Footprint<S>,
    mesh_normal: Vec3s<S>,
    lanes: Mask<S>,
) -> Vec3s<S> {
    let mut normal = mesh_normal;
    if let Some(texture) = material.map(Map::Normal) {
        let [right, down] = tangents(hits, normal, &(texture.uv_transform * material.uv_transform));
        let texel =
            sample(simd, texture, Map::Normal.encoding(), at, lanes).rgb * 2.0 - glam::Vec3::ONE;
        let sideways = (right * texel.x - down * texel.y) * material.normal_strength;
        normal = (normal * texel.z + sideways).normalize();
    }
    if let Some(texture) = material.map(Map::Bump) {
        let [right, down] = tangents(hits, normal, &(texture.uv_transform * material.uv_transform));
        // Slopes over a texel or over the pixel, whichever is wider, so that they fade with distance.
        let at = at.transformed(Some(&texture.uv_transform));
        let size = texture.image().size().as_vec2();
        let step_u = at.across.x.abs().max(at.down.x.abs()).max(1.0 / size.x);
        let step_v = at.across.y.abs().max(at.down.y.abs()).max(1.0 / size.y);
        let zero = Floats::splat(simd, 0.0);
        let start = at.uv - Vec2s { x: step_u, y: step_v } * 0.5;
        let sampler = Sampler::new(texture, Map::Bump.encoding());
        let mut lookups = Wave::new();
        let mut texels = Wave::new();
        let steps = [
            Vec2s { x: zero, y: zero },
            Vec2s { x: step_u, y: zero },
            Vec2s { x: zero, y: step_v },
        ];
        for step in steps {
            lookups.push(sampler.look_up(&Footprint { uv: start + step, ..at }, lanes));
        }
        sampler.sample_all(simd, &lookups, &mut texels);
        let heights = [texels[0].rgb.x, texels[1].rgb.x, texels[2].rgb.x];
        let uphill = right * ((heights[1] - heights[0]) / step_u)
            + down * ((heights[2] - heights[0]) / step_v);
        normal = (normal - uphill * material.bump_height).normalize();
    }
    normal
}

/// Unit vectors perpendicular to `normal`, along which the image runs right and down. They are
/// zero where the UVs do not change.
#[inline(always)]
fn tangents<S: Simd>(
    hits: &SurfaceInteraction<'_, S>,
    normal: Vec3s<S>,
    uv_transform: &Affine2,
) -> [Vec3s<S>; 2] {
    let positions = hits.positions();
    let uvs = hits.uvs();
    let second = uvs.to_second.transformed_vector(uv_transform);
    let third = uvs.to_third.transformed_vector(uv_transform);
    // Solves `edge = right × Δu + down × Δv` for both edges. Only the determinant's sign matters.
    // From behind, bumps are seen as dents.
    let determinant = second.x * third.y - third.x * second.y;
    let shrink = 1.0 / positions.to_second.max_abs().max(positions.to_third.max_abs());
    let scale = (determinant.lt(0.0) ^ hits.has(flag::BACK_FACING))
        .select(-shrink, shrink)
        .only(determinant.abs().gt(0.0));
    let right = (positions.to_second * third.y - positions.to_third * second.y) * scale;
    let down = (positions.to_third * second.x - positions.to_second * third.x) * scale;
    [
        (right - normal * right.dot(normal)).normalize(),
        (down - normal * down.dot(normal)).normalize(),
    ]
}
