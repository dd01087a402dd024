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
fn techniques_can_be_counted_and_switched_off() {
    let counted = |flags: &[&str]| {
        let (code, output, errors) = farkas(&[flags, &["--stats", EXAMPLE]].concat(), "");
        assert_eq!((code, output.as_str()), (0, ANSWERS));
        ["; patching: ", "; bypass: "].map(|it| errors.contains(it))
    };
    assert_eq!(counted(&[]), [true, true]);
    assert_eq!(counted(&["--plain"]), [true, false]);
    assert_eq!(counted(&["--disable", "cubes,patching", "--disable=tally"]), [false, true]);
    let (code, _, errors) = farkas(&["--disable", "cubes,cube"], "");
    assert!(code == 2 && errors.contains("`cube`") && errors.contains("gcd-test"), "{errors}");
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
    for flag in ["--version", "-V", "-version"] {
        let lines = format!("farkas {0}\nThis is farkas version {0}\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(farkas(&[flag], ""), (0, lines, String::new()));
    }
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
    let script =
        format!("(push 1){}(check-sat)(get-info :reason-unknown)(pop 1)(check-sat)", hard_script());
    let (code, output, errors) = farkas(&["--timeout", "1.5", "--verbose"], &script);
    assert_eq!((code, output.as_str()), (0, "unknown\n(:reason-unknown timeout)\nsat\n"));
    assert!(errors.starts_with("; checking: 1."), "{errors}");
}

/// Twelve pigeons in eleven holes.
fn hard_script() -> String {
    let mut script = String::new();
    for pigeon in 0..12 {
        script.extend((0..11).map(|hole| format!("(declare-const s{pigeon}_{hole} Bool)")));
        let holes: String = (0..11).map(|hole| format!(" s{pigeon}_{hole}")).collect();
        script += &format!("(assert (or{holes}))");
        for (other, hole) in (0..pigeon).flat_map(|other| (0..11).map(move |hole| (other, hole))) {
            script += &format!("(assert (not (and s{pigeon}_{hole} s{other}_{hole})))");
        }
    }
    script
}

#[test]
fn it_starts_with_the_flags_of_other_solvers() {
    for flags in [
        "-smt2 -in -v:0",
        "-nw -in -smt2 -t:0 auto_config=false smt.random_seed=3",
        "--quiet --lang=smt2 --incremental",
        "-q --no-interactive --lang smt2.6 --produce-models --tlimit-per=0",
        "-in -T:60 -memory:12000",
        "--lang=smt2 --tlimit=60000 --incremental --ext-rew-prep=use --mbqi --full-saturate-quant",
        "-im --simplification none --no-e-matching --seed=7 --rlimit-per=0 --tlimit 0 -memory:0",
    ] {
        let flags: Vec<&str> = flags.split(' ').collect();
        assert_eq!(farkas(&flags, "(check-sat)"), (0, "sat\n".into(), String::new()));
    }
    assert_eq!(farkas(&["smtlib2_compliant=true"], "(push)").1, "success\n");
    for flag in ["-inn", "-v:x", "-t:", "-T:-1", "--lang=sygus", "timeout=soon", "-dimacs"] {
        assert_eq!(farkas(&[flag], "").0, 2, "{flag}");
    }
    for flag in ["--chek", "--time-out=1", "--stat", "--no-check", "--mbqi=x", "-memory:all"] {
        assert_eq!(farkas(&[flag], "").0, 2, "{flag}");
    }
}

#[test]
fn flags_ask_for_output() {
    let script = "(declare-const x Int)(assert (! (= x (- 2)) :named a))(check-sat)";
    let output = |flags: &[&str], rest: &str| farkas(flags, &[script, rest].concat()).1;
    let [plain, z3] =
        [" ", "\n    "].map(|gap| format!("sat\n(\n  (define-fun x () Int{gap}(- 2))\n)\n"));
    assert_eq!(output(&[], "(get-model)"), plain);
    assert_eq!(output(&["--multiline-models"], "(get-model)"), z3);
    assert_eq!(
        output(&["--multiline-models"], &format!("(reset){script}(get-model)")),
        format!("sat\n{z3}")
    );
    assert_eq!(output(&["-model"], "(check-sat false)"), plain + "unsat\n");
    assert!(output(&["-st"], "").starts_with("sat\n(:pivots "));
    let core = "(assert (! false :named b))(check-sat)(get-unsat-core)";
    assert_eq!(output(&["--produce-unsat-cores"], core), "sat\nunsat\n(b)\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_check_is_unknown_beyond_the_memory_limit() {
    assert_eq!(farkas(&["-memory:1"], "(check-sat)").1, "unknown\n");
    // Declarations are not stopped, and take more than is allowed.
    let declarations = (0..400_000).map(|it| format!("(declare-const v{it} Int)"));
    let script =
        format!("(check-sat){}{}(check-sat)", String::from_iter(declarations), hard_script());
    assert_eq!(farkas(&["-memory:32"], &script).1, "sat\nunknown\n");
}

#[test]
fn the_time_limits_of_other_solvers_hold() {
    let script = format!("(push){}(check-sat)(pop)(check-sat)", hard_script());
    for flag in ["-t:300", "--tlimit-per=300", "timeout=300"] {
        assert_eq!(farkas(&[flag], &script).1, "unknown\nsat\n", "{flag}");
    }
    for flag in ["-T:1", "--tlimit=300"] {
        assert_eq!(farkas(&[flag], &script).1, "unknown\nunknown\n", "{flag}");
    }
    assert_eq!(farkas(&["--rlimit-per=100000"], &script).1, "unknown\nsat\n");
}

#[test]
fn replies_go_to_the_channel_that_is_set() {
    let file = format!("{}/replies=.txt", env!("CARGO_TARGET_TMPDIR"));
    let _ = std::fs::remove_file(&file);
    let channel = |name: &str| format!("(set-option :regular-output-channel \"{name}\")");
    let script = [channel("stderr"), channel(&file), channel("stdout"), String::new()];
    let (code, output, errors) = farkas(&[], &script.join("(check-sat)"));
    let replies = [output, errors, std::fs::read_to_string(&file).unwrap()];
    assert_eq!((code, replies), (0, ["sat\n"; 3].map(String::from)));
    assert_eq!(farkas(&[], &channel(".")).0, 1);
    // A file that exists is no `name=value`.
    assert!(farkas(&[&file], "").1.contains("expected a command"));
}
