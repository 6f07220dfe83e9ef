//! How much a TOML text would swell in the parser, which takes some hundred bytes for each word.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Its keys and values, with each list and table as one.
pub fn words(text: &str) -> usize {
    let is_word = |kind: &TokenKind| {
        kind.encoding().is_some()
            || matches!(
                kind,
                TokenKind::Atom | TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket
            )
    };
    Source::new(text).lex().map(|token| token.kind()).filter(is_word).count()
}

/// The same with its punctuation, spaces and line ends, each of which the parser keeps too.
pub fn tokens(text: &str) -> usize {
    Source::new(text).lex().count()
}
