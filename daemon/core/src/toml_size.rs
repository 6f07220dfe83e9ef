//! Measures a TOML text before it is parsed, since the parser takes some hundred bytes of memory
//! for each word.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Counts the keys and the values in `text`, with each list and table as one more. A dot counts as
/// two, for the table that it may open.
pub fn words(text: &str) -> usize {
    let weight = |kind: TokenKind| match kind {
        TokenKind::Dot => 2,
        TokenKind::Atom | TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => 1,
        _ => kind.encoding().is_some().into(),
    };
    Source::new(text).lex().map(|token| weight(token.kind())).sum()
}

/// Counts every token in `text`. That includes punctuation, spaces and line ends, which the parser
/// also keeps.
pub fn tokens(text: &str) -> usize {
    Source::new(text).lex().count()
}
