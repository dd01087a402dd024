//! The plain clause form: a variable for each term, and its definition in each group that uses it,
//! in the directions in which that does.

use hashbrown::{HashMap, HashSet};

use super::Source;
use super::choices::{Choices, Question};
use super::definitions::{self, Clause};
use super::grouped::{Grouped, Number};
use super::offsets::Offsets;
use crate::budget::{Budget, Stop};
use crate::certificate::{Span, Tree};
use crate::host::Cdcl;
use crate::linear::{Constraint, Expr, Var};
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
    pub sources: Vec<Source>,
    choices: &'a Choices,
    offsets: &'a Offsets,
    /// Whether two groups divide by zero.
    pub has_loose_divisions: bool,
    /// If not, a choice among whole numerals need not count as an integer either.
    has_integers: bool,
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
        choices: &'a Choices,
        offsets: &'a Offsets,
        has_integers: bool,
        budget: &'a mut Budget,
    ) -> Encoder<'a> {
        Encoder {
            terms,
            host: Cdcl::recording(),
            theory: Grouped::new(tree),
            meanings: Vec::new(),
            groups: Vec::new(),
            sources: Vec::new(),
            choices,
            offsets,
            has_integers,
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

    pub fn add_group(&mut self, assertions: &[Term]) -> Result<(), Stop> {
        for &assertion in assertions {
            self.add(None, vec![(assertion, true)], Source::Assertion(assertion))?;
        }
        while let Some(Meeting { term, sign, is_for_theory }) = self.pending.pop() {
            if let Some(question) =
                self.choices.question(self.terms, term).filter(|_| !is_for_theory)
            {
                self.lift(term, question, sign)?;
                continue;
            }
            match self.terms.node(term) {
                _ if self.terms.sort(term) != Type::Bool => self.define_number(term)?,
                Node::Apply(Op::Compare(_), sides) if sides.len() == 2 => self.add_atom(term)?,
                _ => {
                    let (trigger, source) =
                        (self.formulas[&term].lit(sign), Source::Definition(term));
                    for clause in definitions::of_formula(self.terms, term, sign, self.budget)? {
                        self.add_for(Some(trigger), clause, source, |_| is_for_theory)?;
                    }
                }
            }
        }
        self.met.clear();
        self.group += 1;
        Ok(())
    }

    /// Adds `trigger → clause`.
    fn add(&mut self, trigger: Option<Lit>, clause: Clause, source: Source) -> Result<(), Stop> {
        self.add_for(trigger, clause, source, |_| false)
    }

    fn add_for(
        &mut self,
        trigger: Option<Lit>,
        clause: Clause,
        source: Source,
        is_for_theory: impl Fn(Term) -> bool,
    ) -> Result<(), Stop> {
        let own = clause.into_iter().map(|(term, sign)| {
            self.literal(Meeting { term, sign, is_for_theory: is_for_theory(term) })
        });
        let lits: Vec<Lit> = trigger.map(|it| !it).into_iter().chain(own).collect();
        self.host.oblige(trigger, &lits);
        self.groups.push(self.group);
        self.sources.push(source);
        self.budget.spend(16 + 16 * lits.len())
    }

    fn literal(&mut self, Meeting { term, sign, is_for_theory }: Meeting) -> Lit {
        let (term, is_even) = self.terms.unsigned(term);
        let var = *self.formulas.entry(term).or_insert_with(|| {
            self.meanings.push(term);
            self.theory.homes.push(self.group);
            self.host.new_var()
        });
        let Grouped { tree, homes, .. } = &mut self.theory;
        homes[var.index()] = tree.join(homes[var.index()], self.group);
        self.meet(Meeting { term, sign: sign == is_even, is_for_theory });
        var.lit(sign == is_even)
    }

    fn meet(&mut self, meeting: Meeting) {
        if self.met.insert(meeting) {
            self.pending.push(meeting);
        }
    }

    /// The clauses that hold if the answer to a question is `sign`.
    fn lift(&mut self, atom: Term, question: Question, sign: bool) -> Result<(), Stop> {
        let (trigger, source) =
            (Some(self.formulas[&atom].lit(sign)), Source::Lifted((atom, !sign)));
        if let Some(answer) = self.choices.answer(self.terms, question) {
            return if answer == sign { Ok(()) } else { self.add(trigger, Vec::new(), source) };
        }
        for (position, taken) in [(1, true), (2, false)] {
            let operands = self.terms.arguments(question.subject);
            let (mut clause, inner) =
                (vec![(operands[0], !taken)], question.about(operands[position]));
            match self.choices.answer(self.terms, inner) {
                Some(answer) if answer == sign => continue,
                Some(_) => {}
                None => clause.push((inner.atom(self.terms), sign)),
            }
            self.add(trigger, clause, source)?;
        }
        Ok(())
    }

    fn add_atom(&mut self, atom: Term) -> Result<(), Stop> {
        let Node::Apply(Op::Compare(relation), ref sides) = *self.terms.node(atom) else {
            unreachable!("the term is an inequality")
        };
        let (leaves, constant) =
            self.offsets.difference(self.terms, sides[0], Some(sides[1]), self.budget)?;
        let expr =
            Expr::new(leaves.into_iter().map(|(it, factor)| (self.number(it), factor)), constant);
        expr.spend_on_scaling(self.budget)?;
        // Its other sign, or an earlier group, may have registered it.
        let _ = self
            .theory
            .arithmetic
            .register(self.formulas[&atom], Constraint::new(expr, relation, 0));
        Ok(())
    }

    fn number(&mut self, term: Term) -> Var {
        let Grouped { tree, arithmetic, numbers, .. } = &mut self.theory;
        let var = *self.numbers.entry(term).or_insert_with(|| {
            numbers.push(Number { term, span: Span::default() });
            match self.terms.sort(term).effective(self.has_integers) {
                Type::Int => arithmetic.int(""),
                _ => arithmetic.real(""),
            }
        });
        numbers[var.index()].span.add(self.group, tree);
        self.meet(Meeting { term, sign: true, is_for_theory: true });
        var
    }

    fn define_number(&mut self, term: Term) -> Result<(), Stop> {
        let clauses = definitions::of_number(self.terms, term);
        if let (&Node::Apply(op, _), true) = (self.terms.node(term), clauses.is_empty()) {
            for index in 0..self.divisions.len() {
                let (other, its_op, group) = self.divisions[index];
                self.has_loose_divisions |= group != self.group;
                if (its_op, group) == (op, self.group) {
                    let clause = definitions::congruence(self.terms, other, term);
                    self.add(None, clause, Source::Congruence(other, term))?;
                }
            }
            self.divisions.push((term, op, self.group));
            self.budget.spend(self.divisions.len())?;
        }
        // A condition is older than its choice, and an equation on that is newer.
        let add = |clause| self.add_for(None, clause, Source::Definition(term), |it| it > term);
        clauses.into_iter().try_for_each(add)
    }
}
