// `Batch::new` defines the version and the switches, so that each material pays only for its own.
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec3 translation;
layout(location = 4) in vec4 tangent;
uniform mat4 clip_from_world, shadow_from_world;
uniform mat3 turn;
uniform float scale, shadow_offset;
invariant gl_Position;
out vec3 world, facing, in_shadow_map;
out vec2 texcoord;
#if NORMALS
out vec4 right;
#endif
void main() {
    vec3 p = turn * position * scale + translation;
    gl_Position = clip_from_world * vec4(p, 1);
#if MASKED || !DEPTH_ONLY
    texcoord = uv;
#endif
#if !DEPTH_ONLY
    world = p;
    facing = turn * normal;
#if NORMALS
    right = vec4(turn * tangent.xyz, tangent.w);
#endif
#if SHADOW
    in_shadow_map = (shadow_from_world * vec4(p + facing * shadow_offset, 1)).xyz * 0.5 + 0.5;
#endif
#endif
}
