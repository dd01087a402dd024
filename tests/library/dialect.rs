//! Scripts as the clients of other solvers write them.

use crate::smtlib::{replies, run};

/// The replies on one line, each error as the word `error`.
fn outline(script: &str) -> String {
    let output = run(script);
    let lines = output.lines().map(|line| if line.starts_with("(error") { "error" } else { line });
    lines.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_script_may_define_what_its_logic_does_not_reserve() {
    for (logic, name, sort) in [
        ("QF_LRA", "abs", "Real"),
        ("QF_RDL", "mod", "Real"),
        ("QF_UFLRA", "div", "Real"),
        ("QF_LRA", "to_int", "Real"),
        ("QF_LIA", "/", "Int"),
        ("QF_IDL", "to_real", "Int"),
        ("ALL", "rem", "Int"),
        ("ALL", "^", "Int"),
        ("ALL", "iff", "Int"),
    ] {
        let script = format!(
            "(set-logic {logic})(define-fun {name} ((a {sort})) {sort} (+ a 9))
             (assert (= ({name} 2) 11))(check-sat)"
        );
        assert_eq!(outline(&script), "sat", "{name}");
    }
    let sort = "(set-logic QF_LRA)(define-sort Int () Real)(declare-const x Int)";
    assert_eq!(outline(&format!("{sort}(assert (< 0 x 1))(check-sat)")), "sat");
    let scoped = "(set-logic QF_LRA)(push)(declare-const abs Real)(assert (> (abs 1) 0))(pop)";
    assert_eq!(outline(&format!("{scoped}(assert (< (abs 1) 0))(check-sat)")), "error unsat");
}

#[test]
fn a_refused_name_means_nothing_until_its_scope_goes() {
    for (refused, claim) in [
        ("(define-fun abs ((a Int)) Int a)", "(< (abs x) 0)"),
        ("(declare-fun mod (Int Int) Int)", "(< (mod x 2) 0)"),
        ("(define-fun rem ((a Int) (b Int)) Int missing)", "(< (rem x 2) 0)"),
        ("(declare-const x Real)", "(< 0 x 1)"),
        ("(define-const one Int 2)", "(= one 2)"),
        ("(declare-datatypes ((T 0)) (((fresh) (one))))", "(distinct one one)"),
        ("(define-funs-rec ((g () Int) (one () Int)) (1 2))", "(= one 2)"),
        ("(define-const -1 Int missing)", "(> -1 0)"),
    ] {
        let script = format!(
            "(declare-const x Int)(define-const one Int 1)(push){refused}(assert {claim})(check-sat)
             (pop)(assert {claim})(check-sat)"
        );
        assert_eq!(outline(&script), "error error unknown unsat", "{refused}");
    }
    let sort = "(define-sort S () Int)(define-sort S () Real)(declare-const y S)";
    assert_eq!(outline(sort), "error error");
    let again = "(declare-const x Int)(declare-fun x () Int)(assert (> x 0))(check-sat)";
    assert_eq!(outline(again), "error sat");
    let mended = "(define-const rem Int missing)(define-const rem Int 1)(assert (= rem 1))";
    assert_eq!(outline(&format!("{mended}(check-sat)")), "error sat");
}

#[test]
fn a_recursive_definition_is_an_assertion() {
    for definition in [
        "(define-fun-rec g ((a Int)) Int (+ 1 (g a)))",
        "(set-logic QF_LRA)(define-fun-rec abs ((a Real)) Real (+ 1 (abs a)))",
        "(declare-sort U 0)(define-fun-rec g ((u U)) Bool (not (g u)))",
        "(define-funs-rec ((g () Bool) (h () Bool)) ((not h) g))",
    ] {
        assert_eq!(outline(&format!("{definition}(check-sat)")), "error unknown", "{definition}");
    }
    let plain = "(define-fun-rec g ((g Int)) Int (+ g 1))
        (define-funs-rec ((h ((a Int)) Int) (k ((a Int)) Int)) ((k (g a)) (* 2 a)))";
    assert_eq!(outline(&format!("{plain}(check-sat)(get-value ((h 3)))")), "sat (((h 3) 8))");
}

#[test]
fn only_a_lost_assertion_withholds_sat() {
    for (command, verdict) in [
        ("(get-value (assert false))", "sat"),
        ("(echo assert)", "sat"),
        ("(declare-const y assert)", "sat"),
        ("(set-option :print-success assert)", "sat"),
        ("(declare-const y Int (assert false))", "unknown"),
        ("((assert false))", "unknown"),
        ("assert false)", "unknown"),
    ] {
        assert_eq!(outline(&format!("{command}(check-sat)")), format!("error {verdict}"));
    }
}

#[test]
fn other_theories_may_be_declared_but_not_used() {
    let header =
        "(set-logic AUFBVDTNIRA)(declare-sort U 0)(declare-fun f (Int) U)(declare-const x Int)
        (declare-const a (Array Int (_ BitVec 8)))(define-sort Row (T) (Array Int T))
        (declare-const row (Row Real))(declare-datatype Pair ((pair (left Int) (right U))))
        (declare-datatypes ((L 1)) ((par (T) ((nil) (cons (head T) (tail (L T)))))))
        (declare-datatypes () ((Old red (mix (part Int)))))(declare-const l (L Int))
        (define-const first Int (select row 0))(define-const square Int (* x x))
        (define-fun same ((u U)) Bool true)(define-const all Bool (forall ((y Int)) (> y x)))
        (assert (= x 2))";
    assert_eq!(
        outline(&format!("{header}(check-sat)(get-model)")),
        "sat (   (define-fun x () Int 2) )"
    );
    for claim in
        ["(= (f 1) (f 1))", "(= a a)", "(> square 0)", "all", "(= (head l) 1)", "(= red red)"]
    {
        assert_eq!(outline(&format!("{header}(assert {claim})(check-sat)")), "error unknown");
    }
    assert_eq!(outline("(declare-const u Typo)(define-const c Int typo)"), "error error");
}

#[test]
fn extensions_mean_what_they_do_in_z3() {
    for law in [
        "(= (implies p q) (or (not p) q))",
        "(= (iff p q) (not (xor p q)))",
        "(= (if p i j) (ite p i j))",
        "(and (= (rem i 3) (mod i 3)) (= (rem i (- 3)) (- (mod i 3))) (= (rem (- 7) (- 2)) (- 1)))",
        "(= (rem i 0) (mod i 0))",
        "(and (= (^ 2 10) 1024) (= (** (- 0.5) 3) (- 0.125)) (= (^ 2 (- 2)) 0.25))",
        "(= (mod i (^ 2 3)) (mod i 8))",
        "(distinct i)",
        "(= (= (+ p q) 1) (xor p q))",
        "(= (- (* 3 p) q) (ite p (ite q 2 3) (ite q (- 1) 0)))",
        "(= ((_ at-most 1) p q (> i 0)) (not ((_ at-least 2) p q (> i 0))))",
        "(= ((_ pble 2 2 3) p q) (not q))",
        "(= ((_ pbge 1 2 -1) p q) p)",
        "(= ((_ pbeq 5 2 3) p q) (and p q))",
        "(= (* (ite p 2 (ite q 0 (- 1))) r) (ite p (+ r r) (ite q 0 (- r))))",
        "(= (* 2 i (+ 1 (to_real (ite p 1 0))) q) (ite q (ite p (* 4 i) (* 2 i)) 0))",
        "(= (! p:named a) a)",
        "(= ((as + Int) i 1) (+ 1 i))",
    ] {
        assert_eq!(replies(&format!("(assert (not {law}))(check-sat)")), "unsat", "{law}");
    }
    let scaled = "(define-fun g ((k Int) (x Int)) Int (* (^ 2 k) (ite p k 0) x))";
    assert_eq!(replies(&format!("{scaled}(assert (= (g 3 i) 48))(check-sat)(eval i)")), "sat 2");
    for term in ["(^ i 2)", "(^ 2 0.5)", "(^ 0 0)", "(^ 3 9999999999)", "((_ pble 1 2) p q)"] {
        assert!(replies(&format!("(assert (= {term} {term}))")).starts_with("(error"), "{term}");
    }
}

#[test]
fn z3s_commands_and_colons() {
    let script =
        "(assert (= i 4))(check-sat-using (then simplify smt) :x 1)(eval (+ i 1) :completion true)";
    assert_eq!(replies(script), "sat 5");
    let script = "(set-info:status sat)(declare-const a:b Bool)(assert (! a:b :named n))
        (assert (and a:b (! true:named m)))(check-sat)(get-value (a:b m))";
    assert_eq!(replies(script), "sat ((a:b true) (m true))");
    assert!(replies("(assert (= ((as + Bool) i 1) p))").contains("not of sort Bool"));
}

/// Ten pigeons in nine holes, in a scope.
fn pigeons() -> String {
    let sits = |pigeon, hole| format!("s{pigeon}_{hole}");
    let mut script = "(push)".to_owned();
    for pigeon in 0..10 {
        let holes: Vec<String> = (0..9).map(|hole| sits(pigeon, hole)).collect();
        script.extend(holes.iter().map(|it| format!("(declare-const {it} Bool)")));
        script += &format!("(assert (or {}))", holes.join(" "));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..9).map(move |hole| (other, hole))) {
            script += &format!("(assert (not (and {} {})))", sits(pigeon, hole), sits(other, hole));
        }
    }
    script
}

