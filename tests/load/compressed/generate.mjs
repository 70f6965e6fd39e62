// Writes the compressed files in this folder with the formats' own encoders. The tests know what
// went in, and repeat the formulas below.
//
//     npm install --no-save draco3dgltf meshoptimizer ktx2-encoder sharp && node generate.mjs

import fs from "node:fs";
import draco from "draco3dgltf";
import { encodeToKTX2 } from "ktx2-encoder";
import { MeshoptEncoder as meshopt } from "meshoptimizer";
import sharp from "sharp";

// A bumpy sheet, with more vertices than one block of meshopt holds.
const SIDE = 18;
const COUNT = SIDE * SIDE;
const unit = (vector) => vector.map((value) => value / Math.hypot(...vector));
const each = (value) =>
  new Float32Array([...Array(COUNT).keys()].flatMap((at) => value(at % SIDE, Math.floor(at / SIDE))));
const position = (x, y) => [x, y, ((x * y) % 5) / 8];
const normal = (x, y) => unit([x - 8, y - 8, 8 - x / 2 - y / 4]);
const uv = (x, y) => [x / 17, y / 17];
const color = (x, y) => [1 - x / 34, 1 - y / 34, 0.75, 1];

// The cells are in two passes, so that triangles follow their neighbours in some places only.
const cells = [...Array(COUNT - SIDE).keys()].filter((at) => at % SIDE < SIDE - 1);
const order = [...cells.filter((at) => at % 7), ...cells.filter((at) => at % 7 == 0).reverse()];
const triangles = new Uint32Array(
  order.flatMap((at) => [at, at + 1, at + SIDE, at + 1, at + SIDE + 1, at + SIDE]),
);

const bytes = (array) => new Uint8Array(array.buffer);

function write(name, extension, data, parts) {
  const json = {
    asset: { version: "2.0" },
    extensionsUsed: [extension],
    extensionsRequired: [extension],
    nodes: [{ mesh: 0 }],
    materials: [{ pbrMetallicRoughness: { metallicFactor: 0 }, doubleSided: true }],
    ...parts,
  };
  json.buffers = [{ uri: `${name}.bin`, byteLength: data.length }, ...(parts.buffers ?? [])];
  fs.writeFileSync(`${name}.gltf`, JSON.stringify(json) + "\n");
  fs.writeFileSync(`${name}.bin`, data);
}

async function writeDraco(name, method) {
  const module = await draco.createEncoderModule();
  const builder = new module.MeshBuilder();
  const mesh = new module.Mesh();
  builder.AddFacesToMesh(mesh, triangles.length / 3, triangles);
  const colors = Uint8Array.from(each(color), (value) => Math.round(value * 255));
  const ids = {
    TEXCOORD_0: builder.AddFloatAttribute(mesh, module.TEX_COORD, COUNT, 2, each(uv)),
    POSITION: builder.AddFloatAttribute(mesh, module.POSITION, COUNT, 3, each(position)),
    NORMAL: builder.AddFloatAttribute(mesh, module.NORMAL, COUNT, 3, each(normal)),
    COLOR_0: builder.AddUInt8Attribute(mesh, module.COLOR, COUNT, 4, colors),
  };
  const encoder = new module.Encoder();
  encoder.SetSpeedOptions(0, 0);
  encoder.SetEncodingMethod(module[method]);
  for (const kind of ["POSITION", "NORMAL", "TEX_COORD"]) encoder.SetAttributeQuantization(module[kind], 12);
  const output = new module.DracoInt8Array();
  const length = encoder.EncodeMeshToDracoBuffer(mesh, output);
  const extension = "KHR_draco_mesh_compression";
  const primitive = {
    attributes: { POSITION: 0, NORMAL: 1, TEXCOORD_0: 2, COLOR_0: 3 },
    indices: 4,
    material: 0,
    extensions: { [extension]: { bufferView: 0, attributes: ids } },
  };
  write(name, extension, Uint8Array.from({ length }, (_, at) => output.GetValue(at)), {
    bufferViews: [{ buffer: 0, byteLength: length }],
    accessors: [
      ...["VEC3", "VEC3", "VEC2"].map((type) => ({ type, componentType: 5126, count: COUNT })),
      { type: "VEC4", componentType: 5121, normalized: true, count: COUNT },
      { type: "SCALAR", componentType: 5125, count: triangles.length },
    ],
    meshes: [{ primitives: [primitive] }],
  });
}

