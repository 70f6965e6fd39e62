//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use rastrum::glam::{DVec3, UVec2};
use rastrum::{Background, Color, Tonemapping};

use crate::loading::LoadFlags;

/// A 3D engine that needs no GPU. With no command, it shows the demo.
#[derive(Parser)]
#[command(version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show an animated scene, or save it as rastrum-demo.png if there is no display
    Demo,
    /// Orbit a model in a window
    View(ViewOptions),
    /// Save a picture of a model; needs no display
    Render {
        /// The PNG file to write
        #[arg(short, long, value_name = "OUT.png", value_parser = png_path)]
        output: PathBuf,
        /// Trace rays, for mirrors, glass and exact shadows
        #[arg(long)]
        ray_trace: bool,
        /// Pose the model as it is this far into its animation
        #[arg(long, value_name = "SECONDS")]
        time: Option<f32>,
        /// The animation that `--time` poses [default: the first]
        #[arg(long, value_name = "NAME", requires = "time")]
        animation: Option<String>,
        #[command(flatten)]
        options: ViewOptions,
    },
    /// Print a model's counts, bounds, materials and warnings
    Info {
        /// An OBJ, glTF, GLB, PLY or STL file
        model: PathBuf,
        #[command(flatten)]
        loading: LoadFlags,
    },
}

/// A model, and how to look at it.
#[derive(Args)]
pub struct ViewOptions {
    /// An OBJ, glTF, GLB, PLY or STL file
    pub model: PathBuf,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: UVec2,
    /// The direction from which a camera fitted to the model looks
    #[arg(long, value_name = "X,Y,Z", default_value = "0.45,0.35,1", value_parser = direction)]
    #[arg(allow_hyphen_values = true, conflicts_with_all = ["eye", "target"])]
    pub from: DVec3,
    /// Where the camera is, in the file's coordinates
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    pub eye: Option<DVec3>,
    /// The point that it looks at [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    #[arg(requires = "eye")]
    pub target: Option<DVec3>,
    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", value_parser = field_of_view)]
    pub fov: Option<f32>,
    /// A panorama, or `none`, that lights the model together with its own lights [default: a studio]
    #[arg(long, value_name = "FILE|none")]
    pub environment: Option<PathBuf>,
    /// A colour such as '#808080', or `environment`
    #[arg(long, value_name = "COLOUR", default_value = "#545c6a", value_parser = background)]
    pub background: Background,
    /// What becomes of light that is brighter than white
    #[arg(long, value_name = "NAME", default_value = "neutral")]
    pub tone_map: ToneMap,
    /// Let no light cast shadows
    #[arg(long)]
    pub no_shadows: bool,
    #[command(flatten)]
    pub loading: LoadFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ToneMap {
    None,
    Reinhard,
    Aces,
    Neutral,
    Agx,
}

impl From<ToneMap> for Tonemapping {
    fn from(name: ToneMap) -> Self {
        match name {
            ToneMap::None => Self::None,
            ToneMap::Reinhard => Self::Reinhard,
            ToneMap::Aces => Self::Aces,
            ToneMap::Neutral => Self::Neutral,
            ToneMap::Agx => Self::AgX,
        }
    }
}

/// In radians.
fn field_of_view(text: &str) -> Result<f32, &'static str> {
    let degrees = text.trim().parse().ok().filter(|&degrees| degrees > 0.0 && degrees < 180.0);
    degrees.map(f32::to_radians).ok_or("expected an angle between 0 and 180")
}

fn background(text: &str) -> Result<Background, &'static str> {
    let digits = text.strip_prefix('#').unwrap_or(text);
    let is_hex = digits.len() == 6 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    match (text, u32::from_str_radix(digits, 16).map(u32::to_be_bytes)) {
        ("environment", _) => Ok(Background::Environment { blur: 0.0 }),
        (_, Ok([_, r, g, b])) if is_hex => Ok(Background::Exact(Color::srgb_u8(r, g, b))),
        _ => Err("expected a colour such as '#808080', or `environment`"),
    }
}

fn size(text: &str) -> Result<UVec2, &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|&pixels| pixels > 0);
    let sides = text.split_once(['x', 'X', '×']);
    let size = sides.and_then(|(width, height)| Some(UVec2::new(side(width)?, side(height)?)));
    size.ok_or("expected a width and a height of at least 1, such as 1920x1080")
}

fn point(text: &str) -> Result<DVec3, &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let point = numbers.and_then(|numbers| numbers.try_into().ok()).map(DVec3::from_array);
    let usable = point.filter(|point| point.as_vec3().is_finite());
    usable.ok_or("expected three finite numbers, such as 1,0.5,-2")
}

fn direction(text: &str) -> Result<DVec3, &'static str> {
    point(text)?.try_normalize().ok_or("a direction cannot be zero")
}

fn png_path(text: &str) -> Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    match path.extension() {
        Some(other) if !other.eq_ignore_ascii_case("png") => Err("only PNG files can be written"),
        _ => Ok(path),
    }
}
