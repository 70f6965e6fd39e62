//! Telling whether a material that has been written to is as it was.

use std::sync::Arc;

use super::{Material, MaterialProperties};
use crate::scene::Texture;

impl Material {
    /// Whether the two are sure to look the same. Textures, extensions and functions must be shared.
    #[inline]
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        self.identity() == other.identity() || has_same_fields(self, other)
    }
}

fn has_same_fields(own: &MaterialProperties, other: &MaterialProperties) -> bool {
    /// It names each field once, and does not compile if one is left out.
    macro_rules! compare {
        (values: $($value:ident)*; textures: $($texture:ident)*; functions: $($function:ident)*) => {{
            let MaterialProperties { $($value,)* $($texture,)* $($function,)* extensions } = own;
            both(extensions, &other.extensions, Arc::ptr_eq)
                $(&& *$value == other.$value)*
                $(&& both($texture, &other.$texture, Texture::is_same_as))*
                $(&& both($function, &other.$function, |a, b| Arc::ptr_eq(&a.0, &b.0)))*
        }};
    }
    compare! {
        values: color alpha_mode alpha_to_coverage transparent_shadow depth_bias double_sided shading
            lighting_model specular shininess metallic roughness emissive normal_strength bump_height
            occlusion_strength uv_transform reflectivity transmission ior line_width line_pattern
            point_size;
        textures: texture alpha_texture specular_texture metallic_roughness_texture emissive_texture
            normal_texture bump_texture occlusion_texture;
        functions: surface_fn lighting_fn vertex_fn
    }
}

/// Whether neither is there, or both are and are the same.
fn both<T>(a: &Option<T>, b: &Option<T>, are_same: impl Fn(&T, &T) -> bool) -> bool {
    a.as_ref().zip(b.as_ref()).map_or(a.is_none() && b.is_none(), |(a, b)| are_same(a, b))
}
