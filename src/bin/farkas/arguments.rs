//! The flags.

use std::mem::take;
use std::path::PathBuf;
use std::time::Duration;

use farkas::smtlib::{HostKind, Runner};
use farkas::{Engine, Limits, Switches};
use lexopt::prelude::*;

use crate::{foreign, open_channel, report};

const HELP: &str = "\
Decides SMT-LIB 2.6 scripts in linear arithmetic over the reals and the integers.

Usage: farkas [OPTIONS] [FILE]

Without FILE, or with -, it reads standard input and answers each command at once.

Options:
      --check             Evaluate each model on the assertions as written, and put each
                          conflict, explanation and lemma of the theory through the
                          certificate checker; a failure is an error
      --check-proofs      Prove each `unsat` from the assertions as written, and put the
                          proof through the proof checker; a failure is an error
      --timeout SECONDS   Answer `unknown` when a check takes longer
      --host NAME         The SAT solver: builtin (default), batsat or cadical
      --engine NAME       simplex (default), or propagation for conjunctions over the reals
      --disable NAMES     Switch techniques off, by names with commas between them
      --plain             Switch off all techniques above the theory
      --multiline-models  Print each value of a model on the line after its name, as Z3 does
      --OPTION            Begin with a Boolean option of a script switched on, such as
                          --produce-unsat-cores or --dump-models
      --stats             Print counters to standard error at the end, with the calls,
                          steps and successes of each technique
      --verbose           Print a progress line to standard error each second of a check
  -h, --help              Print this help
  -V, --version           Print the version

For clients that expect Z3 or cvc5 (a limit of 0 is none):
  -t:MS, --tlimit-per MS, timeout=MS    The time limit on each check
  -T:SECONDS, --tlimit MS               The time after which every check is `unknown`
  rlimit=N, --rlimit-per N, --rlimit N  The steps for each check
  -memory:MB                            Checks are `unknown` while more is resident (Linux)
  smt.random_seed=N, --seed N           The seed
  -st, -model, -version                 Counters on standard output, --dump-models, --version
  smtlib2_compliant=true                --print-success
  -in, -smt2, -nw, -v:N, -q, -i, -m, --lang smt2, cvc5's common tuning flags such as --mbqi,
  any other NAME=VALUE                  Accepted, and change nothing

Exit status: 0 if all went well, 1 if a command got an (error ...), 2 if the arguments
were wrong or reading or writing failed.";

/// Clients search this for `version x.y.z`, which white space must follow.
const VERSION: &str = concat!(
    "farkas ",
    env!("CARGO_PKG_VERSION"),
    "\nThis is farkas version ",
    env!("CARGO_PKG_VERSION")
);

pub enum Request {
    Print(&'static str),
    Run(Box<Settings>),
}

#[derive(Default)]
pub struct Settings {
    /// Without the limits and the switches.
    pub runner: Runner,
    pub limits: Limits,
    pub switches: Switches,
    pub megabytes: Option<u64>,
    /// `None` for standard input.
    pub file: Option<PathBuf>,
    pub stats: Option<Stream>,
}

#[derive(Clone, Copy)]
pub enum Stream {
    Output,
    Error,
}

impl Settings {
    pub fn configure(&mut self, change: impl FnOnce(Runner) -> Runner) {
        self.runner = change(take(&mut self.runner));
    }

    pub fn limit(&mut self, change: impl FnOnce(Limits) -> Limits) {
        self.limits = change(take(&mut self.limits));
    }

    /// Switches on the Boolean option `:name` of a script, and returns whether there is one.
    pub fn enable(&mut self, name: &str) -> bool {
        let runner = self.runner.clone().enable(&format!(":{name}"));
        runner.map(|it| self.runner = it).is_ok()
    }
}

pub fn parse() -> Result<Request, lexopt::Error> {
    let mut settings = Settings::default();
    settings.configure(|it| it.channels(open_channel));
    let mut parser = lexopt::Parser::from_env();
    loop {
        // Z3's flags are words after one dash, which the parser would take for single letters.
        if let Some(mut raw) = parser.try_raw_args()
            && let Some(word) = raw.peek().and_then(|word| word.to_str())
        {
            if word == "-version" {
                return Ok(Request::Print(VERSION));
            }
            if foreign::take_z3_argument(word, &mut settings)? {
                raw.next();
                continue;
            }
        }
        let Some(argument) = parser.next()? else { break };
        match argument {
            Long("check") => settings.configure(|it| it.audit(true)),
            Long("check-proofs") => settings.configure(|it| it.check_proofs(true)),
            Long("timeout") => {
                let timeout = parser.value()?.parse_with(parse_timeout)?;
                settings.limit(|it| it.timeout(timeout));
            }
            Long("host") => {
                let host = parser.value()?.parse_with(parse_host)?;
                settings.configure(|it| it.host(host));
            }
            Long("engine") => {
                let engine = parser.value()?.parse_with(parse_engine)?;
                settings.configure(|it| it.engine(engine));
            }
            Long("disable") => {
                let switches = settings.switches;
                settings.switches = parser.value()?.parse_with(|it| disable(switches, it))?;
            }
            Long("plain") => settings.switches = settings.switches.plain(),
            Long("stats") => settings.stats = Some(Stream::Error),
            Long("verbose") => settings.limit(|it| it.progress(Duration::from_secs(1), report)),
            Short('h') | Long("help") => return Ok(Request::Print(HELP)),
            Short('V') | Long("version") => return Ok(Request::Print(VERSION)),
            Short('q' | 'i' | 'm') => {}
            Long(name) if settings.enable(name) => {}
            Long(name) => {
                let name = name.to_owned();
                foreign::take_cvc5_flag(&name, &mut parser, &mut settings)?;
            }
            Value(path) if settings.file.is_none() => settings.file = Some(path.into()),
            _ => return Err(argument.unexpected()),
        }
    }
    settings.file.take_if(|path| path.as_os_str() == "-");
    Ok(Request::Run(Box::new(settings)))
}

fn disable(switches: Switches, names: &str) -> Result<Switches, String> {
    let switches = names.split(',').try_fold(switches, Switches::disable);
    switches
        .map_err(|it| format!("{it}; these do: {}", Vec::from_iter(Switches::names()).join(", ")))
}

fn parse_timeout(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds")
}

fn parse_host(name: &str) -> Result<HostKind, String> {
    match name {
        "builtin" => Ok(HostKind::Builtin),
        #[cfg(feature = "batsat")]
        "batsat" => Ok(HostKind::Batsat),
        #[cfg(feature = "cadical")]
        "cadical" => Ok(HostKind::Cadical),
        _ if ["batsat", "cadical"].contains(&name) => {
            Err(format!("this binary was built without the cargo feature `{name}`"))
        }
        _ => Err("expected builtin, batsat or cadical".into()),
    }
}

fn parse_engine(name: &str) -> Result<Engine, &'static str> {
    match name {
        "simplex" => Ok(Engine::Simplex),
        "propagation" => Ok(Engine::Propagation),
        _ => Err("expected simplex or propagation"),
    }
}
