//! One pass over a file's JSON before it is parsed, to measure it and to respell whole numbers.

use std::fmt::Write;

use crate::error::Error;
use crate::load::budget::Budget;

/// Upper estimates of what an object and any other value take once they are parsed.
const BYTES_PER_OBJECT: u64 = 1024;
const BYTES_PER_VALUE: u64 = 64;

/// Charges for parsing `text`, and returns it with `6.0` and `6e0` written as `6`. glTF allows
/// those for an integer, and `gltf-json` does not. Padding keeps the columns that errors name.
pub(super) fn prepare(text: &str, budget: &Budget) -> Result<String, Error> {
    // The copy made here, and the strings that the parser takes from it.
    budget.charge_each("its JSON", text.len(), 2)?;
    let bytes = text.as_bytes();
    let mut output = String::with_capacity(text.len());
    let mut cost = 0;
    let mut copied = 0;
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        match byte {
            b'{' => cost += BYTES_PER_OBJECT,
            b'[' | b',' => cost += BYTES_PER_VALUE,
            b'"' => at = end_of_string(bytes, at),
            b'-' | b'0'..=b'9' => {
                let in_number = |byte: &&u8| byte.is_ascii_digit() || b".eE+-".contains(byte);
                at += bytes[at..].iter().take_while(in_number).count();
                if let Some(whole) = whole_number(&text[start..at]) {
                    output.push_str(&text[copied..start]);
                    _ = write!(output, "{whole:<width$}", width = (at - start).min(64));
                    copied = at;
                }
            }
            _ => {}
        }
    }
    output.push_str(&text[copied..]);
    budget.charge("its JSON", cost)?;
    Ok(output)
}

/// The index after the quote that ends a string.
fn end_of_string(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    bytes.len()
}

/// The value of a number that is whole and not negative, but is not written as an integer.
fn whole_number(number: &str) -> Option<u32> {
    if number.starts_with('-') || !number.contains(['.', 'e', 'E']) {
        return None;
    }
    let value: f64 = number.parse().ok()?;
    Some(value as u32).filter(|&whole| f64::from(whole) == value)
}
