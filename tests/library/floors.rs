//! A module imports only from the floors below its own, and has methods only for its own types.

use std::path::{Path, PathBuf};

const FLOORS: &[&[&str]] = &[
    &[
        "budget",
        "effort",
        "error",
        "linear",
        "number",
        "random",
        "sharing",
        "sorting",
        "stamp",
        "statistics",
        "sweep",
        "tables",
        "verdict",
    ],
    &["certificate", "graph"],
    &["simplex", "propagation"],
    &["relaxation"],
    &["combination", "integer", "projection"],
    &["solver", "serial"],
    &["theory"],
    &["host"],
    &["term"],
    &["proof"],
    &["preprocess", "refutation"],
    &["engine"],
    &["query"],
    &["formula"],
    &["smtlib"],
    &["facade"],
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn imports_point_downwards() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let floor = |name: &str| FLOORS.iter().position(|floor| floor.contains(&name));
    let mut imports = 0;
    for path in sources(&root) {
        let top = Path::new(path.strip_prefix(&root).unwrap().iter().next().unwrap());
        let module = top.file_stem().unwrap().to_str().unwrap();
        if ["lib", "bin"].contains(&module) {
            continue;
        }
        let own = floor(module).unwrap_or_else(|| panic!("{module} is on no floor"));
        let text = std::fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for rest in line.split("crate::").skip(1) {
                let used = rest.split(|it: char| !it.is_alphanumeric()).next().unwrap();
                let is_lower = floor(used).is_some_and(|floor| floor < own || floor == 0);
                assert!(used == module || is_lower, "{} imports `{used}`", path.display());
                imports += 1;
            }
        }
    }
    assert!(imports > 100);
}

#[test]
fn only_the_facade_adds_to_a_type_of_another_module() {
    let name = |text: &str| text.split(|it: char| !it.is_alphanumeric()).next().unwrap().to_owned();
    let mut blocks = 0;
    for module in Path::new(env!("CARGO_MANIFEST_DIR")).join("src").read_dir().unwrap() {
        let module = module.unwrap().path();
        let read = |path: &PathBuf| std::fs::read_to_string(path).unwrap();
        let text = String::from_iter(sources(&module).iter().map(read));
        let defined = ["struct ", "enum "].into_iter().flat_map(|it| text.split(it).skip(1));
        let defined = Vec::from_iter(defined.map(name));
        for line in text.lines().filter(|it| it.starts_with("impl ") && !it.contains(" for ")) {
            let is_own = defined.contains(&name(&line["impl ".len()..]));
            assert!(is_own || module.ends_with("facade.rs"), "{}: {line}", module.display());
            blocks += 1;
        }
    }
    assert!(blocks > 100);
}
