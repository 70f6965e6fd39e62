//! The renderer and the scene's components, checked against geometry and formulas.

mod atmosphere;
mod cameras;
mod clipping;
mod coverage;
mod custom_shading;
mod cut_outs;
mod deep_shadows;
mod depths;
mod exposure;
mod frames;
mod hidden_surfaces;
mod hostile;
mod lighting;
mod meshes;
mod mistakes;
mod random_scenes;
mod ray_caster;
mod same_pixels;
mod shadows;
mod stages;
mod support;
mod textures;
mod transforms;
mod transparency;
