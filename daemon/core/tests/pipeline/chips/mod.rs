//! Tests of what is written to the chips, and of the limits that hold on the way.

mod adapters;
mod boards;
mod breathing;
mod bytes;
mod cascade;
mod current;
mod family;
mod faults;
mod fields;
mod fl3741;
mod sdb;
mod supply;
