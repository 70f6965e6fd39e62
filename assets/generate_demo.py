#!/usr/bin/env python3
"""Writes the demo's models and textures into assets/demo/. It needs only the standard library."""

import random
import struct
import zlib
from math import atan2, cos, exp, hypot, pi, sin, sqrt, tau
from pathlib import Path

FOLDER = Path(__file__).parent / "demo"
dice = random.Random(7)

WHITE = (255, 255, 255)
WOOD, DARK_WOOD, PLASTER = (150, 104, 66), (92, 60, 42), (250, 236, 210)
# src/bin/rastrum/demo/mod.rs puts the sails and the smoke to match these.
MILL, COTTAGE = (-0.9, -1.0), (2.1, -1.9)
POND, LIP, WATER_LEVEL = (1.3, 1.5), (2.95, 4.7), -0.1


def mix(a, b, amount):
    amount = min(max(amount, 0), 1)
    return tuple(p + (q - p) * amount for p, q in zip(a, b))


def scaled(values, factor):
    return tuple(value * factor for value in values)


def smoothstep(start, end, value):
    t = min(max((value - start) / (end - start), 0), 1)
    return t * t * (3 - 2 * t)


def placed(x, y, z, yaw=0.0, size=1.0):
    """The map from a thing's own coordinates to the model's."""
    c, s = cos(yaw) * size, sin(yaw) * size
    return lambda p: (x + c * p[0] + s * p[2], y + size * p[1], z - s * p[0] + c * p[2])


def number(value, digits):
    return f"{round(value, digits) + 0.0:g}"


class Obj:
    """Faces by material. A corner is (position, sRGB colour) or (position, colour, uv)."""

    def __init__(self):
        self.groups = {}

    def face(self, corners, material="paint", smooth=False):
        self.groups.setdefault((material, smooth), []).append(corners)

    def grid(self, rows, material="paint", smooth=False):
        """Joins rows of corners. The front is where rows run right and follow each other down."""
        for upper, lower in zip(rows, rows[1:]):
            for a, b, c, d in zip(upper, lower, lower[1:], upper[1:]):
                for triangle in (a, b, c), (a, c, d):
                    if len({tuple(round(v, 3) for v in corner[0]) for corner in triangle}) == 3:
                        self.face(triangle, material, smooth)

    def lathe(self, place, profile, sides, material="paint", smooth=False, repeats=0):
        """Turns (radius, height, colour, v) steps, from top to bottom, about the Y axis."""

        def corner(side, radius, height, colour, v=0):
            angle = tau * side / sides
            position = place((radius * sin(angle), height, radius * cos(angle)))
            return (position, colour, (repeats * side / sides, v)) if repeats else (position, colour)

        self.grid([[corner(side, *step) for side in range(sides + 1)] for step in profile], material, smooth)

    def box(self, place, low, high, colour, material="paint"):
        def corner(bits):
            position = [(low, high)[bits >> axis & 1][axis] for axis in range(3)]
            return place(position), colour if bits & 2 else scaled(colour, 0.82)

        for side in "4576", "1023", "5137", "0462", "6732", "0154":
            self.face([corner(int(bits)) for bits in side], material)

    def blob(self, place, radii, top, bottom, roughness=0.1, fine=True, material="paint", smooth=False):
        """A lumpy ball: an icosahedron, with each face cut in four if it is `fine`."""
        ring = [(cos(k * pi / 5) * 2 / sqrt(5), (-1) ** k / sqrt(5), -sin(k * pi / 5) * 2 / sqrt(5)) for k in range(10)]
        faces = []
        for k in range(0, 10, 2):
            a, b, c, d = (ring[(k + step) % 10] for step in range(4))
            faces += [((0, 1, 0), a, c), (a, b, c), (b, d, c), ((0, -1, 0), d, b)]
        if fine:
            middle = lambda a, b: tuple((p + q) / 2 for p, q in zip(a, b))
            split = lambda a, b, c, ab, bc, ca: [(a, ab, ca), (b, bc, ab), (c, ca, bc), (ab, bc, ca)]
            faces = [f for a, b, c in faces for f in split(a, b, c, middle(a, b), middle(b, c), middle(c, a))]
        corners = {}
        for point in (point for face in faces for point in face if point not in corners):
            unit = scaled(point, dice.uniform(1 - roughness, 1 + roughness) / hypot(*point))
            position = place([u * radius for u, radius in zip(unit, radii)])
            corners[point] = position, mix(bottom, top, 0.5 + 0.6 * unit[1])
        for face in faces:
            self.face([corners[point] for point in face], material, smooth)

    def save(self, name):
        vertices, uvs, lines = {}, {}, []

        def reference(position, colour, uv=None):
            fields = [number(v, 3) for v in position] + [number(min(c / 255, 1), 2) for c in colour]
            index = vertices.setdefault("v " + " ".join(fields), len(vertices) + 1)
            if uv is None:
                return str(index)
            return f"{index}/{uvs.setdefault('vt ' + ' '.join(number(v, 3) for v in uv), len(uvs) + 1)}"

        for (material, smooth), faces in self.groups.items():
            lines += [f"usemtl {material}", "s 1" if smooth else "s off"]
            lines += ["f " + " ".join(reference(*corner) for corner in face) for face in faces]
        header = ["# Written by generate_demo.py.", "mtllib demo.mtl"]
        (FOLDER / name).write_text("\n".join([*header, *vertices, *uvs, *lines, ""]))


