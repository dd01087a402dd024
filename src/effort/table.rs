//! The table of techniques. `docs/architecture.md` says what each is, and what it wins.

/// Where a technique works, from the ground up.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Floor {
    Simplex,
    Integers,
    Theory,
    Simplifier,
    Engine,
}

/// What one turn may spend: so many `steps`, or a `percent` of those of the search beside it if that
/// is more. After a turn that runs out, the next is longer by `growth` percent.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub steps: u64,
    pub percent: u64,
    pub growth: u64,
}

/// The back-off. The `first` opportunities pass. After a failure that took more than the `tolerated`
/// steps a pause follows: `percent` of the last one, and `plus` more. After any other turn none does,
/// and the last one is divided by `relief`.
#[derive(Clone, Copy)]
pub(super) struct Pause {
    pub first: u64,
    pub tolerated: Option<u64>,
    pub percent: u64,
    pub plus: u64,
    pub relief: u64,
    /// Whether a stop is a failure too, lest the technique take all of each short call. If not, the
    /// next call tries it again.
    pub counts_stops: bool,
}

pub(super) struct Entry {
    pub name: &'static str,
    pub floor: Floor,
    /// `None` for what ends soon by itself, or keeps an [account](super::Balance) with its rival.
    pub share: Option<Share>,
    pub pause: Pause,
}

const fn share(steps: u64, percent: u64, growth: u64) -> Option<Share> {
    Some(Share { steps, percent, growth })
}

const NEVER: Pause =
    Pause { first: 0, tolerated: None, percent: 0, plus: 0, relief: 1, counts_stops: false };
/// For what is cheap, and pays in streaks.
const GENTLE: Pause = Pause { percent: 150, plus: 1, relief: 4, ..NEVER };
/// For what is dear, and rarely pays soon after it has failed.
const STEEP: Pause = Pause { percent: 400, plus: 8, ..NEVER };
/// The steps of pivoting after which a partial check breaks off; sooner finds conflicts later.
const PRUNING: u64 = 2_000_000;

