//! Gives a color its everyday name, for the legend: `lime` is green, and `#00bfff` is light blue.

/// The hue in degrees at which each name ends. The hues after the last are red again.
const HUES: [(f32, &str); 10] = [
    (12.0, "red"),
    (42.0, "orange"),
    (48.0, "amber"),
    (75.0, "yellow"),
    (160.0, "green"),
    (188.0, "turquoise"),
    (212.0, "light blue"),
    (255.0, "blue"),
    (305.0, "purple"),
    (345.0, "pink"),
];

pub fn name_of([red, green, blue]: [u8; 3]) -> &'static str {
    let [hue, saturation, value, _] =
        csscolorparser::Color::from_rgba8(red, green, blue, 255).to_hsva();
    let is_reddish = !(12.0..345.0).contains(&hue);
    match saturation {
        _ if value == 0.0 => "dark",
        ..0.15 => "white",
        ..0.7 if (20.0..50.0).contains(&hue) => "warm white",
        ..0.5 if is_reddish => "pink",
        _ => HUES.iter().find(|&&(end, _)| hue < end).map_or("red", |&(_, name)| name),
    }
}

#[test]
fn colors_have_everyday_names() {
    let named = |css| name_of(lumend_dbus::color::parse(css).unwrap());
    for same in [
        "red",
        "orange",
        "amber",
        "yellow",
        "green",
        "turquoise",
        "blue",
        "purple",
        "pink",
        "white",
    ] {
        assert_eq!(named(same), same);
    }
    assert_eq!(
        ["lime", "gold", "deepskyblue", "mediumpurple", "2700K", "black"].map(named),
        ["green", "yellow", "light blue", "purple", "warm white", "dark"]
    );
}
