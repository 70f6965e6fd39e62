#!/usr/bin/env python3
"""Writes koi.glb: a fish that faces -Z, a spine of joints, and the clips Swim and Roll."""

import json
import struct
from math import cos, pi, sin, tau
from pathlib import Path

JOINTS, FIRST_JOINT, JOINT_GAP = 6, -0.6, 0.34
RINGS, SIDES, KEYS = 28, 16, 24
WHITE, ORANGE, BLACK = (0.95, 0.9, 0.82), (0.95, 0.13, 0.01), (0.01, 0.01, 0.02)
positions, colors, indices = [], [], []


def grid(rows):
    """Joins rows of (position, colour) with triangles."""
    first, width = len(positions), len(rows[0])
    for position, color in (corner for row in rows for corner in row):
        positions.append(position)
        colors.append(color)
    for row in range(len(rows) - 1):
        for corner in (first + row * width + column for column in range(width - 1)):
            below = corner + width
            indices.extend([corner, corner + 1, below + 1, corner, below + 1, below])


def skin(along, angle):
    radius = 0.24 * sin(pi * along**0.62) ** 0.7 + 0.035 * along if along < 1 else 0.0
    x, y, z = radius * cos(angle), radius * sin(angle), 1.7 * along - 0.9
    patch = sin(10 * z + 2.5 * sin(9 * x + 1) + 2) + 3.5 * y
    return (x, y, z), ORANGE if patch > 0.3 else WHITE


def fin(root, direction):
    """A fan of rays. `direction` takes -1 to 1 across it."""
    rays = [direction(ray / 4 - 1) for ray in range(9)]
    grid([
        [(tuple(p + d * reach for p, d in zip(root, ray)), color) for ray in rays]
        for reach, color in [(0.05, ORANGE), (0.55, (0.95, 0.55, 0.3)), (1, WHITE)]
    ])


def eye(side):
    def point(down, around):
        x, y, z = sin(down) * cos(around), cos(down), sin(down) * sin(around)
        return (0.135 * side + 0.035 * x, 0.09 + 0.035 * y, -0.74 + 0.035 * z), BLACK

    grid([[point(pi * row / 4, tau * column / 6) for column in range(7)] for row in range(5)])


grid([
    [skin(ring / RINGS, tau * side / SIDES - pi / 2) for side in range(SIDES + 1)]
    for ring in range(RINGS + 1)
])
fin((0, 0, 0.68), lambda t: (0.3 * t, 0.12 * t * t, 0.42 + 0.24 * abs(t)))
fin((0, 0.15, -0.2), lambda t: (0, 0.22 * cos(0.7 + 0.8 * t), 0.3 + 0.3 * t))
for side in -1, 1:
    eye(side)
    for z, size in (-0.5, 0.42), (0.1, 0.26):
        fin((0.13 * side, -0.05, z),
            lambda t: (side * size * cos(0.7 + 0.45 * t), -0.04, size * sin(0.7 + 0.45 * t)))

binary, views, accessors = bytearray(), [], []


def accessor(kind, code, items, **extra):
    """Stores tuples of floats ("f"), bytes ("B") or shorts ("H"), and returns their index."""
    data = b"".join(struct.pack(f"<{len(item)}{code}", *item) for item in items)
    views.append({"buffer": 0, "byteOffset": len(binary), "byteLength": len(data)})
    binary.extend(data + bytes(-len(data) % 4))
    component = {"f": 5126, "B": 5121, "H": 5123}[code]
    accessors.append({"bufferView": len(views) - 1, "componentType": component, "type": kind,
                      "count": len(items), **extra})
    return len(accessors) - 1


def bounded(kind, items):
    # Multiples of 1/4096 are the same in the JSON and as 32-bit floats.
    items = [[round(value * 4096) / 4096 for value in item] for item in items]
    axes = list(zip(*items))
    return accessor(kind, "f", items, min=list(map(min, axes)), max=list(map(max, axes)))


