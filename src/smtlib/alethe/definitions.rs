//! Alethe's rules for the meanings of the operators.

use super::{Argument, Id, Translation};
use crate::linear::Relation;
use crate::proof::Literal;
use crate::term::{Node, Op, Term, Type};

/// The clauses of the connectives of fixed arity: each has the formula and then its operands, as they
/// are (`+`), negated (`-`) or not at all.
const CLAUSES: [(Op, &str, &str); 15] = [
    (Op::Implies, "implies_pos", "--+"),
    (Op::Implies, "implies_neg1", "++ "),
    (Op::Implies, "implies_neg2", "+ -"),
    (Op::Xor, "xor_pos1", "-++"),
    (Op::Xor, "xor_pos2", "---"),
    (Op::Xor, "xor_neg1", "++-"),
    (Op::Xor, "xor_neg2", "+-+"),
    (Op::Equal, "equiv_pos1", "-+-"),
    (Op::Equal, "equiv_pos2", "--+"),
    (Op::Equal, "equiv_neg1", "+--"),
    (Op::Equal, "equiv_neg2", "+++"),
    (Op::Ite, "ite_pos1", "-+ +"),
    (Op::Ite, "ite_pos2", "--+ "),
    (Op::Ite, "ite_neg1", "++ -"),
    (Op::Ite, "ite_neg2", "+-- "),
];

impl Translation<'_> {
    /// The steps that resolve to a `clause` of the definition of `term`.
    pub(super) fn definition(&mut self, term: Term, clause: &[Literal]) -> Vec<Id> {
        let image = self.images.of(term);
        let Node::Apply(op, operands) = self.images.terms.node(image).clone() else {
            return vec![self.connective(image, clause)];
        };
        let is_numeric = self.images.terms.sort(operands[0]) != Type::Bool;
        let (rule, expansion) = match (op, &operands[..]) {
            (Op::Abs | Op::Div | Op::Mod | Op::ToInt | Op::IsInt, _) => {
                let defined = Argument::Defined(if op == Op::IsInt { Op::ToInt } else { op });
                return vec![self.step("hole", clause, Vec::new(), vec![defined])];
            }
            (Op::Ite, &[condition, a, b]) if self.source.sort(term) != Type::Bool => {
                return self.choice(image, condition, [a, b], clause);
            }
            (Op::Equal, &[a, b]) if is_numeric => {
                let sides = [[a, b], [b, a]].map(|it| self.formula(Op::Compare(Relation::Le), &it));
                ("la_rw_eq", self.formula(Op::And, &sides))
            }
            (Op::Distinct, _) => ("distinct_elim", self.pairwise(image, &operands, is_numeric)),
            _ => return vec![self.connective(image, clause)],
        };
        let (truth, equation) =
            (clause.contains(&(image, false)), self.formula(Op::Equal, &[image, expansion]));
        let equation = self.unit(rule, equation);
        let mut steps = vec![self.follow(equation, [image, expansion], truth)];
        if !matches!(self.images.terms.node(expansion), Node::Apply(Op::Not, _)) {
            steps.push(self.connective(expansion, &[clause, &[(expansion, !truth)]].concat()));
        }
        steps
    }

    fn pairwise(&mut self, distinct: Term, operands: &[Term], is_numeric: bool) -> Term {
        if let Some(&known) = self.expansions.get(&distinct) {
            return known;
        }
        let mut pairs = Vec::new();
        for (position, &a) in operands.iter().enumerate() {
            for &b in &operands[position + 1..] {
                let equal = self.formula(Op::Equal, &[a, b]);
                pairs.push(self.formula(Op::Not, &[equal]));
            }
        }
        let expansion = match pairs[..] {
            [only] => only,
            _ if is_numeric => self.formula(Op::And, &pairs),
            _ => self.images.terms.truth(false),
        };
        self.expansions.insert(distinct, expansion);
        expansion
    }

    /// The clause of a connective's definition that is part of `clause`.
    fn connective(&mut self, formula: Term, clause: &[Literal]) -> Id {
        let terms = &self.images.terms;
        let unsigned =
            |(term, truth): Literal| (terms.unsigned(term).0, terms.unsigned(term).1 == truth);
        let (op, operands) = match terms.node(formula) {
            Node::Apply(op, operands) => (*op, operands),
            node => {
                let truth = *node == Node::Truth(true);
                return self.axiom(if truth { "true" } else { "false" }, &[(formula, truth)]);
            }
        };
        if let Op::And | Op::Or = op {
            let is_and = op == Op::And;
            let names = if is_and { ["and_pos", "and_neg"] } else { ["or_neg", "or_pos"] };
            if !clause.contains(&(formula, !is_and)) {
                let wide: Vec<Literal> = [(formula, is_and)]
                    .into_iter()
                    .chain(operands.iter().map(|&it| (it, !is_and)))
                    .collect();
                return self.axiom(names[1], &wide);
            }
            let by_literal =
                || operands.iter().map(|&it| unsigned((it, is_and))).zip(0..).collect();
            let positions = self.positions.entry(formula).or_insert_with(by_literal);
            let position = *clause
                .iter()
                .find_map(|it| positions.get(it))
                .expect("an operand is in the clause");
            let short = [(formula, !is_and), (operands[position], is_and)];
            return self.step(names[0], &short, Vec::new(), vec![Argument::Position(position)]);
        }
        let literals = |signs: &str| -> Vec<Literal> {
            let members = std::iter::once(&formula).chain(operands).zip(signs.chars());
            members.filter(|it| it.1 != ' ').map(|(&term, sign)| (term, sign == '+')).collect()
        };
        let mut candidates =
            CLAUSES.iter().filter(|it| it.0 == op).map(|it| (it.1, literals(it.2)));
        let fitting =
            candidates.find(|(_, own)| own.iter().all(|&it| clause.contains(&unsigned(it))));
        let (rule, own) = fitting.expect("the clause is one of the connective's");
        self.axiom(rule, &own)
    }

    /// That a numeric `ite` equals one of its branches.
    fn choice(
        &mut self,
        term: Term,
        condition: Term,
        branches: [Term; 2],
        clause: &[Literal],
    ) -> Vec<Id> {
        let [truism, then, otherwise] =
            [term, branches[0], branches[1]].map(|it| self.formula(Op::Equal, &[term, it]));
        let cases = self.formula(Op::Ite, &[condition, then, otherwise]);
        if !self.units.contains_key(&cases) {
            let both = self.formula(Op::And, &[truism, cases]);
            let equation = self.formula(Op::Equal, &[truism, both]);
            let (start, equation) = (self.unit("refl", truism), self.unit("ite_intro", equation));
            let chain = vec![self.follow(equation, [truism, both], true), start];
            let both = self.resolve(chain, &[(both, true)]);
            let id = self.step("and", &[(cases, true)], vec![both], vec![Argument::Position(1)]);
            self.units.insert(cases, id);
        }
        vec![self.connective(cases, &[clause, &[(cases, false)]].concat()), self.units[&cases]]
    }

    /// That two divisions by zero agree if their dividends do.
    pub(super) fn congruence(&mut self, a: Term, b: Term) -> Vec<Id> {
        let source = self.source;
        let mut equation = |pair: [Term; 2]| {
            let sides = pair.map(|it| self.images.of(it));
            self.formula(Op::Equal, &sides)
        };
        let [dividends, divisors] =
            [0, 1].map(|it| equation([a, b].map(|term| source.arguments(term)[it])));
        let clause = [(dividends, false), (divisors, false), (equation([a, b]), true)];
        vec![self.axiom("eq_congruent", &clause), self.unit("poly_simp", divisors)]
    }
}
