//! Measures a TOML text before it is parsed, so that one that is too large can be refused. The
//! parser takes a few hundred bytes of memory for each *word*, which is a key or a value.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

/// Counts the keys and the values in `text`, with each list and table as one more. The dot of a
/// key such as `a.b` counts as two words, since it may make the parser create a table.
pub fn words(text: &str) -> usize {
    let weight = |kind: TokenKind| match kind {
        TokenKind::Dot => 2,
        TokenKind::Atom | TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => 1,
        // Of the other tokens, only strings have an encoding.
        _ => kind.encoding().is_some().into(),
    };
    Source::new(text).lex().map(|token| weight(token.kind())).sum()
}

/// Counts every token in `text`. The parser also keeps punctuation, spaces and line ends.
pub fn tokens(text: &str) -> usize {
    Source::new(text).lex().count()
}
