//! The few OpenGL calls that the renderer needs, behind safe functions.

#![allow(unsafe_code, reason = "OpenGL is a C interface")]
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "one argument covers all: a `Device` keeps its context current, and every size \
              given to OpenGL is that of the slice given with it"
)]

use std::collections::HashMap;

use bytemuck::cast_slice;
use glow::{HasContext, PixelPackData, PixelUnpackData, TEXTURE_2D};
use rastrum::prelude::*;

use super::Device;

/// A position, a normal and a UV.
pub type Vertex = [f32; 8];

/// The shaders' samplers, by texture unit.
#[derive(Clone, Copy)]
pub enum Sampler {
    Image,
    ShadowMap,
    CutOut,
    Normals,
    Environment,
    Albedo,
}

/// What a run of draws tests and writes.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Shadow,
    Depth,
    Opaque,
    /// After [`Pass::Depth`], which has written the depths already.
    OpaqueAfterDepth,
    Transparent,
}

pub struct Program {
    id: glow::Program,
    /// The location and the type of each uniform that the compiler kept.
    uniforms: HashMap<String, (glow::UniformLocation, u32)>,
}

pub struct Geometry {
    array: glow::VertexArray,
    indices: i32,
}

#[derive(Clone, Copy)]
pub struct Target {
    id: glow::Framebuffer,
    size: IVec2,
}

impl Device {
    pub(super) fn program(&self, vertex: &str, fragment: &str) -> Result<Program> {
        let gl = &self.gl;
        unsafe {
            let id = gl.create_program()?;
            for (kind, source) in [(glow::VERTEX_SHADER, vertex), (glow::FRAGMENT_SHADER, fragment)]
            {
                let shader = gl.create_shader(kind)?;
                gl.shader_source(shader, source);
                gl.compile_shader(shader);
                if !gl.get_shader_compile_status(shader) {
                    return Err(gl.get_shader_info_log(shader).into());
                }
                gl.attach_shader(id, shader);
            }
            gl.link_program(id);
            if !gl.get_program_link_status(id) {
                return Err(gl.get_program_info_log(id).into());
            }
            gl.use_program(Some(id));
            for (unit, name) in (0..).zip([
                "image",
                "shadow_map",
                "cut_out",
                "normals",
                "environment",
                "albedo_table",
            ]) {
                gl.uniform_1_i32(gl.get_uniform_location(id, name).as_ref(), unit);
            }
            let describe = |index| {
                let uniform = gl.get_active_uniform(id, index)?;
                let location = gl.get_uniform_location(id, &uniform.name)?;
                Some((uniform.name.replace("[0]", ""), (location, uniform.utype)))
            };
            Ok(Program {
                id,
                uniforms: (0..gl.get_active_uniforms(id)).filter_map(describe).collect(),
            })
        }
    }

