//! What the solvers allocate, seen by a counting allocator.

mod constructs;
mod doors;
mod escapes;
mod growth;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::{Read, Write};

use farkas::formula::FormulaSolver;
use farkas::smtlib::Runner;
use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Host, Lit, Theory};
use farkas::{Budget, Solver, Verdict};

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static ALLOCATED_BYTES: Cell<u64> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call is passed on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        CALLS.set(CALLS.get() + 1);
        ALLOCATED_BYTES.set(ALLOCATED_BYTES.get() + layout.size() as u64);
        LIVE_BYTES.set(LIVE_BYTES.get() + layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get() - layout.size() as isize);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_warm_cycle_allocates_nothing() {
    let mut solver = Solver::new();
    let (x, y, z) = (solver.real("x"), solver.real("y"), solver.real("z"));
    for constraint in [(x + y).le(10), (2 * y + z).ge(2), (x - 3 * z).gt(-4), y.ge(-20)] {
        solver.assert(constraint).unwrap();
    }
    let mut cycles = |count| {
        for _ in 0..count {
            for (constraint, verdict) in [
                ((x - y).ge(7), Verdict::Sat),
                ((y - 2 * x).gt(7), Verdict::Sat),
                ((x + y + z).ge(40), Verdict::Unsat),
            ] {
                let checkpoint = solver.checkpoint();
                solver.assert(constraint).unwrap();
                assert_eq!(solver.verdict(), verdict);
                solver.backtrack(checkpoint).unwrap();
            }
        }
        (CALLS.get(), solver.statistics().pivots)
    };
    let (warm, later) = (cycles(100), cycles(1000));
    assert_eq!(warm.0, later.0);
    assert!(later.1 > warm.1 + 1000, "the cycle must do real work");
}

const SCOPES: usize = 100_000;

/// Runs many scopes, each of which returns a count of its work. After the first thousand, neither
/// memory nor the work per scope may grow.
fn assert_constant(mut scope: impl FnMut(i64) -> u64) {
    let mut measure = |range: std::ops::Range<usize>| {
        (range.map(|index| scope(index as i64)).max(), CALLS.get(), LIVE_BYTES.get())
    };
    let (first, early) = (measure(0..1000), measure(1000..2000));
    let (middle, late) = (measure(2000..SCOPES - 1000), measure(SCOPES - 1000..SCOPES));
    assert!(late.2 - early.2 < 4096, "{} more bytes are live", late.2 - early.2);
    assert!(late.1 - middle.1 <= 2 * (early.1 - first.1) && late.0 <= early.0.map(|work| 2 * work));
}

#[test]
fn scopes_of_a_solver_give_everything_back() {
    let mut solver = Solver::new();
    let x = solver.int("x");
    solver.assert(x.ge(0)).unwrap();
    assert_constant(|index| {
        let (checkpoint, pivots, y) =
            (solver.checkpoint(), solver.statistics().pivots, solver.int("y"));
        solver.assert((3 * y).eq(2 * x + index)).unwrap();
        assert_eq!(solver.check().verdict(), Verdict::Sat);
        solver.backtrack(checkpoint).unwrap();
        solver.statistics().pivots - pivots
    });
}

#[test]
fn scopes_give_back_their_shared_terms_and_equalities() {
    let mut solver = Solver::new();
    let x = solver.real("x");
    solver.share(x).unwrap();
    assert_constant(|index| {
        let (checkpoint, pivots, y) =
            (solver.checkpoint(), solver.statistics().pivots, solver.real("y"));
        solver.share(y + index).unwrap();
        solver.assert(x.eq(y + index)).unwrap();
        assert_eq!(solver.all_implied_equalities().unwrap().len(), 1);
        solver.backtrack(checkpoint).unwrap();
        solver.statistics().pivots - pivots
    });

    let mut theory = Arithmetic::new();
    let x = theory.real("x");
    let (first, token) = (theory.share(x).unwrap(), Lit::from_index(0));
    assert_constant(|index| {
        let (y, budget) = (theory.real("y"), &mut Budget::unlimited());
        let second = theory.share(y + index).unwrap();
        theory.push();
        theory.assert_equality(first, second, token).unwrap();
        assert_eq!(theory.all_implied_equalities(budget).unwrap().len(), 1);
        theory.backtrack(0);
        theory.release_shared(second).unwrap();
        theory.release_var(y).unwrap();
        budget.spent()
    });
}

