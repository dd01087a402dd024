//! Scripts of any size, each with one way of being large.

/// Makes a script of a size; the second argument is a small number that the seed decides.
pub type Construct = fn(usize, u64) -> String;

pub fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

pub fn declare(count: usize, prefix: &str, sort: &str) -> String {
    each(count, |i| format!("(declare-const {prefix}{i} {sort})"))
}

pub fn names(count: usize, prefix: &str) -> String {
    each(count, |i| format!(" {prefix}{i}"))
}

/// `(assert (> term 1))` on a term that applies `step` to `t` at each level, from `x0` on.
fn chain(n: usize, sort: &str, step: impl Fn(usize) -> String) -> String {
    let lets = each(n, |i| format!("(let ((t {})) ", step(i)));
    let symbols = declare(n, "x", sort) + &declare(n, "p", "Bool");
    format!("{symbols}(assert (let ((t x0)) {lets}(> t 1){}))(check-sat)", ")".repeat(n))
}

/// These are solved in steps in proportion to their size.
pub const LINEAR: &[(&str, Construct)] = &[
    ("a repeated conjunction", |n, _| {
        let wide = format!("(define-const w Bool (and{}))", names(n, "p"));
        declare(n, "p", "Bool") + &wide + &"(assert w)".repeat(n) + "(check-sat)"
    }),
    ("conjunctions that share one", |n, _| {
        let wide = format!("(define-const w Bool (and{}))", names(n, "p"));
        let uses = each(n, |i| format!("(assert (and w q{i}))"));
        declare(n, "p", "Bool") + &declare(n, "q", "Bool") + &wide + &uses + "(check-sat)"
    }),
    ("divisions by zero", |n, k| {
        let claims = each(n, |i| format!("(assert (= x{i} {i}))(assert (> (/ x{i} 0) {k}))"));
        declare(n, "x", "Real") + &claims + "(check-sat)"
    }),
    ("names in one command", |n, _| {
        let named = each(n, |i| format!(" (! (or p{i} a{i}) :named a{})", i + 1));
        declare(n, "p", "Bool") + &format!("(assert (and (! true :named a0){named}))(check-sat)")
    }),
    ("values in a logic of reals", |n, _| {
        let numerals = each(n, |i| format!(" {i}"));
        format!("(set-logic QF_LRA){}(check-sat)(get-value ({numerals}))", declare(n, "x", "Real"))
    }),
    ("a deep sum", |n, k| chain(n, "Real", |i| format!("(+ t (* {k} x{i}))"))),
    ("a deep choice", |n, _| chain(n, "Real", |i| format!("(ite p{i} t x{i})"))),
    ("a product with a deep choice", |n, k| {
        let choice = each(n, |i| format!("(ite p{i} {} ", i as u64 % k)) + "0" + &")".repeat(n);
        declare(n, "p", "Bool")
            + &format!("(declare-const x Real)(assert (> (* {choice} x) 1))(check-sat)")
    }),
    ("a cardinality", |n, k| {
        declare(n, "p", "Bool") + &format!("(assert ((_ at-most {k}){}))(check-sat)", names(n, "p"))
    }),
    ("a wide distinct", |n, _| {
        declare(n, "x", "Int") + &format!("(assert (distinct{}))(check-sat)", names(n, "x"))
    }),
    ("two copies of a program", |n, k| {
        let step = |v: &str, i| format!("(= {v}{} (ite (> {v}{i} {k}) (- {v}{i} {k}) {i}))", i + 1);
        let steps = each(n, |i| format!("(assert (and {} {}))", step("x", i), step("y", i)));
        let claim = format!("(assert (= x0 y0))(assert (or p0 (distinct x{n} y{n})))(check-sat)");
        declare(n + 1, "x", "Int")
            + &declare(n + 1, "y", "Int")
            + &declare(1, "p", "Bool")
            + &steps
            + &claim
    }),
    ("a parity in two orders", |n, _| {
        let reversed = each(n, |i| format!(" p{}", n - 1 - i));
        declare(n, "p", "Bool")
            + &format!("(assert (= (xor{}) (xor{reversed})))(check-sat)", names(n, "p"))
    }),
    ("scopes", |n, k| {
        declare(1, "x", "Int")
            + &each(n, |i| format!("(push)(assert (> (* {k} x0) {i}))"))
            + "(check-sat)"
    }),
];