# The land


def shore(angle):
    return 4.9 + 0.35 * sin(2 * angle + 1) + 0.25 * sin(3 * angle) + 0.12 * sin(7 * angle)


def from_water(x, z):
    """The distance to the edge of the pond or the stream; negative inside them."""
    (px, pz), (dx, dz) = POND, (LIP[0] - POND[0], LIP[1] - POND[1])
    along = max(((x - px) * dx + (z - pz) * dz) / (dx * dx + dz * dz), 0)
    return min(hypot(x - px, z - pz) - 1.05, hypot(x - px - dx * along, z - pz - dz * along) - 0.36)


def ground(x, z):
    hill = 0.75 * smoothstep(3.2, 1.0, hypot(x - MILL[0], z - MILL[1]))
    land = 0.14 + hill + 0.07 * sin(1.3 * x + 1) * cos(1.1 * z)
    water = from_water(x, z)
    return WATER_LEVEL + (land - WATER_LEVEL) * smoothstep(-0.25, 0.8, water) - 0.3 * smoothstep(0.1, -0.3, water)


def on_ground(x, z, yaw=0.0, size=1.0):
    return placed(x, ground(x, z), z, yaw, size)


def meadow(obj, shades):
    """Rings of 6, 12, 18… points, darker near each (x, z, radius) of `shades`. Returns the last."""

    def corner(ring, index):
        angle = tau * index / max(6 * ring, 1)
        jitter = lambda: dice.uniform(-0.07, 0.07)
        x, z = (shore(angle) * ring / 16 * f(angle) + jitter() for f in (sin, cos))
        colour = mix((96, 164, 62), (176, 204, 84), 0.5 + 0.35 * sin(0.9 * x + 2 * cos(0.7 * z)) + 2 * jitter())
        colour = mix((226, 204, 146), colour, smoothstep(0.05, 0.4, from_water(x, z)))
        for sx, sz, radius in shades:
            colour = mix(colour, (40, 92, 58), 0.6 * exp(-((hypot(x - sx, z - sz) / radius) ** 2)))
        return (x, ground(x, z), z), colour

    rings = [[corner(ring, index) for index in range(max(6 * ring, 1))] for ring in range(17)]
    for ring, (inner, outer) in enumerate(zip(rings, rings[1:])):
        for index in range(len(outer)):
            sixth, step = divmod(index, ring + 1)
            below = lambda offset: inner[(sixth * ring + step + offset) % len(inner)]
            following = outer[(index + 1) % len(outer)]
            obj.face([below(0), outer[index], following])
            if step < ring:
                obj.face([below(0), following, below(1)])
    return rings[-1]


def cliffs(obj, place, rim, depth):
    """Hangs turf, soil and rock from a rim of corners."""
    strata = [
        (1.01, 0.04, (84, 142, 58)), (0.95, 0.06, (118, 80, 58)), (0.96, 0.17, (186, 128, 84)),
        (0.84, 0.3, (206, 154, 110)), (0.76, 0.44, (166, 122, 108)), (0.54, 0.6, (146, 116, 122)),
        (0.34, 0.8, (116, 100, 124)), (0, 1.05, (92, 86, 120)),
    ]  # fmt: skip
    rows = [[(place(position), colour) for position, colour in rim]]
    for level, (spread, drop, colour) in enumerate(strata):
        # Lower down, neighbours merge into larger facets.
        merged, row = 1 if level < 2 or len(rim) < 24 else 2 if level < 4 else 4, []
        for (x, y, z), _ in rim[::merged]:
            rough = 0.01 if level < 2 else 0.06 if spread else 0
            out, down = spread + dice.uniform(-rough, rough), drop + dice.uniform(-rough, rough) * 0.8
            position = place((x * out, y * spread - depth * down, z * out))
            row += [(position, scaled(colour, 1 + dice.uniform(-rough, rough)))] * merged
        rows.append(row)
    obj.grid([row + row[:1] for row in rows])


