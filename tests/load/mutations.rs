//! Files of every format with random damage give an error that names them, or a model.

use rastrum::LoadOptions;

use crate::{ply, stl};

/// Loads damaged copies of a file. The same ones are tried in every run.
pub fn load_damaged_copies(file: &[u8], companions: &[(&str, &[u8])]) {
    const BYTES: &[u8] = b"\x00\x01\x7f\x80\xff\n -.0139e";
    let options = LoadOptions::default().with_memory_budget(32 << 20);
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let mut below = |end: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % end
    };
    let mut refused = 0;
    for _ in 0..1000 {
        let mut files = Vec::from_iter(companions.iter().map(|(_, bytes)| bytes.to_vec()));
        files.push(file.to_vec());
        let target = below(files.len());
        let target = &mut files[target];
        for _ in 0..=below(3) {
            let at = below(target.len());
            match below(8) {
                0 => target.insert(at, BYTES[below(BYTES.len())]),
                1 => _ = target.remove(at),
                2..5 => target[at] = BYTES[below(BYTES.len())],
                _ => target[at] ^= 1 << below(8),
            }
        }
        let named = companions.iter().zip(&files).map(|(&(name, _), bytes)| (name, &bytes[..]));
        match options.decode("damaged", &files[companions.len()], &Vec::from_iter(named)) {
            Ok(model) => {
                assert!(model.parts().iter().all(|part| !part.mesh.positions().is_empty()))
            }
            Err(error) => {
                assert!(error.to_string().starts_with("damaged"), "{error}");
                refused += 1;
            }
        }
    }
    assert!((1..1000).contains(&refused), "{refused} were refused");
}

#[test]
fn damaged_ply_never_panics() {
    ply::FORMATS.into_iter().for_each(|format| load_damaged_copies(&ply::sample(format), &[]));
}

#[test]
fn damaged_stl_never_panics() {
    load_damaged_copies(&stl::binary(b"solid"), &[]);
    load_damaged_copies(stl::text("pièce").as_bytes(), &[]);
    load_damaged_copies(stl::text("pièce").replace('\n', " ").as_bytes(), &[]);
}
