//! What a scene is made of: the components that users put on entities, and their parts.

#[cfg_attr(not(feature = "gltf"), allow(dead_code, unused_imports))]
pub(crate) mod animation;
mod billboard;
pub(crate) mod bvh;
mod camera;
pub(crate) mod color;
mod environment;
mod geometry;
mod image;
pub(crate) mod inherited;
mod light;
pub(crate) mod material;
pub(crate) mod mesh;
mod render_layers;
pub(crate) mod texture;
mod transform;
mod visibility;
mod wireframe;

pub use self::animation::{AnimationClip, AnimationPlayer, MorphWeights};
pub use self::billboard::{Billboard, Sprite};
pub use self::camera::{
    AmbientOcclusion, Background, Bloom, Camera, DebugView, Fog, FogFalloff, Intrinsics, Msaa,
    PathTracing, Projection, RenderMethod, RenderTarget, Tonemapping, View, ViewVolume, Viewport,
};
pub use self::color::Color;
pub use self::environment::EnvironmentLight;
pub use self::geometry::{Aabb3d, Ray3d};
pub(crate) use self::image::DecodeCost;
pub use self::image::Image;
pub use self::light::{Light, LightKind};
pub use self::material::{
    AlphaMode, IncomingLight, LightingModel, Material, MaterialProperties, PbrMap, Shading,
    Surface, SurfacePoint, VertexPoint,
};
pub use self::mesh::{Mesh, RoundShapes, Topology};
pub use self::render_layers::RenderLayers;
pub use self::texture::{Filter, Texture, Wrap};
pub use self::transform::{GlobalTransform, Transform};
pub use self::visibility::{NotShadowCaster, NotShadowReceiver, Visibility};
pub use self::wireframe::{Wireframe, WireframeMode};
