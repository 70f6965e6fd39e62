//! Short ways to set a scene, and to compare what it shows with what it should.

use rastrum::prelude::*;

/// Driving an app from outside its systems.
pub trait Direct {
    fn spawn(&mut self, bundle: impl Bundle) -> Entity;
    fn insert(&mut self, entity: Entity, bundle: impl Bundle);
    /// Changes the only camera.
    fn edit_camera(&mut self, edit: impl FnOnce(&mut Camera));
    /// Steps once, and keeps the frame.
    fn draw(&mut self) -> Frame;
    fn warnings(&self) -> Vec<String>;
}

impl Direct for App {
    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world_mut().spawn(bundle).id()
    }

    fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world_mut().entity_mut(entity).insert(bundle);
    }

    fn edit_camera(&mut self, edit: impl FnOnce(&mut Camera)) {
        let world = self.world_mut();
        edit(&mut world.query::<&mut Camera>().single_mut(world).unwrap());
    }

    #[track_caller]
    fn draw(&mut self) -> Frame {
        self.step(1).unwrap();
        self.frame().clone()
    }

    fn warnings(&self) -> Vec<String> {
        self.world().resource::<Warnings>().messages().to_vec()
    }
}

pub fn facing_origin(x: f32, y: f32, z: f32) -> Transform {
    Transform::from_xyz(x, y, z).looking_at(Vec3::ZERO, Vec3::Y)
}

pub fn unlit(color: Color) -> Material {
    Material::color(color).with_shading(Shading::Unlit)
}

/// Every pixel of a picture, row by row.
pub fn pixels(image: &Image) -> impl Iterator<Item = (u32, u32)> + use<> {
    let size = image.size();
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| (x, y)))
}
