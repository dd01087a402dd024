//! A run-time check of the contract between a host and a theory.

mod arithmetic;

use std::fmt;

use hashbrown::{HashMap, HashSet};

use super::{BoolVar, Effort, Finding, Host, Lit, Theory};
use crate::budget::{Budget, Stop};

/// A rule of the contract, as broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// The host asserted a literal while its negation was asserted.
    OneSignAtATime(Lit),
    /// The host backtracked to a level that is not open.
    BacktrackToOpenLevel(usize),
    /// The host asked to explain a literal that the theory never implied.
    ExplainOnlyImplied(Lit),
    /// The host gave out a variable that was already in use.
    FreshVariable(BoolVar),
    /// The theory put a literal into a conflict that is not asserted.
    ConflictOfAsserted(Lit),
    /// The theory explained with a literal that was not asserted when it made the implication.
    ExplainByEarlier(Lit),
    /// The theory accepted an assignment that includes all literals of its last conflict.
    StandByConflicts,
    /// The theory returned a finding that does not match what it told the host.
    TruthfulFinding(Finding),
    /// The theory gave multipliers for other literals than it had blamed, or whose sum is not false.
    FalseSum,
    /// The theory reported an equality that does not follow from its reasons.
    ProvenEquality,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rule::OneSignAtATime(lit) => {
                write!(f, "the host asserted {lit:?} without backtracking past {:?}", !*lit)
            }
            Rule::BacktrackToOpenLevel(level) => {
                write!(f, "the host backtracked to level {level}, which is not open")
            }
            Rule::StandByConflicts => {
                f.write_str("the theory accepted literals that it had called a conflict")
            }
            Rule::ExplainOnlyImplied(lit) => {
                write!(f, "the host asked to explain {lit:?}, which the theory never implied")
            }
            Rule::FreshVariable(var) => write!(f, "the host gave out {var:?}, which is in use"),
            Rule::ConflictOfAsserted(lit) => {
                write!(f, "the theory blamed {lit:?}, which is not asserted")
            }
            Rule::ExplainByEarlier(lit) => {
                write!(f, "the theory explained with {lit:?}, which was not asserted at the time")
            }
            Rule::FalseSum => f.write_str("the theory gave multipliers that prove nothing"),
            Rule::ProvenEquality => {
                f.write_str("the theory reported an equality that has no proof")
            }
            Rule::TruthfulFinding(finding) => {
                write!(f, "the theory returned {finding:?}, which is not what it told the host")
            }
        }
    }
}

impl std::error::Error for Rule {}

/// Wraps a theory, passes every call on, and remembers the first rule that either side broke.
/// It keeps every assertion ever made, so it is for tests.
///
/// ```
/// use farkas::theory::{Arithmetic, BoolVar, Contract, Rule, Theory};
///
/// let mut theory = Contract::new(Arithmetic::new());
/// let lit = BoolVar::new(0).lit(true);
/// theory.assert(lit);
/// theory.assert(!lit);
/// assert_eq!(theory.verify(), Err(Rule::OneSignAtATime(!lit)));
/// ```
#[derive(Clone, Debug)]
pub struct Contract<T> {
    theory: T,
    ledger: Ledger,
}

#[derive(Clone, Debug, Default)]
struct Ledger {
    /// Every assertion, with the one below it: the trails of all times, as a tree.
    history: Vec<(Lit, Option<usize>)>,
    top: Option<usize>,
    levels: Vec<Option<usize>>,
    asserted: HashSet<Lit>,
    /// The top of the trail when each literal was last implied.
    implied: HashMap<Lit, Option<usize>>,
    /// Variables given out since the host last backtracked, after which it may recycle them.
    given: HashSet<BoolVar>,
    conflict: Option<Vec<Lit>>,
    /// The last conflict, even if the host has left it.
    blamed: Vec<Lit>,
    broken: Option<Rule>,
}

impl Ledger {
    fn require(&mut self, condition: bool, rule: Rule) {
        if !condition {
            self.broken.get_or_insert(rule);
        }
    }

    fn require_asserted(&mut self, reasons: impl IntoIterator<Item = Lit>) {
        for lit in reasons {
            self.require(self.asserted.contains(&lit), Rule::ExplainByEarlier(lit));
        }
    }

    fn record(&mut self, lit: Lit) {
        if self.asserted.insert(lit) {
            self.history.push((lit, self.top));
            self.top = Some(self.history.len() - 1);
        }
    }

    fn assert(&mut self, lit: Lit) {
        self.require(!self.asserted.contains(&!lit), Rule::OneSignAtATime(lit));
        self.record(lit);
    }

    fn trail(&self, top: Option<usize>) -> impl Iterator<Item = Lit> {
        std::iter::successors(top, |&index| self.history[index].1)
            .map(|index| self.history[index].0)
    }
}

