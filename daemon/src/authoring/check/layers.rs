//! Lists the scenes on each light, with what is known of each *layer* without a search. A light may
//! have thousands of scenes, and to search every pair of them for a tie would take minutes.

use std::collections::{BTreeSet, HashMap};

use lumend_core::engine::{PlaceholderKey, SceneSpec, Setup};
use lumend_core::input::Number;
use lumend_core::input::condition::{Clause, Condition, Operand, Test};
use lumend_core::light::LightSpec;

/// A light, and the scenes that give it a look.
pub struct Stack<'a> {
    pub light: &'a LightSpec,
    /// Sorted by priority, and then by position.
    layers: Vec<Layer<'a>>,
}

struct Layer<'a> {
    scene: &'a SceneSpec,
    /// The scene's position in the files.
    position: usize,
    priority: i32,
    has_when: bool,
    requirement: Option<Requirement>,
    /// Neighboring layers that look alike share this number.
    look: usize,
}

/// A clause such as `mode = 3`, without which a scene's `when` cannot hold. Equal names and equal
/// values have equal numbers.
#[derive(Clone, Copy)]
struct Requirement {
    input: usize,
    value: usize,
}

/// Returns the stack of every light, by its name.
pub fn stacks(setup: &Setup) -> HashMap<&str, Stack<'_>> {
    let mut stacks = HashMap::new();
    for light in &setup.lights {
        stacks.insert(light.name.as_str(), Stack { light, layers: Vec::new() });
    }
    let mut numbers = HashMap::new();
    let mut number_of = |text: String| {
        let next = numbers.len();
        *numbers.entry(text).or_insert(next)
    };
    let mut scenes: Vec<_> = setup.scenes.iter().enumerate().collect();
    scenes.sort_by_key(|(_, scene)| scene.priority);
    for (position, scene) in scenes {
        let required = scene.when.as_ref().and_then(|when| required_value(&when.condition));
        let requirement = required.map(|(input, value)| Requirement {
            input: number_of(input.into()),
            value: number_of(normalized(value)),
        });
        for (light, _) in &scene.states {
            if let Some(stack) = stacks.get_mut(light.as_str()) {
                stack.push(scene, position, requirement);
            }
        }
    }
    stacks
}

impl<'a> Stack<'a> {
    fn push(&mut self, scene: &'a SceneSpec, position: usize, requirement: Option<Requirement>) {
        let look = match self.layers.last() {
            Some(last) if !order_matters(last.scene, scene, self.light) => last.look,
            _ => self.layers.len(),
        };
        let (priority, has_when) = (scene.priority, scene.when.is_some());
        self.layers.push(Layer { scene, position, priority, has_when, requirement, look });
    }

    pub fn has_scene_below(&self, priority: i32) -> bool {
        self.layers.first().is_some_and(|lowest| lowest.priority < priority)
    }

