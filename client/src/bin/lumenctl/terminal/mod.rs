//! Reads standard input and writes standard output, whether or not they are a terminal.

pub mod keys;
pub mod lines;
pub mod output;
pub mod table;
