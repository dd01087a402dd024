//! Limits on a call, and the account that every long loop spends from.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::effort::Ledger;

/// Steps between looks at the clock and the interrupt flag: delay against the cost of looking.
const POLL_INTERVAL: u64 = 4096;
/// The length from which a number is *long*: one operation on it can take as long as that many steps.
pub(crate) const LONG_BITS: u64 = 4096;
/// What a step of arithmetic on long numbers is expected to take on a fast machine. More refuses work
/// that would have ended in time; less begins work that ends late.
const NANOSECONDS_PER_STEP: u64 = 12;
/// WebAssembly without a system has none, and panics if asked for the time.
const HAS_CLOCK: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// Why a call ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The step limit was reached.
    Steps,
    /// The time limit was reached.
    Timeout,
    /// The [`Interrupt`] was raised.
    Interrupted,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stop::Steps => "the step limit was reached",
            Stop::Timeout => "the time limit was reached",
            Stop::Interrupted => "interrupted",
        })
    }
}

impl std::error::Error for Stop {}

/// A flag with which another thread stops a call. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Interrupt {
        Interrupt::default()
    }

    /// Stops the running call, and every later one until [`clear`](Self::clear).
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets calls run again.
    pub fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// What one call may spend. The default is no limit.
///
/// ```
/// use farkas::{Interrupt, Limits};
/// use std::time::Duration;
///
/// let interrupt = Interrupt::new();
/// let limits = Limits::new().timeout(Duration::from_secs(2)).interrupt(&interrupt);
/// interrupt.raise();
/// assert_eq!(limits.start().spend(1), Err(farkas::Stop::Interrupted));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Limits {
    steps: Option<u64>,
    timeout: Option<Duration>,
    deadline: Option<Instant>,
    interrupt: Option<Interrupt>,
    progress: Option<Reporter>,
}

/// How far a call has come, as told to a [`Limits::progress`] callback.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The wall-clock time since it began.
    pub elapsed: Duration,
    /// The steps that it has spent.
    pub steps: u64,
    /// In an optimisation that has a solution: the value of the best so far, rounded.
    pub best: Option<f64>,
    /// In an optimisation that has proved one: a value than which none is better, rounded.
    pub bound: Option<f64>,
}

/// The floats are rounded rationals, and so never NaN.
impl Eq for Progress {}

/// A callback, and how often to call it.
#[derive(Clone)]
struct Reporter(Duration, Arc<dyn Fn(Progress) + Send + Sync>);

impl fmt::Debug for Reporter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "every {:?}", self.0)
    }
}

impl Limits {
    /// No limit.
    pub fn new() -> Limits {
        Limits::default()
    }

    /// At most this many steps. A step is about one operation on short numbers or one visit to a clause;
    /// the count repeats exactly from run to run, but may change between releases.
    #[must_use]
    pub fn steps(mut self, steps: u64) -> Limits {
        self.steps = Some(steps);
        self
    }

    /// At most this much wall-clock time. A call ends sooner if it comes to one operation on numbers
    /// of very many digits that it has no time left for. On `wasm32-unknown-unknown` no time passes.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Limits {
        self.timeout = Some(timeout);
        self
    }

    /// Until this moment, which unlike a timeout is the same for all calls.
    #[must_use]
    pub fn deadline(mut self, deadline: Instant) -> Limits {
        self.deadline = Some(deadline);
        self
    }

    /// Until this flag is raised.
    #[must_use]
    pub fn interrupt(mut self, interrupt: &Interrupt) -> Limits {
        self.interrupt = Some(interrupt.clone());
        self
    }

    /// Calls `report` about every `interval` of a long call.
    #[must_use]
    pub fn progress(
        mut self,
        interval: Duration,
        report: impl Fn(Progress) + Send + Sync + 'static,
    ) -> Limits {
        self.progress = Some(Reporter(interval, Arc::new(report)));
        self
    }

    /// Opens the account for one call, and starts its clock.
    pub fn start(&self) -> Budget {
        let is_timed = self.timeout.is_some() || self.progress.is_some();
        let clock = (HAS_CLOCK && is_timed).then(Instant::now);
        let steps = self.steps.unwrap_or(u64::MAX);
        Budget {
            spent: 0,
            next_poll: 0,
            poll_interval: POLL_INTERVAL,
            steps,
            clock,
            reported: Progress::default(),
            ignores_objective: false,
            limits: self.clone(),
            ledger: Ledger::default(),
            has_owner: false,
        }
    }

    /// The same for a call of the solver that has this `ledger`, whatever others work for it.
    pub(crate) fn start_for(&self, ledger: &Ledger) -> Budget {
        let mut budget = Budget { has_owner: true, ..self.start() };
        budget.ledger.follow(ledger);
        budget
    }

    /// These limits, and the given ones too.
    pub(crate) fn tightened(&self, steps: Option<u64>, timeout: Option<Duration>) -> Limits {
        Limits {
            steps: self.steps.into_iter().chain(steps).min(),
            timeout: self.timeout.into_iter().chain(timeout).min(),
            ..self.clone()
        }
    }

    /// An account that goes on from what is already `used`, and whose first steps, up to `credit`,
    /// are free: nothing can stop them. It reports no progress.
    pub(crate) fn resume(mut self, used: Progress, credit: u64) -> Budget {
        self.steps = self.steps.map(|it| it.saturating_sub(used.steps).saturating_add(credit));
        self.timeout = self.timeout.map(|it| it.saturating_sub(used.elapsed));
        self.progress = None;
        Budget { next_poll: credit, ..self.start() }
    }
}

