//! Converts the reply to `GetManagedObjects` into a [`Snapshot`].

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
    pub(crate) fn from_objects(objects: ManagedObjects) -> Result<Self> {
        let mut all = Self::default();
        for (path, interfaces) in objects {
            let interfaces =
                interfaces.into_iter().map(|(name, values)| (name.to_string(), Values(values)));
            let mut object = Object { path: path.to_string(), interfaces: interfaces.collect() };
            all.lights.extend(object.read(interface::LED, read_light)?.flatten());
            all.chips.extend(object.read(interface::CHIP, read_chip)?);
            all.inputs.extend(object.read(interface::INPUT, read_input)?);
            all.scenes.extend(object.read(interface::SCENE, read_scene)?);
            all.claims.extend(object.read(interface::CLAIM, read_claim)?);
        }
        all.lights.sort_by_cached_key(|light| natural_order(&light.name));
        all.chips.sort_by_cached_key(|chip| natural_order(&chip.name));
        all.scenes.sort_by_cached_key(|scene| natural_order(&scene.name));
        all.claims.sort_by_cached_key(|claim| natural_order(&claim.path));
        all.inputs.sort_by_cached_key(|input| natural_order(&input.name));
        Ok(all)
    }
}

struct Object {
    path: String,
    interfaces: HashMap<String, Values>,
}

impl Object {
    fn read<T>(
        &mut self,
        interface: &str,
        read: fn(&mut Values, &mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.interfaces.remove(interface).map(|mut values| read(&mut values, self)).transpose()
    }
}

struct Values(HashMap<String, OwnedVariant>);

impl Values {
    fn take<T: TryFrom<OwnedVariant>>(&mut self, name: &'static str) -> Result<T> {
        self.take_if_there(name)?.ok_or(Error::DaemonTooOld { missing: name })
    }