def islet(obj, x, y, z, size, plant):
    place = placed(x, y, z, dice.uniform(0, tau), size)
    radii = [dice.uniform(0.85, 1.1) for _ in range(10)]
    rim = [((r * sin(tau * k / 10), 0, r * cos(tau * k / 10)), (150, 192, 76)) for k, r in enumerate(radii)]
    edge = [(place(position), colour) for position, colour in rim + rim[:1]]
    obj.grid([[(place((0, 0.1, 0)), (84, 146, 60))] * len(edge), edge])
    cliffs(obj, place, rim, 1.5)
    plant(obj, placed(x, y, z, 0, size))


def water(obj):
    shallow, deep = (128, 220, 226), (48, 150, 204)
    length = hypot(LIP[0] - POND[0], LIP[1] - POND[1])
    yaw = atan2(LIP[0] - POND[0], LIP[1] - POND[1])
    place = placed(POND[0], WATER_LEVEL, POND[1], yaw)
    # (distance downstream, height, half of the width, colour)
    course = [(-1.3, 0, 0.5, shallow), (-0.7, 0, 1.15, deep), (0, 0, 1.35, deep), (0.9, 0, 1.0, deep)]
    course += [(1.5, 0, 0.6, deep), (length - 0.35, 0, 0.55, shallow), (length, -0.02, 0.42, shallow)]
    for t in (0.2, 0.4, 0.65, 1, 1.4, 1.8, 2.05):
        course.append((length + 0.55 * t, -t * t - 0.04, 0.4 + 0.05 * t, mix(shallow, WHITE, t / 2)))
    rows = []
    for along, y, half, colour in course:
        # The texture stretches as the water gathers speed.
        v = -0.45 * along if along < length else -0.45 * length - 0.9 * (along - length)
        tints = mix(colour, shallow, 0.6), colour, mix(colour, shallow, 0.6)
        # The fall bulges, so that it has some body when it is seen from the side.
        bulges = 0, 0.3 * smoothstep(0, -0.8, y), 0
        across = zip((-half, 0, half), bulges, tints)
        rows.append([(place((x, y, along + bulge)), tint, (x * 0.6, v)) for x, bulge, tint in across])
    obj.grid(rows, "water", smooth=True)


# What stands on it


def pine(obj, place):
    obj.lathe(place, [(0.07, 0.5, DARK_WOOD), (0.1, -0.1, DARK_WOOD)], 5)
    light, dark = mix((70, 150, 96), (104, 160, 78), dice.random()), (30, 92, 76)
    for radius, base, tip in (0.58, 0.35, 1.15), (0.46, 0.8, 1.55), (0.32, 1.25, 2.0):
        obj.lathe(place, [(0, tip, light), (radius, base, mix(dark, light, 0.45)), (0, base + 0.1, dark)], 7)


def broadleaf(top, bottom):
    def plant(obj, place):
        obj.lathe(place, [(0.06, 0.9, DARK_WOOD), (0.08, 0.15, WOOD), (0.15, -0.1, DARK_WOOD)], 6)
        for x, y, z, radius in (0, 1.2, 0, 0.55), (0.4, 0.9, 0.15, 0.36), (-0.33, 0.88, -0.2, 0.38):
            obj.blob(lambda p: place((p[0] + x, p[1] + y, p[2] + z)), (radius, radius * 0.9, radius), top, bottom)

    return plant


