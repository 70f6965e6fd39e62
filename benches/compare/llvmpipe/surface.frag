// `Batch::new` defines the version and the switches, so that each material pays only for its own.
in vec3 world, facing, in_shadow_map;
in vec2 texcoord;
uniform vec3 eye, ambient, color, specular, to_sun, sun_color;
uniform float shininess, opacity, shadow_bias;
uniform sampler2D image, cut_out;
uniform sampler2DShadow shadow_map;
#if LAMPS
uniform vec4 lamp_position[LAMPS];
uniform vec3 lamp_color[LAMPS];
#endif
out vec4 result;
vec3 reflected(vec3 albedo, vec3 n, vec3 l, vec3 v) {
    float lambert = dot(n, l);
    vec3 light = albedo * max(lambert, 0);
#if SHINY
    light += specular * (lambert > 0 ? pow(max(dot(n, normalize(l + v)), 1e-6), shininess) : 0);
#endif
    return light;
}
void main() {
#if MASKED
    if (texture(cut_out, texcoord).r < 0.5) discard;
#endif
#if !DEPTH_ONLY
    vec3 albedo = color;
#if TEXTURED
    albedo *= texture(image, texcoord).rgb;
#endif
    vec3 n = normalize(facing), v = normalize(eye - world), sum = albedo * ambient;
#if SUN
    vec3 sunlight = sun_color * reflected(albedo, n, to_sun, v);
#if SHADOW
    sunlight *= texture(shadow_map, in_shadow_map - vec3(0, 0, shadow_bias));
#endif
    sum += sunlight;
#endif
#if LAMPS
    for (int i = 0; i < LAMPS; i++) {
        vec3 l = lamp_position[i].xyz - world;
        float d2 = dot(l, l), reach = d2 * lamp_position[i].w;
        if (reach < 1) sum += lamp_color[i] * ((1 - reach * reach) / d2) * reflected(albedo, n, l * inversesqrt(d2), v);
    }
#endif
    result = vec4(sum, opacity);
#endif
}
