//! How much a TOML text would swell in the parser, which takes some hundred bytes for each word.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Its keys and values, with each list and table as one. A dot counts as two, for the table that it
/// may open.
pub fn words(text: &str) -> usize {
    let weight = |kind: TokenKind| match kind {
        TokenKind::Dot => 2,
        TokenKind::Atom | TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => 1,
        _ => kind.encoding().is_some().into(),
    };
    Source::new(text).lex().map(|token| weight(token.kind())).sum()
}

/// The same with its punctuation, spaces and line ends, each of which the parser keeps too.
pub fn tokens(text: &str) -> usize {
    Source::new(text).lex().count()
}
