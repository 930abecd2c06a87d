//! Bytes to text and back, in the encodings that editors save.
//!
//! Decoding loses nothing, so encoding unchanged text gives the same bytes. Line ends are part of
//! the text and are never translated.

use encoding_rs::WINDOWS_1252;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Encoding {
    form: Form,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    /// It agrees with Latin-1 on every printable character.
    Windows1252,
}

/// The line of the first bad byte, in a file that is otherwise UTF-8 with accents or the like. To
/// read it as Windows-1252 would garble those.
pub fn line_of_stray_byte(bytes: &[u8]) -> Option<usize> {
    let valid = bytes.get(..std::str::from_utf8(bytes).err()?.valid_up_to())?;
    let wide = bytes
        .utf8_chunks()
        .flat_map(|chunk| chunk.valid().chars())
        .filter(|c| !c.is_ascii())
        .count();
    let is_utf8 = wide
        >= bytes
            .utf8_chunks()
            .filter(|chunk| !chunk.invalid().is_empty())
            .count()
        && !bytes.contains(&0);
    is_utf8.then(|| valid.split(|byte| *byte == b'\n').count())
}

impl Encoding {
    /// `None` if the bytes are not text.
    pub fn decode(bytes: &[u8]) -> Option<(String, Encoding)> {
        let (form, mut text) = match bytes {
            [0xff, 0xfe, ..] | [1..0x80, 0, ..] => {
                (Form::Utf16Little, decode_utf16(bytes, u16::from_le_bytes)?)
            }
            [0xfe, 0xff, ..] | [0, 1..0x80, ..] => {
                (Form::Utf16Big, decode_utf16(bytes, u16::from_be_bytes)?)
            }
            _ => match str::from_utf8(bytes) {
                Ok(text) => (Form::Utf8, text.to_owned()),
                Err(_) if bytes.starts_with(b"\xef\xbb\xbf") => return None,
                Err(_) => {
                    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
                    (Form::Windows1252, text.into_owned())
                }
            },
        };
        let has_mark = text.starts_with(BYTE_ORDER_MARK);
        if has_mark {
            text.remove(0);
        }
        (!is_binary(&text)).then_some((text, Encoding { form, has_mark }))
    }

    /// `None` if the text has a character that this encoding lacks.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let mark = self.has_mark.then_some(BYTE_ORDER_MARK);
        let text = mark.map(String::from).unwrap_or_default() + text;
        match self.form {
            Form::Utf8 => Some(text.into_bytes()),
            Form::Utf16Little => Some(text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            Form::Utf16Big => Some(text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            Form::Windows1252 => {
                let (bytes, _, has_losses) = WINDOWS_1252.encode(&text);
                (!has_losses).then(|| bytes.into_owned())
            }
        }
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    let units = pairs.iter().copied().map(unit);
    char::decode_utf16(units).map(Result::ok).collect()
}

/// A stray control character is the lexer's to report. A NUL, or many of them, is no slip.
fn is_binary(text: &str) -> bool {
    let is_control = |byte: &u8| matches!(byte, 1..=8 | 14..=31);
    let controls = text.bytes().take(1024).filter(is_control).count();
    text.contains('\0') || controls > 4 + text.len().min(1024) / 20
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_text_and_back_its_bytes() {
        let files: [&[u8]; 7] = [
            b"! \xc3\xa9\r\n",
            b"\xef\xbb\xbf! \xc3\xa9\r\n",
            b"! \xe9\r\n",
            b"\xff\xfe!\0 \0\xe9\0\r\0\n\0",
            b"\xfe\xff\0!\0 \0\xe9\0\r\0\n",
            b"!\0 \0\xe9\0\r\0\n\0",
            b"\0!\0 \0\xe9\0\r\0\n",
        ];
        for bytes in files {
            let (text, encoding) = Encoding::decode(bytes).unwrap();
            assert_eq!(text, "! é\r\n");
            assert_eq!(encoding.encode(&text).unwrap(), bytes);
        }
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(Encoding::decode(b"\x7fELF\x02\x01\x01\0\0\0"), None);
        assert_eq!(Encoding::decode(b"\xff\xfe\x00\xd8a\0"), None);
    }

    #[test]
    fn a_character_is_never_replaced_silently() {
        let (_, encoding) = Encoding::decode(b"\xe9").unwrap();
        assert_eq!(encoding.encode("λ"), None);
    }
}
