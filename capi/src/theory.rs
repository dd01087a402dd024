//! `Arithmetic`, and the calls of `Theory`.

use std::mem::MaybeUninit;

use farkas::theory::{Arithmetic, Effort, Finding, Form, Lit, Theory};
use farkas::{Expr, ImpliedEquality, Model, Shared, Var};

use crate::host::{
    Caller, Taken, farkas_host, farkas_lit, lit_code, lit_codes, read_lit, read_var,
};
use crate::ids::{Counter, Ids, Stack, Table, farkas_id};
use crate::linear::{farkas_constraint, farkas_sum};
use crate::number::farkas_number;
use crate::object::{Call, Object, Opaque, Outputs, output};
use crate::status::{FARKAS_NOT_FOUND, Failure, farkas_status};

/// Linear arithmetic as the theory of a SAT solver.
pub struct farkas_theory(Object<State>);

#[derive(Default)]
pub(crate) struct State {
    pub theory: Arithmetic,
    pub counter: Counter,
    pub vars: Table<Var>,
    pub forms: Table<Form>,
    pub terms: Table<Shared>,
    pub equalities: Stack<ImpliedEquality<Lit>>,
    pub taken: Taken,
    /// For each open level: the first id that was given out in it.
    levels: Vec<farkas_id>,
    /// The theory's model, from when a value is first read until the next change.
    pub model: Option<Model>,
}

impl State {
    fn model(&mut self) -> Result<&Model, Failure> {
        self.model = self.model.take().or_else(|| self.theory.model());
        self.model.as_ref().ok_or_else(|| Failure::unavailable("no final check has just accepted"))
    }

    /// The theory, for a call that needs a model and may move it.
    pub fn accepted(&mut self) -> Result<&mut Arithmetic, Failure> {
        self.model()?;
        self.model = None;
        Ok(&mut self.theory)
    }
}

/// What a check told the host.
pub type farkas_finding = i32;
/// Neither a conflict nor a lemma. After a final check: the asserted literals have a model.
pub const FARKAS_CONSISTENT: farkas_finding = 0;
/// It called `conflict`.
pub const FARKAS_CONFLICT: farkas_finding = 1;
/// It called `lemma`, and not `conflict`. The search must go on.
pub const FARKAS_LEMMAS: farkas_finding = 2;

impl Opaque for farkas_theory {
    type State = State;
    const NAME: &str = "theory";

    fn object(&self) -> &Object<State> {
        &self.0
    }
}

/// A theory without variables or atoms, at level 0.
#[unsafe(no_mangle)]
pub extern "C" fn farkas_theory_new() -> *mut farkas_theory {
    Box::into_raw(Box::new(farkas_theory(Object::new(|_| State::default()))))
}

/// Frees the theory, if it is not null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_free(theory: *mut farkas_theory) -> farkas_status {
    unsafe { Opaque::free(theory) }
}

