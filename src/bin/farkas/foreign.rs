//! The flags with which clients start Z3 and cvc5. Those that set a limit or ask for output are
//! honoured, and those that only tune the other solver are accepted.

use std::path::Path;
use std::time::{Duration, Instant};

use lexopt::prelude::*;

use crate::arguments::{Settings, Stream};

/// Flags of cvc5 that change no meaning: switches, which may begin with `no-`, and those with a value.
const SWITCHES: &str = "quiet interactive interactive-prompt strict-parsing mbqi cegqi e-matching \
    full-saturate-quant enum-inst finite-model-find fmf-bound fmf-fun nl-cov nl-ext-tplanes \
    strings-exp arrays-exp fp-exp arith-rewrite-equalities static-learning ite-simp";
const SETTINGS: &str = "ext-rew-prep bitblast bv-solver bv-sat-solver sat-solver nl-ext decision \
    simplification theoryof-mode unsat-cores-mode force-logic verbosity";

/// Takes account of a flag or a `name=value` of Z3, and returns whether `word` is one.
pub fn take_z3_argument(word: &str, settings: &mut Settings) -> Result<bool, lexopt::Error> {
    let is_name = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|it| it.is_ascii_alphanumeric() || "._-".contains(it))
    };
    let (name, value) = match (word.split_once(':'), word.split_once('=')) {
        _ if ["-in", "-smt2", "-nw", "-st", "-model"].contains(&word) => (word, ""),
        (Some(flag @ ("-v" | "-t" | "-T" | "-memory", _)), _) => flag,
        (_, Some(pair)) if is_name(pair.0) && !Path::new(word).exists() => pair,
        _ => return Ok(false),
    };
    let number = || value.parse::<u64>().map_err(|_| format!("expected a number in `{word}`"));
    match name {
        "-v" => _ = number()?,
        "-t" | "timeout" => limit_each_check(settings, number()?),
        "-T" => limit_the_run(settings, number()?.saturating_mul(1000)),
        "rlimit" => limit_steps(settings, number()?),
        "-memory" => settings.megabytes = Some(number()?).filter(|&it| it > 0),
        "-st" => settings.stats = Some(Stream::Output),
        "-model" => _ = settings.enable("dump-models"),
        "smt.random_seed" => number().map(|seed| settings.configure(|it| it.seed(seed)))?,
        "smtlib2_compliant" => settings.configure(|it| it.print_success(value == "true")),
        _ => {}
    }
    Ok(true)
}

/// Takes account of cvc5's flag `--name`, whose value the `parser` has.
pub fn take_cvc5_flag(
    name: &str,
    parser: &mut lexopt::Parser,
    settings: &mut Settings,
) -> Result<(), lexopt::Error> {
    let is_among = |names: &str, name: &str| names.split(' ').any(|it| it == name);
    let mut number = || parser.value()?.parse::<u64>();
    match name {
        "tlimit-per" => limit_each_check(settings, number()?),
        "tlimit" => limit_the_run(settings, number()?),
        "rlimit" | "rlimit-per" => limit_steps(settings, number()?),
        "seed" => number().map(|seed| settings.configure(|it| it.seed(seed)))?,
        "lang" | "input-language" | "output-lang" => parser.value()?.parse_with(parse_language)?,
        _ if is_among(SETTINGS, name) => _ = parser.value()?,
        _ if is_among(SWITCHES, name.strip_prefix("no-").unwrap_or(name)) => {}
        _ => return Err(Long(name).unexpected()),
    }
    Ok(())
}

fn limit_each_check(settings: &mut Settings, milliseconds: u64) {
    if milliseconds > 0 {
        settings.limit(|it| it.timeout(Duration::from_millis(milliseconds)));
    }
}

fn limit_the_run(settings: &mut Settings, milliseconds: u64) {
    if milliseconds > 0
        && let Some(deadline) = Instant::now().checked_add(Duration::from_millis(milliseconds))
    {
        settings.limit(|it| it.deadline(deadline));
    }
}

fn limit_steps(settings: &mut Settings, steps: u64) {
    if steps > 0 {
        settings.limit(|it| it.steps(steps));
    }
}

fn parse_language(name: &str) -> Result<(), &'static str> {
    let is_smtlib = name == "auto" || (name.starts_with("smt") && !name.ends_with('1'));
    is_smtlib.then_some(()).ok_or("expected smt2")
}
