//! The plain clause form: a variable for each term, and its definition in each group that uses it,
//! in the directions in which that does.

use hashbrown::{HashMap, HashSet};

use super::definitions::{self, Clause};
use super::grouped::{Grouped, Number};
use crate::budget::{Budget, Stop};
use crate::host::Cdcl;
use crate::linear::{Constraint, Expr, Var};
use crate::proof::Rule;
use crate::term::{Node, Op, Term, Terms, Type};
use crate::theory::{BoolVar, Lit};

pub(super) struct Encoder<'a> {
    terms: &'a mut Terms,
    pub host: Cdcl,
    pub theory: Grouped,
    pub meanings: Vec<Term>,
    /// By clause.
    pub groups: Vec<usize>,
    pub rules: Vec<Rule>,
    /// Whether two groups divide by zero.
    pub has_loose_divisions: bool,
    /// If not, a choice among whole numerals need not count as an integer either.
    has_integers: bool,
    formulas: HashMap<Term, BoolVar>,
    numbers: HashMap<Term, Var>,
    group: usize,
    /// In the present group: the terms met with each sign, and those yet to be defined.
    met: HashSet<(Term, bool)>,
    pending: Vec<(Term, bool)>,
    /// The divisions by zero, each with its operator and group.
    divisions: Vec<(Term, Op, usize)>,
}

impl<'a> Encoder<'a> {
    pub fn new(terms: &'a mut Terms, host: Cdcl, has_integers: bool) -> Encoder<'a> {
        Encoder {
            terms,
            host,
            theory: Grouped::default(),
            meanings: Vec::new(),
            groups: Vec::new(),
            rules: Vec::new(),
            has_integers,
            has_loose_divisions: false,
            formulas: HashMap::new(),
            numbers: HashMap::new(),
            group: 0,
            met: HashSet::new(),
            pending: Vec::new(),
            divisions: Vec::new(),
        }
    }

    pub fn add_group(&mut self, assertions: &[Term], budget: &mut Budget) -> Result<(), Stop> {
        for &assertion in assertions {
            self.add(None, vec![(assertion, true)], Rule::Assume(assertion), budget)?;
        }
        while let Some((term, sign)) = self.pending.pop() {
            match self.terms.node(term) {
                _ if self.terms.sort(term) != Type::Bool => self.define_number(term, budget)?,
                Node::Apply(Op::Compare(_), sides) if sides.len() == 2 => {
                    self.add_atom(term, budget)?
                }
                _ => {
                    let trigger = self.formulas[&term].lit(sign);
                    for clause in definitions::of_formula(self.terms, term, sign, budget)? {
                        self.add(Some(trigger), clause, Rule::Definition(term), budget)?;
                    }
                }
            }
        }
        self.met.clear();
        self.group += 1;
        Ok(())
    }

    /// Adds `trigger → clause`.
    fn add(
        &mut self,
        trigger: Option<Lit>,
        clause: Clause,
        rule: Rule,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let own = clause.into_iter().map(|(term, sign)| self.literal(term, sign));
        let lits: Vec<Lit> = trigger.map(|it| !it).into_iter().chain(own).collect();
        self.host.add_duty(trigger, &lits);
        self.groups.push(self.group);
        self.rules.push(rule);
        budget.spend(16 + 16 * lits.len())
    }

    fn literal(&mut self, term: Term, sign: bool) -> Lit {
        let (term, is_even) = self.terms.unsigned(term);
        let var = *self.formulas.entry(term).or_insert_with(|| {
            self.meanings.push(term);
            self.theory.last_groups.push(self.group);
            self.host.new_var()
        });
        self.theory.last_groups[var.index()] = self.group;
        self.meet(term, sign == is_even);
        var.lit(sign == is_even)
    }

    fn meet(&mut self, term: Term, sign: bool) {
        if self.met.insert((term, sign)) {
            self.pending.push((term, sign));
        }
    }

    fn add_atom(&mut self, atom: Term, budget: &mut Budget) -> Result<(), Stop> {
        let Node::Apply(Op::Compare(relation), ref sides) = *self.terms.node(atom) else {
            unreachable!("the term is an inequality")
        };
        let (leaves, constant) =
            self.terms.difference(sides[0], Some(sides[1]), |_| None, budget)?;
        let expr =
            Expr::new(leaves.into_iter().map(|(it, factor)| (self.number(it), factor)), constant);
        // Its other sign, or an earlier group, may have registered it.
        let _ = self
            .theory
            .arithmetic
            .register(self.formulas[&atom], Constraint::new(expr, relation, 0));
        Ok(())
    }

    fn number(&mut self, term: Term) -> Var {
        let Grouped { arithmetic, numbers, .. } = &mut self.theory;
        let var = *self.numbers.entry(term).or_insert_with(|| {
            numbers.push(Number { term, span: self.group..=self.group });
            if self.has_integers && self.terms.sort(term) == Type::Int {
                arithmetic.int("")
            } else {
                arithmetic.real("")
            }
        });
        let span = &mut numbers[var.index()].span;
        *span = *span.start()..=self.group;
        self.meet(term, true);
        var
    }

    fn define_number(&mut self, term: Term, budget: &mut Budget) -> Result<(), Stop> {
        let clauses = definitions::of_number(self.terms, term);
        if let (&Node::Apply(op, _), true) = (self.terms.node(term), clauses.is_empty()) {
            for index in 0..self.divisions.len() {
                let (other, its_op, group) = self.divisions[index];
                self.has_loose_divisions |= group != self.group;
                if (its_op, group) == (op, self.group) {
                    let clause = definitions::congruence(self.terms, other, term);
                    self.add(None, clause, Rule::Congruence(other, term), budget)?;
                }
            }
            self.divisions.push((term, op, self.group));
            budget.spend(self.divisions.len())?;
        }
        clauses
            .into_iter()
            .try_for_each(|clause| self.add(None, clause, Rule::Definition(term), budget))
    }
}