def windmill(obj):
    place = on_ground(*MILL, yaw=0.35)
    shade = (190, 180, 176)
    wall = [(0.58, 2.6, shade, 2.1), (0.63, 2.2, WHITE, 1.8), (0.84, 0.4, WHITE, 0.45), (0.92, -0.2, shade, 0)]
    obj.lathe(place, wall, 24, "stone", smooth=True, repeats=4)
    roof = [(0, 3.75, WHITE, 1.5), (0.25, 3.3, WHITE, 1.0), (0.58, 2.85, WHITE, 0.5), (0.8, 2.5, WHITE, 0)]
    obj.lathe(place, roof, 24, "shingles", smooth=True, repeats=3)
    obj.lathe(place, [(0.8, 2.5, DARK_WOOD), (0.78, 2.43, DARK_WOOD), (0.5, 2.43, DARK_WOOD)], 24)
    obj.lathe(place, [(0, 4.05, DARK_WOOD), (0.04, 3.6, DARK_WOOD)], 5)
    obj.box(place, (-0.07, 2.53, 0.3), (0.07, 2.67, 1.1), DARK_WOOD)
    obj.box(place, (-0.24, -0.1, 0.6), (0.24, 0.72, 0.9), DARK_WOOD)
    obj.box(place, (-0.18, -0.1, 0.6), (0.18, 0.66, 0.92), (52, 122, 142))
    for yaw, y, radius in (0, 1.45, 0.72), (1.5, 1.0, 0.78), (-1.6, 1.7, 0.69), (3, 1.3, 0.74):
        window(obj, on_ground(*MILL, yaw=0.35 + yaw), 0, y, radius)


def window(obj, place, x, y, z):
    obj.box(place, (x - 0.14, y - 0.17, z - 0.1), (x + 0.14, y + 0.17, z + 0.03), DARK_WOOD)
    for left, low in ((dx, dy) for dx in (-0.11, 0.01) for dy in (-0.135, 0.015)):
        corners = (left, low), (left + 0.1, low), (left + 0.1, low + 0.12), (left, low + 0.12)
        obj.face([(place((x + dx, y + dy, z + 0.035)), WHITE) for dx, dy in corners], "lamplight")


def cottage(obj):
    place = on_ground(*COTTAGE, yaw=-0.25)
    obj.box(place, (-0.8, -0.3, -0.55), (0.8, 0.85, 0.55), PLASTER)
    obj.box(place, (-0.83, 0.78, -0.58), (0.83, 0.85, 0.58), DARK_WOOD)
    obj.box(place, (0.25, 0.9, -0.32), (0.52, 1.8, -0.05), (176, 160, 150))
    obj.box(place, (0.21, 1.8, -0.36), (0.56, 1.87, -0.01), (120, 108, 106))
    obj.box(place, (-0.5, -0.2, 0.5), (-0.16, 0.6, 0.58), (176, 62, 52))
    for yaw in -0.25, pi - 0.25:
        half = on_ground(*COTTAGE, yaw=yaw)
        obj.face([(half(p), PLASTER) for p in ((0.8, 0.85, 0.55), (0.8, 0.85, -0.55), (0.8, 1.45, 0))])
        slope = [[(half((x, y, z)), WHITE, (x * 0.7, v)) for x in (-0.95, 0.95)] for y, z, v in ((1.53, 0, 0.9), (0.75, 0.73, 0))]
        obj.grid(slope, "shingles")
        obj.grid([[(half((x, y, z)), DARK_WOOD) for x in (0.95, -0.95)] for y, z in ((1.52, 0), (0.74, 0.73))])
        for x in -0.83, 0.75:
            obj.box(half, (x, -0.3, 0.5), (x + 0.08, 0.8, 0.58), DARK_WOOD)
        window(obj, half, 0.3, 0.45, 0.55)
        window(obj, on_ground(*COTTAGE, yaw=yaw + pi / 2), 0, 0.45, 0.8)


def fence(obj, angles):
    posts = [((shore(angle) - 0.4) * sin(angle), (shore(angle) - 0.4) * cos(angle)) for angle in angles]
    for x, z in posts:
        obj.box(on_ground(x, z, dice.random()), (-0.035, -0.1, -0.035), (0.035, 0.42, 0.035), WOOD)
    for (x, z), (far_x, far_z) in zip(posts, posts[1:]):
        length, rise = hypot(far_x - x, far_z - z), ground(far_x, far_z) - ground(x, z)
        level = on_ground(x, z, atan2(far_x - x, far_z - z))
        for y in 0.13, 0.29:
            sloping = lambda p: level((p[0], p[1] + rise * p[2] / length, p[2]))
            obj.box(sloping, (-0.015, y, 0), (0.015, y + 0.05, length), (196, 150, 100))


