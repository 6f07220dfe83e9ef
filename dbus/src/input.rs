//! The values of an input's Fault property.

/// What kind of fault an input's LastError tells of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputFault {
    /// The source gives no value, so the input has its default at most.
    NoValue,
    /// The input has a value, which does not suit a scene.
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
