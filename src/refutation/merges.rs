//! *Merging* terms that are the same once the solutions are put in, as in two copies of a computation from
//! equal inputs: *congruence*. The search would have to compare the copies case by case.

use hashbrown::{HashMap, HashSet};

use super::draft::{Id, Rule, literal, negated};
use super::solutions::{Solving, Sum};
use crate::budget::Stop;
use crate::linear::{Constraint, Expr, Relation, Var};
use crate::proof::Literal;
use crate::stamp::Stamp;
use crate::term::{Node, Op, Term, Type};

/// A formula is equivalent to an older literal, which is merged with none.
#[derive(Clone, Copy)]
struct Merge {
    other: Literal,
    /// By truth: the step by which the formula with that implies the same of the literal.
    steps: [Id; 2],
}

#[derive(Default)]
pub(super) struct Merges {
    merged: HashMap<Term, Merge>,
    /// The first term for each meaning.
    atoms: HashMap<Constraint, Literal>,
    junctions: HashMap<(Op, Vec<Literal>), Term>,
    choices: HashMap<(Literal, [Sum; 2]), Term>,
    /// The Boolean constants in the terms so far.
    mentioned: HashSet<Term>,
}

impl Merges {
    /// If a literal has been merged: the step whose clause is its negation and the other.
    pub fn step(&self, (term, truth): Literal) -> Option<Id> {
        Some(self.merged.get(&term)?.steps[usize::from(truth)])
    }

    /// Frees what only the search for merges needs.
    pub fn close(&mut self) {
        *self = Merges { merged: std::mem::take(&mut self.merged), ..Merges::default() };
    }

    fn representative(&self, own @ (term, truth): Literal) -> Literal {
        self.merged.get(&term).map_or(own, |it| (it.other.0, it.other.1 == truth))
    }

    /// The steps that lead from one literal to another with the same representative.
    fn bridge(&self, from: Literal, to: Literal) -> impl Iterator<Item = Id> + use<> {
        self.step(from).into_iter().chain(self.step(negated(to)))
    }

    /// Merges a `term` if it can. Each must come after its arguments.
    pub fn add(&mut self, term: Term, has_integers: bool, work: &mut Solving) -> Result<(), Stop> {
        let Node::Apply(op, operands) = work.terms.node(term).clone() else { return Ok(()) };
        work.budget.spend(4 + 4 * operands.len())?;
        let is_boolean = operands.last().is_some_and(|&it| work.terms.sort(it) == Type::Bool);
        match (op, &operands[..]) {
            (Op::And | Op::Or, _) => self.add_junction(term, op, &operands, work),
            (Op::Equal, &[a, b]) if is_boolean => self.add_definition(term, [a, b], work),
            (Op::Equal, &[a, b]) => {
                self.add_atom(term, Relation::Eq, [a, b], has_integers, work)?
            }
            (Op::Compare(relation), &[a, b]) => {
                self.add_atom(term, relation, [a, b], has_integers, work)?
            }
            (Op::Ite, &[condition, a, b]) if !is_boolean => {
                self.add_choice(term, condition, [a, b], work)?
            }
            _ => {}
        }
        let is_flag = |it: &Term| work.terms.is_constant(*it) && work.terms.sort(*it) == Type::Bool;
        self.mentioned.extend(operands.into_iter().filter(is_flag));
        Ok(())
    }

    /// Given how to prove that one literal implies another.
    fn merge(
        &mut self,
        term: Term,
        other: Literal,
        mut prove: impl FnMut(&Merges, Literal, Literal) -> Id,
    ) {
        let steps =
            [false, true].map(|truth| prove(self, (term, truth), (other.0, other.1 == truth)));
        self.merged.insert(term, Merge { other, steps });
    }

