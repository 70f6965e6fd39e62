//! Finding an entity by its name, and a pixel at which it shows.

use bevy_ecs::prelude::*;
use glam::{IVec2, Vec2};

use super::application::App;
use super::input::MouseButton;
use crate::error::Error;

impl App {
    /// The one entity with this `Name`. It is an error if there is none, or more than one.
    pub fn find(&self, name: &str) -> Result<Entity, Error> {
        const MOST_LISTED: usize = 20;
        let mut query = self.world.try_query::<(Entity, &Name)>();
        let named: Vec<_> = query.iter_mut().flat_map(|all| all.iter(&self.world)).collect();
        let found: Vec<_> = named.iter().filter(|(_, own)| own.as_str() == name).collect();
        Err(Error::invalid(match found[..] {
            [&(entity, _)] => return Ok(entity),
            [] => {
                let mut names: Vec<_> = named.iter().map(|(_, own)| own.as_str()).collect();
                names.sort_unstable();
                names.dedup();
                let more = if names.len() > MOST_LISTED { " and more" } else { "" };
                names.truncate(MOST_LISTED);
                format!("no entity is named `{name}`; the names are {names:?}{more}")
            }
            _ => format!("{} entities are named `{name}`", found.len()),
        }))
    }

    /// Moves the cursor to where an entity or a descendant shows in the last frame, and
    /// [clicks](App::click) the left button. It is an error if it shows nowhere.
    pub fn click_on(&mut self, entity: Entity) -> Result<&mut Self, Error> {
        let Some(pixel) = self.pixel_within(entity) else {
            let name = self.world.get::<Name>(entity);
            return Err(Error::invalid(format!(
                "{} is nowhere in the last frame: it is out of view, hidden, not drawn yet, or \
                 transparent to a camera with no `depth_opacity`",
                name.map_or(format!("entity {entity}"), |name| format!("`{name}`"))
            )));
        };
        Ok(self.move_cursor(pixel).click(MouseButton::Left))
    }

    /// The centre of the pixel nearest to the middle of an entity's, and if possible not at its edge.
    fn pixel_within(&self, entity: Entity) -> Option<Vec2> {
        let mask = self.frame().labels([(entity, 1)]);
        let bounds = mask.boxes().remove(&1)?;
        let (start, end) = (bounds.position.as_ivec2(), (bounds.position + bounds.size).as_ivec2());
        let shows = |pixel: IVec2| mask.at(pixel.x as u32, pixel.y as u32) == Some(1);
        let pixels = (start.y..end.y).flat_map(|y| (start.x..end.x).map(move |x| IVec2::new(x, y)));
        let best = pixels.filter(|&pixel| shows(pixel)).min_by_key(|&pixel| {
            let around = (0..9).map(|index| pixel + IVec2::new(index % 3, index / 3) - 1);
            (
                around.filter(|&other| !shows(other)).count(),
                pixel.distance_squared((start + end) / 2),
            )
        });
        Some(best?.as_vec2() + 0.5)
    }
}
