//! `Manager.GetObjects`, which gives the properties of chosen objects a page at a time. A page is
//! built between two frames, so that a client can read a product of any size and hold nothing up.

use lumend_hardware::refusal::Refusal;
use zbus::wire::serialized::Context;
use zbus::wire::{NATIVE_ENDIAN, serialized_size};

use crate::dbus::limits::PAGE_BYTES;
use crate::dbus::objects::call::Call;
use crate::dbus::objects::{Dictionary, Object};

pub fn get_objects(call: &mut Call<'_>) -> Result<(), Refusal> {
    let (mut paths, skip): (Vec<&str>, u32) = call.arguments()?;
    // A folder that is named a thousand times must cost no more than once.
    paths.sort_unstable();
    paths.dedup();
    let engine = &call.pipeline.engine;
    let objects_at = |path| match call.server.objects.get(path, engine) {
        Some(Object::Folder(folder)) => Object::all_in(folder, engine),
        Some(Object::Ancestor(_) | Object::Manager) | None => Vec::new(),
        Some(object) => vec![object],
    };
    let mut objects = paths.into_iter().flat_map(objects_at).skip(skip as usize);

    let (mut entries, mut bytes) = (Vec::new(), 0);
    while bytes < PAGE_BYTES
        && let Some(object) = objects.next()
    {
        let values = object.values(call.pipeline);
        bytes += serialized_size(Context::new(NATIVE_ENDIAN, 0), &values).map_or(0, |size| *size);
        entries.extend(object.path(engine).map(|path| (path, values)));
    }
    let has_more = objects.next().is_some();
    call.reply((Dictionary { entries }, has_more))
}
