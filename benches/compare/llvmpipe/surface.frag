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
#if NORMALS
in vec4 right;
uniform sampler2D normals;
#endif
out vec4 result;
#if PHYSICAL
uniform float metallic, roughness;
vec3 head_on(vec3 albedo) {
#if METAL
    return mix(vec3(0.04), albedo, metallic);
#else
    return vec3(0.04);
#endif
}
// glTF's model, times pi. The halfway vector is never formed, and all divisions are joined in one.
vec3 reflected(vec3 albedo, vec3 n, vec3 l, vec3 v) {
    float a2 = max(roughness, 0.06); a2 *= a2; a2 *= a2;
    float nl = max(dot(n, l), 0), nv = dot(n, v), lv = dot(l, v) + 1, scale = inversesqrt(max(2 * lv, 1e-12));
    float nh = min((nl + nv) * scale, 1), rest = 1 - lv * scale, d = nh * nh * (a2 - 1) + 1;
    float grazing = rest * rest; grazing *= grazing * rest;
    float masking = nl * sqrt(nv * nv * (1 - a2) + a2) + abs(nv) * sqrt(nl * nl * (1 - a2) + a2);
    vec3 glossy = mix(head_on(albedo), vec3(1), grazing) * (0.5 * a2 / max(d * d * masking, 1e-20));
    return (albedo * ((1 - metallic) * 0.96 * (1 - grazing)) + glossy) * nl;
}
#else
vec3 reflected(vec3 albedo, vec3 n, vec3 l, vec3 v) {
    float lambert = dot(n, l);
    vec3 light = albedo * max(lambert, 0);
#if SHINY
    light += specular * (lambert > 0 ? pow(max(dot(n, normalize(l + v)), 1e-6), shininess) : 0);
#endif
    return light;
}
#endif
#if ENVIRONMENT
uniform sampler2D environment, albedo_table;
uniform vec3 harmonics[9];
uniform float environment_intensity;
vec3 irradiance(vec3 n) {
    return harmonics[0] + harmonics[1] * n.x + harmonics[2] * n.y + harmonics[3] * n.z
        + harmonics[4] * (n.x * n.y) + harmonics[5] * (n.y * n.z) + harmonics[6] * (n.z * n.x)
        + harmonics[7] * (3 * n.z * n.z - 1) + harmonics[8] * (n.x * n.x - n.y * n.y);
}
// The split sum, with Fdez-Aguera's term for light that bounces between microfacets.
vec3 from_environment(vec3 albedo, vec3 n, vec3 v) {
    float nv = dot(n, v), alpha = roughness * roughness;
    vec3 axis = mix(2 * nv * n - v, n, alpha * alpha);
    vec2 unfolded = axis.xz + sign(axis.xz) * max(-axis.y, 0);
    vec3 root = textureLod(environment, unfolded * (0.5 / dot(abs(axis), vec3(1))) + 0.5, 4 * roughness).rgb;
    vec2 table = textureLod(albedo_table, vec2(abs(nv), roughness), 0).rg;
    vec3 f0 = head_on(albedo), once = f0 * table.x + table.y;
    vec3 again = (f0 * 20 + 1) * (max(1 - table.x - table.y, 0) / 21), often = once * again / (1 - again);
    vec3 diffuse = often + albedo * (1 - metallic) * (1 - once - often);
    return once * root * root * environment_intensity + diffuse * irradiance(n);
}
#endif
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
#if NORMALS
    vec3 tilt = texture(normals, texcoord).rgb * 2 - 1;
    n = normalize(right.xyz * tilt.x + cross(n, right.xyz) * (right.w * tilt.y) + n * tilt.z);
#endif
#if ENVIRONMENT
    sum += from_environment(albedo, n, v);
#endif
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
