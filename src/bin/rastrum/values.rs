//! Reading the values of flags.

use clap::ValueEnum;
use rastrum::glam::{DVec3, Quat, UVec2};
use rastrum::{Background, Color, Tonemapping};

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

#[derive(Clone, Copy, ValueEnum)]
pub enum Up {
    X,
    Y,
    Z,
}

impl Up {
    /// Turns what has Y up so that it has this axis up.
    pub fn rotation(self) -> Quat {
        match self {
            Self::X => Quat::from_rotation_z(-std::f32::consts::FRAC_PI_2),
            Self::Y => Quat::IDENTITY,
            Self::Z => Quat::from_rotation_x(std::f32::consts::FRAC_PI_2),
        }
    }
}

/// Seconds into an animation.
#[derive(Clone, Copy)]
pub enum Times {
    At(f32),
    /// With no end, up to that of the clip.
    Range(f32, Option<f32>),
}

pub fn times(text: &str) -> Result<Times, &'static str> {
    let seconds = |text: &str| text.trim().parse().ok().filter(|time: &f32| time.is_finite());
    let times = match text.split_once("..") {
        None => seconds(text).map(Times::At),
        Some((start, end)) => {
            let start = if start.is_empty() { Some(0.0) } else { seconds(start) };
            start.and_then(|start| match end {
                "" => Some(Times::Range(start, None)),
                _ => seconds(end)
                    .filter(|&end| end > start)
                    .map(|end| Times::Range(start, Some(end))),
            })
        }
    };
    times.ok_or("expected seconds such as 0.5, a rising range such as 1..2.5, or .. for all")
}

/// In radians.
pub fn field_of_view(text: &str) -> Result<f32, &'static str> {
    let degrees = text.trim().parse().ok().filter(|&degrees| degrees > 0.0 && degrees < 180.0);
    degrees.map(f32::to_radians).ok_or("expected an angle between 0 and 180")
}

pub fn length(text: &str) -> Result<f32, &'static str> {
    let length = text.trim().parse().ok().filter(|length| (0.0..f32::INFINITY).contains(length));
    length.ok_or("expected a length of 0 or more")
}

pub fn background(text: &str) -> Result<Background, &'static str> {
    match text.parse::<Color>() {
        _ if text == "environment" => Ok(Background::Environment { blur: 0.0 }),
        Ok(color) if color.a >= 1.0 => Ok(Background::Exact(color)),
        Ok(color) => Ok(Background::Color(color)),
        Err(_) => {
            Err("expected a colour such as '#808080' or white, `transparent` or `environment`")
        }
    }
}

pub fn size(text: &str) -> Result<UVec2, &'static str> {
    let side = |text: &str| text.trim().parse().ok().filter(|&pixels| pixels > 0);
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let size = side(width).zip(side(height)).map(UVec2::from);
    size.ok_or(
        "expected a width and a height of at least 1, such as 1920x1080, or 512 for a square",
    )
}

pub fn point(text: &str) -> Result<DVec3, &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    let point = numbers.and_then(|numbers| numbers.try_into().ok()).map(DVec3::from_array);
    let usable = point.filter(|point| point.as_vec3().is_finite());
    usable.ok_or("expected three finite numbers, such as 1,0.5,-2")
}

pub fn direction(text: &str) -> Result<DVec3, &'static str> {
    point(text)?.try_normalize().ok_or("a direction cannot be zero")
}

pub fn array_path(text: &str) -> Result<std::path::PathBuf, &'static str> {
    let is_known = [".npy", ".png"].iter().any(|ending| text.to_lowercase().ends_with(ending));
    is_known.then(|| text.into()).ok_or("name a .npy or a .png")
}