/// Limits each later check or query to so many deterministic steps, and so much time. 0 is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_set_limits(
    theory: *mut farkas_theory,
    steps: u64,
    milliseconds: u64,
) -> farkas_status {
    let body = |_: &mut State, call: &mut Call| {
        call.limits.set_for_each_call(steps, milliseconds);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// From any thread: stops the running check, or else the next one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_interrupt(theory: *mut farkas_theory) -> farkas_status {
    unsafe { Opaque::interrupt(theory) }
}

/// Creates an integer or a real variable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_new_var(
    theory: *mut farkas_theory,
    is_integer: bool,
    var: Option<&mut MaybeUninit<farkas_id>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let var = output(var, "var")?;
        state.model = None;
        let new = if is_integer { state.theory.int("") } else { state.theory.real("") };
        var.write(state.vars.insert(new, &mut state.counter));
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Makes the host's positive variable `atom` true exactly when `constraint` holds. This may happen at
/// any level, and backtracking does not undo it. If the variable has a value already, assert it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_register(
    theory: *mut farkas_theory,
    atom: farkas_lit,
    constraint: Option<&farkas_constraint>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let atom = read_var(atom)?;
        state
            .theory
            .register(atom, unsafe { farkas_constraint::read(constraint, &state.vars) }?)?;
        state.taken.insert(atom);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Forgets an atom, even if it is asserted. Do not ask for explanations that were made before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_release_atom(
    theory: *mut farkas_theory,
    atom: farkas_lit,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let atom = read_var(atom)?;
        state.theory.release_atom(atom)?;
        state.taken.remove(atom);
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Forgets a variable that is in no registered atom, form, shared term or asserted equality. The splits
/// on it go too, and their Boolean variables are returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_release_var(
    theory: *mut farkas_theory,
    var: farkas_id,
    splits: Option<&mut MaybeUninit<*const farkas_lit>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(splits, "splits", count)?;
        let var = state.vars.get("variable", var)?;
        let atoms = state.theory.release_var(var)?;
        state.vars.remove(var);
        atoms.iter().for_each(|&atom| state.taken.remove(atom));
        state.model = None;
        outputs.write(atoms.iter().map(|atom| lit_code(atom.lit(true))).collect(), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The literal is true. Repeats, and literals that are no atoms, are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_assert(
    theory: *mut farkas_theory,
    lit: farkas_lit,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        state.theory.assert(read_lit(lit)?);
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Like `farkas_theory_assert`, for a literal that the host has only guessed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_assert_decision(
    theory: *mut farkas_theory,
    lit: farkas_lit,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        state.theory.assert_decision(read_lit(lit)?);
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Mutes a literal of an atom that is in none of the host's own clauses and assumptions, or lets it
/// be heard again. A decision for a muted literal is ignored, and the model may violate it. An atom
/// with both literals muted is not implied, and costs a check nothing unless it is asserted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_set_muted(
    theory: *mut farkas_theory,
    lit: farkas_lit,
    is_muted: bool,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        state.theory.set_muted(read_lit(lit)?, is_muted)?;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Opens a level.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_push(theory: *mut farkas_theory) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        state.theory.push();
        state.levels.push(state.counter.peek());
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Closes the levels above `level`, and forgets their literals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_backtrack(
    theory: *mut farkas_theory,
    level: usize,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        if level > state.levels.len() {
            return Err(Failure::new(FARKAS_NOT_FOUND, format!("level {level} is not open")));
        }
        state.theory.backtrack(level);
        if let Some(first) = state.levels.drain(level..).next() {
            state.equalities.remove_after(first - 1);
        }
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Examines the asserted literals, and tells `host` what follows. A final check, made when the host
/// would answer "sat", accepts the assignment or acts against it; any other reports what is cheap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_check(
    theory: *mut farkas_theory,
    is_final: bool,
    host: Option<&farkas_host>,
    finding: Option<&mut MaybeUninit<farkas_finding>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let finding = output(finding, "finding")?;
        let mut caller = unsafe { Caller::new(host, &mut state.taken) }?;
        let effort = if is_final { Effort::Final } else { Effort::Partial };
        state.model = None;
        let result = call.limits.spend_on(|budget| state.theory.check(effort, &mut caller, budget));
        let Caller { stand_ins, failure, .. } = caller;
        for var in stand_ins {
            state.theory.release_atom(var)?;
            state.taken.remove(var);
        }
        finding.write(match failure.map_or(result.map_err(Failure::from), Err)? {
            Finding::Consistent => FARKAS_CONSISTENT,
            Finding::Conflict => FARKAS_CONFLICT,
            Finding::Lemmas => FARKAS_LEMMAS,
        });
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The true literals from which the theory last implied `lit`. This may be asked at any later time,
/// but only of a literal that it has implied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_explain(
    theory: *mut farkas_theory,
    lit: farkas_lit,
    antecedents: Option<&mut MaybeUninit<*const farkas_lit>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let outputs = Outputs::new(antecedents, "antecedents", count)?;
        let (lit, mut lits) = (read_lit(lit)?, Vec::new());
        state.theory.explain(lit, &mut lits);
        // Any implied literal of this theory has an antecedent.
        if lits.is_empty() {
            return Err(Failure::unavailable("the theory has not implied the literal"));
        }
        outputs.write(lit_codes(&lits), call)
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Of `lit` and its negation, the one that would cost the theory least; 0 if it has no preference.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_phase(
    theory: *mut farkas_theory,
    lit: farkas_lit,
    preferred: Option<&mut MaybeUninit<farkas_lit>>,
) -> farkas_status {
    let body = |state: &mut State, _: &mut Call| {
        let preferred = output(preferred, "preferred")?;
        let var = read_lit(lit)?.var();
        preferred.write(state.theory.phase(var).map_or(0, |value| lit_code(var.lit(value))));
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The value of a variable, from a final check that accepted until a literal is asserted or taken back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_value(
    theory: *mut farkas_theory,
    var: farkas_id,
    value: Option<&mut MaybeUninit<farkas_number>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let value = output(value, "value")?;
        let var = Expr::from(state.vars.get("variable", var)?);
        value.write(farkas_number::of_value(&var, state.model()?, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// The same for a sum.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_evaluate(
    theory: *mut farkas_theory,
    sum: Option<&farkas_sum>,
    value: Option<&mut MaybeUninit<farkas_number>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let (value, sum) =
            (output(value, "value")?, unsafe { farkas_sum::read(sum, &state.vars) }?);
        value.write(farkas_number::of_value(&sum, state.model()?, call)?);
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}
