//! Converts replies to `GetObjects` into a [`Snapshot`]. A reply has the properties of each
//! interface of each object. Each `read_` function moves one interface's into a struct.

use std::collections::{BTreeMap, HashMap};

use lumend_dbus::names::interface;
use lumend_dbus::{Curve, InputFault, Kind};
use zbus::fdo::ManagedObjects;
use zbus::{OwnedObjectPath, OwnedVariant};

use super::{
    AudioInfo, ChipInfo, ClaimInfo, ClauseInfo, ColorInfo, ConditionInfo, InputInfo, LayerInfo,
    LightInfo, MatrixInfo, SceneInfo, Snapshot, StackEntry, StripInfo,
};
use crate::proxy::StackRow;
use crate::{Error, Result};

impl Snapshot {
    pub(crate) fn add(&mut self, objects: ManagedObjects) -> Result<()> {
        for (path, interfaces) in objects {
            let interfaces =
                interfaces.into_iter().map(|(name, values)| (name.to_string(), Properties(values)));
            let mut object = Object { path: path.to_string(), interfaces: interfaces.collect() };
            self.lights.extend(object.read(interface::LED, read_light)?.flatten());
            self.chips.extend(object.read(interface::CHIP, read_chip)?);
            self.inputs.extend(object.read(interface::INPUT, read_input)?);
            self.scenes.extend(object.read(interface::SCENE, read_scene)?);
            self.claims.extend(object.read(interface::CLAIM, read_claim)?);
        }
        Ok(())
    }

    pub(crate) fn sort(&mut self) {
        sort_by_name(&mut self.lights, |light| &light.name);
        sort_by_name(&mut self.chips, |chip| &chip.name);
        sort_by_name(&mut self.scenes, |scene| &scene.name);
        sort_by_name(&mut self.claims, |claim| &claim.path);
        sort_by_name(&mut self.inputs, |input| &input.name);
    }
}

/// Also drops repeats, since two replies may have the same object.
fn sort_by_name<T>(items: &mut Vec<T>, name: fn(&T) -> &String) {
    items.sort_by_cached_key(|item| natural_order(name(item)));
    items.dedup_by(|one, other| name(one) == name(other));
}

struct Object {
    path: String,
    interfaces: HashMap<String, Properties>,
}

impl Object {
    /// Calls `read` with the properties of this `interface`. Returns `None` if the object lacks it.
    fn read<T>(
        &mut self,
        interface: &str,
        read: fn(&mut Properties, &mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.interfaces.remove(interface).map(|mut values| read(&mut values, self)).transpose()
    }
}

/// The properties of one interface, by name.
struct Properties(HashMap<String, OwnedVariant>);

impl Properties {
    fn take<T: TryFrom<OwnedVariant>>(&mut self, name: &'static str) -> Result<T> {
        self.take_optional(name)?.ok_or(Error::DaemonTooOld { missing: name })
    }

