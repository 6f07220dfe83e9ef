//! What the real devices of one kind share, and what outlives a reload, such as GPIO lines.

use std::any::{Any, TypeId};
use std::collections::HashMap;

/// Holds one value of each type. Each kind of device keeps what it needs in a type of its own.
#[derive(Default)]
pub struct Shared(HashMap<TypeId, Box<dyn Any>>);

impl Shared {
    /// The one value of type `T`, which is made at the first call.
    pub fn get<T: Any + Default>(&mut self) -> &mut T {
        let value = self.0.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        value.downcast_mut().expect("each value is filed under its own type")
    }
}
