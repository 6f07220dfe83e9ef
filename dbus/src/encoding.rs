//! Guesses the encoding of text, and decodes it.
//!
//! The daemon uses this for configuration files, and lumenctl for standard input. It covers the
//! four encodings in which editors and shells write text. encoding_rs would add 200 KiB of others
//! to each program, so only the tests use that, as a reference.

/// The characters for the bytes 0x80 to 0x9f of Windows-1252. Any other byte is its own code point.
const WINDOWS_EXTRAS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// A text encoding that can be told from the bytes alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8.
    Utf8,
    /// Little-endian UTF-16, which Windows calls "Unicode".
    Utf16Le,
    /// Big-endian UTF-16.
    Utf16Be,
    /// Windows-1252, in which any bytes are valid.
    Windows1252,
}

impl Encoding {
    /// Guesses the encoding of a whole TOML file. Also returns the file without its byte order
    /// mark.
    pub fn of(bytes: &[u8]) -> (Self, &[u8]) {
        match (bytes, Self::utf16_of(bytes)) {
            ([0xef, 0xbb, 0xbf, rest @ ..], _) => (Self::Utf8, rest),
            ([0xff, 0xfe, rest @ ..] | [0xfe, 0xff, rest @ ..], Some(utf16)) => (utf16, rest),
            // TOML starts with an ASCII character, so a file that starts otherwise is not UTF-16.
            ([0..=0x7f, 0..=0x7f, ..], Some(utf16)) => (utf16, bytes),
            _ => (Self::utf8_or_windows_1252(bytes, false), bytes),
        }
    }

    /// Recognizes UTF-16 by the first two bytes of a text. Those are a byte order mark, or else a
    /// Latin-1 character, of which one byte is zero.
    pub fn utf16_of(start: &[u8]) -> Option<Self> {
        match start {
            [0xff, 0xfe, ..] | [1..=0x7f | 0xa0..=0xff, 0, ..] => Some(Self::Utf16Le),
            [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => Some(Self::Utf16Be),
            _ => None,
        }
    }

    /// Guesses the encoding of text that is not UTF-16: UTF-8 if it is valid as that, and otherwise
    /// Windows-1252. Text that `is_truncated` may end in the middle of a UTF-8 character.
    pub fn utf8_or_windows_1252(bytes: &[u8], is_truncated: bool) -> Self {
        match str::from_utf8(bytes) {
            Err(error) if error.error_len().is_some() || !is_truncated => Self::Windows1252,
            _ => Self::Utf8,
        }
    }

    /// The encoding's usual name, such as `UTF-16LE`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::Windows1252 => "Windows-1252",
        }
    }

    /// Decodes `bytes`. If they are malformed, the error holds the text before the first fault.
    pub fn decode(self, bytes: &[u8]) -> Result<String, String> {
        match self {
            Self::Utf8 => from_utf8(bytes),
            Self::Utf16Le => from_utf16(bytes, u16::from_le_bytes),
            Self::Utf16Be => from_utf16(bytes, u16::from_be_bytes),
            Self::Windows1252 => Ok(bytes.iter().copied().map(from_windows_1252).collect()),
        }
    }

    /// Decodes `bytes`, with U+FFFD in place of each malformed sequence.
    pub fn decode_lossy(self, bytes: &[u8]) -> String {
        match self {
            Self::Utf8 => String::from_utf8_lossy(bytes).into(),
            Self::Utf16Le => from_utf16_lossy(bytes, u16::from_le_bytes),
            Self::Utf16Be => from_utf16_lossy(bytes, u16::from_be_bytes),
            Self::Windows1252 => bytes.iter().copied().map(from_windows_1252).collect(),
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

fn from_utf16_lossy(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<_> = pairs.iter().copied().map(unit).collect();
    let mut text = String::from_utf16_lossy(&units);
    // A high surrogate and an odd byte after it are one truncated character, and get one U+FFFD.
    if !odd_byte.is_empty() && !matches!(units.last(), Some(0xd800..=0xdbff)) {
        text.push(char::REPLACEMENT_CHARACTER);
    }
    text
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
            let lossy = theirs.decode_without_bom_handling(&bytes).0;
            assert_eq!(ours.decode_lossy(&bytes), lossy, "{bytes:x?}");
        }
    }
}

#[test]
fn a_file_is_utf16_only_with_a_byte_order_mark_or_an_ascii_start() {
    let cases: [(&[u8], Encoding, &[u8]); 9] = [
        (b"", Encoding::Utf8, b""),
        (b"\xef\xbb\xbf\xe9", Encoding::Utf8, b"\xe9"),
        (b"\xff\xfe#\0", Encoding::Utf16Le, b"#\0"),
        (b"\xfe\xff\0#", Encoding::Utf16Be, b"\0#"),
        (b"#\0", Encoding::Utf16Le, b"#\0"),
        (b"\0#", Encoding::Utf16Be, b"\0#"),
        (b"\xe9\0", Encoding::Windows1252, b"\xe9\0"),
        (b"\0\xe9", Encoding::Windows1252, b"\0\xe9"),
        (b"#\xc3", Encoding::Windows1252, b"#\xc3"),
    ];
    for (file, encoding, rest) in cases {
        assert_eq!(Encoding::of(file), (encoding, rest), "{file:x?}");
    }
}

#[test]
fn truncated_utf8_is_still_utf8() {
    assert_eq!(Encoding::utf8_or_windows_1252(b"a\xc3", true), Encoding::Utf8);
    assert_eq!(Encoding::utf8_or_windows_1252(b"\xc3a", true), Encoding::Windows1252);
}
