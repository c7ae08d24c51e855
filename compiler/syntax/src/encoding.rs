//! Between the bytes of a file, as people save it, and its text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The encoding that a byte order mark or the first character shows, and the length of the mark.
fn detect(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// Bytes that are not UTF-8 are read as Windows-1252, one by one, so that a stray one spoils nothing else.
fn characters(bytes: &[u8]) -> String {
    let (encoding, mark) = detect(bytes);
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    match str::from_utf8(&bytes[mark..]) {
        Ok(valid) => text.push_str(valid),
        Err(_) => bytes[mark..].utf8_chunks().for_each(|chunk| {
            text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
        }),
    }
    text
}

/// The text of a file, with `\n` at the end of each line.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = characters(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// A file's new text, with the encoding, byte order mark and line endings of the `original`.
/// There is no answer if saving the original's own text in that way would change its characters' bytes.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = detect(original);
    let encode = |text: &str| -> Vec<u8> {
        match encoding {
            _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ if str::from_utf8(original).is_ok() => text.into(),
            _ => WINDOWS_1252.encode(text).0.into(),
        }
    };
    let old = characters(original);
    let text = if old.contains("\r\n") { &text.replace('\n', "\r\n") } else { text };
    (encode(&old) == original[mark..]).then(|| [&original[..mark], &encode(text)].concat())
}
