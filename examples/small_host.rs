//! A whole DPLL host for any theory, and an integer problem for it to solve.

use farkas::theory::{Arithmetic, BoolVar, Contract, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Stop};

#[derive(Default)]
struct Dpll {
    vars: usize,
    clauses: Vec<Vec<Lit>>,
    trail: Vec<Lit>,
    /// For each open level, where its decision is on the trail.
    decisions: Vec<usize>,
    /// What the theory has implied during the current check.
    implied: Vec<Lit>,
}

/// What the theory may ask of the host while it checks.
impl Host for Dpll {
    fn new_var(&mut self) -> BoolVar {
        self.vars += 1;
        BoolVar::new(self.vars - 1)
    }

    fn conflict(&mut self, lits: &[Lit]) {
        self.clauses.push(lits.iter().map(|&lit| !lit).collect());
    }

    fn imply(&mut self, lit: Lit) {
        self.implied.push(lit);
    }

    /// A split `[l, !l]` needs no special care here: `solve` makes a literal of every clause true.
    fn lemma(&mut self, clause: &[Lit]) {
        self.clauses.push(clause.to_vec());
    }
}

impl Dpll {
    fn assign(&mut self, lit: Lit, theory: &mut impl Theory) {
        if !self.trail.contains(&lit) && !self.trail.contains(&!lit) {
            self.trail.push(lit);
            theory.assert(lit);
        }
    }

    /// The unassigned literals of the clause that has the fewest, among those that are not yet true.
    fn tightest_clause(&self) -> Option<Vec<Lit>> {
        let open =
            self.clauses.iter().filter(|clause| !clause.iter().any(|lit| self.trail.contains(lit)));
        let unassigned = |clause: &Vec<Lit>| {
            clause.iter().copied().filter(|&lit| !self.trail.contains(&!lit)).collect()
        };
        open.map(unassigned).min_by_key(Vec::len)
    }

    fn solve(&mut self, theory: &mut impl Theory, budget: &mut Budget) -> Result<bool, Stop> {
        loop {
            let effort = match self.tightest_clause().as_deref() {
                // A false clause, perhaps a conflict of the theory: try the last decision's other side.
                Some([]) => {
                    let Some(start) = self.decisions.pop() else { return Ok(false) };
                    let decision =
                        self.trail.drain(start..).next().expect("a level begins with its decision");
                    theory.backtrack(self.decisions.len());
                    self.assign(!decision, theory);
                    Effort::Partial
                }
                Some(&[unit]) => {
                    self.assign(unit, theory);
                    Effort::Partial
                }
                Some(open @ &[first, ..]) => {
                    let costs_nothing = |lit: &&Lit| theory.phase(lit.var()) == Some(lit.value());
                    let decision = *open.iter().find(costs_nothing).unwrap_or(&first);
                    self.decisions.push(self.trail.len());
                    theory.push();
                    self.assign(decision, theory);
                    Effort::Partial
                }
                // Every clause is true. Atoms that are still unassigned are irrelevant.
                None => Effort::Final,
            };
            if (theory.check(effort, self, budget)?, effort) == (Finding::Consistent, Effort::Final)
            {
                return Ok(true);
            }
            // A host that learns would call `theory.explain` when it needs the reason for one of these.
            for lit in std::mem::take(&mut self.implied) {
                self.assign(lit, theory);
            }
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut host, mut arithmetic) = (Dpll::default(), Arithmetic::new());
    let [sixes, nines, twenties] = ["sixes", "nines", "twenties"].map(|name| arithmetic.int(name));
    // Packs of 6, 9 and 20 that add up to 43 or 44. The first cannot be done.
    let total = 6 * sixes + 9 * nines + 20 * twenties;
    for clause in [
        vec![sixes.ge(0)],
        vec![nines.ge(0)],
        vec![twenties.ge(0)],
        vec![total.eq(43), total.eq(44)],
    ] {
        let mut lits = Vec::new();
        for constraint in clause {
            let var = host.new_var();
            arithmetic.register(var, constraint)?;
            lits.push(var.lit(true));
        }
        host.clauses.push(lits);
    }

    // While a host is new, let `Contract` watch it.
    let mut theory = Contract::new(arithmetic);
    assert!(host.solve(&mut theory, &mut Budget::unlimited())?);
    theory.verify()?;
    let model = theory.theory().model().ok_or("there is a model after a final check")?;
    assert!(model.satisfies(&total.eq(44)));
    println!("{model}, after {} split lemmas", theory.theory().statistics().splits);
    Ok(())
}