function writeMeshopt(name, extension, version) {
  const packed = [];
  const bufferViews = [];
  const accessors = [];
  let unpacked = 0;
  const add = (data, byteStride, mode, filter, accessor) => {
    const count = data.length / byteStride;
    const encoded =
      mode == "ATTRIBUTES"
        ? meshopt.encodeVertexBufferLevel(data, count, byteStride, 3, version)
        : meshopt.encodeGltfBuffer(data, count, byteStride, mode);
    const own = { buffer: 0, byteOffset: packed.length, byteLength: encoded.length };
    bufferViews.push({
      buffer: 1,
      byteOffset: unpacked,
      byteLength: data.length,
      byteStride: mode == "ATTRIBUTES" ? byteStride : undefined,
      extensions: { [extension]: { ...own, byteStride, count, mode, filter } },
    });
    packed.push(...encoded, ...Array(-encoded.length & 3).fill(0));
    unpacked += data.length;
    return accessors.push({ bufferView: bufferViews.length - 1, count, ...accessor }) - 1;
  };
  const attribute = (data, stride, filter, type, componentType) =>
    add(data, stride, "ATTRIBUTES", filter, { type, componentType, normalized: componentType != 5126 });
  const positions = meshopt.encodeFilterExp(each(position), COUNT, 12, 16);
  const normals = each((x, y) => [...normal(x, y), 0]);
  const colors = Uint8Array.from(each(color), (value) => Math.round(value * 255));
  const attributes = {
    POSITION: attribute(positions, 12, "EXPONENTIAL", "VEC3", 5126),
    NORMAL: version
      ? attribute(meshopt.encodeFilterOct(normals, COUNT, 8, 12), 8, "OCTAHEDRAL", "VEC3", 5122)
      : attribute(meshopt.encodeFilterOct(normals, COUNT, 4, 8), 4, "OCTAHEDRAL", "VEC3", 5120),
    TEXCOORD_0: attribute(bytes(each(uv)), 8, undefined, "VEC2", 5126),
    COLOR_0: version
      ? attribute(meshopt.encodeFilterColor(each(color), COUNT, 8, 10), 8, "COLOR", "VEC4", 5123)
      : attribute(colors, 4, "NONE", "VEC4", 5121),
  };
  const indices = version
    ? add(bytes(triangles), 4, "INDICES", undefined, { type: "SCALAR", componentType: 5125 })
    : add(bytes(Uint16Array.from(triangles)), 2, "TRIANGLES", undefined, { type: "SCALAR", componentType: 5123 });

  // Each key has its largest component in another place.
  const keys = [0, 1, 2, 3].flatMap((key) => unit([1, -2, 3, 4].with(key, 9)));
  const rotations = meshopt.encodeFilterQuat(new Float32Array(keys), 4, 8, 14);
  const sampler = {
    input: attribute(bytes(new Float32Array([0, 1, 2, 3])), 4, undefined, "SCALAR", 5126),
    output: attribute(rotations, 8, "QUATERNION", "VEC4", 5122),
  };
  write(name, extension, Uint8Array.from(packed), {
    buffers: [{ byteLength: unpacked, extensions: { [extension]: { fallback: true } } }],
    bufferViews,
    accessors,
    meshes: [{ primitives: [{ attributes, indices, material: 0 }] }],
    animations: [{ samplers: [sampler], channels: [{ sampler: 0, target: { node: 0, path: "rotation" } }] }],
  });
}

// Four quarters: red, green, blue, and a white that is half clear.
async function writeImages() {
  const size = { width: 32, height: 24 };
  const quarters = [[200, 40, 40, 255], [40, 200, 40, 255], [40, 40, 200, 255], [240, 240, 240, 128]];
  const quarter = (at) => quarters[(at % 32 >= 16) + 2 * (at >= 32 * 12)];
  const data = new Uint8Array([...Array(32 * 24).keys()].flatMap(quarter));
  for (const [name, isUASTC] of [["etc1s", false], ["uastc", true]]) {
    const imageDecoder = async () => ({ ...size, data });
    const options = { isUASTC, needSupercompression: isUASTC, generateMipmap: true, imageDecoder };
    fs.writeFileSync(`${name}.ktx2`, await encodeToKTX2(data, options));
  }
  for (const [name, lossless] of [["lossy", false], ["lossless", true]]) {
    await sharp(data, { raw: { ...size, channels: 4 } }).webp({ lossless, quality: 95 }).toFile(`${name}.webp`);
  }
}

await meshopt.ready;
await writeDraco("draco-edgebreaker", "MESH_EDGEBREAKER_ENCODING");
await writeDraco("draco-sequential", "MESH_SEQUENTIAL_ENCODING");
writeMeshopt("meshopt-ext", "EXT_meshopt_compression", 0);
writeMeshopt("meshopt-khr", "KHR_meshopt_compression", 1);
await writeImages();
