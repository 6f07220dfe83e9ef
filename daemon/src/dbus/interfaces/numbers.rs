//! Accepts any numeric D-Bus type for a number in the `states` and `options` arguments. For
//! example, `gdbus` sends `<5>` as a signed integer.

use lumend_hardware::refusal::Refusal;
use zbus::Variant;

use crate::dbus::objects::members::Value;

/// Converts `value` to the exact type that `key` takes. The result is `None` if there is nothing to
/// convert, because the key takes no numbers or the value holds none.
pub fn as_type_of(key: &str, value: &Variant<'_>) -> Result<Option<Value>, Refusal> {
    let converted = match key {
        "Scale" => number(value).map(|number| Ok(number.into())),
        "Priority" => number(value).map(|number| whole::<i32>(key, number).map(Value::from)),
        "Brightness" | "Fade" | "TimeoutMs" | "FadeOut" => {
            number(value).map(|number| whole::<u32>(key, number).map(Value::from))
        }
        "Intensity" => numbers(value).map(|list| all_whole::<u32>(key, list).map(Value::from)),
        // An array of bytes has the right type already.
        "Pixels" | "Dots" if *value.value_signature() != "ay" => {
            numbers(value).map(|list| all_whole::<u8>(key, list).map(Value::from))
        }
        _ => None,
    };
    converted.transpose()
}

fn numbers(value: &Variant<'_>) -> Option<Vec<f64>> {
    let Variant::Array(items) = value else { return None };
    items.iter().map(number).collect()
}

fn number(value: &Variant<'_>) -> Option<f64> {
    Some(match *value {
        Variant::U8(number) => number.into(),
        Variant::I16(number) => number.into(),
        Variant::U16(number) => number.into(),
        Variant::I32(number) => number.into(),
        Variant::U32(number) => number.into(),
        Variant::I64(number) => number as f64,
        Variant::U64(number) => number as f64,
        Variant::F64(number) => number,
        _ => return None,
    })
}

fn whole<T: TryFrom<i64>>(key: &str, number: f64) -> Result<T, Refusal> {
    let whole = T::try_from(number as i64).ok().filter(|_| number.fract() == 0.0);
    whole.ok_or_else(|| {
        Refusal::invalid(format!("{key} {number} is out of range, or not a whole number"))
    })
}

fn all_whole<T: TryFrom<i64>>(key: &str, numbers: Vec<f64>) -> Result<Vec<T>, Refusal> {
    numbers.into_iter().map(|number| whole(key, number)).collect()
}
