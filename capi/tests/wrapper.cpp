// The C++ wrapper: each method reaches its function, handles are freed, and errors are thrown.

#include <cassert>

#include "farkas.hpp"

using namespace farkas;
using Lits = std::vector<Lit>;
using Ids = std::vector<Id>;

template <class F> static farkas_status status_of(F call) {
    try {
        call();
    } catch (const Error &error) {
        assert(*error.what() &&
               (error.status == FARKAS_STOPPED) == !!dynamic_cast<const Stopped *>(&error));
        return error.status;
    }
    return FARKAS_OK;
}

struct Notes : Host {
    Lit vars = 20;
    Lits told, implied;
    Lit new_var() override {
        return vars > 0 ? ++vars : throw std::length_error("no variable is left");
    }
    void conflict(View<Lit> lits) override { told.assign(lits.begin(), lits.end()); }
    void imply(Lit lit) override { implied.push_back(lit); }
    void lemma(View<Lit> lits) override { told.assign(lits.begin(), lits.end()); }
};

static void solver() {
    Solver first;
    const Id x = first.new_var(true), y = first.new_var(false);
    Solver it = std::move(first);
    assert(status_of([&] { first.check(); }) == FARKAS_INVALID_ARGUMENT);
    it.set_seed(1);
    it.set_disabled({"cubes", "patching"});
    it.set_deadline(0);
    const Id a = it.share(Sum({{1, x}})), b = it.share(Sum({{2, y}}, 1)), mark = it.checkpoint();
    const Id link = it.add({{{1, x}, {-2, y}}, FARKAS_EQ, 1});
    const Id low = it.declare({{{{1, 2}, x}}, FARKAS_GE, Number("100000000000000000000")});
    const Id high = it.declare({{{1, y}}, FARKAS_LT, {1, 2}});
    assert(it.check_assuming({low}) && it.value(x).str() == "200000000000000000000");
    assert(!it.check_assuming({low, high}) && it.core().size() == 3 &&
           it.core()[0].constraint == link);
    assert(it.certificate().premise_count == 3 &&
           it.proof().find("contradiction") != std::string::npos);
    it.minimize_core({high, low, link});
    it.activate(high);
    assert(it.entails({{{1, x}}, FARKAS_LE, 1}) &&
           it.optimize(Sum({{1, x}}, {1, 2}), true).value.str() == "3/2");
    const std::vector<farkas_equality> found = it.implied_equalities(false);
    assert(found.at(0).first == a && found[0].second == b &&
           it.explain_equality(found[0].id) == Ids{link});
    it.backtrack(mark);
    assert(it.verdict() && it.suggested_equalities().empty());
    it.separate({Sum({{1, x}}), Sum({{1, y}})});
    assert(it.evaluate(Sum({{1, x}, {-1, y}})).numerator != 0 && it.statistics().at("pivots") > 0);

    assert(status_of([&] { it.activate(low); }) == FARKAS_NOT_FOUND);
    assert(status_of([&] { it.add({{{Number("many"), x}}, FARKAS_LE, 0}); }) ==
           FARKAS_INVALID_ARGUMENT);
    it.add({{{1, x}}, FARKAS_GE, 5});
    it.set_limits(0, 0);
    it.interrupt();
    assert(status_of([&] { it.check(); }) == FARKAS_STOPPED && it.check());
}

static void theory() {
    Theory it;
    Notes host;
    it.set_seed(1);
    it.set_disabled({});
    it.set_limits(0, 0);
    it.set_budget(0, 0);
    const Id x = it.new_var(true), y = it.new_var(true), spare = it.new_var(false);
    const Id a = it.share(Sum({{1, x}})), b = it.share(Sum({{1, y}})), form = it.track({{2, y}});
    it.register_atom(1, {{{2, x}}, FARKAS_LE, 7});
    it.register_atom(2, {{{1, x}}, FARKAS_LE, 9});
    it.register_equality(3, a, b);
    it.set_muted(-3, true);
    it.assert_lit(1);
    it.assert_decision(-3);
    assert(it.check(true, host) == FARKAS_CONSISTENT && host.implied == Lits{2} &&
           it.explain(2) == Lits{1});
    assert(it.explanation_multipliers(2).size() == 2 &&
           it.constraint(1, true).bound.numerator == 6);
    const auto best = it.optimize(Sum({{1, x}}), true);
    assert(best.first.kind == FARKAS_ATTAINED && best.second == Lits{1} &&
           it.value(x).str() == "3");
    it.separate({Sum({{1, x}}), Sum({}, 3)});
    assert(it.evaluate(Sum({{1, x}})).numerator < 3 && it.suggested_equalities().empty());
    assert(it.prefer({{x, 1}, {y, 1}}) && it.phase(3) == 3);

    it.push();
    it.assert_equality(a, b, true, 4);
    assert(it.check(false, host) == FARKAS_CONSISTENT &&
           it.implied_bounds()[0].value.numerator == 6);
    const Id equality = it.implied_equalities(true).at(0).id;
    assert(it.explain_equality(equality) == Lits{4} &&
           it.certify_equality(equality).premise_count == 2);
    it.assert_bound(form, FARKAS_GT, 6, 5);
    assert(it.check(true, host) == FARKAS_CONFLICT && it.conflict_multipliers().size() == 3);
    assert(it.certify(host.told).premise_count == 3 && it.spend(1) > 1);
    it.backtrack(0);

    it.assert_equality(a, a, false, 4);
    host.vars = 0;
    try {
        it.check(true, host);
        assert(false);
    } catch (const std::length_error &) {
        host.vars = 20;
    }
    assert(it.check(true, host) == FARKAS_LEMMAS && it.statistics().at("splits") > 0);
    it.release_form(form);
    it.release_shared(b);
    it.release_atom(3);
    assert(it.release_var(spare).empty() && status_of([&] { it.release_var(x); }) == FARKAS_IN_USE);
    it.set_limits(0, 0);
    it.interrupt();
    assert(status_of([&] { it.check(false, host); }) == FARKAS_STOPPED);
}

static void numbers_lose_nothing_and_results_last() {
    static_assert(!std::is_constructible<Number, double>::value &&
                      !std::is_constructible<Number, int, double>::value,
                  "no floats");
    Solver it;
    const Id x = it.new_var(false);
    it.add({{{UINT64_MAX, x}}, FARKAS_GE, 1});
    it.add({{{1, x}}, FARKAS_LE, 0});
    assert(!it.check());
    const std::vector<CoreMember> core = it.core();
    it.certificate();
    it.proof();
    assert(
        (core.at(0).multiplier.str() + core.at(1).multiplier.str()).find("18446744073709551615") !=
        std::string::npos);
}

static void script() {
    Script it;
    it.set_limits(0, 0);
    assert(it.run("(declare-const p Bool) (assert p) (oops)").errors == 1);
    assert(it.run("(check-sat) (get-value (p))").text == "sat\n((p true))\n");
    try {
        it.run(std::string(";\0\n(assert false)", 17));
        assert(false);
    } catch (const std::invalid_argument &) {
    }
    it.interrupt();
    assert(it.run("(check-sat-assuming ((not p)))").text == "unknown\n");
}

int main() {
    solver();
    theory();
    numbers_lose_nothing_and_results_last();
    script();
}
