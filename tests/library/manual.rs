//! The manual against the code, and its links.

use std::path::{Path, PathBuf};

use farkas::Switches;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(root().join(path)).unwrap()
}

/// The cells of the rows that begin with a name, in a section of the architecture.
fn rows(heading: &str) -> Vec<Vec<String>> {
    let page = read("docs/architecture.md");
    let section = page.split_once(heading).unwrap().1.split("\n#").next().unwrap();
    let cells = |row: &str| row.split('|').skip(1).map(|it| it.trim().into()).collect();
    section.lines().filter(|it| it.starts_with("| `")).map(cells).collect()
}

#[test]
fn the_tables_of_techniques_have_the_names_of_the_code() {
    for heading in ["### The table", "### What each wins"] {
        let mut names = Vec::from_iter(rows(heading).iter().map(|it| it[0].replace('`', "")));
        names.retain(|name| name != "reduction");
        assert_eq!(names, Vec::from_iter(Switches::names()), "{heading}");
    }
}

#[test]
fn the_table_of_techniques_has_their_floors_and_files() {
    let plain = Switches::new().plain();
    for row in rows("### The table") {
        let is_above = plain.disable(row[0].trim_matches('`')) == Ok(plain);
        assert_eq!(is_above, ["simplifier", "engine"].contains(&&*row[1]), "{row:?}");
        assert!(root().join("src").join(row[6].split('`').nth(1).unwrap()).exists(), "{row:?}");
    }
}

/// A link between pages goes by a label, which the page defines as a file and `rustdoc-links.md`, which
/// rustdoc reads first, as a module.
#[test]
fn links_lead_somewhere_in_a_checkout_and_in_rustdoc() {
    let in_rustdoc = read("docs/rustdoc-links.md");
    let pages = root().join("docs").read_dir().unwrap().map(|it| it.unwrap().path());
    let is_page = |it: &PathBuf| !it.ends_with("rustdoc-links.md") && !it.ends_with("cactus.svg");
    let mut links = 0;
    for page in pages.filter(is_page).chain([root().join("README.md")]) {
        let text = read(&page);
        assert!(text.split("](").skip(1).all(|it| it.starts_with("https:")), "{page:?}");
        for (label, target) in text.lines().filter_map(|it| it.strip_prefix('[')?.split_once("]: "))
        {
            assert!(in_rustdoc.contains(&format!("[{label}]: crate::manual::")), "{label}");
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let slug = |heading: &str| {
                let words = heading.trim_start_matches(['#', ' ']).to_lowercase();
                words
                    .replace(|it: char| it.is_ascii_punctuation() && it != '-', "")
                    .replace(' ', "-")
            };
            let linked = read(page.with_file_name(file));
            let mut headings = linked.lines().filter(|it| it.starts_with('#'));
            assert!(anchor.is_empty() || headings.any(|it| slug(it) == anchor), "{target}");
            links += 1;
        }
    }
    assert!(links > 30);
}
