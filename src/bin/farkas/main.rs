//! The command line: flags, files and exit codes.

use std::fs::File;
use std::io::{self, Write};
use std::mem::take;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use farkas::smtlib::{HostKind, Runner};
use farkas::{Engine, Limits, Progress};
use lexopt::prelude::*;

const HELP: &str = "\
Decides SMT-LIB 2.6 scripts in linear arithmetic over the reals and the integers.

Usage: farkas [OPTIONS] [FILE]

Without FILE, or with -, it reads standard input and answers each command at once.

Options:
      --check            Evaluate each model on the assertions as written, and put each
                         conflict, explanation and lemma of the theory through the
                         certificate checker; a failure is an error
      --check-proofs     Prove each `unsat` from the assertions as written, and put the
                         proof through the proof checker; a failure is an error
      --timeout SECONDS  Answer `unknown` when a check takes longer
      --host NAME        The SAT solver: builtin (default), batsat or cadical
      --engine NAME      simplex (default), or propagation for conjunctions over the reals
      --stats            Print counters to standard error at the end
      --verbose          Print a progress line to standard error each second of a check
  -h, --help             Print this help
  -V, --version          Print the version

For clients that expect Z3 or cvc5:
  -t:MS, --tlimit-per MS, timeout=MS   The time limit on each check; 0 is none
  -T:SECONDS                           The time after which every check is `unknown`
  rlimit=STEPS, smt.random_seed=N, smtlib2_compliant=true   As the options of a script
  -in, -smt2, -nw, -v:N, -q, --quiet, --incremental, --lang smt2, --produce-models,
  --no-interactive, any other NAME=VALUE                    Accepted, and change nothing

Exit status: 0 if all went well, 1 if a command got an (error ...), 2 if the arguments
were wrong or reading or writing failed.";

enum Request {
    Print(&'static str),
    Run { runner: Runner, file: Option<PathBuf>, stats: bool },
}

fn parse_arguments() -> Result<Request, lexopt::Error> {
    let (mut runner, mut limits, mut file, mut stats) =
        (Runner::new().channels(open_channel), Limits::new(), None, false);
    let mut parser = lexopt::Parser::from_env();
    loop {
        // Z3's flags are words after one dash, which the parser would take for single letters.
        if let Some(mut raw) = parser.try_raw_args()
            && let Some(word) = raw.peek().and_then(|word| word.to_str()).map(str::to_owned)
            && take_z3_argument(&word, &mut runner, &mut limits)?
        {
            raw.next();
            continue;
        }
        let Some(argument) = parser.next()? else { break };
        match argument {
            Long("check") => runner = runner.audit(true),
            Long("check-proofs") => runner = runner.check_proofs(true),
            Long("timeout") => limits = limits.timeout(parser.value()?.parse_with(parse_timeout)?),
            Long("host") => runner = runner.host(parser.value()?.parse_with(parse_host)?),
            Long("engine") => runner = runner.engine(parser.value()?.parse_with(parse_engine)?),
            Long("stats") => stats = true,
            Long("verbose") => limits = limits.progress(Duration::from_secs(1), report),
            Long("tlimit-per") => limits = per_check(limits, parser.value()?.parse()?),
            Long("lang") => parser.value()?.parse_with(parse_language)?,
            Short('q') | Long("quiet" | "incremental" | "produce-models" | "no-interactive") => {}
            Short('h') | Long("help") => return Ok(Request::Print(HELP)),
            Short('V') | Long("version") => {
                return Ok(Request::Print(concat!("farkas ", env!("CARGO_PKG_VERSION"))));
            }
            Value(path) if file.is_none() => file = Some(PathBuf::from(path)),
            _ => return Err(argument.unexpected()),
        }
    }
    Ok(Request::Run {
        runner: runner.limits(limits),
        file: file.filter(|path| path.as_os_str() != "-"),
        stats,
    })
}

/// Takes account of a flag or a `name=value` of Z3, and returns whether `word` is one.
fn take_z3_argument(
    word: &str,
    runner: &mut Runner,
    limits: &mut Limits,
) -> Result<bool, lexopt::Error> {
    let is_name =
        |name: &str| name.chars().all(|it| it.is_ascii_alphanumeric() || "._-".contains(it));
    let (name, value) = match (word.split_once(':'), word.split_once('=')) {
        _ if ["-in", "-smt2", "-nw"].contains(&word) => return Ok(true),
        (Some(flag @ ("-v" | "-t" | "-T", _)), _) => flag,
        (_, Some((name, value)))
            if word.starts_with(char::is_alphabetic)
                && is_name(name)
                && !Path::new(word).exists() =>
        {
            (name, value)
        }
        _ => return Ok(false),
    };
    let number = || value.parse::<u64>().map_err(|_| format!("expected a number in `{word}`"));
    match name {
        "-v" => _ = number()?,
        "-t" | "timeout" => *limits = per_check(take(limits), number()?),
        "-T" if number()? > 0 => {
            if let Some(deadline) = Instant::now().checked_add(Duration::from_secs(number()?)) {
                *limits = take(limits).deadline(deadline);
            }
        }
        "rlimit" if number()? > 0 => *limits = take(limits).steps(number()?),
        "smt.random_seed" => *runner = take(runner).seed(number()?),
        "smtlib2_compliant" => *runner = take(runner).print_success(value == "true"),
        _ => {}
    }
    Ok(true)
}

fn per_check(limits: Limits, milliseconds: u64) -> Limits {
    if milliseconds == 0 { limits } else { limits.timeout(Duration::from_millis(milliseconds)) }
}

fn parse_language(name: &str) -> Result<(), &'static str> {
    let is_smtlib = name == "auto" || (name.starts_with("smt") && !name.ends_with('1'));
    is_smtlib.then_some(()).ok_or("expected smt2")
}

