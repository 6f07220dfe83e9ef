//! The encodings in which editors save a file. encoding_rs would bring 200 KiB of others along.

/// Bytes 0x80 to 0x9f of Windows-1252. The others are as in Unicode.
const WINDOWS_EXTRAS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Windows1252,
}

impl Encoding {
    /// With the bytes that follow any byte order mark.
    pub fn of(bytes: &[u8]) -> (Self, &[u8]) {
        match bytes {
            [0xef, 0xbb, 0xbf, rest @ ..] => (Self::Utf8, rest),
            [0xff, 0xfe, rest @ ..] => (Self::Utf16Le, rest),
            [0xfe, 0xff, rest @ ..] => (Self::Utf16Be, rest),
            // TOML starts with an ASCII character, so in UTF-16 one of the first two bytes is zero.
            [1..=127, 0, ..] => (Self::Utf16Le, bytes),
            [0, 1..=127, ..] => (Self::Utf16Be, bytes),
            _ if str::from_utf8(bytes).is_ok() => (Self::Utf8, bytes),
            _ => (Self::Windows1252, bytes),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::Windows1252 => "Windows-1252",
        }
    }

    /// The error is the text up to the damage.
    pub fn decode(self, bytes: &[u8]) -> Result<String, String> {
        match self {
            Self::Utf8 => from_utf8(bytes),
            Self::Utf16Le => from_utf16(bytes, u16::from_le_bytes),
            Self::Utf16Be => from_utf16(bytes, u16::from_be_bytes),
            Self::Windows1252 => Ok(bytes.iter().copied().map(from_windows_1252).collect()),
        }
    }
}

fn from_utf8(bytes: &[u8]) -> Result<String, String> {
    let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    if text.len() == bytes.len() { Ok(text.into()) } else { Err(text.into()) }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
    if 2 * text.encode_utf16().count() == bytes.len() { Ok(text) } else { Err(text) }
}

fn from_windows_1252(byte: u8) -> char {
    let extra = byte.checked_sub(0x80).and_then(|at| WINDOWS_EXTRAS.chars().nth(at.into()));
    extra.unwrap_or(byte.into())
}

#[test]
fn any_bytes_read_as_encoding_rs_reads_them() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..5000 {
        let bytes: Vec<_> = (0..random.usize(..7)).map(|_| random.u8(..)).collect();
        for ours in [Encoding::Utf8, Encoding::Utf16Le, Encoding::Utf16Be, Encoding::Windows1252] {
            let theirs = encoding_rs::Encoding::for_label(ours.name().as_bytes()).unwrap();
            let expected = theirs.decode_without_bom_handling_and_without_replacement(&bytes);
            assert_eq!(ours.decode(&bytes).ok().as_deref(), expected.as_deref(), "{bytes:x?}");
        }
    }
}