macro_rules! table {
    ($($(#[$condition:meta])* $technique:ident: $name:literal, $floor:ident, $share:expr, $pause:expr;)*) => {
        /// Each with the condition under which it has an opportunity.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Technique { $($(#[$condition])* $technique),* }

        pub(super) const TABLE: &[Entry] =
            &[$(Entry { name: $name, floor: Floor::$floor, share: $share, pause: $pause }),*];
    };
}

table! {
    /// There are new bounds, all but a few slacks are differences, and no chain is deep.
    Graph: "graph", Simplex, None, NEVER;
    /// A constraint defines a variable at the end of a deep chain.
    Chains: "chains", Simplex, None, NEVER;
    /// Pivots in the tableau have cost more than it would have.
    RevisedSimplex: "revised-simplex", Simplex, None, NEVER;
    /// The revised simplex is slow to compute a vertex of inequalities.
    InteriorPoint: "interior-point", Simplex, None, NEVER;

    /// A solution is fractional.
    Patching: "patching", Integers, None, GENTLE;
    /// It still is.
    GcdTest: "gcd-test", Integers, None, GENTLE;
    /// It still is, the gcd test has found no split, and no pinned variable is fractional.
    Cubes: "cubes", Integers, share(1 << 22, 0, 100),
        Pause { plus: 6, relief: 4, counts_stops: true, ..STEEP };
    /// Branch and bound is about to split on a disequality.
    BoundTightening: "bound-tightening", Integers, None, Pause { first: 8, ..STEEP };
    /// A `Solver` has had a turn of depth-first branch and bound.
    FloatBranching: "float-branching", Integers, share(0, 1600, 0), Pause { first: 1, ..NEVER };
    /// The optimum of a mixed-integer program has outlasted a turn of the descent.
    FloatOptimum: "float-optimum", Integers, share(0, 3200, 300), NEVER;
    /// A search in floats begins.
    Presolve: "presolve", Integers, None, NEVER;
    Cuts: "cuts", Integers, None, NEVER;
    /// Branch and bound, or a host's splits, have had a turn. Termination needs it: it has no switch.
    Reduction: "reduction", Integers, share(0, 1600, 0), NEVER;

    /// The host asks for a check.
    TheoryPropagation: "theory-propagation", Theory, None, NEVER;
    /// The same, the graph is in use, and paths repay their upkeep.
    PathPropagation: "path-propagation", Theory, None, NEVER;
    /// A partial check has implied nothing.
    EarlyPruning: "early-pruning", Theory, share(PRUNING, 0, 0),
        Pause { tolerated: Some(PRUNING), percent: 200, plus: 20, relief: u64::MAX, ..NEVER };

    /// There are new assertions; so for all of this floor that say nothing else.
    Substitution: "substitution", Simplifier, None, NEVER;
    /// An exclusive or, or an equivalence, has the signature of an earlier one.
    Parity: "parity", Simplifier, None, NEVER;
    /// An `ite` among numbers is compared with a number.
    IteLifting: "ite-lifting", Simplifier, None, NEVER;
    StaticLearning: "static-learning", Simplifier, None, NEVER;
    Hull: "hull", Simplifier, None, NEVER;
    Tally: "tally", Simplifier, None, NEVER;
    IteRecovery: "ite-recovery", Simplifier, None, NEVER;
    SolveEquations: "solve-equations", Simplifier, None, NEVER;
    DirectEncoding: "direct-encoding", Simplifier, None, NEVER;
    PseudoBoolean: "pseudo-boolean", Simplifier, None, NEVER;

    /// A check on the built-in host has few assumptions.
    Bypass: "bypass", Engine, None, Pause { percent: 200, plus: 1, counts_stops: true, ..NEVER };
    /// A check is hard.
    Counting: "counting", Engine, share(1 << 21, 100, 0), NEVER;
    /// A check is hard, and the simplifier has not seen all of it at once.
    Resimplify: "resimplify", Engine, None, STEEP;
    /// A check is hard.
    Simulation: "simulation", Engine, share(1 << 25, 0, 0), STEEP;
    /// A hard check is a conjunction of constraints with integers.
    Mip: "mip", Engine, share(1 << 23, 800, 300), NEVER;
    /// A hard check has many atoms among the literals of its clauses.
    LocalSearch: "local-search", Engine, share(0, 100, 10), NEVER;
    /// An objective under formulas is a sum of penalties, and has a first solution.
    CoreGuided: "core-guided", Engine, share(1 << 22, 400, 100), NEVER;
    /// An optimisation under formulas has had a turn of linear search.
    BinarySearch: "binary-search", Engine, share(0, 3, 0), NEVER;
    /// Variables are to be eliminated; and again where test points have done that for a part.
    Listing: "listing", Engine, share(1 << 22, 0, 0), NEVER;
    /// A quantifier can go no further inward, and its part is no polyhedron.
    TestPoints: "test-points", Engine, share(1 << 20, 0, 300), NEVER;
}

impl Technique {
    #[inline]
    pub(super) fn entry(self) -> &'static Entry {
        &TABLE[self as usize]
    }

    /// Its share, which it must have.
    pub fn share(self) -> Share {
        self.entry().share.expect("the table gives it one")
    }
}

impl Share {
    /// The steps for a turn beside a search that has spent so many.
    #[inline]
    pub fn of(self, searched: u64) -> u64 {
        self.steps.max(searched.saturating_mul(self.percent) / 100)
    }

    /// The steps of search of which a `turn` is the percentage.
    pub fn earned_by(self, turn: u64) -> u64 {
        turn.saturating_mul(100) / self.percent
    }

    /// The turn after one of so many `steps` that has run out.
    pub fn after(self, steps: u64) -> u64 {
        steps.saturating_add(steps.saturating_mul(self.growth) / 100)
    }
}
