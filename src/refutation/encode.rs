//! The plain clause form: a variable for each term, and its definition in each group that uses it,
//! in the directions in which that does.

use hashbrown::{HashMap, HashSet};
use smallvec::SmallVec;

use super::choices::Question;
use super::definitions;
use super::draft::{Draft, Id, Rule, literal, negated};
use super::grouped::{Grouped, Number};
use super::paths;
use super::simplified::Simplified;
use crate::budget::{Budget, Stop};
use crate::certificate::{Span, Tree};
use crate::host::Cdcl;
use crate::linear::{Constraint, Expr, Var};
use crate::proof::Literal;
use crate::term::{Node, Op, Term, Terms, Type};
use crate::theory::{BoolVar, Lit};

/// A term that is to be defined.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Meeting {
    term: Term,
    /// For a formula: the truth from which the definition starts.
    sign: bool,
    /// Whether it is part of the definition of a number, which the theory must hear of.
    is_for_theory: bool,
}

pub(super) struct Encoder<'a> {
    terms: &'a mut Terms,
    pub host: Cdcl,
    pub theory: Grouped,
    pub meanings: Vec<Term>,
    /// By clause.
    pub groups: Vec<usize>,
    pub sources: Vec<Id>,
    draft: &'a mut Draft,
    simplified: &'a Simplified,
    /// Whether two groups divide by zero.
    pub has_loose_divisions: bool,
    formulas: HashMap<Term, BoolVar>,
    numbers: HashMap<Term, Var>,
    group: usize,
    /// In the present group: the terms met, and those yet to be defined.
    met: HashSet<Meeting>,
    pending: Vec<Meeting>,
    /// The divisions by zero, each with its operator and group.
    divisions: Vec<(Term, Op, usize)>,
    budget: &'a mut Budget,
}

