//! The finished picture, and what is known about each of its pixels.

mod arrays;

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use bevy_ecs::entity::EntityHashMap;
use bevy_ecs::prelude::*;
use glam::{UVec2, Vec3};

use super::rasterize::visibility_buffer::VisibilityBuffer;
use crate::hierarchy::snapshot::HierarchySnapshot;
use crate::pixel_array::PixelRect;
use crate::scene::{Color, Image, View};
use crate::view::tiles::Address;

/// The last picture drawn. It dereferences to its [`Image`], for bytes and PNG files.
///
/// Entity, depth and normal are those of the nearest opaque surface (see `Camera::depth_opacity`), as the topmost camera at the
/// pixel saw it. They are `None` for the background and outside the frame, and at an edge they
/// belong to one of its surfaces, never to an average. With four samples a pixel, that surface is
/// the one a little above and to the right of the centre. A clone keeps all of it. They are `None`
/// everywhere while the next picture is being drawn, from `Stage::Cull` until `Stage::Overlay`.
///
/// ```
/// # use rastrum::prelude::*;
/// let mut app = App::headless(64, 48);
/// app.world_mut().spawn((Camera::default(), Transform::from_xyz(0.0, 0.0, 5.0)));
/// let cube = app.world_mut().spawn((Mesh::cube(2.0), Material::unlit(Color::RED))).id();
/// app.step(1)?;
///
/// let frame = app.frame();
/// assert_eq!(frame.pixel(32, 24), Some([255, 0, 0, 255]));
/// assert_eq!(frame.entity_at(32, 24), Some(cube));
/// assert!(frame.depth_at(32, 24).is_some_and(|depth| (depth - 4.0).abs() < 1e-3));
/// # Ok::<(), BevyError>(())
/// ```
#[derive(Resource, Clone)]
pub struct Frame {
    pub(super) image: Image,
    /// In the order in which the cameras drew.
    pub(super) captures: Vec<Capture>,
    pub(super) hierarchy: Option<HierarchySnapshot>,
    /// Whether anything has borrowed the pixels mutably since the step began.
    pub(super) is_drawn_on: bool,
    /// Frames with the same version have the same pixels. It is `None` once a user may have changed
    /// them, or they are out of date.
    pub(super) version: Option<u64>,
    /// Whether `Stage::Overlay` found the pixels up to date, text and all.
    pub(super) is_kept: bool,
}

/// What one camera saw.
#[derive(Clone)]
pub(super) struct Capture {
    pub visibility: Arc<VisibilityBuffer>,
    /// Whether its background hides earlier cameras.
    pub is_opaque: bool,
}

impl Capture {
    pub fn overlaps(&self, other: &View) -> bool {
        let own = &self.visibility.view.camera;
        own.origin
            .max(other.origin)
            .cmplt((own.origin + own.size).min(other.origin + other.size))
            .all()
    }
}

impl Frame {
    /// The colour of a pixel, or `None` outside the frame. For its bytes, see [`Image::pixel`].
    pub fn color_at(&self, x: u32, y: u32) -> Option<Color> {
        self.pixel(x, y).map(|[r, g, b, a]| Color::srgba_u8(r, g, b, a))
    }

    /// The entity whose surface shows at a pixel.
    pub fn entity_at(&self, x: u32, y: u32) -> Option<Entity> {
        self.find(x, y, VisibilityBuffer::entity)
    }

    /// The distance along the camera's gaze to the surface at a pixel's centre, in world units. Where
    /// the centre misses the pixel's entity, it is that of the plane of its triangle, within the
    /// triangle's own depths.
    pub fn depth_at(&self, x: u32, y: u32) -> Option<f32> {
        self.find(x, y, VisibilityBuffer::depth)
    }

    /// The mesh's unit normal at a pixel, in world coordinates, before any normal or bump map.
    pub fn normal_at(&self, x: u32, y: u32) -> Option<Vec3> {
        self.find(x, y, VisibilityBuffer::normal)
    }

    fn find<T>(
        &self,
        x: u32,
        y: u32,
        read: impl Fn(&VisibilityBuffer, Address) -> Option<T>,
    ) -> Option<T> {
        let mut topmost_first = self.captures.iter().rev();
        topmost_first.find_map(|Capture { visibility, is_opaque }| {
            Some(read(visibility, visibility.address(x, y)?))
                .filter(|found| found.is_some() || *is_opaque)
        })?
    }

    /// Every pixel at which `entity` or one of its descendants shows, row by row.
    pub fn pixels_of(&self, entity: Entity) -> impl Iterator<Item = UVec2> {
        let all = (0..self.height()).flat_map(|y| (0..self.width()).map(move |x| UVec2::new(x, y)));
        let mut verdicts: EntityHashMap<bool> = [(entity, true)].into_iter().collect();
        all.filter(move |pixel| {
            self.entity_at(pixel.x, pixel.y)
                .zip(self.hierarchy.as_ref())
                .is_some_and(|(shown, hierarchy)| hierarchy.inherited(shown, &mut verdicts))
        })
    }

    /// The smallest rectangle around [`Frame::pixels_of`], if there are any.
    pub fn bounds_of(&self, entity: Entity) -> Option<PixelRect> {
        let corners = self.pixels_of(entity).map(|pixel| (pixel, pixel));
        let (first, last) = corners.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        Some(PixelRect { position: first, size: last - first + 1 })
    }

    /// From here until `Stage::Overlay`, drawing on it is a mistake.
    pub(crate) fn start_step(&mut self) {
        self.is_drawn_on = false;
    }

    /// Whether its pixels are sure to be those of the frame before.
    #[cfg(feature = "window")]
    pub(crate) fn is_as_before(&self) -> bool {
        self.is_kept && self.version.is_some()
    }

    /// Gives it a version that no frame has had.
    pub(super) fn renew_version(&mut self) {
        static VERSIONS: AtomicU64 = AtomicU64::new(0);
        self.version = Some(VERSIONS.fetch_add(1, Ordering::Relaxed));
    }

    pub(crate) fn name_of(&self, entity: Entity) -> Option<&Name> {
        self.hierarchy.as_ref()?.name_of(entity)
    }
}

impl Default for Frame {
    /// One black pixel: the frame before the first step.
    fn default() -> Self {
        let image = Image::new(1, 1, Color::BLACK).expect("1×1 is a valid size");
        Self {
            image,
            captures: Vec::new(),
            hierarchy: None,
            is_drawn_on: false,
            version: None,
            is_kept: false,
        }
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Frame({}×{})", self.width(), self.height())
    }
}

impl Deref for Frame {
    type Target = Image;
    fn deref(&self) -> &Image {
        &self.image
    }
}

impl DerefMut for Frame {
    fn deref_mut(&mut self) -> &mut Image {
        self.is_drawn_on = true;
        self.version = None;
        &mut self.image
    }
}