    /// Selects a program, and sets those of the uniforms that it has.
    pub(super) fn select<'a>(
        &self,
        program: &Program,
        uniforms: impl Iterator<Item = &'a super::Uniform>,
    ) {
        let gl = &self.gl;
        unsafe {
            gl.use_program(Some(program.id));
            for (name, values) in uniforms {
                let Some((location, kind)) = program.uniforms.get(*name) else { continue };
                match *kind {
                    glow::FLOAT_MAT4 => {
                        gl.uniform_matrix_4_f32_slice(Some(location), false, values)
                    }
                    glow::FLOAT_MAT3 => {
                        gl.uniform_matrix_3_f32_slice(Some(location), false, values)
                    }
                    glow::FLOAT_VEC4 => gl.uniform_4_f32_slice(Some(location), values),
                    glow::FLOAT_VEC3 => gl.uniform_3_f32_slice(Some(location), values),
                    _ => gl.uniform_1_f32_slice(Some(location), values),
                }
            }
        }
    }

    pub(super) fn buffer(&self) -> Result<glow::Buffer> {
        Ok(unsafe { self.gl.create_buffer() }?)
    }

    /// Gives the buffer new storage, so that it need not wait for draws that read the old.
    pub(super) fn stream(&self, buffer: glow::Buffer, positions: &[Vec3]) {
        unsafe {
            self.gl.bind_buffer(glow::ARRAY_BUFFER, Some(buffer));
            self.gl.buffer_data_u8_slice(
                glow::ARRAY_BUFFER,
                cast_slice(positions),
                glow::DYNAMIC_DRAW,
            );
        }
    }

    /// Indexed triangles, of which one copy is drawn at each of `positions`.
    pub(super) fn geometry(
        &self,
        vertices: &[Vertex],
        indices: &[u32],
        positions: glow::Buffer,
    ) -> Result<Geometry> {
        let gl = &self.gl;
        unsafe {
            let array = gl.create_vertex_array()?;
            gl.bind_vertex_array(Some(array));
            let contents: [&[u8]; 2] = [cast_slice(vertices), cast_slice(indices)];
            for (kind, bytes) in
                [glow::ARRAY_BUFFER, glow::ELEMENT_ARRAY_BUFFER].into_iter().zip(contents)
            {
                gl.bind_buffer(kind, Some(self.buffer()?));
                gl.buffer_data_u8_slice(kind, bytes, glow::STATIC_DRAW);
            }
            for (location, floats, offset) in [(0, 3, 0), (1, 3, 12), (2, 2, 24)] {
                let stride = size_of::<Vertex>() as i32;
                gl.vertex_attrib_pointer_f32(location, floats, glow::FLOAT, false, stride, offset);
            }
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(positions));
            gl.vertex_attrib_pointer_f32(3, 3, glow::FLOAT, false, 0, 0);
            gl.vertex_attrib_divisor(3, 1);
            (0..4).for_each(|location| gl.enable_vertex_attrib_array(location));
            Ok(Geometry { array, indices: indices.len() as i32 })
        }
    }

    /// Gives each of the vertices a tangent.
    pub(super) fn add_tangents(&self, geometry: &Geometry, tangents: &[Vec4]) -> Result {
        let gl = &self.gl;
        unsafe {
            gl.bind_vertex_array(Some(geometry.array));
            gl.bind_buffer(glow::ARRAY_BUFFER, Some(self.buffer()?));
            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, cast_slice(tangents), glow::STATIC_DRAW);
            gl.vertex_attrib_pointer_f32(4, 4, glow::FLOAT, false, 0, 0);
            gl.enable_vertex_attrib_array(4);
        }
        Ok(())
    }

    pub(super) fn draw(&self, geometry: &Geometry, copies: usize) {
        let Geometry { array, indices } = *geometry;
        unsafe {
            self.gl.bind_vertex_array(Some(array));
            self.gl.draw_elements_instanced(
                glow::TRIANGLES,
                indices,
                glow::UNSIGNED_INT,
                0,
                copies as i32,
            );
        }
    }

    /// A repeating, trilinear texture.
    pub(super) fn texture(&self, image: &Image, sampler: Sampler) -> Result<glow::Texture> {
        let format =
            if matches!(sampler, Sampler::Image) { glow::SRGB8_ALPHA8 } else { glow::RGBA8 };
        let gl = &self.gl;
        unsafe {
            let texture = gl.create_texture()?;
            self.bind(sampler, texture);
            self.set_level(0, format, image);
            gl.generate_mipmap(TEXTURE_2D);
            gl.tex_parameter_i32(
                TEXTURE_2D,
                glow::TEXTURE_MIN_FILTER,
                glow::LINEAR_MIPMAP_LINEAR as i32,
            );
            Ok(texture)
        }
    }

    /// A clamped texture of plain numbers with just these levels, which stays bound.
    pub(super) fn levels(&self, levels: &[Image], sampler: Sampler) -> Result {
        let gl = &self.gl;
        let filter = if levels.len() > 1 { glow::LINEAR_MIPMAP_LINEAR } else { glow::LINEAR };
        unsafe {
            self.bind(sampler, gl.create_texture()?);
            levels
                .iter()
                .zip(0..)
                .for_each(|(image, level)| self.set_level(level, glow::RGBA8, image));
            for (key, value) in [
                (glow::TEXTURE_MIN_FILTER, filter),
                (glow::TEXTURE_MAX_LEVEL, levels.len() as u32 - 1),
                (glow::TEXTURE_WRAP_S, glow::CLAMP_TO_EDGE),
                (glow::TEXTURE_WRAP_T, glow::CLAMP_TO_EDGE),
            ] {
                gl.tex_parameter_i32(TEXTURE_2D, key, value as i32);
            }
        }
        Ok(())
    }

    /// Fills one level of the texture that was bound last.
    fn set_level(&self, level: i32, format: u32, image: &Image) {
        let IVec2 { x, y } = image.size().as_ivec2();
        let texels = PixelUnpackData::Slice(Some(image.as_bytes()));
        unsafe {
            self.gl.tex_image_2d(
                TEXTURE_2D,
                level,
                format as i32,
                x,
                y,
                0,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                texels,
            )
        }
    }

    pub(super) fn bind(&self, sampler: Sampler, texture: glow::Texture) {
        unsafe {
            self.gl.active_texture(glow::TEXTURE0 + sampler as u32);
            self.gl.bind_texture(TEXTURE_2D, Some(texture));
        }
    }

    /// sRGB colours and depths.
    pub(super) fn target(&self, size: [u32; 2], samples: u32) -> Result<Target> {
        let gl = &self.gl;
        let target = self.framebuffer(size.into())?;
        let samples = if samples > 1 { samples as i32 } else { 0 };
        let IVec2 { x, y } = target.size;
        for (attachment, format) in [
            (glow::COLOR_ATTACHMENT0, glow::SRGB8_ALPHA8),
            (glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT24),
        ] {
            unsafe {
                let buffer = Some(gl.create_renderbuffer()?);
                gl.bind_renderbuffer(glow::RENDERBUFFER, buffer);
                gl.renderbuffer_storage_multisample(glow::RENDERBUFFER, samples, format, x, y);
                gl.framebuffer_renderbuffer(
                    glow::FRAMEBUFFER,
                    attachment,
                    glow::RENDERBUFFER,
                    buffer,
                );
            }
        }
        Ok(target)
    }

    /// Depths alone, which stay bound to [`Sampler::ShadowMap`] with 2×2 filtering.
    pub(super) fn shadow_map(&self, side: u32) -> Result<Target> {
        let gl = &self.gl;
        let target = self.framebuffer(UVec2::splat(side))?;
        let format = glow::DEPTH_COMPONENT24 as i32;
        let side = side as i32;
        let empty = PixelUnpackData::Slice(None);
        unsafe {
            let map = gl.create_texture()?;
            self.bind(Sampler::ShadowMap, map);
            gl.tex_image_2d(
                TEXTURE_2D,
                0,
                format,
                side,
                side,
                0,
                glow::DEPTH_COMPONENT,
                glow::FLOAT,
                empty,
            );
            for (key, value) in [
                (glow::TEXTURE_MIN_FILTER, glow::LINEAR),
                (glow::TEXTURE_WRAP_S, glow::CLAMP_TO_EDGE),
                (glow::TEXTURE_WRAP_T, glow::CLAMP_TO_EDGE),
                (glow::TEXTURE_COMPARE_MODE, glow::COMPARE_REF_TO_TEXTURE),
            ] {
                gl.tex_parameter_i32(TEXTURE_2D, key, value as i32);
            }
            gl.framebuffer_texture_2d(
                glow::FRAMEBUFFER,
                glow::DEPTH_ATTACHMENT,
                TEXTURE_2D,
                Some(map),
                0,
            );
            gl.draw_buffer(glow::NONE);
        }
        Ok(target)
    }

    fn framebuffer(&self, size: UVec2) -> Result<Target> {
        let id = unsafe { self.gl.create_framebuffer() }?;
        unsafe { self.gl.bind_framebuffer(glow::FRAMEBUFFER, Some(id)) };
        Ok(Target { id, size: size.as_ivec2() })
    }

    /// Clears a target, and makes it the one that is drawn to.
    pub(super) fn start(&self, target: Target, [red, green, blue]: [f32; 3]) {
        let gl = &self.gl;
        self.set_pass(Pass::Opaque);
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(target.id));
            gl.viewport(0, 0, target.size.x, target.size.y);
            gl.enable(glow::FRAMEBUFFER_SRGB);
            gl.enable(glow::DEPTH_TEST);
            gl.depth_func(glow::LEQUAL);
            gl.blend_func(glow::SRC_ALPHA, glow::ONE_MINUS_SRC_ALPHA);
            gl.clear_color(red, green, blue, 1.0);
            gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
        }
    }

    pub(super) fn set_pass(&self, pass: Pass) {
        let gl = &self.gl;
        let colors = pass != Pass::Depth;
        unsafe {
            let switch = |feature, on| if on { gl.enable(feature) } else { gl.disable(feature) };
            switch(glow::CULL_FACE, pass != Pass::Shadow);
            switch(glow::BLEND, pass == Pass::Transparent);
            gl.color_mask(colors, colors, colors, colors);
            gl.depth_mask(!matches!(pass, Pass::OpaqueAfterDepth | Pass::Transparent));
        }
    }

    /// Averages each pixel's samples.
    pub(super) fn resolve(&self, from: Target, to: Target) {
        let gl = &self.gl;
        let IVec2 { x, y } = from.size;
        unsafe {
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(from.id));
            gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, Some(to.id));
            gl.blit_framebuffer(0, 0, x, y, 0, 0, x, y, glow::COLOR_BUFFER_BIT, glow::NEAREST);
        }
    }

    /// Waits until every pixel is drawn.
    pub(super) fn finish(&self) {
        unsafe { self.gl.finish() }
    }

    /// Fails if any call so far has.
    pub(super) fn read(&self, target: Target) -> Result<Image> {
        let gl = &self.gl;
        let IVec2 { x, y } = target.size;
        let mut pixels = vec![[0_u8; 4]; x as usize * y as usize];
        let error = unsafe {
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(target.id));
            let bytes = PixelPackData::Slice(Some(pixels.as_flattened_mut()));
            gl.read_pixels(0, 0, x, y, glow::RGBA, glow::UNSIGNED_BYTE, bytes);
            gl.get_error()
        };
        if error != glow::NO_ERROR {
            return Err(format!("OpenGL reported error {error:#06x}").into());
        }
        let from_top = pixels.chunks(x as usize).rev().flatten();
        let opaque = from_top.flat_map(|&[red, green, blue, _]| [red, green, blue, u8::MAX]);
        Ok(Image::from_rgba(x as u32, y as u32, opaque.collect())?)
    }
}
