//! Certificates as Alethe steps: `la_generic` for each sum and each integer split, and resolution for
//! the tree.
//!
//! That rule reads only sums, differences and products of two. A side of an inequality that has more
//! is first rewritten: by `evaluate` where it is arithmetic on numbers, and then by `poly_simp`.

use std::collections::BTreeSet;

use super::{Argument, Id, Translation};
use crate::budget::Stop;
use crate::certificate::{self, Case, Fact, Split};
use crate::linear::Relation;
use crate::number::Rational;
use crate::proof::Literal;
use crate::term::{Node, Op, Term, Type};

/// What takes the place of an image.
#[derive(Clone, Copy)]
pub(super) struct Rewritten {
    term: Term,
    /// The step that equates the two, if they differ.
    equation: Option<Id>,
    /// Whether `la_generic` can read it.
    is_plain: bool,
}

impl Translation<'_> {
    /// The steps that resolve to the `clause` of a lemma.
    pub(super) fn lemma(
        &mut self,
        clause: &[Literal],
        splits: &[Split],
        tree: &[certificate::Step],
    ) -> Result<Vec<Id>, Stop> {
        let (mut literals, mut steps) = (Vec::new(), Vec::new());
        for &(atom, truth) in clause {
            let (image, Rewritten { term, equation, .. }) =
                (self.images.of(atom), self.atom(atom)?);
            steps.extend(equation.map(|it| self.follow(it, [image, term], !truth)));
            literals.push((term, truth));
        }
        let cases: Vec<[Literal; 2]> =
            splits.iter().map(|it| self.negated_cases(it, &literals)).collect();
        // By node: a step, and the negated facts that are its clause.
        let mut proved: Vec<Option<(Id, BTreeSet<Literal>)>> = vec![None; tree.len()];
        let mut pending = vec![tree.len() - 1];
        while let Some(&node) = pending.last() {
            let result = match tree[node] {
                certificate::Step::Sum(ref summands) => {
                    let negation = |(fact, _): &(Fact, _)| match *fact {
                        Fact::Premise(position) => literals[position],
                        Fact::Case(split, case) => cases[split][usize::from(case == Case::Above)],
                        Fact::Box(..) => unreachable!("a lemma is proved without the box"),
                    };
                    let clause: Vec<Literal> = summands.iter().map(negation).collect();
                    // Alethe turns each inequality to read `e ≥ 0`, and leaves an equation as it is.
                    let factor = |(&(atom, _), (_, factor)): (&Literal, &(Fact, Rational))| {
                        let is_equation =
                            matches!(self.images.terms.node(atom), Node::Apply(Op::Equal, _));
                        Argument::Factor(if is_equation { -factor } else { factor.clone() })
                    };
                    let factors = clause.iter().zip(summands).map(factor).collect();
                    (
                        self.step("la_generic", &clause, Vec::new(), factors),
                        clause.into_iter().collect(),
                    )
                }
                certificate::Step::Branch { below, above, .. } if proved[below].is_none() => {
                    pending.extend([above, below]);
                    continue;
                }
                certificate::Step::Branch { split, below, above } => {
                    let sides =
                        [below, above].map(|it| proved[it].take().expect("it has been proved"));
                    let excluded = if let Split::Disequality(premise) = splits[split] {
                        Some(literals[premise])
                    } else {
                        None
                    };
                    self.branch(cases[split], excluded, sides)
                }
            };
            self.budget.spend(16 + 4 * result.1.len())?;
            proved[node] = Some(result);
            pending.pop();
        }
        steps.splice(..0, proved.pop().flatten().map(|(root, _)| root));
        Ok(steps)
    }

    /// Joins the refutations of two cases, unless one does not need its case. The cases leave out
    /// nothing, or the `equation` that the lemma denies.
    fn branch(
        &mut self,
        cases: [Literal; 2],
        equation: Option<Literal>,
        mut sides: [(Id, BTreeSet<Literal>); 2],
    ) -> (Id, BTreeSet<Literal>) {
        if let Some(idle) = (0..2).find(|&it| !sides[it].1.remove(&cases[it])) {
            return std::mem::take(&mut sides[idle]);
        }
        let [(below, mut clause), (above, rest)] = sides;
        let mut premises = Vec::new();
        if let Some(equation) = equation {
            let operands = [
                equation.0,
                self.formula(Op::Not, &[cases[1].0]),
                self.formula(Op::Not, &[cases[0].0]),
            ];
            let trichotomy = self.formula(Op::Or, &operands);
            let trichotomy = self.unit("la_disequality", trichotomy);
            let literals = operands.map(|it| (it, true));
            premises.push(self.step("or", &literals, vec![trichotomy], Vec::new()));
            clause.insert(equation);
        } else if cases[0].0 != cases[1].0 {
            let ones = vec![Argument::Factor(Rational::ONE), Argument::Factor(Rational::ONE)];
            let literals = cases.map(|(term, truth)| (term, !truth));
            premises.push(self.step("la_generic", &literals, Vec::new(), ones));
        }
        premises.extend([below, above]);
        clause.extend(rest);
        (self.resolve(premises, &Vec::from_iter(clause.iter().copied())), clause)
    }

    fn negated_cases(&mut self, split: &Split, literals: &[Literal]) -> [Literal; 2] {
        let (expr, sort) = match split {
            Split::Integer(expr) => (expr, Type::Int),
            Split::Real(expr) => (expr, Type::Real),
            &Split::Disequality(premise) => {
                let sides = self.images.terms.arguments(literals[premise].0);
                let orders = [[sides[1], sides[0]], [sides[0], sides[1]]];
                return orders.map(|it| (self.formula(Op::Compare(Relation::Le), &it), true));
            }
        };
        let sum = self.sum(
            expr.iter().map(|(var, factor)| (Term::at(var.index()), factor.clone())),
            expr.constant(),
            sort,
        );
        let [below, above] = [(Relation::Le, 0), (Relation::Ge, 1)].map(|(relation, bound)| {
            let bound = self.images.terms.number(bound.into(), sort);
            self.formula(Op::Compare(relation), &[sum, bound])
        });
        [(below, false), if sort == Type::Int { (above, false) } else { (below, true) }]
    }

    fn sum(
        &mut self,
        summands: impl Iterator<Item = (Term, Rational)>,
        constant: &Rational,
        sort: Type,
    ) -> Term {
        let product = |(term, factor)| {
            let operands = [self.images.terms.number(factor, sort), self.images.of(term)];
            self.images.apply(Op::Multiply, &operands, sort)
        };
        let mut parts: Vec<Term> = summands.map(product).collect();
        parts.push(self.images.terms.number(constant.clone(), sort));
        self.images.apply(Op::Add, &parts, sort)
    }

    fn equate(&mut self, rule: &'static str, sides: [Term; 2], premises: Vec<Id>) -> Id {
        let equation = self.formula(Op::Equal, &sides);
        self.step(rule, &[(equation, true)], premises, Vec::new())
    }

    /// The image of an application, with its operands rewritten.
    fn with_operands(&mut self, term: Term, op: Op, operands: &[Rewritten]) -> Rewritten {
        let (image, is_plain) = (self.images.of(term), operands.iter().all(|it| it.is_plain));
        let equations: Vec<Id> = operands.iter().filter_map(|it| it.equation).collect();
        match (equations.is_empty(), operands) {
            (true, _) => Rewritten { term: image, equation: None, is_plain },
            (_, &[only]) if image == self.images.of(self.source.arguments(term)[0]) => only,
            _ => {
                let operands: Vec<Term> = operands.iter().map(|it| it.term).collect();
                let term = self.images.terms.application(op, &operands, self.images.sort(term));
                Rewritten {
                    term,
                    equation: Some(self.equate("cong", [image, term], equations)),
                    is_plain,
                }
            }
        }
    }

    fn atom(&mut self, atom: Term) -> Result<Rewritten, Stop> {
        if !self.atoms.contains_key(&atom) {
            let Node::Apply(op, sides) = self.source.node(atom) else {
                unreachable!("it is a comparison")
            };
            let sides = [self.side(sides[0])?, self.side(sides[1])?];
            let rewritten = self.with_operands(atom, *op, &sides);
            self.atoms.insert(atom, rewritten);
        }
        Ok(self.atoms[&atom])
    }

    fn side(&mut self, side: Term) -> Result<Rewritten, Stop> {
        let evaluated = self.evaluate(side);
        if evaluated.is_plain {
            return Ok(evaluated);
        }
        let (summands, constant) = self.source.difference(side, None, |_| None, self.budget)?;
        let (image, term) = (
            self.images.of(side),
            self.sum(summands.into_iter(), &constant, self.images.sort(side)),
        );
        let mut equation = self.equate("poly_simp", [evaluated.term, term], Vec::new());
        if let Some(first) = evaluated.equation {
            equation = self.equate("trans", [image, term], vec![first, equation]);
        }
        Ok(Rewritten { term, equation: Some(equation), is_plain: true })
    }

    fn evaluate(&mut self, root: Term) -> Rewritten {
        let (source, mut pending) = (self.source, vec![root]);
        while let Some(&term) = pending.last() {
            if self.evaluated.contains_key(&term) {
                pending.pop();
                continue;
            }
            let image = self.images.of(term);
            let rewritten = match source.node(term) {
                Node::Apply(op, operands) if source.summands(term).is_some() => {
                    pending.extend(operands.iter().filter(|&it| !self.evaluated.contains_key(it)));
                    if pending.last() != Some(&term) {
                        continue;
                    }
                    let operands: Vec<Rewritten> =
                        operands.iter().map(|it| self.evaluated[it]).collect();
                    let rewritten = self.with_operands(term, *op, &operands);
                    let is_plain = match op {
                        Op::Multiply => operands.len() <= 2,
                        Op::ToReal => self.images.sort(source.arguments(term)[0]) == Type::Real,
                        _ => *op != Op::Divide,
                    };
                    Rewritten { is_plain: is_plain && rewritten.is_plain, ..rewritten }
                }
                Node::Number(number, _) if !self.is_fraction(image) => {
                    let value =
                        self.images.terms.number(number.clone(), self.images.terms.sort(image));
                    let equation = Some(self.equate("evaluate", [image, value], Vec::new()));
                    Rewritten { term: value, equation, is_plain: true }
                }
                _ => Rewritten { term: image, equation: None, is_plain: true },
            };
            self.evaluated.insert(term, rewritten);
        }
        self.evaluated[&root]
    }

    /// Whether an image is a literal or a quotient of two, with or without minus signs.
    fn is_fraction(&self, image: Term) -> bool {
        let terms = &self.images.terms;
        let magnitude = |term| match (terms.node(term), terms.arguments(term)) {
            (Node::Apply(Op::Subtract, _), &[operand]) => operand,
            _ => term,
        };
        match terms.node(magnitude(image)) {
            Node::Apply(Op::Divide, operands) => {
                operands.iter().all(|&it| terms.as_number(magnitude(it)).is_some())
            }
            node => matches!(node, Node::Number(..)),
        }
    }
}