    fn take_if_there<T: TryFrom<OwnedVariant>>(&mut self, name: &str) -> Result<Option<T>> {
        let wrong_type = |_| {
            let message = format!("the daemon's {name} has a type that this client does not know");
            Error::Bus(zbus::Error::Failure(message))
        };
        self.0.remove(name).map(|value| value.try_into().map_err(wrong_type)).transpose()
    }
}

/// Reads a light. The result is `None` for a kind of light that only a later release knows.
fn read_light(v: &mut Values, object: &mut Object) -> Result<Option<LightInfo>> {
    let Some(kind) = Kind::from_name(&v.take::<String>("Kind")?) else { return Ok(None) };
    let layer: OwnedObjectPath = v.take("Layer")?;
    let layers: Vec<OwnedObjectPath> = v.take("Layers")?;
    let stack: Vec<StackRow> = v.take("Stack")?;
    let stack_entry = |(path, name, priority, transparent, remaining_ms): StackRow| StackEntry {
        path: path.to_string(),
        name,
        priority,
        transparent,
        remaining_ms,
    };
    Ok(Some(LightInfo {
        name: v.take("Name")?,
        description: v.take("Description")?,
        path: object.path.clone(),
        kind,
        outputs: v.take("Outputs")?,
        max_brightness: v.take("MaxBrightness")?,
        max_scale: v.take("MaxScale")?,
        curve: Curve::from_name(&v.take::<String>("Curve")?).unwrap_or(Curve::Srgb),
        brightness: v.take("Brightness")?,
        on_brightness: v.take("OnBrightness")?,
        scale: v.take("Scale")?,
        effect: v.take("Effect")?,
        effects: v.take("Effects")?,
        offloaded: v.take("Offloaded")?,
        layer: layer.to_string(),
        layers: layers.iter().map(ToString::to_string).collect(),
        stack: stack.into_iter().map(stack_entry).collect(),
        dimmed_by: v.take("DimmedBy")?,
        dim: v.take("Dim")?,
        shown: v.take("Shown")?,
        color: object.read(interface::COLOR, |v, _| {
            Ok(ColorInfo {
                colors: v.take("Colors")?,
                intensity: v.take("Intensity")?,
                color: v.take("Color")?,
            })
        })?,
        strip: object.read(interface::STRIP, |v, _| {
            Ok(StripInfo {
                length: v.take("Length")?,
                shape: v.take("Shape")?,
                pixels: v.take("Pixels")?,
            })
        })?,
        matrix: object.read(interface::MATRIX, read_matrix)?,
    }))
}

fn read_matrix(v: &mut Values, _: &mut Object) -> Result<MatrixInfo> {
    Ok(MatrixInfo {
        width: v.take("Width")?,
        height: v.take("Height")?,
        depth: v.take("Depth")?,
        layout: v.take("Layout")?,
        present: v.take("Present")?,
        dot_columns: v.take("DotColumns")?,
        pixels: v.take("Pixels")?,
        text: v.take("Text")?,
        dots: v.take("Dots")?,
        shown_dots: v.take("ShownDots")?,
    })
}

fn read_chip(v: &mut Values, object: &mut Object) -> Result<ChipInfo> {
    Ok(ChipInfo {
        name: v.take("Name")?,
        path: object.path.clone(),
        model: v.take("Model")?,
        bus: v.take("Bus")?,
        address: v.take("Address")?,
        state: v.take("State")?,
        last_error: v.take("LastError")?,
        enabled: v.take("Enabled")?,
        blanked: v.take("Blanked")?,
        pwm_frequency: v.take("PwmFrequency")?,
        current: v.take("Current")?,
        draw: v.take("Draw")?,
        supply: v.take("Supply")?,
        supply_budget: v.take("SupplyBudget")?,
        supply_factor: v.take("SupplyFactor")?,
        frames: v.take("Frames")?,
        bytes: v.take("Bytes")?,
        errors: v.take("Errors")?,
        audio: object.read(interface::AUDIO, |v, _| {
            Ok(AudioInfo {
                enabled: v.take("Enabled")?,
                gain: v.take("Gain")?,
                agc: v.take("Agc")?,
            })
        })?,
    })
}

fn read_input(v: &mut Values, object: &mut Object) -> Result<InputInfo> {
    Ok(InputInfo {
        name: v.take("Name")?,
        description: v.take("Description")?,
        path: object.path.clone(),
        source: v.take("Source")?,
        settable: v.take("Settable")?,
        reading: v.take("Reading")?,
        value: v.take("Value")?,
        fault: InputFault::from_name(&v.take::<String>("Fault")?),
        last_error: v.take("LastError")?,
    })
}

fn read_scene(v: &mut Values, object: &mut Object) -> Result<SceneInfo> {
    Ok(SceneInfo {
        name: v.take("Name")?,
        description: v.take("Description")?,
        path: object.path.clone(),
        priority: v.take("Priority")?,
        active: v.take("Active")?,
        remaining_ms: v.take("RemainingMs")?,
        dimmed: v.take("Dimmed")?,
        clauses: read_clauses(v)?,
        condition: read_condition(v)?,
        states: read_states(v)?,
    })
}

fn read_claim(v: &mut Values, object: &mut Object) -> Result<ClaimInfo> {
    Ok(ClaimInfo {
        path: object.path.clone(),
        owner: v.take("Owner")?,
        priority: v.take("Priority")?,
        id: object.path.rsplit('/').next().unwrap_or_default().into(),
        uid: Some(v.take("Uid")?),
        program: v.take("Program")?,
        remaining_ms: v.take("RemainingMs")?,
        states: read_states(v)?,
    })
}

fn read_clauses(v: &mut Values) -> Result<Vec<ClauseInfo>> {
    let rows: Vec<_> = v.take("Clauses")?;
    let clause = |(text, input, value, holds)| ClauseInfo { text, input, value, holds };
    Ok(rows.into_iter().map(clause).collect())
}

fn read_condition(v: &mut Values) -> Result<Vec<ConditionInfo>> {
    let rows: Vec<_> = v.take("Condition")?;
    let node = |(depth, kind, text, holds, remaining_ms, inputs, choices)| ConditionInfo {
        depth,
        kind,
        text,
        holds,
        remaining_ms,
        inputs,
        choices,
    };
    Ok(rows.into_iter().map(node).collect())
}

fn read_states(v: &mut Values) -> Result<BTreeMap<String, LayerInfo>> {
    let read = |(light, values)| {
        let mut v = Values(values);
        let layer = LayerInfo {
            brightness: v.take("Brightness")?,
            effect: v.take("Effect")?,
            // A state has only the keys that its kind of light has, and that are in use.
            color: v.take_if_there("Color")?,
            text: v.take_if_there("Text")?.unwrap_or_default(),
            intensity: v.take_if_there("Intensity")?.unwrap_or_default(),
            pixels: v.take_if_there("Pixels")?.unwrap_or_default(),
            dots: v.take_if_there("Dots")?.unwrap_or_default(),
            transparent: v.take_if_there("Transparent")?.unwrap_or_default(),
        };
        Ok((light, layer))
    };
    let states: HashMap<String, HashMap<String, OwnedVariant>> = v.take("States")?;
    states.into_iter().map(read).collect()
}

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
        Snapshot::from_objects([(OwnedObjectPath::try_from("/a")?, interfaces.into())].into())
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
