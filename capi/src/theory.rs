//! `Arithmetic`, and the calls of `Theory`.

use std::collections::BTreeSet;
use std::mem::MaybeUninit;

use farkas::theory::{Arithmetic, BoolVar, Effort, Finding, Form, Theory};
use farkas::{Model, Var};

use crate::host::{Caller, farkas_host, farkas_lit, lit_code, lit_codes, read_lit, read_var};
use crate::ids::{Counter, Ids, farkas_id};
use crate::linear::farkas_constraint;
use crate::number::farkas_number;
use crate::object::{Call, Object, Opaque, output};
use crate::status::{FARKAS_NOT_FOUND, FARKAS_UNAVAILABLE, Failure, farkas_status};

/// Linear arithmetic as the theory of a SAT solver.
pub struct farkas_theory(Object<State>);

#[derive(Default)]
pub(crate) struct State {
    pub theory: Arithmetic,
    pub counter: Counter,
    pub vars: Ids<Var>,
    pub forms: Ids<Form>,
    /// The Boolean variables that are atoms or have been reasons.
    pub taken: BTreeSet<BoolVar>,
    level: usize,
    /// The theory's model, from when a value is first read until the next change.
    pub model: Option<Model>,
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
    Box::into_raw(Box::new(farkas_theory(Object::default())))
}

/// Frees the theory, if it is not null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_free(theory: *mut farkas_theory) -> farkas_status {
    unsafe { Opaque::free(theory) }
}

/// Limits each later check to so many deterministic steps, and so much time. 0 is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_set_limits(
    theory: *mut farkas_theory,
    steps: u64,
    milliseconds: u64,
) -> farkas_status {
    unsafe { Opaque::set_limits(theory, steps, milliseconds) }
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
        let new = if is_integer { state.theory.int("") } else { state.theory.real("") };
        state.model = None;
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
        state.taken.remove(&atom);
        state.model = None;
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}

/// Forgets a variable that is in no registered atom and no form. The splits on it go too, and their
/// Boolean variables are returned.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn farkas_theory_release_var(
    theory: *mut farkas_theory,
    var: farkas_id,
    splits: Option<&mut MaybeUninit<*const farkas_lit>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> farkas_status {
    let body = |state: &mut State, call: &mut Call| {
        let splits = output(splits, "splits")?;
        let count = output(count, "count")?;
        let var = state.vars.get("variable", var)?;
        let atoms = state.theory.release_var(var)?;
        state.vars.remove(var);
        atoms.iter().for_each(|atom| _ = state.taken.remove(atom));
        state.model = None;
        count.write(atoms.len());
        splits.write(call.lend(atoms.iter().map(|atom| lit_code(atom.lit(true))).collect()));
        Ok(())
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
/// be heard again. A decision for a muted literal is ignored, and the model may violate it.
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
        state.level += 1;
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
        if level > state.level {
            return Err(Failure::new(FARKAS_NOT_FOUND, format!("level {level} is not open")));
        }
        state.theory.backtrack(level);
        (state.level, state.model) = (level, None);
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
        let result = state.theory.check(effort, &mut caller, &mut call.limits.start());
        let Caller { stand_ins, failure, .. } = caller;
        for var in stand_ins {
            state.theory.release_atom(var)?;
            state.taken.remove(&var);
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
        let antecedents = output(antecedents, "antecedents")?;
        let count = output(count, "count")?;
        let (lit, mut lits) = (read_lit(lit)?, Vec::new());
        state.theory.explain(lit, &mut lits);
        // Any implied literal of this theory has an antecedent.
        if lits.is_empty() {
            return Err(Failure::new(FARKAS_UNAVAILABLE, "the theory has not implied the literal"));
        }
        count.write(lits.len());
        antecedents.write(call.lend(lit_codes(&lits)));
        Ok(())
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
        let var = state.vars.get("variable", var)?;
        state.model = state.model.take().or_else(|| state.theory.model());
        let missing = || Failure::new(FARKAS_UNAVAILABLE, "no final check has just accepted");
        value.write(farkas_number::of(&state.model.as_ref().ok_or_else(missing)?[var], call));
        Ok(())
    };
    unsafe { Opaque::enter(theory, body) }
}
