//! The simplified form of a problem: a shared Boolean circuit over normalised linear atoms, whose
//! variables may be defined as choices, floors or divisions by zero.

use std::sync::Arc;

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::linear::{Constraint, Expr, Normal, Relation, Sort, Var};
use crate::number::Rational;
use crate::relaxation::Condition;
use crate::simplex::Side;
use crate::stamp::Stamp;
use crate::tables::{Interner, Memo};
use crate::term::Op;

/// The terms that long values of `mod` and `ite` may have in all; later ones get a variable.
const MOST_STORED_TERMS: usize = 1 << 18;

/// A gate or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Wire(u32);

impl Wire {
    pub const TRUE: Wire = Wire(0);
    pub const FALSE: Wire = Wire(1);

    pub fn constant(value: bool) -> Wire {
        Wire::TRUE.negated_if(!value)
    }

    #[inline]
    pub fn gate(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// A dense index that tells a wire from its negation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Wire {
        Wire(self.0 ^ u32::from(negate))
    }

    pub fn positive(self) -> Wire {
        Wire(self.0 & !1)
    }
}

impl std::ops::Not for Wire {
    type Output = Wire;
    #[inline]
    fn not(self) -> Wire {
        self.negated_if(true)
    }
}

pub(crate) type Wires = SmallVec<[Wire; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    True,
    /// A Boolean constant; the number only tells it from others.
    Input(u32),
    /// `form ≤ k`, `form < k` or `form = k`, the form normalised; only `≤` and `=` on integers.
    Atom(Box<Constraint>),
    /// Sorted, at least two.
    And(Wires),
    /// If the first then the second, else the third. An equivalence is `Ite(a, b, !b)`.
    Ite([Wire; 3]),
    /// A flag that equals `meaning` if the input `selector` is true, and is free otherwise. The
    /// number tells it from others.
    Alias {
        number: u32,
        selector: Wire,
        meaning: Wire,
    },
    /// No two of many are equal.
    Distinct(Box<[Expr]>),
}

/// What a variable of the circuit stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Definition {
    /// A declared constant; the number only tells it from others.
    Free(u32),
    /// If the wire then the first, else the second.
    Choice(Wire, Box<[Expr; 2]>),
    Floor(Box<Expr>),
    /// A name for a sum that is too long to be copied into the terms above it.
    Sum(Box<Expr>),
    /// A constant that an assertion equates with this sum. It counts as free.
    Named(Box<Expr>),
    /// The unspecified value of dividing this by zero.
    ByZero(Op, Box<Expr>),
}

#[derive(Clone)]
pub(crate) struct Unknown {
    pub sort: Sort,
    /// If it is a choice among few numbers: all of them, in increasing order.
    pub values: Option<Arc<[Rational]>>,
    /// If it is a choice on whether another choice among numbers has a certain value: that test.
    pub test: Option<Test>,
    /// Whether it is a choice that adds to another, or can take the value of such a choice.
    pub is_counter: bool,
    /// How many atoms and definitions mention it.
    pub uses: u32,
}

/// What a wire is known to say: `subject = value`, or the opposite.
#[derive(Clone)]
pub(crate) struct Test {
    pub subject: Var,
    pub value: Rational,
    pub is_equal: bool,
}

