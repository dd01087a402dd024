//! No command may do work that the limits do not see.
//!
//! Every command runs on every construct, at two sizes and under a small step limit. A command has
//! *escaped* if it allocates more than its steps and the text account for, and by a wider margin at
//! the larger size.

use std::io::{Read, Write};

use farkas::Limits;
use farkas::smtlib::{HostKind, Runner};

use crate::ALLOCATED_BYTES;
use crate::constructs::{Construct, DEMANDING, LIMITED, LINEAR, each};

const SIZES: [usize; 2] = [100, 800];
const STEPS_PER_UNIT: u64 = 1_000;
/// The steps for which no limit stops reading and evaluating.
const FREE_STEPS: u64 = 1 << 21;
/// What a command may allocate for each step, and for each byte of the script.
const BYTES_PER_STEP: u64 = 48;
const BYTES_PER_BYTE: u64 = 256;

/// The elements of a list, or the commands of a script.
fn items(text: &str) -> Vec<&str> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (end, byte) in text.bytes().enumerate() {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if depth == 0 && byte == b')' {
            items.push(&text[start..=end]);
            start = end + 1;
        }
    }
    items
}

/// The script of a construct with each command after it, in stretches that are measured apart.
fn stretches(script: &str, tracks_assertions: bool) -> Vec<String> {
    let (mut problem, mut claims, mut constants, mut scopes) = (String::new(), vec![], vec![], 1);
    for command in items(script) {
        if let Some(claim) = command.strip_prefix("(assert ").and_then(|it| it.strip_suffix(')')) {
            problem += &format!("(assert (! {claim} :named part{}))", claims.len());
            claims.push(claim);
        } else if !command.starts_with("(check-sat") && !command.starts_with("(get-") {
            let constant =
                command.strip_prefix("(declare-const ").map(|it| it.trim_end_matches(')'));
            constants.extend(constant.and_then(|it| it.split_once(' ')));
            scopes += usize::from(command == "(push)");
            problem += command;
        }
    }
    let numbers = constants.iter().filter(|it| it.1 != "Bool").map(|it| it.0);
    let sum = format!("(+ 0 {})", Vec::from_iter(numbers).join(" "));
    let doomed: String =
        constants.iter().step_by(2).map(|(it, sort)| format!("({it} {sort})")).collect();
    let whole = format!("(and {})", claims.join(" "));
    let options = "(set-option :produce-proofs true)(set-option :produce-assertions true)";
    let stretches = [
        &format!(
            "{options}(set-option :produce-unsat-cores {tracks_assertions})(set-info :source x)"
        ),
        &problem,
        "(define-sort S () Real)(declare-fun s () S)(define-fun f ((a S)) S (abs a))(push)",
        "(define-fun-rec g () S (f s))(define-funs-rec ((h () S)) (g))",
        "(check-sat)",
        "(get-model)",
        &format!("(get-value ({sum} {whole}))"),
        &format!("(eval {sum})"),
        "(get-assignment)(get-assertions)(get-info :all-statistics)(get-option :timeout)(echo \"\")",
        "(get-unsat-core)(get-unsat-assumptions)",
        "(get-proof)",
        &format!("(get-interpolants{})", each(claims.len(), |i| format!(" part{i}"))),
        &format!("(get-qe (exists ((s S){doomed}) {whole}))"),
        &format!("(get-qe-disjunct (exists ((s S){doomed}) {whole}))"),
        &format!("(get-interpolant I (> {sum} h))"),
        &format!("(check-sat-assuming ((> {sum} h)))"),
        &format!("(check-sat (not {whole}))"),
        "(get-proof)",
        &format!("(pop {scopes})"),
        "(check-sat-using smt)",
        &format!("(maximize {sum})(check-sat)(get-objectives)"),
        &format!("(assert-soft (= {sum} 0))(minimize {sum})(check-sat)"),
        "(set-option :opt.priority pareto)(check-sat)",
        "(reset-assertions)",
        "(check-sat)(reset)(exit)",
    ];
    stretches.map(String::from).into()
}

/// Hands out one stretch at a time, and notes the bytes allocated by the time it is asked for each.
struct Meter<'a> {
    stretches: std::slice::Iter<'a, String>,
    rest: &'a [u8],
    readings: Vec<u64>,
}

