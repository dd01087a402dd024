//! SMT-LIB 2.6 scripts, run from any reader to any writer.
//! [The manual](crate::manual::smtlib) says what is supported.
//!
//! ```
//! use farkas::smtlib::Runner;
//!
//! let script = "(declare-const x Int) (assert (< 2 (* 2 x) 6)) (check-sat) (get-value (x))";
//! let mut output = Vec::new();
//! let summary = Runner::new().run(script.as_bytes(), &mut output)?;
//! assert_eq!((summary.errors, &output[..]), (0, &b"sat\n((x 2))\n"[..]));
//! # Ok::<(), std::io::Error>(())
//! ```

mod alethe;
mod commands;
mod declarations;
mod decode;
mod definitions;
mod dump;
mod free_names;
mod functions;
mod interpolants;
mod introduced;
mod logic;
mod objectives;
mod options;
mod print;
mod problem;
mod proofs;
mod quantifiers;
mod queries;
mod reader;
mod reply;
mod script;
mod session;
mod syntax;
mod terms;

use std::io::{self, Read, Write};

use crate::budget::Limits;
use crate::effort::Switches;
pub use crate::engine::HostKind;
use crate::error::Error;
use crate::solver::Engine;
use crate::statistics::Statistics;
pub(crate) use dump::dump;
use options::Options;
pub use problem::Problem;
use script::Script;
pub use session::Session;

/// How to run scripts. Each one starts afresh.
#[derive(Clone, Debug, Default)]
pub struct Runner {
    host: HostKind,
    engine: Engine,
    audit: bool,
    checks_proofs: bool,
    limits: Limits,
    seed: u64,
    switches: Switches,
    print_success: bool,
    /// The Boolean options that a script finds switched on.
    enabled: Vec<String>,
    open_channel: Option<OpenChannel>,
}

type OpenChannel = fn(&str) -> io::Result<Box<dyn Write>>;

/// How a script went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// How many commands were answered with `(error ...)`.
    pub errors: usize,
    /// The work done since the last reset.
    pub statistics: Statistics,
}

impl Runner {
    /// The built-in host and the simplex, without audit or limits.
    pub fn new() -> Runner {
        Runner::default()
    }

    /// The SAT solver that hosts the theory.
    #[must_use]
    pub fn host(self, host: HostKind) -> Runner {
        Runner { host, ..self }
    }

    /// The algorithm behind each check.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Runner {
        Runner { engine, ..self }
    }

    /// Whether to evaluate each model on the assertions as written, and to put each conflict,
    /// explanation and lemma of the theory through the certificate checker. A failure is an error.
    #[must_use]
    pub fn audit(self, audit: bool) -> Runner {
        Runner { audit, ..self }
    }

    /// Whether to prove each `unsat` from the assertions as written, and to put the proof through
    /// the checker. A failure is an error.
    #[must_use]
    pub fn check_proofs(self, checks_proofs: bool) -> Runner {
        Runner { checks_proofs, ..self }
    }

    /// The limits on each check, and on the work between two checks that is out of proportion to the
    /// text. A script can tighten them, but not loosen them.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Runner {
        Runner { limits, ..self }
    }

    /// The `:random-seed` with which a script begins.
    #[must_use]
    pub fn seed(self, seed: u64) -> Runner {
        Runner { seed, ..self }
    }

    /// The techniques that may be used.
    #[must_use]
    pub fn switches(self, switches: Switches) -> Runner {
        Runner { switches, ..self }
    }

    /// The `:print-success` with which a script begins.
    #[must_use]
    pub fn print_success(self, print_success: bool) -> Runner {
        Runner { print_success, ..self }
    }

    /// Has each script begin with a Boolean option switched on, for a client that does not set it
    /// itself. Fails if the `keyword` is that of no such option.
    ///
    /// ```
    /// let runner = farkas::smtlib::Runner::new().enable(":multiline-models")?;
    /// let mut output = Vec::new();
    /// runner.run(&b"(declare-const p Bool) (assert p) (check-sat) (get-model)"[..], &mut output)?;
    /// assert_eq!(output, b"sat\n(\n  (define-fun p () Bool\n    true)\n)\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn enable(mut self, keyword: &str) -> Result<Runner, Error> {
        if !Options::default().enable(keyword) {
            return Err(Error::Unsupported(
                "only a Boolean option, with its colon, can be enabled",
            ));
        }
        self.enabled.push(keyword.into());
        Ok(self)
    }

    /// How to open a `:regular-output-channel` other than `"stdout"`, which is the output of
    /// [`run`](Self::run). Without this, a script cannot make the library write anywhere else.
    #[must_use]
    pub fn channels(self, open: fn(&str) -> io::Result<Box<dyn Write>>) -> Runner {
        Runner { open_channel: Some(open), ..self }
    }

    /// Runs a script to its end or to `(exit)`. Each command is answered as soon as it is complete,
    /// and the output is flushed before waiting for more input. Only a failure to read or write,
    /// or a command over 2 GiB, is an `Err`; a bad command gets an `(error ...)`, and the script goes on.
    pub fn run(&self, input: impl Read, output: impl Write) -> io::Result<Summary> {
        self.session().run(input, output)
    }

    /// Begins a script whose commands will come in several texts.
    pub fn session(&self) -> Session {
        Session(Script::new(self.clone()))
    }
}