impl Test {
    pub fn negated_if(self, negate: bool) -> Test {
        Test { is_equal: self.is_equal != negate, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct Circuit {
    /// Each with the number of gates and definitions that use it.
    gates: Interner<Gate, u32>,
    unknowns: Interner<Definition, Unknown>,
    /// Comparisons of a choice with a number that have been turned into its conditions.
    pub lifted: Interner<(Var, Relation, Rational), Wire>,
    /// By gate: the signature of a parity or of a leaf of one; and by signature, its first wire.
    pub signatures: Memo<u64>,
    pub parities: Interner<u64, Wire>,
    pub stored: Stored,
    /// The length of the longest number that an atom has had.
    pub longest_number: u64,
}

/// Running totals of what could otherwise grow with the square of the input.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stored {
    /// The numbers in the lists of values.
    pub values: usize,
    /// The terms in long values of `mod` and `ite`.
    pub terms: usize,
}

impl Stored {
    pub fn allows_long_sums(self) -> bool {
        self.terms < MOST_STORED_TERMS
    }
}

/// The sizes of a circuit's tables.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    gates: usize,
    unknowns: usize,
    lifted: usize,
    signatures: usize,
    parities: usize,
    stored: Stored,
}

impl Default for Circuit {
    fn default() -> Circuit {
        let mut gates = Interner::default();
        gates.intern(Gate::True, |_| 0);
        Circuit {
            gates,
            unknowns: Interner::default(),
            lifted: Interner::default(),
            signatures: Memo::default(),
            parities: Interner::default(),
            stored: Stored::default(),
            longest_number: 0,
        }
    }
}

impl Circuit {
    pub fn extent(&self) -> Extent {
        Extent {
            gates: self.gates.len(),
            unknowns: self.unknowns.len(),
            lifted: self.lifted.len(),
            signatures: self.signatures.len(),
            parities: self.parities.len(),
            stored: self.stored,
        }
    }

    pub fn shrink_to(&mut self, extent: Extent) {
        self.gates.truncate(extent.gates);
        self.unknowns.truncate(extent.unknowns);
        self.lifted.truncate(extent.lifted);
        self.signatures.truncate(extent.signatures);
        self.parities.truncate(extent.parities);
        self.stored = extent.stored;
    }

    #[inline]
    pub fn gate(&self, wire: Wire) -> &Gate {
        self.gates.key(wire.gate())
    }

    /// Whether more than one gate or definition uses the wire's gate.
    pub fn is_shared(&self, wire: Wire) -> bool {
        *self.gates.value(wire.gate()) > 1
    }

    /// Has a gate count as shared, so that it gets a variable of its own.
    pub fn keep(&mut self, wire: Wire) {
        bump(self.gates.value_mut(wire.gate()));
    }

    pub fn definition(&self, var: Var) -> &Definition {
        self.unknowns.key(var.index())
    }

    pub fn unknown(&self, var: Var) -> &Unknown {
        self.unknowns.value(var.index())
    }

    /// Notes what the condition of a choice says.
    pub fn note_test(&mut self, choice: Var, test: Option<Test>) {
        self.unknowns.value_mut(choice.index()).test = test;
    }

    pub fn is_free(&self, var: Var) -> bool {
        matches!(self.definition(var), Definition::Free(_) | Definition::Named(_))
    }

    /// The constraint that a wire stands for, if it is an atom or a negated one.
    pub fn constraint(&self, wire: Wire) -> Option<Constraint> {
        let Gate::Atom(atom) = self.gate(wire) else { return None };
        Some(if wire.is_negated() { !(**atom).clone() } else { (**atom).clone() })
    }

    /// The `e` of a wire that says `e = 0`.
    pub fn equation(&self, wire: Wire) -> Option<&Expr> {
        match self.gate(wire) {
            Gate::Atom(atom) if atom.relation() == Relation::Eq && !wire.is_negated() => {
                Some(atom.expr())
            }
            _ => None,
        }
    }

    fn add(&mut self, gate: Gate) -> Wire {
        let fresh = self.gates.len();
        let index = self.gates.intern(gate, |_| 0);
        if index == fresh {
            let (inputs, operands): (Wires, &[Expr]) = match self.gates.key(index) {
                Gate::True | Gate::Input(_) => (Wires::new(), &[]),
                Gate::And(inputs) => (inputs.clone(), &[]),
                Gate::Ite(inputs) => (inputs[..].into(), &[]),
                Gate::Alias { selector, meaning, .. } => ([*selector, *meaning][..].into(), &[]),
                Gate::Distinct(operands) => (Wires::new(), operands),
                Gate::Atom(atom) => (Wires::new(), std::slice::from_ref(atom.expr())),
            };
            let vars = operands.iter().flat_map(Expr::vars);
            vars.for_each(|var| bump(&mut self.unknowns.value_mut(var.index()).uses));
            inputs.into_iter().for_each(|input| bump(self.gates.value_mut(input.gate())));
        }
        Wire((index as u32) << 1)
    }