/// The running account of one call, opened by [`Limits::start`]. A host and its theory share one.
#[derive(Debug)]
pub struct Budget {
    spent: u64,
    /// The limits cannot have been passed unnoticed while `spent` is below this.
    next_poll: u64,
    poll_interval: u64,
    /// The step limit, or that of the innermost attempt.
    steps: u64,
    /// When the call began, if anything depends on that.
    clock: Option<Instant>,
    /// The last report, with what has been noted of the objective since.
    reported: Progress,
    ignores_objective: bool,
    limits: Limits,
    pub(crate) ledger: Ledger,
    /// Whether the ledger is that of one solver throughout.
    has_owner: bool,
}

impl Budget {
    /// An account that never runs out.
    pub fn unlimited() -> Budget {
        Limits::new().start()
    }

    /// Charges `steps`, and says whether to stop.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.spent = self.spent.saturating_add(steps as u64);
        if self.spent < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// The steps charged so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Has a host's account serve the theory with this `ledger`.
    #[inline]
    pub(crate) fn serve(&mut self, ledger: &Ledger) {
        if !self.has_owner {
            self.ledger.follow(ledger);
        }
    }

    /// The time since the account was opened, if a limit depends on it.
    pub(crate) fn elapsed(&self) -> Duration {
        self.clock.map_or(Duration::ZERO, |start| start.elapsed())
    }

    /// Takes note that the call works with numbers of this length. If they are long, it looks at the
    /// limits whenever it spends.
    #[inline]
    pub(crate) fn expect_bits(&mut self, bits: u64) {
        if bits >= LONG_BITS {
            (self.next_poll, self.poll_interval) = (0, 0);
        }
    }

    /// Whether the call has met long numbers, so that a hot loop should look at its operands.
    #[inline]
    pub(crate) fn has_met_long_numbers(&self) -> bool {
        self.poll_interval == 0
    }

    /// Charges for arithmetic on long numbers that is about to be done and cannot be broken off, and
    /// says to stop if it would not end within the limits. The allowance of an
    /// [attempt](Self::attempt) is no reason to stop here, so each attempt gets somewhere.
    #[inline]
    pub(crate) fn spend_ahead(&mut self, steps: usize) -> Result<(), Stop> {
        if steps == 0 { Ok(()) } else { self.poll_ahead(steps as u64) }
    }

    #[cold]
    fn poll_ahead(&mut self, steps: u64) -> Result<(), Stop> {
        (self.spent, self.poll_interval) = (self.spent.saturating_add(steps), 0);
        if self.spent < self.next_poll {
            return Ok(());
        }
        let ahead = Duration::from_nanos(steps.saturating_mul(NANOSECONDS_PER_STEP));
        self.look(self.limits.steps.unwrap_or(u64::MAX), ahead)
    }

    /// Takes note, for the reports of progress, of where an optimisation stands.
    pub(crate) fn note_objective(&mut self, best: Option<f64>, bound: Option<f64>) {
        if !self.ignores_objective {
            (self.reported.best, self.reported.bound) = (best, bound);
        }
    }

    /// Runs `work`, whose objective is not that of the call: reports go on with the call's own.
    pub(crate) fn silently<T>(&mut self, work: impl FnOnce(&mut Budget) -> T) -> T {
        let outer = std::mem::replace(&mut self.ignores_objective, true);
        let result = work(self);
        self.ignores_objective = outer;
        result
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stop> {
        self.look(self.steps, Duration::ZERO)?;
        self.next_poll = self.spent.saturating_add(self.poll_interval).min(self.steps);
        Ok(())
    }

    /// Says to stop if more than `steps` are spent, or no more time is left than that `ahead`.
    fn look(&mut self, steps: u64, ahead: Duration) -> Result<(), Stop> {
        if self.spent > steps {
            return Err(Stop::Steps);
        }
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.0.load(Ordering::Relaxed)) {
            return Err(Stop::Interrupted);
        }
        let elapsed = self.elapsed();
        if self.limits.timeout.is_some_and(|timeout| elapsed + ahead >= timeout)
            || self
                .limits
                .deadline
                .is_some_and(|deadline| deadline.saturating_duration_since(Instant::now()) <= ahead)
        {
            return Err(Stop::Timeout);
        }
        if let Some(Reporter(interval, report)) = &self.limits.progress
            && elapsed - self.reported.elapsed >= *interval
        {
            self.reported = Progress { elapsed, steps: self.spent, ..self.reported };
            report(self.reported);
        }
        Ok(())
    }

    /// Runs `work` on at most `allowance` of the remaining steps; `None` if those did not suffice.
    pub(crate) fn attempt<T>(
        &mut self,
        allowance: u64,
        work: impl FnOnce(&mut Budget) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let outer = self.steps;
        self.steps = outer.min(self.spent.saturating_add(allowance));
        self.next_poll = self.next_poll.min(self.steps);
        let result = work(self);
        self.steps = outer;
        match result {
            Err(Stop::Steps) if self.spent <= outer => Ok(None),
            other => other.map(Some),
        }
    }
}
