//! Holds the resources that real devices share and that outlive a reload, such as GPIO lines.

use std::any::{Any, TypeId};
use std::collections::HashMap;

/// A map with one value of each type, so that each kind of device can add its own resources.
#[derive(Default)]
pub struct Shared(HashMap<TypeId, Box<dyn Any>>);

impl Shared {
    /// Returns the value of type `T`, and creates it at the first call.
    pub fn get<T: Any + Default>(&mut self) -> &mut T {
        let value = self.0.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        value.downcast_mut().expect("each value is filed under its own type")
    }
}