    pub fn input(&mut self) -> Wire {
        self.add(Gate::Input(self.gates.len() as u32))
    }

    pub fn free(&mut self, sort: Sort) -> Var {
        self.define(Definition::Free(self.unknowns.len() as u32), sort, None)
    }

    /// The variable that stands for `sum` by a definition of this kind.
    pub fn name(&mut self, kind: fn(Box<Expr>) -> Definition, sum: Expr) -> Var {
        let sort = if sum.is_integer_valued() { Sort::Int } else { Sort::Real };
        self.define(kind(Box::new(sum)), sort, None)
    }

    pub fn define(
        &mut self,
        definition: Definition,
        sort: Sort,
        values: Option<Arc<[Rational]>>,
    ) -> Var {
        let fresh = self.unknowns.len();
        let counts = |branch: &Expr| {
            branch.vars().any(|it| !branch.constant().is_zero() || self.unknown(it).is_counter)
        };
        let is_counter = matches!(&definition, Definition::Choice(_, it) if it.iter().any(counts));
        let unknown = Unknown { sort, values, test: None, is_counter, uses: 0 };
        let index = self.unknowns.intern(definition, |_| unknown);
        if index == fresh {
            let operands = match self.unknowns.key(index) {
                Definition::Free(_) | Definition::Named(_) => &[],
                Definition::Floor(operand)
                | Definition::Sum(operand)
                | Definition::ByZero(_, operand) => std::slice::from_ref(&**operand),
                Definition::Choice(condition, branches) => {
                    bump(self.gates.value_mut(condition.gate()));
                    &branches[..]
                }
            };
            let used: SmallVec<[Var; 4]> = operands.iter().flat_map(Expr::vars).collect();
            used.into_iter().for_each(|var| bump(&mut self.unknowns.value_mut(var.index()).uses));
        }
        Var::new(index, self.unknowns.value(index).sort, Stamp::DETACHED)
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Wire>) -> Wire {
        let mut inputs: Wires = inputs.into_iter().filter(|&input| input != Wire::TRUE).collect();
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => Wire::TRUE,
            [only] => only,
            [Wire::FALSE, ..] => Wire::FALSE,
            _ if inputs.windows(2).any(|pair| pair[0] == !pair[1]) => Wire::FALSE,
            _ => self.add(Gate::And(inputs)),
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Wire>) -> Wire {
        !self.and(inputs.into_iter().map(|input| !input))
    }

    pub fn alias(&mut self, selector: Wire, meaning: Wire) -> Wire {
        self.add(Gate::Alias { number: self.gates.len() as u32, selector, meaning })
    }

    /// The equivalence of an alias and its own meaning, which the selector makes true without a clause.
    pub fn alias_equivalence(&mut self, alias: Wire, other: Wire) -> Option<Wire> {
        let &Gate::Alias { selector, meaning, .. } = self.gate(alias) else { return None };
        (meaning.gate() == other.gate()).then(|| {
            let gate = Gate::Alias { number: alias.gate() as u32, selector, meaning: Wire::TRUE };
            self.add(gate).negated_if(alias.is_negated() != (meaning != other))
        })
    }

    pub fn distinct(&mut self, operands: Box<[Expr]>) -> Wire {
        let has_repeat = HashSet::<&Expr>::from_iter(&operands).len() < operands.len();
        if has_repeat { Wire::FALSE } else { self.add(Gate::Distinct(operands)) }
    }

    pub fn iff(&mut self, a: Wire, b: Wire) -> Wire {
        self.ite(a.min(b), a.max(b), !a.max(b))
    }

