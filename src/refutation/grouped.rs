//! [`Arithmetic`] for groups of assertions, which keeps to itself the splits that mix two groups.
//! With those dropped, the theory settles the assignment, and blames only atoms of the assertions.

use crate::budget::{Budget, Stop};
use crate::certificate::{Span, Tree};
use crate::term::Term;
use crate::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};

/// A term that the theory takes for a variable.
pub(super) struct Number {
    pub term: Term,
    pub span: Span,
}

pub(super) struct Grouped {
    pub tree: Tree,
    pub arithmetic: Arithmetic,
    /// By variable of the theory.
    pub numbers: Vec<Number>,
    /// By Boolean variable of the clauses: the lowest group that all which have it are under.
    pub homes: Vec<usize>,
}

impl Grouped {
    pub fn new(tree: Tree) -> Grouped {
        Grouped { tree, arithmetic: Arithmetic::default(), numbers: Vec::new(), homes: Vec::new() }
    }

    /// For a split, the highest group within the spans of all its variables, if there is one.
    pub fn home(&self, var: BoolVar) -> Option<usize> {
        self.homes.get(var.index()).copied().or_else(|| {
            let split = self.arithmetic.constraint(var.lit(true))?;
            self.tree.home(split.expr().vars().map(|var| &self.numbers[var.index()].span))
        })
    }
}

/// Holds back what may be about a split.
struct Screen<'a> {
    host: &'a mut dyn Host,
    implied: Vec<Lit>,
    lemma: Vec<Lit>,
}

impl Host for Screen<'_> {
    fn new_var(&mut self) -> BoolVar {
        self.host.new_var()
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.host.conflict(lits);
    }

    fn imply(&mut self, lit: Lit) {
        self.implied.push(lit);
    }

    fn lemma(&mut self, clause: &[Lit]) {
        self.lemma = clause.to_vec();
    }
}

impl Theory for Grouped {
    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        loop {
            let mut screen = Screen { host, implied: Vec::new(), lemma: Vec::new() };
            let finding = self.arithmetic.check(effort, &mut screen, budget)?;
            let Screen { implied, lemma, .. } = screen;
            let has_group = |lit: &Lit| self.home(lit.var()).is_some();
            implied.into_iter().filter(has_group).for_each(|lit| host.imply(lit));
            if finding != Finding::Lemmas {
                return Ok(finding);
            }
            if lemma.iter().all(has_group) {
                host.lemma(&lemma);
                return Ok(finding);
            }
        }
    }

    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        self.arithmetic.explain(lit, antecedents);
    }

    fn assert(&mut self, lit: Lit) {
        self.arithmetic.assert(lit);
    }

    fn assert_decision(&mut self, lit: Lit) {
        self.arithmetic.assert_decision(lit);
    }

    fn backtrack(&mut self, level: usize) {
        self.arithmetic.backtrack(level);
    }

    fn push(&mut self) {
        self.arithmetic.push();
    }

    fn phase(&self, var: BoolVar) -> Option<bool> {
        self.arithmetic.phase(var)
    }
}
