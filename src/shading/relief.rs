//! Normal maps and bump maps: tilting the normal to suggest detail that the mesh lacks.
//!
//! Both need to know which way U and V run on the surface. That comes from each triangle's own
//! corners and UVs, so meshes need no tangents.

use glam::Affine2;

use super::hit::Hits;
use super::texture::{Footprint, Sampler, sample};
use crate::raster::draw_list::flag;
use crate::scene::MaterialProperties;
use crate::scene::texture::Encoding;
use crate::simd::{Floats, Mask, Simd, Vec2s, Vec3s, Wave, apply, kernel};

/// The unit `normal` after the material's normal and bump maps, if it has any.
#[apply(kernel)]
pub(super) fn tilted<S: Simd>(
    simd: S,
    material: &MaterialProperties,
    hits: &Hits<'_, S>,
    at: &Footprint<S>,
    mesh_normal: Vec3s<S>,
    lanes: Mask<S>,
) -> Vec3s<S> {
    let mut normal = mesh_normal;
    if let Some(texture) = &material.normal_texture {
        let [right, down] = tangents(hits, normal, &(texture.uv_transform * material.uv_transform));
        let texel = sample(simd, texture, Encoding::Linear, at, lanes).rgb * 2.0 - glam::Vec3::ONE;
        let sideways = (right * texel.x - down * texel.y) * material.normal_strength;
        normal = (normal * texel.z + sideways).normalize();
    }
    if let Some(texture) = &material.bump_texture {
        let [right, down] = tangents(hits, normal, &(texture.uv_transform * material.uv_transform));
        // Slopes over a texel or over the pixel, whichever is wider, so that they fade with distance.
        let (at, size) =
            (at.transformed(Some(&texture.uv_transform)), texture.image().size().as_vec2());
        let step_u = at.across.x.abs().max(at.down.x.abs()).max(1.0 / size.x);
        let step_v = at.across.y.abs().max(at.down.y.abs()).max(1.0 / size.y);
        let (zero, start) =
            (Floats::splat(simd, 0.0), at.uv - Vec2s { x: step_u, y: step_v } * 0.5);
        let sampler = Sampler::new(texture, Encoding::Linear);
        let (mut lookups, mut texels) = (Wave::new(), Wave::new());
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
    hits: &Hits<'_, S>,
    normal: Vec3s<S>,
    uv_transform: &Affine2,
) -> [Vec3s<S>; 2] {
    let (positions, uvs) = (hits.positions(), hits.uvs());
    let (second, third) = (uvs.to_second.turned(uv_transform), uvs.to_third.turned(uv_transform));
    // Solves `edge = right × Δu + down × Δv` for both edges. Only the determinant's sign matters.
    // From behind, a relief is seen inside out.
    let determinant = second.x * third.y - third.x * second.y;
    let shrink = 1.0 / positions.to_second.largest().max(positions.to_third.largest());
    let scale = (-shrink)
        .or_else(determinant.lt(0.0) ^ hits.has(flag::TURNED), shrink)
        .only(determinant.abs().gt(0.0));
    let right = (positions.to_second * third.y - positions.to_third * second.y) * scale;
    let down = (positions.to_third * second.x - positions.to_second * third.x) * scale;
    [
        (right - normal * right.dot(normal)).normalize(),
        (down - normal * down.dot(normal)).normalize(),
    ]
}