    fn take_optional<T: TryFrom<OwnedVariant>>(&mut self, name: &str) -> Result<Option<T>> {
        let wrong_type = |_| {
            let message = format!("the daemon's {name} has a type that this client does not know");
            Error::Bus(zbus::Error::Failure(message))
        };
        self.0.remove(name).map(|value| value.try_into().map_err(wrong_type)).transpose()
    }
}

/// Reads a light. The result is `None` for a kind of light that only a later daemon knows.
fn read_light(props: &mut Properties, object: &mut Object) -> Result<Option<LightInfo>> {
    let Some(kind) = Kind::from_name(&props.take::<String>("Kind")?) else { return Ok(None) };
    let layer: OwnedObjectPath = props.take("Layer")?;
    let layers: Vec<OwnedObjectPath> = props.take("Layers")?;
    let stack: Vec<StackRow> = props.take("Stack")?;
    let stack_entry = |(path, name, priority, transparent, remaining_ms): StackRow| StackEntry {
        path: path.to_string(),
        name,
        priority,
        transparent,
        remaining_ms,
    };
    Ok(Some(LightInfo {
        name: props.take("Name")?,
        description: props.take("Description")?,
        path: object.path.clone(),
        kind,
        outputs: props.take("Outputs")?,
        max_brightness: props.take("MaxBrightness")?,
        max_scale: props.take("MaxScale")?,
        curve: Curve::from_name(&props.take::<String>("Curve")?).unwrap_or(Curve::Srgb),
        brightness: props.take("Brightness")?,
        on_brightness: props.take("OnBrightness")?,
        scale: props.take("Scale")?,
        effect: props.take("Effect")?,
        effects: props.take("Effects")?,
        offloaded: props.take("Offloaded")?,
        layer: layer.to_string(),
        layers: layers.iter().map(ToString::to_string).collect(),
        stack: stack.into_iter().map(stack_entry).collect(),
        dimmed_by: props.take("DimmedBy")?,
        dim: props.take("Dim")?,
        shown: props.take("Shown")?,
        color: object.read(interface::COLOR, |props, _| {
            Ok(ColorInfo {
                colors: props.take("Colors")?,
                intensity: props.take("Intensity")?,
                color: props.take("Color")?,
            })
        })?,
        strip: object.read(interface::STRIP, |props, _| {
            Ok(StripInfo {
                length: props.take("Length")?,
                shape: props.take("Shape")?,
                pixels: props.take("Pixels")?,
            })
        })?,
        matrix: object.read(interface::MATRIX, read_matrix)?,
    }))
}

fn read_matrix(props: &mut Properties, _: &mut Object) -> Result<MatrixInfo> {
    Ok(MatrixInfo {
        width: props.take("Width")?,
        height: props.take("Height")?,
        depth: props.take("Depth")?,
        layout: props.take("Layout")?,
        present: props.take("Present")?,
        dot_columns: props.take("DotColumns")?,
        pixels: props.take("Pixels")?,
        text: props.take("Text")?,
        dots: props.take("Dots")?,
        shown_dots: props.take("ShownDots")?,
    })
}

fn read_chip(props: &mut Properties, object: &mut Object) -> Result<ChipInfo> {
    Ok(ChipInfo {
        name: props.take("Name")?,
        path: object.path.clone(),
        model: props.take("Model")?,
        bus: props.take("Bus")?,
        address: props.take("Address")?,
        state: props.take("State")?,
        last_error: props.take("LastError")?,
        enabled: props.take("Enabled")?,
        blanked: props.take("Blanked")?,
        pwm_frequency: props.take("PwmFrequency")?,
        current: props.take("Current")?,
        draw: props.take("Draw")?,
        supply: props.take("Supply")?,
        supply_budget: props.take("SupplyBudget")?,
        supply_factor: props.take("SupplyFactor")?,
        frames: props.take("Frames")?,
        bytes: props.take("Bytes")?,
        errors: props.take("Errors")?,
        audio: object.read(interface::AUDIO, |props, _| {
            Ok(AudioInfo {
                enabled: props.take("Enabled")?,
                gain: props.take("Gain")?,
                agc: props.take("Agc")?,
            })
        })?,
    })
}

fn read_input(props: &mut Properties, object: &mut Object) -> Result<InputInfo> {
    Ok(InputInfo {
        name: props.take("Name")?,
        description: props.take("Description")?,
        path: object.path.clone(),
        source: props.take("Source")?,
        settable: props.take("Settable")?,
        reading: props.take("Reading")?,
        value: props.take("Value")?,
        fault: InputFault::from_name(&props.take::<String>("Fault")?),
        last_error: props.take("LastError")?,
    })
}

fn read_scene(props: &mut Properties, object: &mut Object) -> Result<SceneInfo> {
    let clause = |(text, input, value, holds)| ClauseInfo { text, input, value, holds };
    let node = |(depth, kind, text, holds, remaining_ms, inputs, choices)| ConditionInfo {
        depth,
        kind,
        text,
        holds,
        remaining_ms,
        inputs,
        choices,
    };
    Ok(SceneInfo {
        name: props.take("Name")?,
        description: props.take("Description")?,
        path: object.path.clone(),
        priority: props.take("Priority")?,
        active: props.take("Active")?,
        remaining_ms: props.take("RemainingMs")?,
        dimmed: props.take("Dimmed")?,
        clauses: props.take::<Vec<_>>("Clauses")?.into_iter().map(clause).collect(),
        condition: props.take::<Vec<_>>("Condition")?.into_iter().map(node).collect(),
        states: read_states(props)?,
    })
}

fn read_claim(props: &mut Properties, object: &mut Object) -> Result<ClaimInfo> {
    Ok(ClaimInfo {
        path: object.path.clone(),
        owner: props.take("Owner")?,
        priority: props.take("Priority")?,
        id: object.path.rsplit('/').next().unwrap_or_default().into(),
        uid: Some(props.take("Uid")?),
        program: props.take("Program")?,
        remaining_ms: props.take("RemainingMs")?,
        states: read_states(props)?,
    })
}

fn read_states(props: &mut Properties) -> Result<BTreeMap<String, LayerInfo>> {
    let read = |(light, values)| {
        let mut props = Properties(values);
        let layer = LayerInfo {
            brightness: props.take("Brightness")?,
            effect: props.take("Effect")?,
            // A state has only the keys that its kind of light has, and that are in use.
            color: props.take_optional("Color")?,
            text: props.take_optional("Text")?.unwrap_or_default(),
            intensity: props.take_optional("Intensity")?.unwrap_or_default(),
            pixels: props.take_optional("Pixels")?.unwrap_or_default(),
            dots: props.take_optional("Dots")?.unwrap_or_default(),
            transparent: props.take_optional("Transparent")?.unwrap_or_default(),
        };
        Ok((light, layer))
    };
    let states: HashMap<String, HashMap<String, OwnedVariant>> = props.take("States")?;
    states.into_iter().map(read).collect()
}

/// A sort key that puts `front_2` before `front_10`.
fn natural_order(name: &str) -> (String, Option<u64>, String) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem.into(), name[stem.len()..].parse().ok(), name.into())
}

#[cfg(test)]
mod tests {
    use zbus::Variant;

    use super::*;

    fn read(interface: &str, values: &[(&str, Variant<'_>)]) -> Result<Snapshot> {
        let values = values.iter().map(|(name, value)| Ok(((*name).into(), value.try_into()?)));
        let interfaces = [(interface.try_into()?, values.collect::<zbus::Result<_>>()?)];
        let mut snapshot = Snapshot::default();
        snapshot.add([(OwnedObjectPath::try_from("/a")?, interfaces.into())].into())?;
        Ok(snapshot)
    }

    #[test]
    fn what_only_a_later_daemon_has_is_passed_over() -> Result<()> {
        assert!(read(interface::LED, &[("Kind", "cube".into())])?.lights.is_empty());
        assert!(read("org.lumend1.Novelty", &[])?.lights.is_empty());
        Ok(())
    }

    #[test]
    fn a_missing_property_and_a_wrong_type_are_each_named() {
        let error = |values| read(interface::SCENE, values).err().map(|error| error.to_string());
        let old = [("Name", "s".into())];
        let odd = [("Name", "s".into()), ("Description", 1.into())];
        assert!(error(&old).is_some_and(|text| text.contains("older than this client")));
        assert!(error(&odd).is_some_and(|text| text.contains("Description has a type")));
    }
}