impl<'a> Encoder<'a> {
    pub fn new(
        terms: &'a mut Terms,
        tree: Tree,
        draft: &'a mut Draft,
        simplified: &'a Simplified,
        budget: &'a mut Budget,
    ) -> Encoder<'a> {
        Encoder {
            terms,
            host: Cdcl::recording(),
            theory: Grouped::new(tree),
            meanings: Vec::new(),
            groups: Vec::new(),
            sources: Vec::new(),
            draft,
            simplified,
            has_loose_divisions: false,
            formulas: HashMap::new(),
            numbers: HashMap::new(),
            group: 0,
            met: HashSet::new(),
            pending: Vec::new(),
            divisions: Vec::new(),
            budget,
        }
    }

    /// Adds a `step` that refutes a conjunction, and returns the negation of each conjunct.
    pub fn add_refuted(&mut self, step: Id) -> Result<Vec<Lit>, Stop> {
        self.give(step, false, |_| false)?;
        self.define_all()?;
        let conjuncts = self.terms.arguments(self.draft.clause(step)[0].0);
        Ok(conjuncts.iter().map(|it| self.formulas[it].lit(false)).collect())
    }

    pub fn add_group(&mut self, assertions: &[Term]) -> Result<(), Stop> {
        for &assertion in assertions {
            self.add(None, [(assertion, true)], Rule::Assume(assertion), |_| false)?;
        }
        self.define_all()?;
        self.met.clear();
        self.group += 1;
        Ok(())
    }

    fn define_all(&mut self) -> Result<(), Stop> {
        while let Some(Meeting { term, sign, is_for_theory }) = self.pending.pop() {
            if let Some(step) = self.simplified.merges.step((term, sign)) {
                self.give(step, true, |_| is_for_theory)?;
                continue;
            }
            if let Some(question) =
                self.simplified.choices.question(self.terms, term).filter(|_| !is_for_theory)
            {
                self.lift(term, question, sign)?;
                continue;
            }
            match self.terms.node(term) {
                _ if self.terms.sort(term) != Type::Bool => self.define_number(term)?,
                Node::Apply(Op::Compare(_), sides) if sides.len() == 2 => {
                    self.add_atom(term, sign)?
                }
                _ => {
                    for clause in definitions::of_formula(self.terms, term, sign, self.budget)? {
                        self.add(Some((term, sign)), clause, Rule::Definition(term), |_| {
                            is_for_theory
                        })?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Drafts `trigger → clause` by a `rule`, and gives it to the host.
    fn add(
        &mut self,
        trigger: Option<Literal>,
        clause: impl IntoIterator<Item = Literal>,
        rule: Rule,
        is_for_theory: impl Fn(Term) -> bool,
    ) -> Result<(), Stop> {
        let clause = clause.into_iter().map(|it| literal(self.terms, it));
        let step = self.draft.add(trigger.map(negated).into_iter().chain(clause), rule);
        self.give(step, trigger.is_some(), is_for_theory)
    }

    /// Gives the host the clause of a `step`. If it `is_triggered`, that is by the failure of its first literal.
    fn give(
        &mut self,
        step: Id,
        is_triggered: bool,
        is_for_theory: impl Fn(Term) -> bool,
    ) -> Result<(), Stop> {
        let mut lits = SmallVec::<[Lit; 8]>::new();
        for position in 0..self.draft.clause(step).len() {
            let (term, sign) = self.draft.clause(step)[position];
            lits.push(match is_triggered && position == 0 {
                true => self.formulas[&term].lit(sign),
                false => self.literal(Meeting { term, sign, is_for_theory: is_for_theory(term) }),
            });
        }
        self.host.oblige(is_triggered.then(|| !lits[0]), &lits);
        self.groups.push(self.group);
        self.sources.push(step);
        self.budget.spend(16 + 16 * lits.len())
    }

    fn literal(&mut self, meeting @ Meeting { term, sign, .. }: Meeting) -> Lit {
        let var = *self.formulas.entry(term).or_insert_with(|| {
            self.meanings.push(term);
            self.theory.homes.push(self.group);
            self.host.new_var()
        });
        let Grouped { tree, homes, .. } = &mut self.theory;
        homes[var.index()] = tree.join(homes[var.index()], self.group);
        self.meet(meeting);
        var.lit(sign)
    }

    fn meet(&mut self, meeting: Meeting) {
        if self.met.insert(meeting) {
            self.pending.push(meeting);
        }
    }

    /// The clauses that hold if the answer to a question is `sign`.
    fn lift(&mut self, atom: Term, question: Question, sign: bool) -> Result<(), Stop> {
        let add = |encoder: &mut Self, clause| {
            encoder.add(Some((atom, sign)), clause, Rule::Lifted, |_| false)
        };
        if let Some(answer) = self.simplified.choices.answer(self.terms, question) {
            return if answer == sign { Ok(()) } else { add(self, Vec::new()) };
        }
        for (position, taken) in [(1, true), (2, false)] {
            let operands = self.terms.arguments(question.subject);
            let (mut clause, inner) =
                (vec![(operands[0], !taken)], question.about(operands[position]));
            match self.simplified.choices.answer(self.terms, inner) {
                Some(answer) if answer == sign => continue,
                Some(_) => {}
                None => clause.push((inner.atom(self.terms), sign)),
            }
            add(self, clause)?;
        }
        Ok(())
    }

    fn add_atom(&mut self, atom: Term, sign: bool) -> Result<(), Stop> {
        // A sign that no clause has is muted.
        let lit = self.formulas[&atom].lit(sign);
        let is_new = self.theory.arithmetic.set_muted(lit, false).is_err();
        if !is_new && self.group == 0 {
            return Ok(());
        }
        let Node::Apply(Op::Compare(relation), ref sides) = *self.terms.node(atom) else {
            unreachable!("the term is an inequality")
        };
        let (leaves, constant) = self.simplified.solutions.difference(
            self.terms,
            sides[0],
            Some(sides[1]),
            self.budget,
        )?;
        if leaves.is_empty() {
            self.define_cancelled(atom)?;
        }
        let expr =
            Expr::new(leaves.into_iter().map(|(it, factor)| (self.number(it), factor)), constant);
        expr.spend_on_scaling(self.budget)?;
        // Otherwise it was enough that this group has met the numbers.
        if is_new {
            let arithmetic = &mut self.theory.arithmetic;
            let registered = arithmetic.register(lit.var(), Constraint::new(expr, relation, 0));
            registered.and_then(|()| arithmetic.set_muted(!lit, true)).expect("the atom is new");
        }
        Ok(())
    }

    /// An equation that has been solved says nothing more. But its constant may be inside its solution, as in
    /// `x = (ite (< x 0) 1 -1)`, and then the definitions of those terms do.
    fn define_cancelled(&mut self, atom: Term) -> Result<(), Stop> {
        let &[left, right] = self.terms.arguments(atom) else { unreachable!("it has two sides") };
        for (leaf, _) in self.terms.difference(left, Some(right), |_| None, self.budget)?.0 {
            for (inner, _) in
                self.simplified.solutions.difference(self.terms, leaf, None, self.budget)?.0
            {
                self.meet(Meeting { term: inner, sign: true, is_for_theory: true });
            }
        }
        Ok(())
    }

    fn number(&mut self, term: Term) -> Var {
        let Grouped { tree, arithmetic, numbers, .. } = &mut self.theory;
        let var = *self.numbers.entry(term).or_insert_with(|| {
            numbers.push(Number { term, span: Span::default() });
            match self.terms.sort(term).effective(self.simplified.has_integers) {
                Type::Int => arithmetic.int(""),
                _ => arithmetic.real(""),
            }
        });
        numbers[var.index()].span.add(self.group, tree);
        self.meet(Meeting { term, sign: true, is_for_theory: true });
        var
    }

    fn define_number(&mut self, term: Term) -> Result<(), Stop> {
        if matches!(self.terms.node(term), Node::Apply(Op::Ite, _)) {
            let simplified = self.simplified;
            let bounds =
                simplified.ranges.0.get(&term).into_iter().flatten().flatten().map(|it| it.step);
            let paths = paths::define(
                self.terms,
                self.draft,
                term,
                |it| simplified.is_inner(it),
                self.budget,
            )?;
            return bounds.chain(paths).try_for_each(|step| {
                let last = self.draft.clause(step).last().map(|it| it.0);
                self.give(step, false, |it| Some(it) == last)
            });
        }
        let clauses = definitions::of_number(self.terms, term);
        if let (&Node::Apply(op, _), true) = (self.terms.node(term), clauses.is_empty()) {
            for index in 0..self.divisions.len() {
                let (other, its_op, group) = self.divisions[index];
                self.has_loose_divisions |= group != self.group;
                if (its_op, group) == (op, self.group) {
                    let clause = definitions::congruence(self.terms, other, term);
                    self.add(None, clause, Rule::Congruence(other, term), |_| false)?;
                }
            }
            self.divisions.push((term, op, self.group));
            self.budget.spend(self.divisions.len())?;
        }
        // What is newer than the term compares the term itself.
        let add = |clause| self.add(None, clause, Rule::Definition(term), |it| it > term);
        clauses.into_iter().try_for_each(add)
    }
}
