//! Points, lines and polygons as OBJ and PLY list them, and how they become meshes.

mod geometry;
mod meshes;
mod normals;
mod polygon;

pub(super) use self::geometry::{
    BYTES_PER_CORNER, BYTES_PER_MESH, BYTES_PER_POSITION, Corner, Element, Geometry, NONE,
    fit_in_f32, flipped,
};
pub(super) use self::meshes::build_meshes;
pub(super) use self::normals::complete_normals;
pub(super) use self::polygon::triangulate;
use crate::scene::{Color, Material};

/// For faces without a material. Files seldom keep to one winding, so both sides are drawn.
pub(super) fn plain_material() -> Material {
    Material::default().with_double_sided(true)
}

/// The same for vertex colours or a texture, which multiply it and should show as they are.
pub(super) fn white_material() -> Material {
    let mut material = plain_material();
    material.color = Color::WHITE;
    material
}