    fn add_atom(
        &mut self,
        atom: Term,
        relation: Relation,
        [a, b]: [Term; 2],
        has_integers: bool,
        work: &mut Solving,
    ) -> Result<(), Stop> {
        let (leaves, constant) = work.difference(a, Some(b))?;
        // One without terms may be a solved equation, which the encoder must see.
        if leaves.is_empty() {
            return Ok(());
        }
        let var = |it: Term| {
            Var::new(
                it.index(),
                work.terms.sort(it).effective(has_integers).var_sort(),
                Stamp::DETACHED,
            )
        };
        let expr =
            Expr::new(leaves.into_iter().rev().map(|(it, factor)| (var(it), factor)), constant);
        expr.spend_on_scaling(work.budget)?;
        let mut meaning = Constraint::new(expr, relation, 0).normalized();
        let truth = !matches!(meaning.relation(), Relation::Ge | Relation::Gt);
        if !truth {
            meaning = (!meaning).normalized();
        }
        let (first, its_truth) = *self.atoms.entry(meaning).or_insert((atom, truth));
        if first != atom {
            self.merge(atom, (first, its_truth == truth), |_, from, to| {
                work.draft.lemma([negated(from), to])
            });
        }
        Ok(())
    }

    fn add_junction(&mut self, term: Term, op: Op, operands: &[Term], work: &mut Solving) {
        let (Solving { terms, draft, .. }, sign) = (work, op == Op::And);
        let parts = |term| {
            Vec::from_iter(terms.arguments(term).iter().map(|&it| literal(terms, (it, sign))))
        };
        let key =
            operands.iter().map(|&it| self.representative(literal(terms, (it, sign)))).collect();
        let first = *self.junctions.entry((op, key)).or_insert(term);
        if first == term {
            return;
        }
        self.merge(term, (first, true), |merges, from, to| {
            // All operands of the one follow from it, and all of the other imply that.
            let (whole, other) =
                if from.1 == sign { (from, to) } else { (negated(to), negated(from)) };
            let mut chain = Vec::new();
            for (part, twin) in parts(whole.0).into_iter().zip(parts(other.0)) {
                chain.push(draft.implication(whole.0, whole, part));
                chain.extend(merges.bridge(part, twin));
            }
            let all = parts(other.0).into_iter().map(negated).chain([other]);
            chain.push(draft.add(all, Rule::Definition(other.0)));
            draft.resolve([negated(from), to], chain)
        });
    }

    /// An asserted `equation` merges a Boolean constant with its other side, unless it has occurred before.
    fn add_definition(&mut self, equation: Term, [a, b]: [Term; 2], work: &mut Solving) {
        let Solving { terms, draft, .. } = work;
        let is_new = |it: &(Term, Term)| {
            terms.is_constant(it.0) && !self.mentioned.contains(&it.0) && a != b
        };
        let defined = [(a, b), (b, a)]
            .into_iter()
            .find(is_new)
            .filter(|_| draft.parents.find(&equation).is_some());
        let Some((flag, meaning)) = defined else { return };
        self.merge(
            flag,
            self.representative(literal(terms, (meaning, true))),
            |merges, from, to| {
                let same = literal(terms, (meaning, from.1));
                let half =
                    draft.add([(equation, false), negated(from), same], Rule::Definition(equation));
                let chain = [draft.fact(terms, equation), half]
                    .into_iter()
                    .chain(merges.step(same))
                    .collect();
                draft.resolve([negated(from), to], chain)
            },
        );
    }

    /// The older of two such choices becomes the solution of the other.
    fn add_choice(
        &mut self,
        choice: Term,
        condition: Term,
        [a, b]: [Term; 2],
        work: &mut Solving,
    ) -> Result<(), Stop> {
        let branches = [work.difference(a, None)?, work.difference(b, None)?];
        let key = (self.representative(literal(work.terms, (condition, true))), branches);
        let first = *self.choices.entry(key).or_insert(choice);
        if first != choice
            && work.terms.sort(first) == work.terms.sort(choice)
            && !work.solutions.frozen.contains(&choice)
        {
            let sum = work.difference(first, None)?;
            work.add(choice, sum, |Solving { terms, draft, .. }, equation| {
                let cases = [1, 2].map(|position| {
                    let (mut own, twin) = (
                        draft.case(terms, &[choice], position),
                        draft.case(terms, &[first], position),
                    );
                    own.steps.extend(self.bridge(own.taken, twin.taken).chain(twin.steps));
                    own.negations.extend(twin.negations);
                    own
                });
                draft.join(vec![(equation, true)], cases)
            });
        }
        Ok(())
    }
}