impl<T> Contract<T> {
    /// Wraps a theory that is at level 0 with nothing asserted.
    pub fn new(theory: T) -> Contract<T> {
        Contract { theory, ledger: Ledger::default() }
    }

    /// The first rule that was broken, if any.
    pub fn verify(&self) -> Result<(), Rule> {
        self.ledger.broken.map_or(Ok(()), Err)
    }

    /// Tells the wrapper that the theory has released the atom on `var`, which may then be reused.
    pub fn forget(&mut self, var: BoolVar) {
        let ledger = &mut self.ledger;
        [true, false].into_iter().for_each(|value| _ = ledger.asserted.remove(&var.lit(value)));
        ledger.given.remove(&var);
        ledger.conflict.take_if(|lits| lits.iter().any(|lit| lit.var() == var));
    }

    /// The theory.
    pub fn theory(&self) -> &T {
        &self.theory
    }

    /// The theory, for calls outside the trait such as registering atoms.
    pub fn theory_mut(&mut self) -> &mut T {
        &mut self.theory
    }
}

impl<T: Theory> Theory for Contract<T> {
    fn assert(&mut self, lit: Lit) {
        self.ledger.assert(lit);
        self.theory.assert(lit);
    }

    fn assert_decision(&mut self, lit: Lit) {
        self.ledger.assert(lit);
        self.theory.assert_decision(lit);
    }

    fn push(&mut self) {
        self.ledger.levels.push(self.ledger.top);
        self.theory.push();
    }

    fn backtrack(&mut self, level: usize) {
        let ledger = &mut self.ledger;
        ledger.require(level <= ledger.levels.len(), Rule::BacktrackToOpenLevel(level));
        if let Some(&top) = ledger.levels.get(level) {
            while let Some(index) = ledger.top.filter(|_| ledger.top != top) {
                ledger.asserted.remove(&ledger.history[index].0);
                ledger.top = ledger.history[index].1;
            }
            ledger.levels.truncate(level);
            ledger.given.clear();
            ledger.conflict.take_if(|lits| !lits.iter().all(|lit| ledger.asserted.contains(lit)));
        }
        self.theory.backtrack(level);
    }

    fn check(
        &mut self,
        effort: Effort,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> Result<Finding, Stop> {
        let ledger = &mut self.ledger;
        let mut witness = Witness { host, ledger, told: Finding::Consistent };
        let finding = self.theory.check(effort, &mut witness, budget)?;
        witness.ledger.require(finding == witness.told, Rule::TruthfulFinding(finding));
        let has_accepted = (effort, finding) == (Effort::Final, Finding::Consistent);
        ledger.require(!has_accepted || ledger.conflict.is_none(), Rule::StandByConflicts);
        Ok(finding)
    }

    fn explain(&mut self, lit: Lit, antecedents: &mut Vec<Lit>) {
        let start = antecedents.len();
        self.theory.explain(lit, antecedents);
        let Some(&top) = self.ledger.implied.get(&lit) else {
            return self.ledger.require(false, Rule::ExplainOnlyImplied(lit));
        };
        let earlier: HashSet<Lit> = self.ledger.trail(top).collect();
        for antecedent in &antecedents[start..] {
            self.ledger.require(earlier.contains(antecedent), Rule::ExplainByEarlier(*antecedent));
        }
    }

    fn phase(&self, var: BoolVar) -> Option<bool> {
        self.theory.phase(var)
    }
}

/// Stands between the theory and the host during one check.
struct Witness<'a> {
    host: &'a mut dyn Host,
    ledger: &'a mut Ledger,
    told: Finding,
}

impl Host for Witness<'_> {
    fn new_var(&mut self) -> BoolVar {
        let var = self.host.new_var();
        let assigned =
            [true, false].iter().any(|&value| self.ledger.asserted.contains(&var.lit(value)));
        let fresh = self.ledger.given.insert(var) && !assigned;
        self.ledger.require(fresh, Rule::FreshVariable(var));
        var
    }

    fn conflict(&mut self, lits: &[Lit]) {
        for lit in lits {
            self.ledger.require(self.ledger.asserted.contains(lit), Rule::ConflictOfAsserted(*lit));
        }
        self.ledger.conflict = Some(lits.to_vec());
        lits.clone_into(&mut self.ledger.blamed);
        self.told = Finding::Conflict;
        self.host.conflict(lits);
    }

    fn imply(&mut self, lit: Lit) {
        self.ledger.implied.insert(lit, self.ledger.top);
        self.host.imply(lit);
    }

    fn lemma(&mut self, clause: &[Lit]) {
        if self.told == Finding::Consistent {
            self.told = Finding::Lemmas;
        }
        self.host.lemma(clause);
    }
}
