//! What an outside engine gets beyond the two traits.

mod bounds;
mod numbers;
mod proofs;
mod steering;

use std::path::{Path, PathBuf};

use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Constraint};

/// A theory, and a host that takes notes.
#[derive(Default)]
struct Bench {
    theory: Arithmetic,
    notes: Notes,
}

#[derive(Default)]
struct Notes {
    vars: usize,
    blamed: Vec<Lit>,
    implied: Vec<Lit>,
}

impl Host for Notes {
    fn new_var(&mut self) -> BoolVar {
        self.vars += 1;
        BoolVar::new(self.vars - 1)
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.blamed = lits.to_vec();
    }

    fn imply(&mut self, lit: Lit) {
        self.implied.push(lit);
    }

    fn lemma(&mut self, _: &[Lit]) {}
}

impl Bench {
    fn token(&mut self) -> Lit {
        self.notes.new_var().lit(true)
    }

    fn atom(&mut self, constraint: Constraint) -> Lit {
        let lit = self.token();
        self.theory.register(lit.var(), constraint).unwrap();
        lit
    }

    fn fact(&mut self, constraint: Constraint) -> Lit {
        let lit = self.atom(constraint);
        self.theory.assert(lit);
        lit
    }

    /// A final check, repeated while the theory asks for splits, which it does not get.
    fn check(&mut self) -> Finding {
        loop {
            match self.theory.check(Effort::Final, &mut self.notes, &mut Budget::unlimited()) {
                Ok(Finding::Lemmas) => {}
                finding => return finding.unwrap(),
            }
        }
    }
}

/// With no item that only the crate can see, the engine can ask the theory nothing that an outside
/// host cannot. Only the packing of a literal into a word is exempt; `Lit::index` does the same.
#[test]
fn the_theory_has_no_back_door() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/theory");
    let (mut pending, mut doors): (Vec<PathBuf>, Vec<String>) = (vec![root.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if let Ok(entries) = path.read_dir() {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        // In the module's own file, `super` is the crate.
        let is_top = path == root.join("mod.rs");
        let is_door = |line: &&str| {
            ["pub(crate)", "pub(in ", "doc(hidden)"].iter().any(|it| line.contains(it))
                || (is_top && line.contains("pub(super)"))
        };
        doors.extend(text.lines().filter(is_door).map(|line| line.trim().to_owned()));
    }
    let packing =
        ["pub(crate) fn code(self) -> u32 {", "pub(crate) fn from_code(code: u32) -> Lit {"];
    assert_eq!(doors, packing);
}
