//! What is being rasterized and how, and the input that changes it.

use rastrum::prelude::*;

use super::layout::Layout;

const RESOLUTIONS: [u32; 7] = [8, 12, 16, 24, 32, 48, 64];
/// How near the cursor must be to take hold of a vertex, in pixels of the window.
const GRAB_DISTANCE: f32 = 16.0;

/// The colours of the triangle's three vertices and the line's two.
pub struct Palette {
    pub name: &'static str,
    pub colors: [Color; 5],
}

const YELLOW: Color = Color::linear_rgb(1.0, 0.8, 0.0);
const CYAN: Color = Color::linear_rgb(0.0, 0.8, 1.0);
const GLASS: Color = Color::RED.with_alpha(0.5);
const PALETTES: [Palette; 3] = [
    Palette { name: "blended", colors: [Color::RED, Color::GREEN, Color::BLUE, YELLOW, CYAN] },
    Palette { name: "flat", colors: [CYAN, CYAN, CYAN, YELLOW, YELLOW] },
    Palette { name: "glassy", colors: [CYAN, CYAN, CYAN.with_alpha(0.0), GLASS, GLASS] },
];

#[derive(Resource)]
pub struct Lab {
    /// The triangle's three and the line's two, as fractions of the grid's side.
    vertices: [Vec2; 5],
    held: Option<usize>,
    resolution_index: usize,
    palette_index: usize,
    pub algorithm: LineAlgorithm,
    pub line_width: f32,
    pub is_antialiased: bool,
    /// Samples along a pixel's side while anti-aliasing is on.
    pub samples: u32,
    pub shows_outline: bool,
}

impl Default for Lab {
    fn default() -> Self {
        Self {
            // The line's slope is 1/6, so it has ties for the two algorithms to differ at.
            vertices: [(2.3, 1.6), (14.4, 4.3), (5.7, 11.2), (1.5, 12.5), (13.5, 14.5)]
                .map(|vertex| Vec2::from(vertex) / 16.0),
            held: None,
            resolution_index: 2,
            palette_index: 0,
            algorithm: LineAlgorithm::Bresenham,
            line_width: 1.0,
            is_antialiased: false,
            samples: Antialias::ON.side(),
            shows_outline: true,
        }
    }
}

impl Lab {
    pub fn resolution(&self) -> u32 {
        RESOLUTIONS[self.resolution_index]
    }

    pub fn palette(&self) -> &Palette {
        &PALETTES[self.palette_index]
    }

    pub fn antialias(&self) -> Antialias {
        if self.is_antialiased { Antialias::grid(self.samples) } else { Antialias::OFF }
    }

    /// Whether the line is stepped from pixel to pixel, rather than sampled as a rectangle.
    pub fn line_is_thin(&self) -> bool {
        self.line_width <= 1.0 && !self.is_antialiased
    }

    /// In the grid's pixels, to a sixteenth, so that they can be magnified without rounding.
    pub fn vertices(&self) -> [Vec2; 5] {
        self.vertices.map(|vertex| (vertex * self.resolution() as f32 * 16.0).round() / 16.0)
    }

    /// The small picture that the grid shows.
    pub fn rasterize(&self) -> Result<Image> {
        let mut image = Image::new(self.resolution(), self.resolution(), Color::NONE)?;
        let mut canvas = image.canvas();
        canvas.set_antialias(self.antialias());
        self.draw_triangle(&mut canvas, Vec2::ZERO, 1.0);
        self.draw_line(&mut canvas, Vec2::ZERO, 1.0);
        Ok(image)
    }

    /// Which of a pixel's samples the triangle covers, and which the line does, row by row.
    ///
    /// Magnified N times, a pixel's N×N samples become the centres of N×N pixels.
    pub fn samples_of(&self, pixel: Vec2) -> Result<[Vec<bool>; 2]> {
        let side = self.antialias().side();
        let blank = Image::new(side, side, Color::NONE)?;
        let mut triangle = blank.clone();
        let mut line = blank;
        let opaque = Self { palette_index: 0, ..*self };
        opaque.draw_triangle(&mut triangle.canvas(), pixel, side as f32);
        opaque.draw_line(&mut line.canvas(), pixel, side as f32);
        Ok([triangle, line].map(|image| image.pixels().iter().map(|pixel| pixel[3] > 0).collect()))
    }

    fn draw_triangle(&self, canvas: &mut Canvas, origin: Vec2, zoom: f32) {
        let [a, b, c, ..] = self.vertices().map(|vertex| (vertex - origin) * zoom);
        let [color_a, color_b, color_c, ..] = self.palette().colors;
        canvas.triangle([a, b, c], [color_a, color_b, color_c]);
    }

    fn draw_line(&self, canvas: &mut Canvas, origin: Vec2, zoom: f32) {
        let [.., from, to] = self.vertices().map(|vertex| (vertex - origin) * zoom);
        let [.., start, end] = self.palette().colors;
        let stroke = Stroke::new(start).with_end_color(end).with_width(self.line_width * zoom);
        canvas.line(from, to, stroke.with_algorithm(self.algorithm));
    }
}

pub fn obey_keys(keys: Res<ButtonInput<KeyCode>>, mut lab: ResMut<Lab>) {
    for key in keys.get_just_pressed() {
        match key {
            KeyCode::ArrowUp => {
                lab.resolution_index = (lab.resolution_index + 1).min(RESOLUTIONS.len() - 1);
            }
            KeyCode::ArrowDown => lab.resolution_index = lab.resolution_index.saturating_sub(1),
            KeyCode::KeyL if lab.algorithm == LineAlgorithm::Dda => {
                lab.algorithm = LineAlgorithm::Bresenham;
            }
            KeyCode::KeyL => lab.algorithm = LineAlgorithm::Dda,
            KeyCode::KeyW => lab.line_width = lab.line_width % 4.0 + 1.0,
            KeyCode::KeyC => lab.palette_index = (lab.palette_index + 1) % PALETTES.len(),
            KeyCode::KeyA => lab.is_antialiased = !lab.is_antialiased,
            KeyCode::KeyS => {
                lab.samples = (lab.samples % 8 + 1).max(2);
                lab.is_antialiased = true;
            }
            KeyCode::KeyO => lab.shows_outline = !lab.shows_outline,
            KeyCode::KeyR => *lab = Lab::default(),
            _ => {}
        }
    }
}

pub fn drag_vertices(
    mouse: Res<Mouse>,
    buttons: Res<ButtonInput<MouseButton>>,
    screen: Res<Screen>,
    mut lab: ResMut<Lab>,
) {
    let layout = Layout::new(screen.frame_size(), lab.resolution());
    if let Some(cursor) = mouse.position() {
        if buttons.just_pressed(MouseButton::Left) {
            let distances = lab.vertices().map(|v| layout.frame_from_grid(v).distance(cursor));
            let near =
                (0..distances.len()).filter(|&i| distances[i] <= GRAB_DISTANCE * layout.zoom);
            lab.held = near.min_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        }
        if let Some(held) = lab.held {
            let fraction = layout.grid_from_frame(cursor) / lab.resolution() as f32;
            lab.vertices[held] = fraction.clamp(Vec2::ZERO, Vec2::ONE);
        }
    }
    if !buttons.pressed(MouseButton::Left) {
        lab.held = None;
    }
}
