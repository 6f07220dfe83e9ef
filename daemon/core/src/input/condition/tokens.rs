//! Splits the text of a condition into tokens. `heat>80 and not(night)` has the tokens `heat`, `>`,
//! `80`, `and`, `not`, `(`, `night` and `)`.

pub const QUOTES: [char; 2] = ['"', '\''];
const OPERATOR_CHARS: [char; 4] = ['=', '!', '<', '>'];
const SIGN_CHARS: [char; 5] = ['(', ')', '&', '|', '!'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, the name of an input, or a word of a value.
    Word,
    /// A value in quotes. The token's text includes them.
    Quoted,
    /// A run of signs such as `<=`, which may or may not be a known operator.
    Operator,
    /// A parenthesis, `&&`, `||` or `!`, or else a lone `&` or `|`.
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The offset in the condition's text, in bytes.
    pub at: usize,
}

impl Token<'_> {
    /// Whether this is the keyword or the sign `text`, in any letter case.
    pub fn is(&self, text: &str) -> bool {
        self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_and(&self) -> bool {
        self.is("and") || self.is("&&")
    }

    pub fn is_or(&self) -> bool {
        self.is("or") || self.is("||")
    }

    pub fn ends_clause(&self) -> bool {
        self.is_and() || self.is_or() || self.is(")")
    }

    /// The offset of the first byte after the token.
    pub fn end(&self) -> usize {
        self.at + self.text.len()
    }
}

/// The name of one of the `inputs` is always one token, even if it has a sign in it, as `fan(1)` has.
pub fn split<'a>(text: &'a str, inputs: &[&str]) -> Vec<Token<'a>> {
    let mut tokens = Vec::<Token<'_>>::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        // Quotes count only where a value can start. Elsewhere they are part of a word.
        let may_begin_value =
            tokens.last().is_some_and(|last| last.kind == Kind::Operator || last.is_or());
        let (kind, token) = match quoted_at_start(rest) {
            Some(quoted) if may_begin_value => (Kind::Quoted, quoted),
            _ => unquoted_at_start(rest, inputs),
        };
        tokens.push(Token { kind, text: token, at: text.len() - rest.len() });
        rest = rest[token.len()..].trim_start();
    }
    tokens
}

fn unquoted_at_start<'a>(text: &'a str, inputs: &[&str]) -> (Kind, &'a str) {
    // `name` may have signs in it. Unless it is an input's, a word ends at the first of them.
    let name = up_to(text, |c| c.is_whitespace() || OPERATOR_CHARS.contains(&c));
    let operator = up_to(text, |c| !OPERATOR_CHARS.contains(&c));
    if inputs.contains(&name) {
        (Kind::Word, name)
    } else if operator.contains(['=', '<', '>']) {
        (Kind::Operator, operator)
    } else if text.starts_with("&&") || text.starts_with("||") {
        (Kind::Sign, &text[..2])
    } else if text.starts_with(SIGN_CHARS) {
        (Kind::Sign, &text[..1])
    } else {
        (Kind::Word, up_to(name, |c| SIGN_CHARS.contains(&c)))
    }
}

/// The value in quotes with which `text` starts. A quote inside a word, as in `'it's'`, does not
/// close it.
fn quoted_at_start(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|first| QUOTES.contains(first))?;
    for (at, _) in text.match_indices(quote).skip(1) {
        let (quoted, after) = text.split_at(at + 1);
        if after.chars().next().is_none_or(|c| c.is_whitespace() || ")&|".contains(c)) {
            return Some(quoted);
        }
    }
    None
}

fn up_to(text: &str, is_end: impl Fn(char) -> bool) -> &str {
    &text[..text.find(is_end).unwrap_or(text.len())]
}
