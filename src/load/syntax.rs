//! What the text formats have in common: lines, statements, comments, names and numbers.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

/// A line of a file, for messages.
#[derive(Clone, Copy)]
pub(super) struct FileLine<'a>(pub &'a Path, pub usize);

impl fmt::Display for FileLine<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} line {}", self.0.display(), self.1)
    }
}

/// The lines of a text with any line ends, trimmed, and numbered from 1.
pub(super) fn lines(text: &str) -> Lines<'_> {
    Lines { rest: text, count: 0, ended: false }
}

pub(super) struct Lines<'a> {
    rest: &'a str,
    count: usize,
    /// Whether the latest had a line end.
    ended: bool,
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        let end = self.rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r'));
        self.ended = end.is_some();
        if self.rest.is_empty() {
            return None;
        }
        let (line, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        // CR CR LF is what a second conversion to Windows line ends leaves.
        let mut endings = ["\r\r\n", "\r\n", "\n", "\r"].into_iter();
        self.rest = endings.find_map(|ending| rest.strip_prefix(ending)).unwrap_or(rest);
        self.count += 1;
        Some((self.count, line.trim_matches(is_blank)))
    }
}

/// The statements of an OBJ or MTL file: lines, joined where they end in a backslash, without the
/// blank ones and those that are all comment.
pub(super) struct Statements<'a>(Lines<'a>);

pub(super) struct Statement<'a> {
    /// Where it starts, from 1.
    pub line: usize,
    /// Whether the file ends before the line does.
    pub unterminated: bool,
    text: Cow<'a, str>,
}

impl<'a> Statements<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(lines(text))
    }

    pub fn bytes_left(&self) -> usize {
        self.0.rest.len()
    }
}

impl<'a> Iterator for Statements<'a> {
    type Item = Statement<'a>;

    fn next(&mut self) -> Option<Statement<'a>> {
        let (line, first) = self.0.find(|(_, line)| {
            !line.is_empty() && !line.starts_with('#') && !line.starts_with("//")
        })?;
        let mut text = Cow::from(first);
        let mut latest = first;
        // A backslash that ends a comment belongs to a Windows path.
        while latest.ends_with('\\') && without_comment(latest).len() == latest.len() {
            let joined = text.to_mut();
            joined.pop();
            (_, latest) = self.0.next().unwrap_or_default();
            joined.extend([" ", latest]);
        }
        Some(Statement { line, unterminated: !self.0.ended, text })
    }
}

impl Statement<'_> {
    /// The first word in lower case, and all that follows it.
    pub fn split(&self) -> (Cow<'_, str>, &str) {
        let (keyword, rest) = self.text.split_once(is_blank).unwrap_or((&self.text, ""));
        let is_lower = !keyword.bytes().any(|byte| byte.is_ascii_uppercase());
        let keyword = if is_lower { keyword.into() } else { keyword.to_ascii_lowercase().into() };
        (keyword, rest.trim_matches(is_blank))
    }
}

/// White space, and the invisible marks that editors and joined files leave behind.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{1a}' | '\u{200b}' | '\u{feff}')
}

/// The words of a statement that holds numbers, up to any comment.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    without_comment(text).split(is_blank).filter(|word| !word.is_empty())
}

fn without_comment(text: &str) -> &str {
    // Microsoft's C library prints `1.#QNAN` and `-1.#IND`.
    let in_number = |at: usize| {
        text[..at].ends_with(['.', ',']) && text[at + 1..].starts_with(['I', 'Q', 'S', 'J'])
    };
    let start = text.match_indices('#').map(|(at, _)| at).find(|&at| !in_number(at));
    &text[..start.unwrap_or(text.len())]
}

/// A name without its quotes or comment. `Material #25` is a name; `wood # oak` has a comment.
pub(super) fn name(text: &str) -> &str {
    for quote in ['"', '\''] {
        if let Some((inside, after)) = text.strip_prefix(quote).and_then(|t| t.split_once(quote))
            && words(after).next().is_none()
        {
            return inside;
        }
    }
    let stands_alone = |at: usize| {
        let neighbours = [text[..at].chars().next_back(), text[at + 1..].chars().next()];
        neighbours.into_iter().flatten().all(is_blank)
    };
    let comment = text.match_indices('#').map(|(at, _)| at).find(|&at| stands_alone(at));
    text[..comment.unwrap_or(text.len())].trim_matches(is_blank)
}

/// A name up to its first `#`, for when the whole of it matches nothing.
pub(super) fn before_hash(name: &str) -> &str {
    name.split('#').next().unwrap_or(name).trim_matches(is_blank)
}

/// A number in any of the spellings that exporters use. It may be infinite or NaN.
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| {
        let word = word.trim_end_matches([',', ';']).to_lowercase().replace('\u{2212}', "-");
        let unsigned = word.trim_start_matches(['+', '-']);
        if ["nan", "inf", "∞", "1.#", "1,#"].iter().any(|start| unsigned.starts_with(start)) {
            return Some(f64::NAN);
        }
        // C's `1.5f`, a decimal comma, and Fortran's `1.5d+03`.
        word.strip_suffix('f').unwrap_or(&word).replace(',', ".").replace('d', "e").parse().ok()
    })
}

/// A [`number`] that fits an `f32`.
pub(super) fn finite(word: &str) -> Option<f32> {
    number(word).map(|value| value as f32).filter(|value| value.is_finite())
}

/// Whether a word is a short run of digits, with at most a sign and a point. Nearly all are, and
/// they can be passed on without being parsed twice.
pub(super) fn is_plain_number(word: &str) -> bool {
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let digits = unsigned.bytes().filter(u8::is_ascii_digit).count();
    (1..30).contains(&digits) && digits + usize::from(unsigned.contains('.')) == unsigned.len()
}
