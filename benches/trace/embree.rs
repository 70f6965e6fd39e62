//! Intel's Embree 3, loaded at run time. Debian has it in `libembree-dev`.
#![allow(unsafe_code, reason = "it is a C library")]

use std::collections::HashMap;
use std::ffi::{c_char, c_void};
use std::time::{Duration, Instant};

use libloading::{Library, Symbol};
use rastrum::prelude::*;

use crate::rays::Packet;

type Handle = *mut c_void;

// From Embree's `rtcore_*.h`.
const TRIANGLES: u32 = 0;
const INSTANCE: u32 = 121;
const INDICES: u32 = 0;
const VERTICES: u32 = 1;
const UINT3: u32 = 0x5003;
const FLOAT3: u32 = 0x9003;
const FLOAT4X4_COLUMN_MAJOR: u32 = 0x9244;
const HIGH_QUALITY: u32 = 2;
/// The fields of `RTCRayHit`: how many there are, and where some are.
const FIELDS: usize = 20;
const FAR: usize = 8;
const MASK: usize = 9;
const NORMAL: usize = 12;
const GEOMETRY: usize = 18;

#[repr(C)]
struct Context {
    is_coherent: u32,
    filter: usize,
    instance: u32,
}

/// A way to hand rays to Embree.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    /// Rays in a packet.
    pub width: usize,
    pub is_stream: bool,
    pub is_coherent: bool,
    pub is_instanced: bool,
}

impl Mode {
    pub const PLAIN: Self =
        Self { width: 1, is_stream: false, is_coherent: false, is_instanced: false };

    pub fn all() -> impl Iterator<Item = Self> {
        [1, 8, 16].into_iter().flat_map(|width| {
            (0..8).map(move |bits| Self {
                width,
                is_stream: bits & 1 != 0,
                is_coherent: bits & 2 != 0,
                is_instanced: bits & 4 != 0,
            })
        })
    }
}

/// One scene, both flattened and with instances. It lasts as long as the process.
pub struct Embree {
    library: &'static Library,
    device: Handle,
    scenes: [Handle; 2],
}

/// Calls a function of Embree's by its name, with its arguments' types and its result's.
macro_rules! call {
    ($embree:expr, $name:ident($($argument:expr => $type:ty),*) $(-> $result:ty)?) => {{
        let function = $embree.function::<unsafe extern "C" fn($($type),*) $(-> $result)?>(stringify!($name))?;
        // SAFETY: each use gives the signature in Embree 3's headers, and live handles and buffers.
        unsafe { function($($argument),*) }
    }};
}

/// Rays in Embree's layout.
pub struct RayBuffer {
    lines: Vec<Line>,
    width: usize,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f32; 16]);

impl RayBuffer {
    pub fn new(packets: &[Packet], width: usize) -> Self {
        let mut buffer = Self { lines: vec![Line([0.0; 16]); packets.len() * FIELDS], width };
        let all = f32::from_bits(!0);
        for ray in 0..packets.len() * 16 {
            let given = [0, 1, 2, 4, 5, 6]
                .into_iter()
                .zip(packets[ray / 16].iter().map(|axis| axis[ray % 16]));
            for (field, value) in given.chain([(FAR, f32::INFINITY), (MASK, all), (GEOMETRY, all)])
            {
                let at = buffer.index(ray, field);
                buffer.lines[at / 16].0[at % 16] = value;
            }
        }
        buffer
    }

    fn index(&self, ray: usize, field: usize) -> usize {
        (ray / self.width * FIELDS + field) * self.width + ray % self.width
    }

    fn get(&self, ray: usize, field: usize) -> f32 {
        let at = self.index(ray, field);
        self.lines[at / 16].0[at % 16]
    }

    /// Infinite for a miss, and negative for a shadow ray that is blocked.
    pub fn distance(&self, ray: usize) -> f32 {
        self.get(ray, FAR)
    }

    pub fn normal(&self, ray: usize) -> Vec3 {
        Vec3::from([0, 1, 2].map(|axis| self.get(ray, NORMAL + axis))).normalize()
    }
}

