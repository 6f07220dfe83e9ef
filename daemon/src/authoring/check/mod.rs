//! Reasons about a product's scenes, to find those that cannot do what their author meant. This is
//! part of `lumend --check`.
//!
//! A false warning is worse than a missed one. So "never" is said only after every value that could
//! matter has been tried, and "can" only with an example.

mod halt;
mod search;

use std::collections::{BTreeSet, HashMap};

use lumend_core::engine::{PlaceholderKey, SceneSpec, Setup};
use lumend_core::input::condition::Condition;
use lumend_core::light::{LightSpec, LightState};
use lumend_dbus::text::{all_of, quoted};

use self::search::{Goal, Searcher};

/// What is wrong with one scene.
#[derive(Debug)]
pub struct Finding {
    pub kind: Kind,
    pub scene: String,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    NeverHolds,
    AlwaysHidden,
    Tie,
    DimsNothing,
    HaltedEffect,
}

pub struct Analysis {
    pub findings: Vec<Finding>,
    /// This is false if a search was given up, so that a finding may be missing.
    pub is_complete: bool,
}

pub fn analyze(setup: &Setup) -> Analysis {
    let mut scenes_by_light = HashMap::<_, Vec<_>>::new();
    for scene in &setup.scenes {
        for (light, _) in &scene.states {
            scenes_by_light.entry(light.as_str()).or_default().push(&**scene);
        }
    }
    let mut analyzer = Analyzer { setup, scenes_by_light, searcher: Searcher::new(&setup.inputs) };
    let mut findings = Vec::new();
    for scene in &setup.scenes {
        let mut add = |kind, message: Option<String>| {
            if let Some(message) = message {
                findings.push(Finding { kind, scene: scene.name.clone(), message });
            }
        };
        if analyzer.searcher.is_impossible(&is_on(scene)) {
            add(Kind::NeverHolds, analyzer.explain_never(scene));
            continue;
        }
        add(Kind::AlwaysHidden, analyzer.find_hiders(scene));
        add(Kind::Tie, analyzer.find_tie(scene));
        add(Kind::DimsNothing, analyzer.find_idle_dim(scene));
        add(Kind::HaltedEffect, halt::find_halted_effect(scene, setup));
    }
    Analysis { findings, is_complete: !analyzer.searcher.has_given_up() }
}

struct Analyzer<'a> {
    setup: &'a Setup,
    /// The scenes that have a layer on each light, in the order of the files.
    scenes_by_light: HashMap<&'a str, Vec<&'a SceneSpec>>,
    searcher: Searcher<'a>,
}

impl<'a> Analyzer<'a> {
    fn scenes_on(&self, light: &str) -> &[&'a SceneSpec] {
        self.scenes_by_light.get(light).map_or(&[], Vec::as_slice)
    }

    /// The warning for a `when` that never holds. It is `None` if the `when` names a value that its
    /// input never has, since reading the configuration has warned of that already.
    fn explain_never(&self, scene: &SceneSpec) -> Option<String> {
        let has_warned = scene.clauses().iter().any(|clause| {
            let input = self.setup.input(&clause.input);
            input.is_some_and(|input| clause.choices().any(|choice| !input.can_be(choice)))
        });
        let names: BTreeSet<_> =
            scene.clauses().into_iter().flat_map(|clause| clause.inputs()).collect();
        let names = all_of(names);
        (!has_warned).then(|| {
            format!("this can never hold, whatever the value of {names}, so the scene {} never comes on", scene.name)
        })
    }

