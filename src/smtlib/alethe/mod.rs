//! A proof in the Alethe format, as the checker Carcara reads it.
//!
//! Each step of ours becomes a few of Alethe's. Their terms live in a store of their own, as *images*:
//! numbers have their spelling back, and chains are unfolded, as Alethe allows in an assumption.

mod definitions;
mod image;
mod lemmas;
mod text;

use hashbrown::HashMap;

use super::declarations::Declarations;
use crate::budget::{Budget, Stop};
use crate::number::Rational;
use crate::proof::{Justification, Literal, ProofStep};
use crate::term::{Op, Term, Terms, Type};
use image::Images;

/// The position of a [`Command`].
type Id = usize;

/// An `assume` or a `step`.
struct Command {
    rule: &'static str,
    clause: Vec<Term>,
    premises: Vec<Id>,
    arguments: Vec<Argument>,
}

enum Argument {
    Position(usize),
    Factor(Rational),
    /// The operator whose definition is a hole.
    Defined(Op),
}

struct Translation<'a> {
    source: &'a Terms,
    images: Images<'a>,
    commands: Vec<Command>,
    /// The steps that are needed again and again, by the one formula that each proves.
    units: HashMap<Term, Id>,
    /// By image of a conjunction or disjunction: where each literal stands in it.
    positions: HashMap<Term, HashMap<Literal, usize>>,
    /// By image of a `distinct`: its disequalities.
    expansions: HashMap<Term, Term>,
    /// By numeric term: its image with the arithmetic on numbers carried out.
    evaluated: HashMap<Term, lemmas::Rewritten>,
    /// By inequality: its image as `la_generic` can read it.
    atoms: HashMap<Term, lemmas::Rewritten>,
    budget: &'a mut Budget,
}

/// The text of a proof. The `declarations` give that of each constant, and say whether all numbers
/// are reals.
pub(super) fn write(
    source: &Terms,
    steps: &[ProofStep],
    declarations: &Declarations,
    budget: &mut Budget,
) -> Result<Vec<u8>, Stop> {
    let mut translation = Translation {
        source,
        images: Images::new(source, !declarations.has_only_reals()),
        commands: Vec::new(),
        units: HashMap::new(),
        positions: HashMap::new(),
        expansions: HashMap::new(),
        evaluated: HashMap::new(),
        atoms: HashMap::new(),
        budget,
    };
    let mut ids = Vec::new();
    for step in steps {
        ids.push(translation.translate(step, &ids)?);
    }
    let Translation { images, commands, budget, .. } = translation;
    let (symbol, new_name) = (declarations.spelling(), declarations.new_names());
    text::write(&images.terms, &commands, |it| symbol(images.originals[&it]), new_name, budget)
}

impl Translation<'_> {
    /// A step whose clause is that of `step` or part of it, apart from double negations.
    fn translate(
        &mut self,
        ProofStep { clause, rule }: &ProofStep,
        earlier: &[Id],
    ) -> Result<Id, Stop> {
        self.budget.spend(32 + 8 * clause.len())?;
        let images: Vec<Literal> =
            clause.iter().map(|&(term, truth)| (self.images.of(term), truth)).collect();
        let premises = match *rule {
            Justification::Assume(term) => {
                let assertion = self.images.of(term);
                vec![self.unit("assume", assertion)]
            }
            Justification::Definition(term) => self.definition(term, &images),
            Justification::Congruence(a, b) => self.congruence(a, b),
            Justification::Lemma(ref splits, ref tree) => self.lemma(clause, splits, tree)?,
            Justification::Resolution(ref chain) => {
                chain.iter().rev().map(|&it| earlier[it]).collect()
            }
        };
        Ok(self.resolve(premises, &images))
    }

    fn step(
        &mut self,
        rule: &'static str,
        clause: &[Literal],
        premises: Vec<Id>,
        arguments: Vec<Argument>,
    ) -> Id {
        let signed =
            |&(term, truth): &Literal| if truth { term } else { self.formula(Op::Not, &[term]) };
        let clause = clause.iter().map(signed).collect();
        self.commands.push(Command { rule, clause, premises, arguments });
        self.commands.len() - 1
    }

    fn axiom(&mut self, rule: &'static str, clause: &[Literal]) -> Id {
        self.step(rule, clause, Vec::new(), Vec::new())
    }

    /// An axiom of one formula, stated once.
    fn unit(&mut self, rule: &'static str, formula: Term) -> Id {
        if !self.units.contains_key(&formula) {
            let id = self.axiom(rule, &[(formula, true)]);
            self.units.insert(formula, id);
        }
        self.units[&formula]
    }

    fn resolve(&mut self, premises: Vec<Id>, clause: &[Literal]) -> Id {
        if let [only] = premises[..] {
            only
        } else {
            self.step("resolution", clause, premises, Vec::new())
        }
    }

    fn formula(&mut self, op: Op, operands: &[Term]) -> Term {
        self.images.terms.application(op, operands, Type::Bool)
    }

    /// From a step that equates two formulas: that `right` has this `truth` if `left` has.
    fn follow(&mut self, equation: Id, [left, right]: [Term; 2], truth: bool) -> Id {
        let rule = if truth { "equiv1" } else { "equiv2" };
        self.step(rule, &[(left, !truth), (right, truth)], vec![equation], Vec::new())
    }
}