def sheep(obj, place):
    obj.blob(lambda p: place((p[0], p[1] + 0.26, p[2])), (0.17, 0.16, 0.23), WHITE, (214, 204, 196))
    obj.blob(lambda p: place((p[0], p[1] + 0.24, p[2] + 0.27)), (0.07, 0.08, 0.1), (70, 60, 62), (44, 38, 42), fine=False)
    for x, z in ((x, z) for x in (-0.09, 0.05) for z in (-0.13, 0.09)):
        obj.box(place, (x, -0.05, z), (x + 0.04, 0.18, z + 0.04), (56, 48, 50))


def island():
    obj = Obj()
    maple, birch = broadleaf((255, 150, 52), (190, 62, 44)), broadleaf((255, 214, 84), (206, 136, 44))
    cherry, oak = broadleaf((255, 196, 208), (214, 110, 150)), broadleaf((164, 206, 84), (58, 128, 66))
    trees = [
        (pine, -3.5, -1.6, 1.25), (pine, -2.7, -2.9, 1.0), (pine, -4.1, -0.3, 0.85), (pine, -1.4, -3.8, 1.15),
        (pine, 0.9, -3.6, 0.9), (maple, -3.3, 1.1, 1.15), (birch, 3.7, -0.6, 1.0), (cherry, 3.5, 1.5, 0.95),
        (oak, -0.2, -3.7, 0.9), (pine, 3.3, -2.7, 0.7),
    ]  # fmt: skip
    shades = [(x, z, 0.65 * size) for _, x, z, size in trees] + [(*MILL, 1.15), (*COTTAGE, 1.05)]
    cliffs(obj, placed(0, 0, 0), meadow(obj, shades), 4.3)
    for plant, x, z, size in trees:
        plant(obj, on_ground(x, z, dice.uniform(0, tau), size))
    water(obj)
    windmill(obj)
    cottage(obj)
    fence(obj, [-1.05 + 0.135 * post for post in range(11)])
    for x, z, yaw in (-1.9, 2.2, 1.0), (-0.9, 3.1, -0.9), (-2.1, 3.1, 2.2):
        sheep(obj, on_ground(x, z, yaw, 1.1))
    for step in range(10):
        t = step / 9
        stone = on_ground(-0.5 + 2.1 * t, 0.1 - 1.1 * t * t, dice.uniform(0, tau))
        obj.blob(stone, (0.14, 0.04, 0.11), (226, 212, 190), (170, 156, 140), fine=False)
    for x, z, size in (0.1, 1.9, 0.26), (0.35, 2.35, 0.15), (2.55, 0.9, 0.2), (1.75, 3.75, 0.24), (3.0, 3.4, 0.3), (-2.4, 0.1, 0.3):
        obj.blob(on_ground(x, z, x), (size * 1.3, size, size), (196, 190, 190), (118, 114, 130), 0.2, fine=False)
    for x, z, size in (-1.85, -0.35, 0.3), (0.2, -1.5, 0.28), (3.1, -1.2, 0.24), (0.9, 3.6, 0.22), (4.0, 2.3, 0.24):
        obj.blob(on_ground(x, z, x), (size * 1.2, size, size * 1.2), (126, 186, 76), (44, 110, 64))
    for _ in range(90):
        angle = dice.uniform(0, tau)
        x, z = scaled((sin(angle), cos(angle)), sqrt(dice.random()) * (shore(angle) - 0.3))
        if from_water(x, z) > 0.4:
            petal = dice.choice([WHITE, (255, 218, 72), (255, 130, 140)])
            obj.lathe(on_ground(x, z), [(0, 0.1, petal), (0.045, 0.08, petal), (0, -0.02, (70, 130, 60))], 4)
    for spot in (-7.6, -0.6, 1.2, 0.95, pine), (7.3, -1.3, -1.5, 1.05, maple), (-2.5, 0.6, -8.5, 0.7, birch):
        islet(obj, *spot)
    return obj


def sails():
    obj = Obj()
    for quarter in range(4):
        c, s = cos(quarter * pi / 2), sin(quarter * pi / 2)
        place = lambda p: (c * p[0] - s * p[1], s * p[0] + c * p[1], p[2])
        obj.box(place, (-0.035, 0, -0.03), (0.035, 2.15, 0.04), DARK_WOOD)
        cloth = lambda u, v: (place((0.03 + 0.55 * u, 0.45 + 1.65 * v, -0.08 * u)), WHITE, (u, v))
        obj.grid([[cloth(u, v) for u in (0, 1)] for v in (1, 0)], "sail")
    obj.blob(placed(0, 0, 0), (0.14, 0.14, 0.14), (196, 70, 54), (140, 44, 40), 0)
    return obj


