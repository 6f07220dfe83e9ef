//! Finds the scenes that cannot do what their author meant, for `lumend --check`. A *scene* gives some
//! lights a look, or dims them, while its `when` condition holds. The highest priority shows.
//!
//! A false warning is worse than a missed one. So a warning says "never" only after every value that
//! could matter has been tried, and "can" only with an example.

mod halt;
mod layers;
mod search;
mod stages;

use std::collections::{BTreeSet, HashMap};

use lumend_core::engine::{PlaceholderKey, SceneSpec, Setup};
use lumend_core::input::condition::Clause;
use lumend_core::light::{LightSpec, LightState};
use lumend_dbus::text::{all_of, quoted};

use self::layers::Stack;
use self::search::{Goal, Searcher};

/// What is wrong with one scene.
#[derive(Debug)]
pub struct Finding {
    pub kind: Kind,
    pub scene: String,
    /// The scene's position in the setup.
    pub position: usize,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    NeverHolds,
    /// The condition needs a state of the system, such as `halted`, in which it cannot hold.
    NoStage,
    AlwaysHidden,
    /// Two scenes of one priority can be on together on one light.
    Tie,
    DimsNothing,
    /// The scene has an effect that cannot go on once the system has halted.
    LostAtHalt,
}

pub struct Analysis {
    pub findings: Vec<Finding>,
    /// This is false if a search was given up, so that a finding may be missing.
    pub is_complete: bool,
}

pub fn analyze(setup: &Setup) -> Analysis {
    let stacks = &layers::stacks(setup);
    let mut analyzer = Analyzer { setup, stacks, searcher: Searcher::new(&setup.inputs) };
    let mut findings = Vec::new();
    for (position, scene) in setup.scenes.iter().enumerate() {
        let mut add = |kind, message: Option<String>| {
            if let Some(message) = message {
                findings.push(Finding { kind, scene: scene.name.clone(), position, message });
            }
        };
        if analyzer.searcher.is_impossible(&goals(&[scene], &[])) {
            add(Kind::NeverHolds, Some(explain_never(scene)));
            continue;
        }
        if let Some(message) = stages::find_unmet_condition(scene, setup) {
            add(Kind::NoStage, Some(message));
            continue;
        }
        add(Kind::AlwaysHidden, analyzer.find_hiders(scene, position));
        add(Kind::Tie, analyzer.find_tie(scene, position));
        add(Kind::DimsNothing, analyzer.find_useless_dim(scene));
        add(Kind::LostAtHalt, halt::find_fault(scene, setup, stacks));
    }
    Analysis { findings, is_complete: !analyzer.searcher.has_given_up }
}

struct Analyzer<'a> {
    setup: &'a Setup,
    stacks: &'a HashMap<&'a str, Stack<'a>>,
    searcher: Searcher<'a>,
}