#[test]
fn scopes_of_a_formula_solver_give_everything_back() {
    let mut solver = FormulaSolver::new();
    let x = solver.int("x");
    solver.assert(x.ge(0)).unwrap();
    assert_constant(|index| {
        let (checkpoint, decisions) = (solver.checkpoint(), solver.statistics().decisions);
        let (y, flag) = (solver.int("y"), solver.boolean("flag"));
        solver.assert((flag | x.lt(0)) & (3 * y).eq(2 * x + index)).unwrap();
        assert_eq!(solver.check().verdict(), Verdict::Sat);
        solver.backtrack(checkpoint).unwrap();
        solver.statistics().decisions - decisions + 2
    });
}

#[test]
fn an_outside_host_can_release_what_it_no_longer_needs() {
    struct Idle;
    impl Host for Idle {
        fn new_var(&mut self) -> BoolVar {
            unreachable!("the problem is over the reals")
        }
        fn conflict(&mut self, _: &[Lit]) {}
        fn imply(&mut self, _: Lit) {}
        fn lemma(&mut self, _: &[Lit]) {}
    }
    let mut theory = Arithmetic::new();
    let (x, atom) = (theory.real("x"), BoolVar::new(0));
    assert_constant(|index| {
        let (y, mut budget) = (theory.real("y"), Budget::unlimited());
        theory.register(atom, (x + 2 * y).gt(index)).unwrap();
        theory.assert(atom.lit(true));
        assert_eq!(theory.check(Effort::Final, &mut Idle, &mut budget), Ok(Finding::Consistent));
        theory.release_atom(atom).unwrap();
        theory.release_var(y).unwrap();
        budget.spent()
    });
}

#[test]
fn scopes_of_a_script_give_everything_back() {
    /// Makes up the script as it is read, and notes the live bytes after each scope.
    struct Scopes(Vec<isize>);
    impl Read for Scopes {
        fn read(&mut self, mut buffer: &mut [u8]) -> std::io::Result<usize> {
            let (index, room) = (self.0.len(), buffer.len());
            if index < SCOPES {
                self.0.push(LIVE_BYTES.get());
                write!(
                    buffer,
                    "(push 1)(declare-const y{index} Int)(assert (< x (* 3 y{index}) (+ x {index} 4)))(check-sat)(pop 1)"
                )?;
            }
            Ok(room - buffer.len())
        }
    }
    let (mut scopes, mut output) =
        (Scopes(Vec::with_capacity(SCOPES)), Vec::with_capacity(4 * SCOPES));
    Runner::new()
        .run("(declare-const x Int)(assert (> x 0))".as_bytes().chain(&mut scopes), &mut output)
        .unwrap();
    assert_eq!(output, "sat\n".repeat(SCOPES).as_bytes());
    assert!(scopes.0[SCOPES - 1] - scopes.0[2000] < 4096);
}

/// Any arithmetic on the long bounds of the others would allocate.
#[test]
fn a_model_does_not_look_at_unrelated_variables() {
    let (mut solver, long) = (Solver::new(), farkas::Rational::from(u128::MAX));
    for _ in 0..20_000 {
        let unrelated = solver.real("unrelated");
        for constraint in [unrelated.gt(&long), unrelated.lt(&long + 9), unrelated.ne(&long + 1)] {
            solver.assert(constraint).unwrap();
        }
    }
    let (x, y) = (solver.real("x"), solver.int("y"));
    solver.assert(x.gt(y)).unwrap();
    let Ok(farkas::Entailment::Fails(first)) = solver.entails(x.lt(0)) else { panic!() };
    assert_eq!(first.iter().count(), 20_002);
    let before = CALLS.get();
    for bound in 0..10 {
        solver.assert(y.ge(bound)).unwrap();
        let farkas::Entailment::Fails(model) = solver.entails(x.gt(bound + 1)).unwrap() else {
            panic!()
        };
        assert!(model[x] > bound && model[x] <= bound + 1);
    }
    assert!(CALLS.get() - before < 1_000, "{}", CALLS.get() - before);
}