impl Embree {
    /// `None` if it is not installed.
    pub fn new(instances: &[(Mesh, Mat4)]) -> Result<Option<Self>> {
        // SAFETY: loading Embree runs only its own initialisers.
        let Ok(library) = (unsafe { Library::new("libembree3.so.3") }) else { return Ok(None) };
        let none = std::ptr::null_mut();
        let mut embree =
            Self { library: Box::leak(Box::new(library)), device: none, scenes: [none; 2] };
        embree.device =
            call!(embree, rtcNewDevice(c"threads=2".as_ptr() => *const c_char) -> Handle);
        if embree.device.is_null() {
            return Err("Embree does not start on this processor".into());
        }

        let mut flat = Vec::new();
        let mut placed = Vec::new();
        let mut of_mesh = HashMap::new();
        for (mesh, transform) in instances {
            flat.push(embree.triangles(mesh, transform)?);
            let key = mesh.positions().as_ptr();
            let scene = match of_mesh.get(&key) {
                Some(&scene) => scene,
                None => embree.scene(&[embree.triangles(mesh, &Mat4::IDENTITY)?])?,
            };
            of_mesh.insert(key, scene);
            let instance =
                call!(embree, rtcNewGeometry(embree.device => Handle, INSTANCE => u32) -> Handle);
            call!(embree, rtcSetGeometryInstancedScene(instance => Handle, scene => Handle));
            let columns = transform.to_cols_array();
            call!(embree, rtcSetGeometryTransform(
                instance => Handle, 0 => u32, FLOAT4X4_COLUMN_MAJOR => u32, columns.as_ptr() => *const f32
            ));
            placed.push(instance);
        }
        embree.scenes = [embree.scene(&flat)?, embree.scene(&placed)?];
        match call!(embree, rtcGetDeviceError(embree.device => Handle) -> u32) {
            0 => Ok(Some(embree)),
            code => Err(format!("Embree failed with error {code}").into()),
        }
    }

    fn function<F>(&self, name: &str) -> Result<Symbol<'static, F>> {
        // SAFETY: callers give the signature in Embree 3's headers.
        Ok(unsafe { self.library.get(name.as_bytes()) }?)
    }

    fn triangles(&self, mesh: &Mesh, transform: &Mat4) -> Result<Handle> {
        let geometry =
            call!(self, rtcNewGeometry(self.device => Handle, TRIANGLES => u32) -> Handle);
        let moved = mesh.positions().iter().map(|&position| transform.transform_point3(position));
        let vertices: Vec<u32> =
            moved.flat_map(|position| position.to_array().map(f32::to_bits)).collect();
        for (kind, format, words) in
            [(VERTICES, FLOAT3, &vertices[..]), (INDICES, UINT3, mesh.indices())]
        {
            let buffer = call!(self, rtcSetNewGeometryBuffer(
                geometry => Handle, kind => u32, 0 => u32, format => u32, 12 => usize, words.len() / 3 => usize
            ) -> *mut u32);
            if buffer.is_null() {
                return Err("Embree has no memory for a mesh".into());
            }
            // SAFETY: Embree has just made room for this many words.
            unsafe { buffer.copy_from_nonoverlapping(words.as_ptr(), words.len()) };
        }
        Ok(geometry)
    }

    fn scene(&self, geometries: &[Handle]) -> Result<Handle> {
        let scene = call!(self, rtcNewScene(self.device => Handle) -> Handle);
        call!(self, rtcSetSceneBuildQuality(scene => Handle, HIGH_QUALITY => u32));
        for &geometry in geometries {
            call!(self, rtcCommitGeometry(geometry => Handle));
            call!(self, rtcAttachGeometry(scene => Handle, geometry => Handle) -> u32);
        }
        call!(self, rtcCommitScene(scene => Handle));
        Ok(scene)
    }

    /// Traces rays on this thread, and returns how long that took.
    pub fn trace(&self, rays: &mut RayBuffer, mode: Mode, shadows: bool) -> Result<Duration> {
        /// Streams of about this many rays are Embree's fastest.
        const STREAM: usize = 64;
        let scene = self.scenes[usize::from(mode.is_instanced)];
        let mut context = Context { is_coherent: mode.is_coherent.into(), filter: 0, instance: !0 };
        let context = &raw mut context;
        let verb = if shadows { "rtcOccluded" } else { "rtcIntersect" };
        let width = rays.width;
        let count = rays.lines.len() / FIELDS * 16;
        let first = rays.lines.as_mut_ptr().cast::<f32>();
        let at = |ray: usize| first.wrapping_add(ray * FIELDS);
        let valid = Line([f32::from_bits(!0); 16]);

        let stream = self
            .function::<unsafe extern "C" fn(Handle, *mut Context, *mut f32, u32, u32, usize)>(
                &format!("{verb}NM"),
            )?;
        let single = self.function::<unsafe extern "C" fn(Handle, *mut Context, *mut f32)>(
            &format!("{verb}1"),
        )?;
        let packet = self
            .function::<unsafe extern "C" fn(*const Line, Handle, *mut Context, *mut f32)>(
                &format!("{verb}{}", width.max(8)),
            )?;
        let start = Instant::now();
        for ray in (0..count).step_by(if mode.is_stream { STREAM } else { width }) {
            let packets = (count - ray).min(STREAM) / width;
            // SAFETY: the buffer is aligned, and holds whole packets of this width from `ray` to `count`.
            unsafe {
                match width {
                    _ if mode.is_stream => stream(
                        scene,
                        context,
                        at(ray),
                        width as u32,
                        packets as u32,
                        width * FIELDS * 4,
                    ),
                    1 => single(scene, context, at(ray)),
                    _ => packet(&valid, scene, context, at(ray)),
                }
            }
        }
        Ok(start.elapsed())
    }
}