/// These may be costly by nature, but stop at the limit.
pub const LIMITED: &[(&str, Construct)] = &[
    ("scaled choices", |n, k| chain(n, "Real", |i| format!("(ite p{i} (* {k}.7 t) x1)"))),
    ("scaled choices among numbers", |n, k| {
        chain(n, "Real", |i| format!("(ite p{i} (* {k}.7 {}) {i})", if i == 0 { "1" } else { "t" }))
    }),
    ("scaled choices on one condition", |n, k| {
        chain(n, "Real", |_| format!("(ite p0 (+ 1 (* {k}.7 t)) x1)"))
    }),
    ("scaled sums", |n, k| chain(n, "Real", |i| format!("(+ x{i} (* {k}.7 t))"))),
    ("remainders", |n, k| chain(n, "Int", |i| format!("(mod (+ t x{i}) {k})"))),
    ("absolute values", |n, k| chain(n, "Int", |i| format!("(abs (- (* {k} t) x{i}))"))),
    ("equations", |n, k| {
        let links = each(n - 1, |i| format!("(assert (= x{} (+ 1 (* {k}.7 x{i}))))", i + 1));
        declare(n, "x", "Real") + &links + "(check-sat)"
    }),
    ("definitions whose arguments change", |n, k| {
        let link = |i| format!("(define-fun f{} ((x Int)) Int (abs (f{i} (+ x {k}))))", i + 1);
        "(define-fun f0 ((x Int)) Int x)".to_owned() + &each(n, link)
    }),
    ("arithmetic on long constants", |n, k| {
        let long = format!("(define-const c Int (^ {k} {}))", 20 * n);
        long + &each(n, |i| format!("(define-const c{i} Real (/ (+ c {i}) (- c 1)))"))
    }),
    ("the value of a long product", |n, k| {
        let product = format!("(* {}.5 ", k << 50).repeat(4 * n) + "x" + &")".repeat(4 * n);
        format!("(declare-const x Real)(assert (= x 1))(check-sat)(get-value ((> {product} 0)))")
    }),
];

/// Numbers without a pattern, below `bound`.
fn scatter(seed: usize, bound: usize) -> usize {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 33) as usize % bound
}

/// Constraints on 24 variables, with the constants `c` and `d`, whose lengths grow with the size.
fn on_long_numbers(n: usize, k: u64, sort: &str, claim: impl Fn(usize, usize) -> String) -> String {
    let constants =
        format!("(define-const c Int (^ {k} {0}))(define-const d Int (^ 11 {0}))", 30 * n);
    constants
        + &declare(24, "x", sort)
        + &each(24, |i| format!("(assert {})", claim(i, (i + 1) % 24)))
}

/// These make a check hard, or have an answer that is larger than they are.
pub const DEMANDING: &[(&str, Construct)] = &[
    ("clauses that are learned under many scopes", |n, _| {
        let literal = |seed| match scatter(seed, 500) {
            code @ ..250 => format!(" p{code}"),
            code => format!(" (not p{})", code - 250),
        };
        let clause = |i: usize| format!("(assert (or{}))", each(3, |j| literal(3 * i + j)));
        declare(250, "p", "Bool") + &each(1065, clause) + &"(push)".repeat(4 * n)
    }),
    ("a shared conjunction beside a hard program", |n, _| {
        let bits = declare(30, "b", "Int") + &each(30, |i| format!("(assert (<= 0 b{i} 1))"));
        let row = |row: usize| {
            let terms = each(30, |i| format!(" (* {} b{i})", scatter(30 * row + i, 100)));
            format!("(assert (= (+{terms}) 701))")
        };
        let wide = each(n, |i| format!(" (<= (+ x0 (* {} x1)) {})", i + 2, i * i));
        let shared = format!("(define-const w Bool (and{wide})){}", "(assert w)".repeat(n));
        bits + &each(4, row) + &declare(2, "x", "Int") + &shared
    }),
    ("a sum over many parts", |n, _| {
        let parts = each(n, |i| format!("(assert (> x{i} 0))"));
        declare(n, "x", "Int") + &parts + &format!("(assert (< (+{}) {n}))", names(n, "x"))
    }),
    ("a long cycle", |n, _| {
        declare(n, "x", "Real") + &each(n, |i| format!("(assert (< x{i} x{}))", (i + 1) % n))
    }),
    ("a sum with many denominators", |n, k| {
        let terms = each(n, |i| format!(" (/ x{i} {})", (k << 50) + i as u64));
        declare(n, "x", "Real") + &format!("(assert (> (+{terms}) 1))")
    }),
    ("a cycle of long increases", |n, k| {
        on_long_numbers(n, k, "Int", |i, j| format!("(>= x{j} (+ x{i} (+ c {i})))"))
    }),
    ("a cycle of long fractions", |n, k| {
        on_long_numbers(n, k, "Real", |i, j| format!("(> x{j} (+ x{i} (/ 1 (+ c {i}))))"))
    }),
    ("a ring with long factors", |n, k| {
        let row = |i, j| format!("(<= 1 (+ (* (+ c {i}) x{i}) (* (+ d {i}) x{j})) d)");
        on_long_numbers(n, k, "Real", row)
    }),
    ("equations with long factors", |n, k| {
        let row = |i, j| format!("(= (+ (* (+ c {i}) x{i}) (* (+ d {i}) x{j}) (* c x0)) 1)");
        on_long_numbers(n, k, "Int", row)
    }),
];
