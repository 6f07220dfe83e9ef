pub mod chip;
pub mod clock;
pub mod i2c;
pub mod limits;
mod lock;
pub mod refusal;
pub mod sim;