impl Read for Meter<'_> {
    fn read(&mut self, mut buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.rest.is_empty() {
            self.readings.push(ALLOCATED_BYTES.get());
            self.rest = self.stretches.next().map_or(&[], |it| it.as_bytes());
        }
        buffer.write(self.rest).inspect(|&count| self.rest = &self.rest[count..])
    }
}

/// Each stretch, with what it allocates in percent of what it may.
fn measure(construct: Construct, size: usize, host: HostKind, tracks: bool) -> Vec<(String, u64)> {
    let (stretches, steps) = (stretches(&construct(size, 7), tracks), STEPS_PER_UNIT * size as u64);
    let mut meter = Meter { stretches: stretches.iter(), rest: &[], readings: Vec::new() };
    let runner = Runner::new().host(host).audit(tracks).limits(Limits::new().steps(steps));
    let mut output = Vec::new();
    runner.run(&mut meter, &mut output).unwrap();
    meter.readings.push(ALLOCATED_BYTES.get());
    assert!(output.ends_with(b"\nsat\n") && meter.readings.len() == stretches.len() + 1);

    let text = stretches.iter().map(|it| it.len() as u64).sum::<u64>();
    let allowed = |stretch: &str| {
        let has_own_limit = ["(check-sat", "(get-proof", "(get-interpolant", "(get-qe"];
        let free = if has_own_limit.iter().any(|it| stretch.contains(it)) { 0 } else { FREE_STEPS };
        BYTES_PER_STEP * (steps + free) + BYTES_PER_BYTE * text
    };
    let spent = meter.readings.windows(2).map(|pair| pair[1] - pair[0]);
    stretches
        .iter()
        .zip(spent)
        .map(|(it, bytes)| (format!("{it:.24}"), 100 * bytes / allowed(it)))
        .collect()
}

fn escapes(constructs: &[(&str, Construct)], host: HostKind, tracks: bool) -> Vec<String> {
    let mut escapes = Vec::new();
    for &(name, construct) in constructs {
        let [small, large] = SIZES.map(|size| measure(construct, size, host, tracks));
        for ((_, before), (stretch, percent)) in small.into_iter().zip(large) {
            if percent > 100.max(2 * before) {
                escapes.push(format!("{stretch} on {name}: {before}%, then {percent}%"));
            }
        }
    }
    escapes
}

#[test]
fn no_command_escapes_the_limits() {
    let all = [LINEAR, LIMITED, DEMANDING].concat();
    assert_eq!(escapes(&all, HostKind::Builtin, false), [""; 0]);
}

#[test]
fn no_command_escapes_them_with_cores_and_the_audit() {
    let all = [LINEAR, LIMITED, DEMANDING].concat();
    assert_eq!(escapes(&all, HostKind::Builtin, true), [""; 0]);
}

/// Under batsat every check takes the ways of a hard one.
#[test]
#[cfg(feature = "batsat")]
fn no_command_escapes_them_in_a_hard_check() {
    let all = [LINEAR, LIMITED, DEMANDING].concat();
    assert_eq!(escapes(&all, HostKind::Batsat, false), [""; 0]);
}

#[test]
fn every_command_of_the_manual_is_run() {
    let scripts =
        [LINEAR, LIMITED].concat().into_iter().map(|it| stretches(&it.1(3, 7), true).concat());
    let scripts: String = scripts.collect();
    let is_on_commands = |row: &&str| {
        ["Declaring", "Solving", "Asking", "Optimising"]
            .iter()
            .any(|it| row.starts_with(&format!("| {it} ")))
    };
    let rows = include_str!("../../docs/smtlib.md").lines().filter(is_on_commands);
    let quoted = rows.flat_map(|row| row.split('`').skip(1).step_by(2));
    let commands: Vec<&str> = quoted.filter(|it| it.starts_with(char::is_alphabetic)).collect();
    assert!(commands.len() > 30);
    for command in commands {
        assert!(
            [' ', ')'].iter().any(|end| scripts.contains(&format!("({command}{end}"))),
            "{command}"
        );
    }
}