/// As the standard has it, replies are appended to a file.
fn open_channel(name: &str) -> io::Result<Box<dyn Write>> {
    Ok(match name {
        "stderr" => Box::new(io::stderr()),
        _ => Box::new(File::options().create(true).append(true).open(name)?),
    })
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

fn report(Progress { elapsed, steps, best, bound, .. }: Progress) {
    let [best, bound] = [("best", best), ("bound", bound)]
        .map(|(name, value)| value.map(|it| format!(", {name} {it}")).unwrap_or_default());
    note(format_args!("; checking: {:.1} s, {steps} steps{best}{bound}", elapsed.as_secs_f64()));
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
fn note(line: std::fmt::Arguments) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Returns whether every command succeeded.
fn serve(request: Request) -> io::Result<bool> {
    let (runner, file, stats) = match request {
        Request::Print(text) => return writeln!(io::stdout(), "{text}").map(|()| true),
        Request::Run { runner, file, stats } => (runner, file, stats),
    };
    let start = Instant::now();
    let summary = match file {
        None => runner.run(io::stdin().lock(), io::stdout().lock())?,
        Some(path) => {
            let file = if path.is_dir() {
                Err(io::ErrorKind::IsADirectory.into())
            } else {
                File::open(&path)
            };
            let file = file.map_err(|error| {
                io::Error::other(format!("cannot read {}: {error}", path.display()))
            })?;
            runner.run(file, io::stdout().lock())?
        }
    };
    if stats {
        note(format_args!("{} ; {:.3} s", summary.statistics, start.elapsed().as_secs_f64()));
    }
    Ok(summary.errors == 0)
}

fn main() -> ExitCode {
    match parse_arguments().map(serve) {
        Ok(Ok(true)) => return ExitCode::SUCCESS,
        Ok(Ok(false)) => return ExitCode::from(1),
        Ok(Err(error)) if error.kind() == io::ErrorKind::BrokenPipe => {}
        Ok(Err(error)) => note(format_args!("farkas: {error}")),
        Err(error) => note(format_args!("farkas: {error}\nTry `farkas --help`.")),
    }
    ExitCode::from(2)
}
