//! The binary: flags, exit codes and pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/coins.smt2");
const ANSWERS: &str = "sat\n((sevens 7) (elevens 1))\nunsat\n";

fn spawn(arguments: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_farkas"));
    command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// The exit code, standard output and standard error.
fn farkas(arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut child = spawn(arguments);
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn it_solves_the_shipped_example_on_every_host() {
    for (host, is_built) in [
        ("builtin", true),
        ("batsat", cfg!(feature = "batsat")),
        ("cadical", cfg!(feature = "cadical")),
    ] {
        let (code, output, errors) = farkas(&["--check", "--stats", "--host", host, EXAMPLE], "");
        if is_built {
            assert_eq!((code, output.as_str()), (0, ANSWERS));
            assert!(errors.starts_with("(:pivots"));
        } else {
            assert!(code == 2 && errors.contains(&format!("feature `{host}`")), "{errors}");
        }
    }
}

#[test]
fn exit_codes() {
    assert_eq!(farkas(&[], ""), (0, String::new(), String::new()));
    assert_eq!(farkas(&["-"], "(assert x)").0, 1);
    assert_eq!(farkas(&["--version"], "").1, format!("farkas {}\n", env!("CARGO_PKG_VERSION")));
    assert!(farkas(&["--help"], "").1.contains("--timeout SECONDS"));
    assert!(farkas(&["--engine", "propagation", EXAMPLE], "").1.contains("integer variables"));
    for (arguments, complaint) in [
        (&["--timeout", "-1"][..], "positive number"),
        (&["--timeout", "inf"], "positive number"),
        (&["--engine", "x"], "simplex or propagation"),
        (&["--unknown"], "--unknown"),
        (&["a", "b"], "unexpected argument"),
        (&["missing.smt2"], "cannot read missing.smt2"),
        (&["."], "is a directory"),
    ] {
        let (code, _, errors) = farkas(arguments, "");
        assert!(code == 2 && errors.contains(complaint), "{errors}");
    }
}

#[test]
fn each_command_is_answered_as_soon_as_it_is_complete() {
    let mut child = spawn(&[]);
    let (mut input, mut replies) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (command, reply) in [
        ("(set-option :print-success true)", "success"),
        ("(echo \"hi\")", "\"hi\""),
        ("(check-sat)", "sat"),
        ("(exit)", "success"),
    ] {
        input.write_all(command.as_bytes()).unwrap();
        assert_eq!(replies.next().unwrap().unwrap(), reply);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_output_pipe_ends_it_quietly() {
    let mut child = spawn(&[]);
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"(check-sat)").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(2), Vec::new()));
}

#[test]
fn a_long_check_reports_progress_and_times_out() {
    let declare = |i| format!("(declare-const x{i} Int)(assert (<= 1 x{i} 19))");
    let (declarations, names): (String, String) =
        (0..20).map(|i| (declare(i), format!(" x{i}"))).unzip();
    let script = format!(
        "(push 1){declarations}(assert (distinct{names}))(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)"
    );
    let (code, output, errors) = farkas(&["--timeout", "1.5", "--verbose"], &script);
    assert_eq!((code, output.as_str()), (0, "unknown\n(:reason-unknown timeout)\nsat\n"));
    assert!(errors.starts_with("; checking: 1."), "{errors}");
}
