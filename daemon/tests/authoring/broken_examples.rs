//! Breaks each example product in many ways, and checks that its own test notices every one.
//!
//! `mutations/NAME.txt` lists the ways to break `packaging/examples/NAME.toml`, each of which must
//! change what the lights show. A line such as `[scene.hot]` chooses a table of the product. Each
//! `OLD => NEW` below it replaces a text that occurs once in that table. `\n` is a line break.

use std::fs;

use lumend_testbed::{Product, in_repository};

const MIN_MUTATIONS: usize = 20;

struct Mutation<'a> {
    /// The first line of the table that is changed.
    header: &'a str,
    old: &'a str,
    new: &'a str,
}

impl Mutation<'_> {
    fn apply(&self, config: &str) -> String {
        let header = format!("{}\n", self.header);
        let (before, rest) = config.split_once(&header).expect(self.header);
        let (table, after) = rest.split_at(rest.find("\n\n").unwrap_or(rest.len()));
        let [old, new] = [self.old, self.new].map(|text| text.replace(r"\n", "\n"));
        assert_eq!(table.matches(&old).count(), 1, "{old} must occur once in {header}");
        [before, &header, &table.replace(&old, &new), after].concat()
    }
}

fn read_mutations(list: &str) -> Vec<Mutation<'_>> {
    let mut mutations = Vec::new();
    let mut header = "";
    for line in list.lines().filter(|line| !line.is_empty()) {
        match line.split_once(" => ") {
            Some((old, new)) => mutations.push(Mutation { header, old, new }),
            None if line.starts_with('[') => header = line,
            None => panic!("{line} is neither a table nor a replacement"),
        }
    }
    mutations
}

fn example(file: &str) -> String {
    fs::read_to_string(in_repository("packaging/examples").join(file)).unwrap()
}

/// Describes each mutation for which the test of the product `name` does not exit with 1.
fn unnoticed(name: &str, mutations: &[Mutation<'_>]) -> Vec<String> {
    let config = example(&format!("{name}.toml"));
    let test = example(&format!("{name}.test"));
    let report = Product::new(&config).test(&test).ok();
    assert!(!report.contains("No expectation has seen"), "{name}: {report}");

    let mut unnoticed = Vec::new();
    for mutation in mutations {
        let outcome = Product::new(&mutation.apply(&config)).test(&test);
        if outcome.code != Some(1) {
            let Mutation { header, old, new } = mutation;
            unnoticed.push(format!("{name} {header} {old} => {new}: {outcome:?}"));
        }
    }
    unnoticed
}

#[test]
fn the_test_of_an_example_fails_however_the_product_is_broken() {
    let mut missed = Vec::new();
    for entry in fs::read_dir(in_repository("daemon/tests/authoring/mutations")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let list = fs::read_to_string(&path).unwrap();
        let mutations = read_mutations(&list);
        assert!(mutations.len() >= MIN_MUTATIONS, "{name} has too few mutations");
        missed.extend(unnoticed(name, &mutations));
    }
    assert!(missed.is_empty(), "{}", missed.join("\n"));
}
