//! Scripts and their exact replies.

use farkas::Engine;
use farkas::smtlib::Runner;

fn run_in(runner: Runner, script: impl AsRef<[u8]>) -> Vec<u8> {
    let mut output = Vec::new();
    let summary = runner.audit(true).run(script.as_ref(), &mut output).unwrap();
    assert_eq!(
        summary.errors,
        output.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"(error")).count()
    );
    output
}

pub fn run(script: impl AsRef<[u8]>) -> String {
    String::from_utf8_lossy(&run_in(Runner::new(), script)).into()
}

const VARS: &str = "(declare-const i Int)(declare-const j Int)(declare-const r Real)(declare-const p Bool)(declare-const q Bool)\n";

/// The replies to a script over `VARS`, on one line.
pub fn replies(script: &str) -> String {
    run(format!("{VARS}{script}")).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn operators_mean_what_the_standard_says() {
    for law in [
        "(= (=> p q p) true)",
        "(= (xor p q p) q)",
        "(not (distinct p q (not p)))",
        "(= (< i j 5) (and (< i j) (< j 5)))",
        "(= (- i j 1) (+ i (- j) (- 1)))",
        "(= (/ r 2 4) (* 0.125 r))",
        "(and (= (div (- 7) 2) (- 4)) (= (div 7 (- 2)) (- 3)) (= (mod (- 7) (- 2)) 1))",
        "(= i (+ (* (- 3) (div i (- 3))) (mod i (- 3))))",
        "(= (div i 2 3) (div i 6))",
        "(<= 0 (abs i) (+ (abs (- i j)) (abs j)))",
        "(< (- r 1) (to_int r) (+ r 0.001))",
        "(= (is_int r) (= r (to_real (to_int r))))",
        "(= ((_ divisible 6) i) (and ((_ divisible 2) i) ((_ divisible 3) i)))",
        "(= (let ((i j) (j i)) (- i j)) (- j i))",
        "(= (+ (let ((i 1)) i) i) (+ 1 (as i Int)))",
        "(= (ite p 1 r) (ite (not p) r 1.0))",
        "(=> (= i j) (and (= (div i 0) (div j 0)) (= (/ i 0) (/ j 0))))",
        "(= (* -5 i) (* (- 5) i))",
        "(! (= |i| i) :pattern (i) :flag)",
    ] {
        assert_eq!(replies(&format!("(assert (not {law}))(check-sat)")), "unsat", "{law}");
    }
    assert_eq!(
        replies(
            "(assert (= (div i 0) 3 (+ 1 (mod i 0))))(check-sat)(get-value ((div i 0) (mod i 0)))"
        ),
        "sat (((div i 0) 3) ((mod i 0) 2))"
    );
}

#[test]
fn a_variable_of_an_atom_in_a_satisfied_clause_can_still_be_constrained() {
    let script = "(assert (= j 1))(assert (or (> j 0) (> i 10)))(check-sat)(assert (= i 5))(assert (> i 10))(check-sat)";
    assert_eq!(replies(script), "sat unsat");
}

#[test]
fn a_switch_takes_the_first_case_that_applies() {
    let subject = "(define-const s Int (ite p 1 (ite q 2 3)))";
    for (switch, values) in [
        ("(ite (= s 1) 7 (ite (= s 2) 1 (ite (= s 1) 8 s)))", [7, 1, 3]),
        ("(ite (not (= s 2)) (ite (= s 3) (+ s 1) 9) s)", [9, 2, 4]),
    ] {
        for (case, value) in ["p", "(and (not p) q)", "(not (or p q))"].into_iter().zip(values) {
            for number in 0..10 {
                let checks = ["=", "<="]
                    .map(|op| format!("(check-sat-assuming ({case} ({op} {switch} {number})))"));
                let expected =
                    [value == number, value <= number].map(|it| if it { "sat" } else { "unsat" });
                assert_eq!(
                    replies(&format!("{subject}{}", checks.concat())),
                    expected.join(" "),
                    "{switch} {case}"
                );
            }
        }
    }
}

#[test]
fn definitions_are_closed_over_what_they_saw() {
    let scale = "(define-fun scale ((k Int) (x Real)) Real (+ (* k x) i))";
    assert_eq!(
        replies(&format!(
            "{scale}(assert (let ((i 9)) (= (scale 2 i) 19)))(check-sat)(get-value (i))"
        )),
        "sat ((i 1))"
    );
    assert!(
        replies(&format!("{scale}(assert (> (scale i r) 0))")).contains("nonlinear use of `scale`")
    );
    let sorts =
        "(define-sort N () Int)(define-sort Second (A B) B)(define-const c (Second Bool N) 4)";
    assert_eq!(
        replies(&format!("{sorts}(check-sat)(get-value (c (- c) (/ c 6)))")),
        "sat ((c 4) ((- c) (- 4)) ((/ c 6) (/ 2.0 3.0)))"
    );
}

#[test]
fn evidence_and_information() {
    let script = "(set-option :produce-unsat-cores true)(assert (! (= i 3) :named three))(assert (! (> j i) :named idle))\
        (assert (! (=> (! p :named inner) (< i 0)) :named |a b|))(check-sat)(get-assignment)\
        (check-sat-assuming (q (not (not p))))(get-unsat-core)(get-unsat-assumptions)";
    assert_eq!(
        replies(script),
        "sat ((three true) (idle true) (inner false) (|a b| true)) unsat (three |a b|) ((not (not p)))"
    );
    let script = "(set-option :produce-assertions true)(declare-const p Bool)(assert   p)(push 2)(assert (not ; why\n p))(get-assertions)\
        (get-info :assertion-stack-levels)(pop 1)(get-assertions)(get-option :produce-assertions)(get-option :x)(set-option :x (1 2))\
        (get-info :name)(get-info :x)(echo \"a \"\"b\"\" ;\")(exit)(echo \"late\")";
    let expected = "(p (not p))\n(:assertion-stack-levels 2)\n(p)\ntrue\nunsupported\nunsupported\n(:name \"farkas\")\nunsupported\n\"a \"\"b\"\" ;\"\n";
    assert_eq!(run(script), expected);
    let stopped = run_in(
        Runner::new().limits(farkas::Limits::new().steps(0)),
        "(assert true)(check-sat)(get-info :reason-unknown)",
    );
    assert_eq!(stopped, b"unknown\n(:reason-unknown resourceout)\n");
}

#[test]
fn success_scopes_and_resets() {
    assert_eq!(
        run("(set-option :print-success true)(push 1)(check-sat)(reset)(push 1)(exit)"),
        "success\nsuccess\nsat\nsuccess\n"
    );
    let script = "(push 1)(declare-const x Int)(define-const big Bool (> x 5))(assert (not big))(check-sat)(pop 1)(assert big)(check-sat)\
        (assert false)(reset-assertions)(assert (= x 0))(check-sat)";
    assert_eq!(run(format!("(set-option :global-declarations true){script}")), "sat\nsat\nsat\n");
    assert_eq!(run(script).matches("unknown constant").count(), 2);
    assert_eq!(
        run(
            "(set-logic QF_LRA)(declare-const x Int)(assert false)(reset)(set-logic ALL)(declare-const x Real)(check-sat)"
        ),
        "sat\n"
    );
}

#[test]
fn an_error_names_its_cause_line_and_column() {
    for (command, expected) in [
        ("(assert (> (* i j) 0))", "column 13: nonlinear use of `*`"),
        ("(assert (= (mod 5 i) 0))", "column 13: nonlinear use of `mod`"),
        ("(assert (bvult i j))", "column 10: unknown function `bvult`"),
        ("(assert (= i #x0f))", "column 14: the constant `#x0f` belongs to a theory"),
        ("(assert (forall ((x Int)) p))", "column 10: the quantifier `forall`"),
        ("(declare-const a (Arr Int Int))", "column 19: unknown sort `Arr`"),
        ("(declare-const a (_ BitVec 8))(assert a)", "column 39: `a` is not part of linear"),
        ("(declare-fun f (Int) Bool)(assert (f i))", "column 36: `f` is not part of linear"),
        ("(set-logic QF_LAI)", "column 12: unknown logic `QF_LAI`"),
        ("(declare-const i Real)", "column 16: `i` is already defined"),
        ("(assert (and p i))", "column 10: argument 2 of `and` is Int, not Bool"),
        ("(assert (not p q))", "column 10: `not` takes one argument"),
        ("(assert (+ i 1))", "column 9: expected a term of sort Bool"),
        ("(assert (let ((a p) (a q)) a))", "column 22: `a` is bound twice"),
        ("(assert p q)", "column 11: expected `)`, found `q`"),
        ("(assert (< i 1e5))", "column 14: expected a term, found `1e5`"),
        ("(assert |é| \u{a0})", "column 13: unexpected character"),
        ("(assert (< i", "column 1: the input ends"),
        ("(assert |p)", "column 9: this `|` is never closed"),
        (")", "column 1: expected a command"),
        ("(pop 1)", "column 6: only 0 scopes are open"),
        ("(get-model)", "column 2: there is no model"),
        ("(check-sad)", "column 2: unknown command"),
    ] {
        let reply = replies(command);
        assert!(reply.starts_with(&format!("(error \"line 2 {expected}")), "{command}: {reply}");
    }
}

#[test]
fn errors_far_into_a_script_have_their_positions() {
    let line = "(set-info :notes |é|) (pop 1)";
    for end in ["\n", "\r\n", " "] {
        let replies = run([line, end].concat().repeat(5_000));
        assert_eq!(replies.lines().count(), 5_000);
        for (index, reply) in replies.lines().enumerate() {
            let (line, column) = if end == " " { (1, 28 + 30 * index) } else { (1 + index, 28) };
            assert!(reply.contains(&format!("line {line} column {column}:")), "{index}: {reply}");
        }
    }
}

#[test]
fn a_refused_command_changes_nothing_but_sat_is_withheld() {
    let reply = replies(
        "(push 1)(assert (and (! false :named n) (> (* i i) 0)))(check-sat)(get-info :reason-unknown)(assert false)(check-sat)(pop 1)(declare-const n Int)(check-sat)",
    );
    assert!(reply.ends_with(") unknown (:reason-unknown incomplete) unsat sat"), "{reply}");
    let reply = replies(
        "(assert (= i 2))(check-sat)(get-value ((+ i 5) k))(declare-const k Bool)(get-value (k (+ i 1)))(assert p)(get-value (i))",
    );
    assert!(reply.contains("((k false) ((+ i 1) 3)) (error"), "{reply}");
}

#[test]
fn a_model_can_be_read_back_whatever_its_symbols_contain() {
    let names: [&[u8]; 8] =
        [b"|a b|", b"||", b"|let|", b"|-1|", b"|2x|", b"|caf\xe9;(\n|", b"|assert|", b"x!?"];
    let declarations = names.map(|name| [b"(declare-const ", name, b" Real)"].concat()).concat();
    let assertion = [b"(assert (< (- 1) ", &names.join(&b' ')[..], b" 0))(check-sat)"].concat();
    let output = run_in(Runner::new(), [&declarations[..], &assertion, b"(get-model)"].concat());
    let definitions = output.strip_prefix(b"sat\n(").unwrap().strip_suffix(b")\n").unwrap();
    assert_eq!(run([definitions, &assertion].concat()), "sat\n");
}

#[test]
fn files_as_people_save_them_give_the_same_answers() {
    let script = "; café\n(declare-const |𝑥| Int) ; the unknown\n(assert (= |𝑥| -5))\n(check-sat)\n(get-value (|𝑥|))\n  (pop 1)";
    let expected = run(script);
    assert!(expected.starts_with("sat\n((|𝑥| (- 5)))\n(error \"line 6 column 8"), "{expected}");
    let marked = format!("\u{feff}{script}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for variant in [
        marked.clone().into_bytes(),
        script.replace('\n', "\r\n").into(),
        script.replace('\n', "\r").into(),
        [b"; caf\xe9", &script.as_bytes()[7..]].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(script, u16::to_le_bytes),
    ] {
        assert_eq!(run(&variant), expected);
        // A pipe may deliver it a byte at a time.
        let trickle = variant
            .chunks(1)
            .fold(Box::new(std::io::empty()) as Box<dyn std::io::Read>, |all, byte| {
                Box::new(std::io::Read::chain(all, byte))
            });
        let mut output = Vec::new();
        Runner::new().run(trickle, &mut output).unwrap();
        assert_eq!(output, expected.as_bytes());
        (0..variant.len()).for_each(|length| assert!(!run(&variant[..length]).contains("unsat")));
    }
    assert_eq!(run(""), "");
}

#[test]
fn the_propagation_engine_takes_real_conjunctions_only() {
    let run = |script: &str| {
        String::from_utf8(run_in(
            Runner::new().engine(Engine::Propagation),
            format!("{VARS}{script}"),
        ))
        .unwrap()
    };
    let script = "(set-option :produce-unsat-cores true)(declare-const s Real)(assert (! (< 0 r s 1) :named a))(assert (! (< s 9) :named b))\
        (check-sat)(assert (! (= r (+ s 1)) :named c))(check-sat)(get-unsat-core)";
    assert_eq!(run(script), "sat\nunsat\n(a c)\n");
    for (term, word) in [
        ("(or p (< r 0))", "conjunctions"),
        ("(< i 0)", "integer"),
        ("(distinct r 0)", "disequalities"),
    ] {
        assert!(run(&format!("(assert {term})(check-sat)")).contains(word), "{term}");
    }
}

#[test]
fn a_flag_that_names_a_formula_keeps_its_meaning() {
    let named = "(assert (= p (not (and q (< i j)))))";
    for (more, expected) in [
        ("(assert (not p))(check-sat)(get-value (q (< i j)))", "sat ((q true) ((< i j) true))"),
        ("(assert (= i j))(check-sat)(get-value (p))", "sat ((p true))"),
        ("(assert (xor p q))(assert (>= i j))(assert q)(check-sat)", "unsat"),
        ("(assert (= q p))(check-sat)(get-value (p (< i j)))", "sat ((p true) ((< i j) false))"),
        ("(check-sat)(push)(assert (= q (> r 0)))(check-sat)(pop)", "sat sat"),
    ] {
        assert_eq!(replies(&format!("{named}{more}")), expected, "{more}");
    }
    assert_eq!(replies("(assert (= p (not (or p q))))(assert (not q))(check-sat)"), "unsat");
    let scoped = "(push)(assert (= p (< i j)))(check-sat)(pop)(assert p)(assert (> i j))";
    assert_eq!(replies(&format!("{scoped}(check-sat)")), "sat sat");
}

#[test]
fn terms_can_be_named_in_assumptions_and_values() {
    let script = "(check-sat-assuming ((! (= i 2) :named a)))(get-value ((! (+ i 1) :named b)))";
    let script = format!("{script}(assert a)(assert (distinct b 3))(check-sat)");
    assert_eq!(replies(&script), "sat (((! (+ i 1) :named b) 3)) unsat");
    let twice = replies("(check-sat-assuming ((! p :named a) (! q :named a)))");
    assert!(twice.contains("already defined"), "{twice}");
}

#[test]
fn an_integer_prints_as_one_in_a_logic_of_reals() {
    let script =
        "(set-logic QF_LRA)(declare-const n Int)(assert (= n 2))(check-sat)(get-value (n))";
    assert_eq!(run(script), "sat\n((n 2))\n");
}

#[test]
fn sums_of_enumerated_variables_reach_exactly_their_values() {
    let (domains, factors) = ([[0, 1, 9], [2, 3, 11], [-9, -1, 0], [4, 6, 22]], [2, 2, -2, 1]);
    let (mut script, mut sum, mut reached) = (String::new(), String::new(), vec![0]);
    for (index, (values, factor)) in domains.into_iter().zip(factors).enumerate() {
        let cases = values.map(|value| format!("(= x{index} {value})")).join(" ");
        script += &format!("(declare-const x{index} Int)(assert (or {cases}))");
        sum += &format!(" (* {factor} x{index})");
        reached = reached.iter().flat_map(|it| values.map(|value| it + factor * value)).collect();
    }
    for target in 0..90 {
        let expected = if reached.contains(&target) { "sat" } else { "unsat" };
        let reply = replies(&format!("{script}(assert (= (+{sum}) {target}))(check-sat)"));
        assert_eq!(reply, expected, "{target}");
    }
}

#[test]
fn a_sum_with_tallies_still_bounds_other_sums() {
    let enumerated =
        |i| format!("(declare-const x{i} Int)(assert (or (= x{i} 0) (= x{i} 1) (= x{i} 31)))");
    let sum: String = (0..30).map(|i| format!(" x{i}")).collect();
    let script = String::from_iter((0..30).map(enumerated))
        + &format!("(declare-const y Int)(assert (= (+{sum}) 97))")
        + &format!("(assert (>= (+ y{sum}) 100))(assert (<= y 2))(check-sat)");
    let runner = Runner::new().limits(farkas::Limits::new().steps(2_000_000));
    assert_eq!(run_in(runner, script), b"unsat\n");
}
