// Linear arithmetic inside CaDiCaL 3, through IPASIR-UP. Copy this file into your engine.

#ifndef ARITHMETIC_PROPAGATOR_HPP
#define ARITHMETIC_PROPAGATOR_HPP

#include <deque>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "cadical.hpp"
#include "farkas.h"

// The callbacks are `noexcept`, since neither CaDiCaL nor the theory can be unwound.
class ArithmeticPropagator final : CaDiCaL::ExternalPropagator {
public:
    enum class Verdict { sat, unsat, unknown };

    explicit ArithmeticPropagator(CaDiCaL::Solver &solver) : solver(solver) {
        are_reasons_forgettable = true;
        solver.connect_external_propagator(this);
    }

    ArithmeticPropagator(const ArithmeticPropagator &) = delete;
    ArithmeticPropagator &operator=(const ArithmeticPropagator &) = delete;

    ~ArithmeticPropagator() override {
        solver.disconnect_external_propagator();
        farkas_theory_free(theory);
    }

    // Limits each check of the theory. 0 is no limit.
    void limit(uint64_t steps, uint64_t milliseconds) {
        must(farkas_theory_set_limits(theory, steps, milliseconds));
    }

    farkas_id new_number(bool is_integer) {
        farkas_id var;
        must(farkas_theory_new_var(theory, is_integer, &var));
        model[var];
        return var;
    }

    // A new variable of the solver, which is true exactly when the constraint holds.
    int new_atom(const farkas_constraint &constraint) {
        const int atom = solver.declare_one_more_variable();
        must(farkas_theory_register(theory, atom, &constraint));
        solver.add_observed_var(atom);
        return atom;
    }

    // Call this in place of the solver's own `solve`, whose "sat" is void after a stopped check.
    Verdict solve() {
        is_stopped = false;
        const int status = solver.solve();
        if (status == CaDiCaL::UNSATISFIABLE) return Verdict::unsat;
        return status == CaDiCaL::SATISFIABLE && !is_stopped ? Verdict::sat : Verdict::unknown;
    }

    // After "sat": an integer or a fraction, of any length.
    const std::string &value(farkas_id var) const { return model.at(var); }

private:
    struct Clause {
        std::vector<int> lits;
        bool is_forgettable;
    };

    CaDiCaL::Solver &solver;
    farkas_theory *const theory = farkas_theory_new();
    std::deque<int> implied;    // under the present trail
    std::deque<Clause> clauses; // valid under any trail
    std::vector<int> reason;    // the rest of the one being read, last literal first
    std::map<farkas_id, std::string> model;
    bool is_stale = true; // the trail has changed since the last check
    bool is_stopped = false;

    static void must(farkas_status status) {
        if (status != FARKAS_OK) throw std::runtime_error(farkas_last_error());
    }

    // What CaDiCaL tells the theory.

    void notify_assignment(const std::vector<int> &lits) noexcept override {
        for (int lit : lits) must(farkas_theory_assert(theory, lit));
        is_stale = true;
    }

    void notify_new_decision_level() noexcept override { must(farkas_theory_push(theory)); }

    void notify_backtrack(size_t level) noexcept override {
        must(farkas_theory_backtrack(theory, level));
        implied.clear();
        is_stale = true;
    }

    // What CaDiCaL asks.

    int cb_propagate() noexcept override {
        if (is_stale && implied.empty() && clauses.empty()) check(false);
        if (implied.empty()) return 0;
        const int lit = implied.front();
        implied.pop_front();
        return lit;
    }

    int cb_add_reason_clause_lit(int propagated) noexcept override {
        if (reason.empty()) {
            const farkas_lit *antecedents;
            size_t count;
            must(farkas_theory_explain(theory, propagated, &antecedents, &count));
            reason = {0, propagated};
            for (size_t i = 0; i < count; i++) reason.push_back(-antecedents[i]);
        }
        return pop(reason);
    }

    bool cb_has_external_clause(bool &is_forgettable) noexcept override {
        is_forgettable = !clauses.empty() && clauses.front().is_forgettable;
        return !clauses.empty();
    }

    int cb_add_external_clause_lit() noexcept override {
        if (!clauses.front().lits.empty()) return pop(clauses.front().lits);
        clauses.pop_front();
        return 0;
    }

    bool cb_check_found_model(const std::vector<int> &) noexcept override {
        if (!check(true)) return false;
        // The values are gone once the solver backtracks.
        for (auto &entry : model) entry.second = read(entry.first);
        return true;
    }

    // What the theory tells CaDiCaL.

    static ArithmeticPropagator &self(void *state) { return *static_cast<ArithmeticPropagator *>(state); }

    // `declare_one_more_variable` aborts during a search, but observing a variable declares it.
    static farkas_lit on_new_var(void *state) noexcept {
        const int var = self(state).solver.vars() + 1;
        self(state).solver.add_observed_var(var);
        return var;
    }

    static void on_conflict(void *state, const farkas_lit *lits, size_t count) noexcept {
        Clause clause = {{}, true};
        for (size_t i = 0; i < count; i++) clause.lits.push_back(-lits[i]);
        self(state).clauses.push_back(clause);
    }

    static void on_imply(void *state, farkas_lit lit) noexcept { self(state).implied.push_back(lit); }

    // CaDiCaL drops a split {l, -l}, but it must assign the variable, and is told which way to try.
    static void on_lemma(void *state, const farkas_lit *lits, size_t count) noexcept {
        if (count == 2 && lits[0] == -lits[1]) self(state).solver.phase(lits[0]);
        self(state).clauses.push_back({{lits, lits + count}, false});
    }

    // Whether the theory has no objection. After a stop it has one, and the search is ended.
    bool check(bool is_final) {
        if (is_stopped) return false;
        const farkas_host host = {this, on_new_var, on_conflict, on_imply, on_lemma};
        farkas_finding finding;
        const farkas_status status = farkas_theory_check(theory, is_final, &host, &finding);
        is_stale = is_stopped = status == FARKAS_STOPPED;
        if (is_stopped) {
            solver.terminate();
            return false;
        }
        must(status);
        return finding == FARKAS_CONSISTENT;
    }

    std::string read(farkas_id var) const {
        farkas_number value;
        must(farkas_theory_value(theory, var, &value));
        if (value.text) return value.text;
        const std::string numerator = std::to_string(value.numerator);
        return value.denominator == 1 ? numerator : numerator + "/" + std::to_string(value.denominator);
    }

    static int pop(std::vector<int> &lits) {
        const int last = lits.back();
        lits.pop_back();
        return last;
    }
};

#endif