def bones(z):
    """The two joints that move a vertex, and their weights."""
    along = min(max((z - FIRST_JOINT) / JOINT_GAP - 0.5, 0), JOINTS - 1)
    joint = min(int(along), JOINTS - 2)
    share = round(255 * (along - joint))
    return (joint, joint + 1, 0, 0), (255 - share, share, 0, 0)


def clip(name, roll):
    """A wave runs down the spine, while the first joint turns by `roll` about it."""
    phases = [key / KEYS for key in range(KEYS + 1)]
    times = bounded("SCALAR", [(phase,) for phase in phases])

    def rotation(joint, phase):
        yaw = (0.14 + 0.06 * joint) * sin(tau * phase - 0.9 * joint) / 2
        bank = roll * phase * phase * (3 - 2 * phase) / 2 if joint == 0 else 0
        return -sin(bank) * sin(yaw), cos(bank) * sin(yaw), sin(bank) * cos(yaw), cos(bank) * cos(yaw)

    joints = range(JOINTS)
    tracks = [accessor("VEC4", "f", [rotation(j, phase) for phase in phases]) for j in joints]
    return {
        "name": name,
        "samplers": [{"input": times, "output": track} for track in tracks],
        "channels": [{"sampler": j, "target": {"node": j, "path": "rotation"}} for j in joints],
    }


def normals():
    """The sum of the normals of the triangles at each vertex, made a unit long."""
    sums = [[0, 1e-9, 0] for _ in positions]
    for corners in zip(indices[::3], indices[1::3], indices[2::3]):
        a, b, c = (positions[corner] for corner in corners)
        u, v = ([q - p for p, q in zip(a, end)] for end in (b, c))
        for corner in corners:
            for axis in range(3):
                sums[corner][axis] += u[axis - 2] * v[axis - 1] - u[axis - 1] * v[axis - 2]
    return [[value / sum(v * v for v in total) ** 0.5 for value in total] for total in sums]


joints, weights = zip(*(bones(z) for _, _, z in positions))
color_bytes = [[round(255 * channel) for channel in (*color, 1)] for color in colors]
attributes = {
    "POSITION": bounded("VEC3", positions),
    "NORMAL": accessor("VEC3", "f", normals()),
    "COLOR_0": accessor("VEC4", "B", color_bytes, normalized=True),
    "JOINTS_0": accessor("VEC4", "B", joints),
    "WEIGHTS_0": accessor("VEC4", "B", weights, normalized=True),
}
triangles = accessor("SCALAR", "H", [(index,) for index in indices])
spine = [{"translation": [0, 0, JOINT_GAP if j else FIRST_JOINT]} for j in range(JOINTS)]
for j, joint in enumerate(spine[:-1]):
    joint["children"] = [j + 1]
unbind = [(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -FIRST_JOINT - j * JOINT_GAP, 1)
          for j in range(JOINTS)]
document = {
    "asset": {"version": "2.0"},
    "scene": 0,
    "scenes": [{"nodes": [0, JOINTS]}],
    "nodes": [*spine, {"name": "Koi", "mesh": 0, "skin": 0}],
    "meshes": [{"primitives": [{"attributes": attributes, "indices": triangles, "material": 0}]}],
    "materials": [{"doubleSided": True,
                   "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.35}}],
    "skins": [{"joints": list(range(JOINTS)), "inverseBindMatrices": accessor("MAT4", "f", unbind)}],
    "animations": [clip("Swim", 0), clip("Roll", tau)],
    "accessors": accessors,
    "bufferViews": views,
    "buffers": [{"byteLength": len(binary)}],
}
text = json.dumps(document, separators=(",", ":")).encode()
text += b" " * (-len(text) % 4)
chunks = struct.pack("<I4s", len(text), b"JSON") + text
chunks += struct.pack("<I4s", len(binary), b"BIN") + binary
header = struct.pack("<4sII", b"glTF", 2, 12 + len(chunks))
(Path(__file__).parent / "koi.glb").write_bytes(header + chunks)
