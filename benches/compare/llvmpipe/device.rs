//! An OpenGL 3.3 context on llvmpipe, with no display.

#![allow(unsafe_code, reason = "EGL is a C interface")]

use glow::HasContext;
use khronos_egl as egl;
use rastrum::prelude::*;

const PLATFORM_SURFACELESS_MESA: egl::Enum = 0x31DD;

type Egl = egl::DynamicInstance<egl::EGL1_5>;

/// The context is current on the thread that opened it, for as long as this lives.
pub struct Device {
    pub(super) gl: glow::Context,
    context: egl::Context,
    display: egl::Display,
    /// Never unloaded, since Mesa's threads outlive its contexts.
    egl: &'static Egl,
}

impl Device {
    /// Call it before any thread starts.
    pub fn open() -> Result<Self> {
        Self::connect().map_err(|error| {
            let cause = error.to_string();
            let advice = "on Debian, install libegl1, libegl-mesa0 and libgl1-mesa-dri";
            format!("cannot start Mesa's llvmpipe ({}); {advice}", cause.trim_end()).into()
        })
    }

    fn connect() -> Result<Self> {
        // SAFETY: no other thread reads the environment yet, and the library is the system's EGL.
        let egl: &Egl = unsafe {
            std::env::set_var("LIBGL_ALWAYS_SOFTWARE", "1");
            Box::leak(Box::new(Egl::load_required()?))
        };
        // SAFETY: this platform takes no native display.
        let display = unsafe {
            let no_attributes = [egl::ATTRIB_NONE];
            egl.get_platform_display(
                PLATFORM_SURFACELESS_MESA,
                egl::DEFAULT_DISPLAY,
                &no_attributes,
            )?
        };
        egl.initialize(display)?;
        egl.bind_api(egl::OPENGL_API)?;
        let context = new_context(egl, display)?;
        let address = |name: &str| egl.get_proc_address(name).map_or(std::ptr::null(), |f| f as _);
        // SAFETY: a context is current, and EGL's addresses hold for all of its contexts.
        let gl = unsafe { glow::Context::from_loader_function(address) };
        let device = Self { gl, context, display, egl };
        match device.name() {
            name if name.contains("llvmpipe") => Ok(device),
            name => Err(format!("EGL offers {name}").into()),
        }
    }

    /// Starts afresh, which frees every buffer, texture and program.
    pub fn reset(&mut self) -> Result {
        let old = std::mem::replace(&mut self.context, new_context(self.egl, self.display)?);
        Ok(self.egl.destroy_context(self.display, old)?)
    }

    pub fn name(&self) -> String {
        // SAFETY: the context is current.
        [glow::RENDERER, glow::VERSION]
            .map(|key| unsafe { self.gl.get_parameter_string(key) })
            .join(", ")
    }
}

/// Makes a context, and makes it current.
fn new_context(egl: &Egl, display: egl::Display) -> Result<egl::Context> {
    let wanted =
        [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT, egl::NONE];
    let config = egl.choose_first_config(display, &wanted)?.ok_or("EGL offers no OpenGL")?;
    // The core profile is the default.
    let version = [egl::CONTEXT_MAJOR_VERSION, 3, egl::CONTEXT_MINOR_VERSION, 3, egl::NONE];
    let context = egl.create_context(display, config, None, &version)?;
    egl.make_current(display, None, None, Some(context))?;
    Ok(context)
}