#[test]
fn options_limit_a_check_and_values_follow_unknown() {
    for (option, reason) in [
        (":timeout 1", "timeout"),
        (":rlimit 50000", "resourceout"),
        (":reproducible-resource-limit 50000", "resourceout"),
    ] {
        let (keyword, value) = option.split_once(' ').unwrap();
        let script = format!(
            "(set-option {option})(get-option {keyword}){}(check-sat)(get-info :reason-unknown)
             (get-value ((or s0_0 (not s0_0))))(pop)(set-option {keyword} 0)(check-sat)(get-info :reason-unknown)",
            pigeons()
        );
        let values = "(((or s0_0 (not s0_0)) true))";
        assert_eq!(
            outline(&script),
            format!("{value} unknown (:reason-unknown {reason}) {values} sat (:reason-unknown ())")
        );
    }
    let script = "(assert (= i 3))(assert (> (* j j) 0))(check-sat)(get-value (i))";
    assert!(replies(script).ends_with("unknown ((i 3))"));
}

#[test]
fn the_options_of_other_solvers_are_taken() {
    let script = "(set-option :smtlib2_compliant true)(set-option :incremental true)
        (set-option :global-decls true)(get-option :global-declarations)(get-option :incremental)
        (set-option :smt.case_split 3)(set-option :random-seed 7)(get-option :random-seed)
        (set-option :timeout x)(set-option :regular-output-channel \"file\")";
    assert_eq!(
        outline(script),
        "success success success true true success success 7 error unsupported"
    );
}

#[test]
fn a_seed_changes_the_model_and_repeats() {
    let model = |seed| {
        let flags: String = (0..12).map(|it| format!(" b{it}")).collect();
        let declare = flags.split_whitespace().map(|it| format!("(declare-const {it} Bool)"));
        let header = format!("(set-option :random-seed {seed}){}", String::from_iter(declare));
        run(format!("{header}(assert (or{flags}))(check-sat)(get-model)"))
    };
    let models: std::collections::BTreeSet<String> = (0..10).map(model).collect();
    assert!(models.len() > 2 && models.iter().all(|it| it.starts_with("sat")));
    assert_eq!(model(3), model(3));
}

#[test]
fn an_unclosed_quote_between_commands_is_an_error() {
    for quote in ['|', '"'] {
        let replies = crate::derived::run(&format!("(check-sat) {quote}(exit)"));
        assert!(
            replies.starts_with("sat\n(error") && replies.contains("never closed"),
            "{replies}"
        );
    }
}

#[test]
fn check_sat_takes_assumptions_and_its_core_has_them() {
    let header = "(set-option :produce-unsat-cores true)(declare-const n Int)(declare-const a Bool)
        (declare-const b Bool)(declare-const c Bool)(assert (! (=> a (> n 6)) :named big))
        (assert (or b (< n 3)))(assert (! (< n 9) :named idle))";
    let asked = "(get-unsat-core)(get-unsat-assumptions)(check-sat)";
    let script = format!("{header}(check-sat a b)(check-sat c a (not b)){asked}");
    assert_eq!(outline(&script), "sat unsat (big a (not b)) (a (not b)) sat");
    let script = format!("{header}(check-sat-assuming (c a (not b))){asked}");
    assert_eq!(outline(&script), "unsat (big) (a (not b)) sat");
    assert_eq!(outline(&format!("{header}(check-sat a n)(check-sat)")), "error sat");
}

#[test]
fn a_logic_without_numbers_is_accepted_and_reserves_no_arithmetic() {
    let flags = "(declare-const p Bool)(assert p)(check-sat)(check-sat (not p))";
    for logic in ["QF_UF", "UF", "QF_BV", "QF_AUFBV", "QF_AX", "QF_S", "QF_FD", "QF_UFDT"] {
        assert_eq!(outline(&format!("(set-logic {logic}){flags}")), "sat unsat", "{logic}");
    }
    for logic in ["QF_", "QF_UG", "qf_uf", "||"] {
        assert_eq!(outline(&format!("(set-logic {logic})")), "error", "{logic}");
    }
    let own = "(set-logic QF_UF)(define-fun + ((a Bool) (b Bool)) Bool (xor a b))
        (assert (+ true false))(check-sat)(declare-sort Int 0)(declare-const u Int)
        (declare-fun < (Int Int) Bool)(assert (< u u))(check-sat)";
    assert_eq!(outline(own), "sat error unknown");
}

#[test]
fn an_error_names_what_we_lack_where_it_is_used() {
    let header = "(declare-sort U 0)(declare-fun f (Int) Int)(declare-const a (Array Int U))
        (declare-datatype T ((leaf)))(define-fun same ((u U)) Bool true)
        (define-fun inner ((k Int)) Bool (exists ((m Int)) (> m k)))
        (define-fun outer () Bool (not (inner 1)))(define-const square Int (* i i))\n";
    for (claim, error) in [
        ("(= (f 1) 2)", "`f` is not part of linear arithmetic: it is an uninterpreted function"),
        ("(= a a)", "it is declared with the sort `(Array Int U)`"),
        ("(= leaf leaf)", "it belongs to a datatype"),
        ("(same 1)", "it is declared with the sort `U`"),
        (
            "outer",
            "9: the quantifier `exists` is not supported, in a definition that is used here\"",
        ),
        ("(> square 0)", "nonlinear use of `*`"),
    ] {
        let reply = replies(&format!("{header}(assert {claim})(check-sat)"));
        assert!(reply.starts_with("(error \"line 6 ") && reply.contains(error), "{reply}");
        assert!(reply.ends_with(" unknown"), "{reply}");
    }
}

#[test]
fn an_empty_junction_may_be_bare() {
    assert_eq!(outline("(assert and)(assert (not or))(check-sat)(check-sat or)"), "sat unsat");
    assert_eq!(outline("(assert (let ((and false)) and))(check-sat)"), "unsat");
    assert_eq!(outline("(assert xor)"), "error");
}

#[test]
fn a_name_that_is_bound_again_does_not_recurse() {
    let define = |body| outline(&format!("(define-fun-rec g () Bool {body})(check-sat)"));
    for plain in [
        "(let ((g true)) g)",
        "(let ((a true) (g false)) (let ((g (not g))) (and a g)))",
        "(forall ((g Bool)) g)",
    ] {
        assert_eq!(define(plain), "sat", "{plain}");
    }
    for recursive in [
        "(let ((g (not g))) g)",
        "(let ((g true) (a (not g))) a)",
        "(and (let ((g true)) g) (not g))",
        "(forall ((a Int)) (not g))",
        "(and (exists ((g Bool)) g) (not g))",
        "(let ((a (let ((g true)) g))) (xor a g))",
    ] {
        assert_eq!(define(recursive), "error unknown", "{recursive}");
    }
    let pair = "(define-funs-rec ((g () Int) (h () Int)) ((+ h 1) (let ((g 2)) g)))";
    assert_eq!(outline(&format!("{pair}(check-sat)(eval g)")), "sat 3");
}

#[test]
fn sort_parameters_are_unsupported() {
    assert_eq!(outline("(declare-sort-parameter T)(check-sat)"), "unsupported sat");
}

#[test]
fn a_model_that_is_too_long_to_dump_leaves_the_answer() {
    let copies = (0..40).map(|it| format!("(declare-const y{it} Int)(assert (= y{it} x))"));
    let script = format!(
        "(declare-const x Int)(assert (= x (^ 7 100000))){}(check-sat)
        (set-option :rlimit 1000000)(set-option :dump-models true)(check-sat)",
        String::from_iter(copies)
    );
    let mut output = Vec::new();
    let summary = farkas::smtlib::Runner::new().run(script.as_bytes(), &mut output).unwrap();
    assert!(output.starts_with(b"sat\nsat\n(error ") && summary.errors == 1);
}
