//! What is known of all a frame's pixels at once.

use std::path::Path;

use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use glam::{UVec2, Vec3};

use super::{Capture, Frame};
use crate::error::Error;
use crate::host;
use crate::pixel_array::PixelArray;
use crate::render::rasterize::visibility_buffer::VisibilityBuffer;
use crate::simd::LANES;
use crate::view::draw_list::Instance;

impl Frame {
    /// [`Frame::depth_at`] for every pixel, with infinity where nothing is.
    pub fn depths(&self) -> PixelArray<f32> {
        self.gather(f32::INFINITY, |visibility| |tile, block| visibility.depths_in(tile, block))
    }

    /// [`Frame::normal_at`] for every pixel, with zero where there is none.
    pub fn normals(&self) -> PixelArray<Vec3> {
        self.gather(Vec3::ZERO, |visibility| |tile, block| visibility.normals_in(tile, block))
    }

    /// [`Frame::entity_at`] for every pixel.
    pub fn entities(&self) -> PixelArray<Option<Entity>> {
        self.gather(None, |visibility| {
            |tile, block| {
                let entity = |index: usize| Some(visibility.view.draws.instances[index].entity);
                visibility.by_instance(tile, block, None, entity)
            }
        })
    }

    /// For every pixel, the label that `groups` gives the entity there, or else its nearest ancestor.
    /// Other pixels get 0. Entities may share a label.
    ///
    /// ```
    /// # use rastrum::prelude::*;
    /// # let mut app = App::headless(64, 48);
    /// # app.world_mut().spawn((Camera::default(), Transform::from_xyz(0.0, 0.0, 5.0)));
    /// # let models = [-1.0, 1.0].map(|x| app.world_mut().spawn((Mesh::cube(1.0), Transform::from_xyz(x, 0.0, 0.0))).id());
    /// # app.step(1)?;
    /// let labels = app.frame().labels(models.into_iter().zip(1..));
    /// let boxes = labels.boxes();
    /// assert!(boxes[&1].position.x < boxes[&2].position.x);
    /// # Ok::<(), BevyError>(())
    /// ```
    pub fn labels(&self, groups: impl IntoIterator<Item = (Entity, u32)>) -> PixelArray<u32> {
        let mut known: EntityHashMap<u32> = groups.into_iter().collect();
        let hierarchy = self.hierarchy.clone().unwrap_or_default();
        // An entity without a label still hides what an earlier camera shows.
        const NOTHING: u32 = u32::MAX;
        let mut labels = vec![0];
        let indices = self.gather(NOTHING, |visibility| {
            let first = labels.len();
            let label = |shown: &Instance| hierarchy.inherited(shown.entity, &mut known);
            labels.extend(visibility.view.draws.instances.iter().map(label));
            move |tile, block| {
                visibility.by_instance(tile, block, NOTHING, |index| (first + index) as u32)
            }
        });
        indices.map(|index| labels[if index == NOTHING { 0 } else { index as usize }])
    }

    /// Writes a binary PLY file with a point for each pixel that has a depth: its position and normal
    /// in world coordinates, and the pixel's colour.
    pub fn save_point_cloud(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let positions = self.gather(None, |visibility| {
            |tile, block| {
                let camera = &visibility.view.camera;
                let depths = visibility.depths_in(tile, block);
                std::array::from_fn(|lane| {
                    let pixel = camera.origin + visibility.view.grid.pixel(tile, block, lane);
                    let depth = Some(depths[lane]).filter(|depth| depth.is_finite())?;
                    Some(camera.pixel_to_world(pixel.as_vec2() + 0.5, depth))
                })
            }
        });
        let count = positions.iter().flatten().count();
        let floats =
            ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n"));
        let bytes = ["red", "green", "blue"].map(|name| format!("property uchar {name}\n"));
        let properties = floats.concat() + &bytes.concat();
        let mut file = format!(
            "ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n"
        )
        .into_bytes();
        for ((position, normal), color) in positions.iter().zip(&*self.normals()).zip(self.pixels())
        {
            let Some(position) = position else { continue };
            let numbers = position.to_array().into_iter().chain(normal.to_array());
            file.extend(numbers.flat_map(f32::to_le_bytes));
            file.extend(&color[..3]);
        }
        host::write_file(path.as_ref(), &file)
    }

    /// Lays the cameras' values over each other. `reader` gives the function that reads a camera's blocks.
    fn gather<
        'a,
        T: Copy + PartialEq + Send + Sync,
        Read: Fn(usize, usize) -> [T; LANES] + Sync,
    >(
        &'a self,
        nothing: T,
        mut reader: impl FnMut(&'a VisibilityBuffer) -> Read,
    ) -> PixelArray<T> {
        let mut array = PixelArray::filled(self.size(), nothing);
        for (index, Capture { visibility, is_opaque }) in self.captures.iter().enumerate() {
            let see_through = (index > 0 && !is_opaque).then_some(nothing);
            let origin: UVec2 = visibility.view.camera.origin;
            visibility.copy_to(&mut array, origin, see_through, reader(visibility));
        }
        array
    }
}