    pub fn scenes_at(&self, priority: i32) -> impl Iterator<Item = &'a SceneSpec> {
        let layers = self.layers_from(priority).iter();
        layers.take_while(move |layer| layer.priority == priority).map(|layer| layer.scene)
    }

    /// The scenes with a `when` that have this `priority` or more.
    pub fn conditional_scenes_from(&self, priority: i32) -> Vec<&'a SceneSpec> {
        in_file_order(self.layers_from(priority).iter().filter(|layer| layer.has_when))
    }

    /// The scenes with a `when` that hide `scene` while they are on.
    pub fn covers(&self, scene: &SceneSpec) -> Vec<&'a SceneSpec> {
        self.opaque_scenes(self.layers_above(scene.priority).iter().filter(|layer| layer.has_when))
    }

    /// The covers of the `scene` at this `position` that do not plainly exclude it.
    pub fn possible_hiders(&self, scene: &SceneSpec, position: usize) -> Vec<&'a SceneSpec> {
        let Some((own, _)) = self.find(scene, position) else { return Vec::new() };
        self.opaque_scenes(
            self.layers_above(scene.priority).iter().filter(|other| other.may_meet(own)),
        )
    }

    /// The earlier scenes that may tie with the `scene` at this `position`. They have its priority,
    /// another look, and a `when` that does not plainly exclude its own.
    pub fn rivals(
        &self,
        scene: &SceneSpec,
        position: usize,
    ) -> impl Iterator<Item = &'a SceneSpec> {
        let rivals = self.find(scene, position).into_iter().flat_map(|(own, earlier)| {
            earlier.iter().filter(|other| other.look != own.look && other.may_meet(own))
        });
        rivals.map(|rival| rival.scene).filter(|rival| order_matters(scene, rival, self.light))
    }

    /// A scene's own layer, and the earlier layers of its priority.
    fn find(&self, scene: &SceneSpec, position: usize) -> Option<(&Layer<'a>, &[Layer<'a>])> {
        let layers = self.layers_from(scene.priority);
        let is_earlier =
            |layer: &Layer| layer.priority == scene.priority && layer.position < position;
        let (earlier, rest) = layers.split_at(layers.partition_point(is_earlier));
        Some((rest.first()?, earlier))
    }

    fn opaque_scenes<'s>(
        &'s self,
        layers: impl Iterator<Item = &'s Layer<'a>>,
    ) -> Vec<&'a SceneSpec> {
        let mut scenes = in_file_order(layers);
        scenes.retain(|scene| !is_transparent(scene, &self.light.name));
        scenes
    }

    fn layers_above(&self, priority: i32) -> &[Layer<'a>] {
        &self.layers[self.layers.partition_point(|layer| layer.priority <= priority)..]
    }

    fn layers_from(&self, priority: i32) -> &[Layer<'a>] {
        &self.layers[self.layers.partition_point(|layer| layer.priority < priority)..]
    }
}

impl Layer<'_> {
    /// Whether this scene has a `when`, which requires no other value of an input than `other` does.
    fn may_meet(&self, other: &Self) -> bool {
        let both = self.requirement.zip(other.requirement);
        self.has_when
            && both.is_none_or(|(own, other)| own.input != other.input || own.value == other.value)
    }
}

fn in_file_order<'s, 'a: 's>(layers: impl Iterator<Item = &'s Layer<'a>>) -> Vec<&'a SceneSpec> {
    let mut layers: Vec<_> = layers.collect();
    layers.sort_by_key(|layer| layer.position);
    layers.into_iter().map(|layer| layer.scene).collect()
}

/// The input and the value of the first clause `NAME = VALUE` that the `condition` needs.
fn required_value(condition: &Condition) -> Option<(&str, &str)> {
    match condition {
        Condition::Clause(Clause { input, test: Test::IsOneOf(choices) }) => match &choices[..] {
            [Operand::Value(value)] => Some((input, value)),
            _ => None,
        },
        Condition::And(_) | Condition::For(..) => condition.parts().iter().find_map(required_value),
        _ => None,
    }
}

/// One spelling for all values that the same reading can equal, such as `16`, `0x10` and `16 V`.
fn normalized(value: &str) -> String {
    match Number::read(value) {
        // Adding 0 turns -0 into 0.
        Some(number) => (number.value + 0.0).to_string(),
        None => value.trim().to_lowercase(),
    }
}

fn is_transparent(scene: &SceneSpec, light: &str) -> bool {
    scene.state_on(light).is_some_and(|configured| configured.state().is_transparent)
}

/// Whether a viewer could tell which of two scenes is on top. Two transparent ones may not overlap.
fn order_matters(one: &SceneSpec, other: &SceneSpec, spec: &LightSpec) -> bool {
    let light = &spec.name;
    let placeholders = |scene: &SceneSpec| -> BTreeSet<_> {
        let of_look = scene.placeholders_on(light).filter(|own| own.key != PlaceholderKey::Dim);
        of_look.map(|placeholder| placeholder.label()).collect()
    };
    let states = one.state_on(light).zip(other.state_on(light));
    let are_alike = states.is_some_and(|(one, other)| one.state().looks_like(other.state(), spec))
        && placeholders(one) == placeholders(other);
    !(are_alike || (is_transparent(one, light) && is_transparent(other, light)))
}