    /// The scenes that hide all layers of this `priority` on a light when their condition comes to
    /// hold. With `must_last`, it leaves out those that end by themselves.
    fn covers(&self, light: &str, priority: i32, must_last: bool) -> Vec<&'a SceneSpec> {
        let covers = |scene: &&SceneSpec| {
            scene.priority > priority
                && scene.when.is_some()
                && (!must_last || follows_its_condition(scene))
                && !is_transparent(scene, light)
        };
        self.scenes_on(light).iter().copied().filter(covers).collect()
    }

    /// If one of the `others` is on whenever `scene` is, returns the names of a subset of which
    /// that is still true, and from which none can be left out.
    fn always_with(
        &mut self,
        scene: &'a SceneSpec,
        mut others: Vec<&'a SceneSpec>,
    ) -> Option<Vec<&'a str>> {
        let mut never_alone = |others: &[&'a SceneSpec]| {
            !others.is_empty()
                && self.searcher.is_impossible(&[is_on(scene), are_off(others)].concat())
        };
        if !never_alone(&others) {
            return None;
        }
        for position in (0..others.len()).rev() {
            let other = others.remove(position);
            if !never_alone(&others) {
                others.insert(position, other);
            }
        }
        Some(others.iter().map(|other| other.name.as_str()).collect())
    }

    fn find_hiders(&mut self, scene: &'a SceneSpec) -> Option<String> {
        // A scene that fades out can still be seen after those above it have gone.
        if scene.states.is_empty() || !scene.dims.is_empty() || scene.lifetime.fade_out_ms.is_some()
        {
            return None;
        }
        let mut hiders = BTreeSet::new();
        for (light, _) in &scene.states {
            let lasting_covers = self.covers(light, scene.priority, true);
            hiders.extend(self.always_with(scene, lasting_covers)?);
        }
        Some(format!(
            "this scene never shows, since it is always hidden by {}; give it a higher priority, or change a condition",
            all_of(hiders)
        ))
    }

    /// Looks for a scene earlier in the files that can be on with this one, so that only the order of
    /// their coming decides what a light shows.
    fn find_tie(&mut self, scene: &'a SceneSpec) -> Option<String> {
        scene.when.as_ref()?;
        for (light, _) in &scene.states {
            let Some(spec) = self.setup.light(light) else { continue };
            let earlier = self.scenes_on(light).iter().take_while(|other| other.name != scene.name);
            let is_rival = |other: &&SceneSpec| {
                other.priority == scene.priority
                    && other.when.is_some()
                    && order_matters([scene, other], spec)
            };
            let rivals: Vec<_> = earlier.copied().filter(is_rival).collect();
            let lasting_covers = self.covers(light, scene.priority, true);
            let all_covers = self.covers(light, scene.priority, false);
            for rival in rivals {
                // A tie that ends by itself may be over before a `for` comes to hold, or before a
                // brief scene above it has ended.
                let tie_lasts = follows_its_condition(scene) && follows_its_condition(rival);
                let covers = if tie_lasts { &lasting_covers } else { &all_covers };
                let goals = [is_on(rival), is_on(scene), are_off(covers)].concat();
                if let Some(example) = self.searcher.find_example(&goals, tie_lasts) {
                    return Some(format!(
                        "this scene and {} both have priority {} and can be on together, as when {example}; {} then shows whichever came last, so give one a higher priority",
                        rival.name,
                        scene.priority,
                        quoted(light)
                    ));
                }
            }
        }
        None
    }

    /// Warns of a scene whose dims have a factor of 1, or have no lower layer to act on.
    fn find_idle_dim(&mut self, scene: &'a SceneSpec) -> Option<String> {
        if scene.dims.is_empty() {
            return None;
        }
        let follows_input =
            |light| scene.placeholders_on(light).any(|own| own.key == PlaceholderKey::Dim);
        let dimmed =
            scene.dims.iter().filter(|(light, factor)| *factor < 1.0 || follows_input(light));
        let dimmed: Vec<_> = dimmed.map(|(light, _)| light).collect();
        if dimmed.is_empty() {
            return Some(format!(
                "a factor of 1 dims nothing in the scene {}; 0.1 would dim to a tenth",
                scene.name
            ));
        }
        let mut spared = BTreeSet::new();
        let mut has_lights_for_clients = false;
        for light in dimmed {
            let (above, below): (Vec<&SceneSpec>, Vec<_>) = self
                .scenes_on(light)
                .iter()
                .copied()
                .partition(|other| other.priority >= scene.priority);
            let lasting = above.iter().copied().filter(|other| follows_its_condition(other));
            if scene.state_on(light).is_some() {
                spared.insert(scene.name.as_str());
            } else if let Some(names) = self.always_with(scene, lasting.collect()) {
                spared.extend(names);
            } else if below.is_empty() && self.setup.light(light).is_some_and(is_dark_until_set) {
                // Clients can still light such a base, so this is a mistake only beside a scene that
                // the author has given the dim's own priority.
                has_lights_for_clients = true;
                let peers = above.iter().filter(|other| other.priority == scene.priority);
                spared.extend(peers.map(|other| other.name.as_str()));
            } else {
                return None;
            }
        }
        let exception = if has_lights_for_clients { " but what clients set" } else { "" };
        (!spared.is_empty()).then(|| {
            format!(
                "the scene {} dims nothing{exception}, since a dim spares the layers of its own priority or more, here those of {}; give the dim a scene of a higher priority",
                scene.name,
                all_of(spared)
            )
        })
    }
}

fn condition_of(scene: &SceneSpec) -> Option<&Condition> {
    scene.when.as_ref().map(|when| &when.condition)
}

/// What must be so for a scene to be on. One with no `when` can be on at any time.
fn is_on(scene: &SceneSpec) -> Vec<Goal<'_>> {
    condition_of(scene).map(|condition| Goal { condition, must_hold: true }).into_iter().collect()
}

fn are_off<'a>(scenes: &[&'a SceneSpec]) -> Vec<Goal<'a>> {
    let conditions = scenes.iter().filter_map(|scene| condition_of(scene));
    conditions.map(|condition| Goal { condition, must_hold: false }).collect()
}

/// Whether the scene is on for just as long as its `when` holds.
fn follows_its_condition(scene: &SceneSpec) -> bool {
    let has_timeout_from_input =
        scene.placeholders.iter().any(|own| own.key == PlaceholderKey::Timeout);
    scene.when.is_some() && !scene.lifetime.ends_by_itself() && !has_timeout_from_input
}

fn is_transparent(scene: &SceneSpec, light: &str) -> bool {
    scene.state_on(light).is_some_and(|configured| configured.state().is_transparent)
}

/// Whether it can be seen which of two scenes is on top. Two transparent ones may not overlap.
fn order_matters(scenes: [&SceneSpec; 2], spec: &LightSpec) -> bool {
    let light = &spec.name;
    let [one, other] =
        scenes.map(|scene| scene.state_on(light).map(|configured| configured.state()));
    let [own_placeholders, others_placeholders] = scenes.map(|scene| {
        let of_look = scene.placeholders_on(light).filter(|own| own.key != PlaceholderKey::Dim);
        of_look.map(|own| own.label()).collect::<BTreeSet<_>>()
    });
    let are_alike = one.zip(other).is_some_and(|(one, other)| one.looks_like(other, spec))
        && own_placeholders == others_placeholders;
    let are_both_transparent = scenes.iter().all(|scene| is_transparent(scene, light));
    !(are_alike || are_both_transparent)
}

/// Whether the light's base shows nothing, and nothing says that clients are meant to set it.
fn is_dark_until_set(light: &LightSpec) -> bool {
    LightState::at_start(light).is_dark(light) && !light.restore && !light.sysfs
}