    pub fn ite(&mut self, condition: Wire, then: Wire, otherwise: Wire) -> Wire {
        if condition.is_negated() {
            return self.ite(!condition, otherwise, then);
        }
        let given = |branch: Wire, value: bool| match branch.gate() == condition.gate() {
            true => Wire::constant(value != branch.is_negated()),
            false => branch,
        };
        if condition == Wire::TRUE {
            return then;
        }
        match (given(then, true), given(otherwise, false)) {
            (then, otherwise) if then == otherwise => then,
            (Wire::TRUE, otherwise) => self.or([condition, otherwise]),
            (Wire::FALSE, otherwise) => self.and([!condition, otherwise]),
            (then, Wire::TRUE) => self.or([!condition, then]),
            (then, Wire::FALSE) => self.and([condition, then]),
            (then, otherwise) => {
                let flip = then.is_negated();
                self.add(Gate::Ite([condition, then.negated_if(flip), otherwise.negated_if(flip)]))
                    .negated_if(flip)
            }
        }
    }

    /// The wire for `expr ⋈ 0`. On integers it is divided by the gcd, and rounded.
    pub fn atom(&mut self, expr: &Expr, relation: Relation) -> Wire {
        if let Some(constant) = expr.as_constant() {
            return Wire::constant(relation.admits(constant.sign()));
        }
        self.longest_number = self.longest_number.max(expr.bits());
        let normal = Normal::new(expr, relation);
        let negate = matches!(normal.relation, Relation::Ne | Relation::Ge | Relation::Gt);
        let relation = if negate { normal.relation.negated() } else { normal.relation };
        let (relation, threshold) =
            match Condition::new(relation, normal.threshold.clone(), normal.is_integer()) {
                Condition::Bound(Side::Upper, limit) if limit.delta.is_zero() => {
                    (Relation::Le, limit.real)
                }
                Condition::Equal(value) if normal.is_integer() && !value.is_integer() => {
                    return Wire::constant(negate);
                }
                _ => (relation, normal.threshold.clone()),
            };
        self.add(Gate::Atom(Box::new(Constraint::new(normal.form_minus(&threshold), relation, 0))))
            .negated_if(negate)
    }

    pub fn floor(&mut self, expr: Expr) -> Expr {
        match expr.as_constant() {
            Some(constant) => constant.floor().into(),
            None if expr.is_integer_valued() => expr,
            None => self.define(Definition::Floor(Box::new(expr)), Sort::Int, None).into(),
        }
    }

    /// The conjuncts of all the wires, without repeats.
    pub fn conjuncts(&self, wires: &[Wire]) -> Vec<Wire> {
        self.new_conjuncts(wires, &mut HashSet::new())
    }

    /// Those of them that earlier calls with the same `seen` have not given.
    pub fn new_conjuncts(&self, wires: &[Wire], seen: &mut HashSet<Wire>) -> Vec<Wire> {
        let mut conjuncts = Vec::new();
        let mut pending: Vec<Wire> = wires.iter().rev().copied().collect();
        while let Some(wire) = pending.pop() {
            match self.gate(wire) {
                _ if wire == Wire::TRUE || !seen.insert(wire) => {}
                Gate::And(inputs) if !wire.is_negated() => pending.extend(inputs.iter().rev()),
                _ => conjuncts.push(wire),
            }
        }
        conjuncts
    }

    /// Appends the conjuncts of `wire`, looking through the conjunctions that `is_open` allows.
    pub fn flatten(
        &self,
        wire: Wire,
        conjuncts: &mut Vec<Wire>,
        mut is_open: impl FnMut(Wire) -> bool,
    ) {
        let mut pending: SmallVec<[Wire; 16]> = smallvec::smallvec![wire];
        while let Some(next) = pending.pop() {
            match self.gate(next) {
                Gate::And(inputs) if !next.is_negated() && (next == wire || is_open(next)) => {
                    pending.extend(inputs.iter().rev().copied())
                }
                _ => conjuncts.push(next),
            }
        }
    }
}

fn bump(uses: &mut u32) {
    *uses = uses.saturating_add(1);
}
