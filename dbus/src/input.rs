//! The values of the `Fault` property of an *input*, which is a named value that scenes depend on.

/// The kind of error that an input's `LastError` property describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFault {
    /// The source gives no value, so the input has its default, or none.
    NoValue,
    /// The input has a value, but a scene that uses it cannot accept that value.
    Unfit,
}

impl InputFault {
    /// The fault's name on D-Bus.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoValue => "no-value",
            Self::Unfit => "unfit",
        }
    }

    /// The fault with this name. An empty name stands for none.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::NoValue, Self::Unfit].into_iter().find(|fault| fault.name() == name)
    }
}
