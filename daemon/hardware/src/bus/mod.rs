//! Access to I2C buses, SPI buses and GPIO lines, through Linux's character devices.

pub mod enable_line;
pub mod gpio;
pub mod i2c;
pub mod spi;