def balloon():
    obj, place = Obj(), placed(0, 0, 0)
    outline = [(sin(k * pi / 14), 1.9 + cos(k * pi / 14)) for k in range(10)] + [(0.68, 1.12), (0.42, 0.8), (0.22, 0.55)]
    profile = [(radius, y, mix((220, 190, 180), WHITE, y - 0.5), (y - 0.5) / 2.45) for radius, y in outline]
    obj.lathe(place, profile, 28, "silk", smooth=True, repeats=7)
    obj.lathe(place, [(0, 0.1, DARK_WOOD), (0.22, 0.16, WOOD), (0.17, -0.12, WOOD), (0, -0.12, DARK_WOOD)], 8)
    for quarter in range(4):
        obj.box(placed(0, 0, 0, quarter * pi / 2), (0.19, 0.1, -0.01), (0.21, 0.58, 0.01), DARK_WOOD)
    return obj


def cloud():
    obj = Obj()
    for x, y, z, radius in (0, 0.25, 0, 0.85), (0.95, 0.05, 0.1, 0.62), (-0.9, 0, -0.1, 0.58), (1.6, -0.08, 0, 0.36), (-1.5, -0.1, 0.1, 0.34), (0.2, -0.05, 0.6, 0.5):
        flat_bottomed = lambda p: (x + p[0], max(y + p[1], -0.25 + 0.1 * p[1]), z + p[2])
        obj.blob(flat_bottomed, (radius, radius * 0.85, radius), WHITE, (236, 224, 236), 0.05, material="cloud")
    return obj


# Textures


def save_png(name, size, colour_at):
    """`colour_at(u, v)` gives RGB or RGBA, with v upwards as in an OBJ file."""

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    def texel(x, y):
        colour = (*colour_at((x + 0.5) / size, 1 - (y + 0.5) / size), 255)[:4]
        return bytes(min(round(channel), 255) for channel in colour)

    rows = b"".join(b"\0" + b"".join(texel(x, y) for x in range(size)) for y in range(size))
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", size, size, 8, 6, 0, 0, 0))
    (FOLDER / name).write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows, 9)) + chunk(b"IEND", b""))


def bond(u, v, columns, rows):
    """For staggered rows of tiles: the place within the tile, and a random number of its own."""
    row, y = divmod(v * rows, 1)
    column, x = divmod((u * columns + row / 2) % columns, 1)
    return x, y, random.Random(int(row * columns + column)).random()


def stone(u, v):
    x, y, chance = bond(u, v, 4, 8)
    inside = smoothstep(0.02, 0.12, min(2 * x, 2 - 2 * x, y, 1 - y))
    return mix((176, 160, 146), mix((218, 200, 178), (255, 248, 232), sqrt(chance)), inside)


def shingles(u, v):
    x, y, chance = bond(u, v, 6, 6)
    tile = scaled(mix((196, 72, 52), (236, 118, 72), chance), 1.05 - 0.3 * y)
    return mix((112, 40, 38), tile, smoothstep(0, 0.14, y - 0.5 * abs(2 * x - 1) ** 4))


def sail(u, v):
    is_batten = u > 0.9 or abs(v * 6 - round(v * 6)) < 0.13
    if u < 0.62:
        return (236, 218, 188) if is_batten else (255, 250, 236)
    return (*WOOD, 255 if is_batten else 0)


def silk(u, v):
    if 0.36 < v + 0.05 * abs(2 * (2 * u % 1) - 1) < 0.47:
        return 36, 120, 150
    return scaled((238, 76, 62) if u < 0.5 else (255, 240, 214), 0.88 + 0.12 * sin(pi * (2 * u % 1)))


def ripples(u, v):
    streak = sin(tau * (4 * u + 0.25 * sin(tau * v))) * sin(tau * (2 * v + 0.6 * sin(tau * 3 * u)))
    return mix((206, 226, 240), WHITE, smoothstep(0.35, 0.7, streak))


if __name__ == "__main__":
    for model in island, sails, balloon, cloud:
        model().save(f"{model.__name__}.obj")
    for texture in stone, shingles, sail, silk, ripples:
        save_png(f"{texture.__name__}.png", 128, texture)
