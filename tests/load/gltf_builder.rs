//! Writes small glTF files for the tests.

use base64::Engine;
use rastrum::prelude::*;
use serde_json::{Value, json};

pub const FLOAT: u32 = 5126;
pub const BYTE: u32 = 5121;
pub const SHORT: u32 = 5123;

#[derive(Clone)]
pub struct Gltf {
    pub json: Value,
    pub data: Vec<u8>,
}

impl Gltf {
    /// One node, with one mesh of these positions: accessor 0.
    pub fn of(positions: &[Vec3]) -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "name": "shape", "mesh": 0 }],
            "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
            "accessors": [],
            "bufferViews": [],
        });
        let mut gltf = Self { json, data: Vec::new() };
        gltf.accessor("VEC3", FLOAT, positions);
        gltf
    }

    pub fn triangle() -> Self {
        Self::of(&[Vec3::ZERO, Vec3::X, Vec3::Y])
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn view<T: bytemuck::Pod>(&mut self, values: &[T]) -> usize {
        let view = json!({ "buffer": 0, "byteOffset": self.data.len(), "byteLength": size_of_val(values) });
        self.data.extend(bytemuck::cast_slice(values));
        self.data.resize(self.data.len().next_multiple_of(4), 0);
        self.json["buffers"] = json!([{ "byteLength": self.data.len() }]);
        self.push("bufferViews", view)
    }

    pub fn accessor<T: bytemuck::Pod>(
        &mut self,
        shape: &str,
        component: u32,
        values: &[T],
    ) -> usize {
        let view = self.view(values);
        self.push("accessors", json!({ "bufferView": view, "type": shape, "componentType": component, "count": values.len() }))
    }

    pub fn attribute<T: bytemuck::Pod>(
        &mut self,
        name: &str,
        shape: &str,
        component: u32,
        values: &[T],
    ) {
        let accessor = self.accessor(shape, component, values);
        self.primitive()["attributes"][name] = json!(accessor);
    }

    pub fn indices(&mut self, indices: &[u16]) {
        let accessor = self.accessor("SCALAR", SHORT, indices);
        self.primitive()["indices"] = json!(accessor);
    }

    /// Gives the primitive UVs and this material. Texture 0 is the image file.
    pub fn material(&mut self, material: Value, image: &[u8]) {
        self.attribute("TEXCOORD_0", "VEC2", FLOAT, &[Vec2::ZERO, Vec2::X, Vec2::Y]);
        self.json["images"] = json!([{ "bufferView": self.view(image) }]);
        self.json["textures"] = json!([{ "source": 0 }]);
        self.json["materials"] = json!([material]);
        self.primitive()["material"] = json!(0);
    }

    /// Adds a clip of one channel.
    pub fn clip<const N: usize>(
        &mut self,
        name: &str,
        (node, path): (usize, &str),
        interpolation: &str,
        times: &[f32],
        values: &[[f32; N]],
    ) {
        let input = self.accessor("SCALAR", FLOAT, times);
        let output = self.accessor(["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1], FLOAT, values);
        self.push(
            "animations",
            json!({
                "name": name,
                "samplers": [{ "input": input, "output": output, "interpolation": interpolation }],
                "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }],
            }),
        );
    }

    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let items = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([]));
        let items = items.as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [
            *b"glTF",
            word(2),
            word(28 + text.len() + self.data.len()),
            word(text.len()),
            *b"JSON",
        ];
        [header.as_flattened(), &text, &word(self.data.len()), b"BIN\0", &self.data].concat()
    }

    /// The JSON alone, with its buffer at `uri`.
    pub fn text(&self, uri: &str) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"][0]["uri"] = json!(uri);
        json.to_string().into_bytes()
    }

    pub fn try_load(&self) -> Result<Model, rastrum::Error> {
        Model::decode("model.glb", &self.glb(), &[])
    }

    #[track_caller]
    pub fn load(&self) -> Model {
        self.try_load().unwrap()
    }

    /// A triangle on two joints: its first corner follows `hip`, its second `knee`, and its third
    /// both equally. The knee stands one unit up.
    pub fn leg() -> Self {
        let mut gltf = Self::triangle();
        gltf.attribute("NORMAL", "VEC3", FLOAT, &[Vec3::X; 3]);
        gltf.attribute("JOINTS_0", "VEC4", BYTE, &[[0u8, 1, 9, 9]; 3]);
        gltf.attribute(
            "WEIGHTS_0",
            "VEC4",
            BYTE,
            &[[255u8, 0, 0, 0], [0, 255, 0, 0], [9, 9, 0, 0]],
        );
        gltf.push("nodes", json!({ "name": "hip", "children": [2] }));
        gltf.push("nodes", json!({ "name": "knee", "translation": [0, 1, 0] }));
        let matrices =
            gltf.accessor("MAT4", FLOAT, &[Mat4::IDENTITY, Mat4::from_translation(Vec3::NEG_Y)]);
        gltf.push("skins", json!({ "joints": [1, 2], "inverseBindMatrices": matrices }));
        gltf.json["nodes"][0]["skin"] = json!(0);
        gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
        gltf
    }
}

pub fn data_uri(bytes: &[u8]) -> String {
    let encoded = base64::engine::general_purpose::STANDARD.encode(bytes);
    format!("data:application/octet-stream;base64,{encoded}")
}