impl<'a> Analyzer<'a> {
    /// Returns `None` unless one of the `others` is on whenever `scene` is. Otherwise returns the
    /// names of a minimal subset of them of which that is still true.
    fn always_on_with(
        &mut self,
        scene: &'a SceneSpec,
        mut others: Vec<&'a SceneSpec>,
    ) -> Option<Vec<&'a str>> {
        others.retain(|other| is_lasting(other) && !may_lack_value(other, self.setup));
        let mut never_alone = |others: &[&'a SceneSpec]| {
            !others.is_empty()
                && self.searcher.may_go_on()
                && self.searcher.is_impossible(&goals(&[scene], others))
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

    /// Warns of a scene that other scenes hide on each of its lights, whenever it is on.
    fn find_hiders(&mut self, scene: &'a SceneSpec, position: usize) -> Option<String> {
        // A scene that fades out can still be seen after those above it have gone.
        let fades_out = scene.lifetime.fade_out_ms.is_some();
        if scene.states.is_empty()
            || !scene.dims.is_empty()
            || fades_out
            || !self.searcher.may_go_on()
        {
            return None;
        }
        let mut hiders = BTreeSet::new();
        for (light, _) in &scene.states {
            let covers = self.stacks.get(light.as_str())?.possible_hiders(scene, position);
            hiders.extend(self.always_on_with(scene, covers)?);
        }
        Some(format!(
            "this scene never shows, since it is always hidden by {}; give it a higher priority, or change a condition",
            all_of(hiders)
        ))
    }

    /// Warns of an earlier scene of the same priority, a *rival*, that can be on with this one while
    /// nothing covers them. A light then shows whichever came on last.
    fn find_tie(&mut self, scene: &'a SceneSpec, position: usize) -> Option<String> {
        // The clients decide when a scene with no `when` is on.
        scene.when.as_ref()?;
        for (light, _) in &scene.states {
            let stack = self.stacks.get(light.as_str())?;
            let mut rivals = stack.rivals(scene, position).peekable();
            if !self.searcher.may_go_on() || rivals.peek().is_none() {
                continue;
            }
            let all_covers = stack.covers(scene);
            let mut lasting_covers = all_covers.clone();
            lasting_covers.retain(|cover| is_lasting(cover));
            for rival in rivals {
                if !self.searcher.may_go_on() {
                    return None;
                }
                // A tie between lasting scenes shows once any brief cover has ended, and may wait
                // for a `for` to hold. If either scene ends by itself, the tie must show at once.
                let tie_lasts = is_lasting(scene) && is_lasting(rival);
                let covers = if tie_lasts { &lasting_covers } else { &all_covers };
                let goals = goals(&[rival, scene], covers);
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

    /// Warns of a scene whose dims do nothing. A dim acts only on what has a lower priority than its
    /// scene, and *spares* the rest.
    fn find_useless_dim(&mut self, scene: &'a SceneSpec) -> Option<String> {
        if scene.dims.is_empty() {
            return None;
        }
        let mut dimmed: Vec<_> = scene.dims.iter().collect();
        dimmed.retain(|(light, factor)| {
            *factor < 1.0 || scene.placeholders_on(light).any(|own| own.key == PlaceholderKey::Dim)
        });
        if dimmed.is_empty() {
            return Some(format!(
                "a factor of 1 dims nothing in the scene {}; 0.1 would dim to a tenth",
                scene.name
            ));
        }
        // The scenes that the dim spares, and the words by which the message qualifies "nothing".
        let mut spared = BTreeSet::new();
        let mut exception = "";
        for (light, _) in dimmed {
            let stack = self.stacks.get(light.as_str())?;
            if scene.state_on(light).is_some() {
                spared.insert(scene.name.as_str());
                continue;
            }
            if !self.searcher.may_go_on() {
                return None;
            }
            let above = stack.conditional_scenes_from(scene.priority);
            if let Some(names) = self.always_on_with(scene, above) {
                spared.extend(names);
            } else if !stack.has_scene_below(scene.priority) && is_dark_until_set(stack.light) {
                // The dim would still act on what a client sets. So it is a mistake only if another
                // scene on the light has the same priority, which the author surely meant to dim.
                exception = " but what clients set";
                spared.extend(stack.scenes_at(scene.priority).map(|other| other.name.as_str()));
            } else {
                return None;
            }
        }
        (!spared.is_empty()).then(|| {
            format!(
                "the scene {} dims nothing{exception}, since a dim spares the layers of its own priority or more, here those of {}; give the dim a scene of a higher priority",
                scene.name,
                all_of(spared)
            )
        })
    }
}

fn explain_never(scene: &SceneSpec) -> String {
    let names: BTreeSet<_> = scene.clauses().into_iter().flat_map(Clause::inputs).collect();
    format!(
        "this can never hold, whatever the value of {}, so the scene {} never comes on",
        all_of(names),
        scene.name
    )
}

/// What a search must meet for the scenes in `on` to be on, and those in `off` to be off. A scene
/// with no `when` can be either.
fn goals<'a>(on: &[&'a SceneSpec], off: &[&'a SceneSpec]) -> Vec<Goal<'a>> {
    let mut goals = Vec::new();
    for (scenes, must_hold) in [(on, true), (off, false)] {
        let whens = scenes.iter().filter_map(|&scene| scene.when.as_ref());
        goals.extend(whens.map(|when| Goal { condition: &when.condition, must_hold }));
    }
    goals
}

/// Whether the scene may be on and yet not show, because a placeholder such as `color = "{mood}"`
/// names an input that has no default.
fn may_lack_value(scene: &SceneSpec, setup: &Setup) -> bool {
    let of_looks = scene.placeholders.iter().filter(|own| own.key != PlaceholderKey::Text);
    let mut names = of_looks.flat_map(|placeholder| placeholder.template.inputs());
    names.any(|name| setup.input(name).is_some_and(|input| input.default.is_empty()))
}

/// Whether the scene is on for just as long as its `when` holds, and does not end by itself.
fn is_lasting(scene: &SceneSpec) -> bool {
    let has_timeout_from_input =
        scene.placeholders.iter().any(|own| own.key == PlaceholderKey::Timeout);
    scene.when.is_some() && !scene.lifetime.ends_by_itself() && !has_timeout_from_input
}

/// Whether the light starts dark, and has no key which says that clients are meant to set it.
fn is_dark_until_set(light: &LightSpec) -> bool {
    LightState::at_start(light).is_dark(light) && !light.restore && !light.sysfs
}
