//! What users' own shading functions receive and return. All vectors are in world coordinates.

use std::fmt;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use crate::scene::Color;

/// The point that a surface function is asked about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// Where it is.
    pub position: Vec3,
    /// The mesh's unit normal there, on the side that is seen.
    pub normal: Vec3,
    /// The mesh's UV there, after the material's UV transform.
    pub uv: Vec2,
    /// The unit vector towards the viewer.
    pub to_eye: Vec3,
    /// Seconds since the app started.
    pub time: f32,
}

/// The vertex that a vertex function is asked about, before it is moved.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct VertexPoint {
    /// Where it is.
    pub position: Vec3,
    /// Where it is in its mesh's own coordinates.
    pub local_position: Vec3,
    /// The mesh's unit normal there, or zero for lines and points.
    pub normal: Vec3,
    /// Its UV, or zero if the mesh has none.
    pub uv: Vec2,
    /// Its colour, or white if the mesh has none.
    pub color: Color,
    /// Seconds since the app started.
    pub time: f32,
}

/// A material at one point, with its textures and vertex colours applied.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Surface {
    /// The diffuse colour and the opacity.
    pub color: Color,
    /// The normal to light it by. A surface function need not normalise it.
    pub normal: Vec3,
    /// The colour of Blinn and Phong highlights.
    pub specular: Color,
    /// The exponent of Blinn and Phong highlights.
    pub shininess: f32,
    /// For the metallic-roughness model.
    pub metallic: f32,
    /// For the metallic-roughness model.
    pub roughness: f32,
    /// Light that it gives off.
    pub emissive: Color,
}

/// One lamp's light as it arrives at a point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct IncomingLight {
    /// The lamp's colour times its intensity, dimmed by distance and by a spot light's cone.
    pub color: Color,
    /// The unit vector towards the lamp.
    pub to_light: Vec3,
    /// The unit vector towards the viewer.
    pub to_eye: Vec3,
    /// Where the point is.
    pub position: Vec3,
}

#[derive(Clone)]
pub(crate) struct SurfaceFn(pub Arc<dyn Fn(&SurfacePoint, &mut Surface) + Send + Sync>);

#[derive(Clone)]
pub(crate) struct LightingFn(pub Arc<dyn Fn(&Surface, &IncomingLight) -> Color + Send + Sync>);

#[derive(Clone)]
pub(crate) struct VertexFn(pub Arc<dyn Fn(&VertexPoint) -> Vec3 + Send + Sync>);

impl fmt::Debug for VertexFn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("VertexFn")
    }
}

impl fmt::Debug for SurfaceFn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("SurfaceFn")
    }
}

impl fmt::Debug for LightingFn {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("LightingFn")
    }
}
