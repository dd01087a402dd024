// farkas for C++11: objects that own the handles of farkas.h, and exceptions for its errors.
// A method does what the function of the same name there does, and returns its results.

#ifndef FARKAS_HPP
#define FARKAS_HPP

#include <exception>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "farkas.h"

namespace farkas {

using Id = farkas_id;
using Lit = farkas_lit;

// A call has not returned FARKAS_OK.
struct Error : std::runtime_error {
    farkas_status status;
    explicit Error(farkas_status code) : std::runtime_error(farkas_last_error()), status(code) {}
};

// A limit or an interrupt has ended a call. The object remains usable.
struct Stopped : Error {
    Stopped() : Error(FARKAS_STOPPED) {}
};

inline void throw_if_failed(farkas_status status) {
    if (status == FARKAS_STOPPED) throw Stopped();
    if (status != FARKAS_OK) throw Error(status);
}

// `text` if that is not empty, and otherwise `numerator / denominator`.
struct Number {
    int64_t numerator, denominator;
    std::string text;

    Number() : Number(0) {}
    // Only of integers, so that nothing is cut off without a word.
    template <class A, class B = int,
              class = typename std::enable_if<std::is_integral<A>::value &&
                                              std::is_integral<B>::value>::type>
    Number(A above, B below = 1) : numerator(int64_t(above)), denominator(int64_t(below)) {
        if ((numerator > 0) != (above > 0) || (denominator > 0) != (below > 0))
            *this = Number(std::to_string(above) + "/" + std::to_string(below));
    }
    // Of any length: "-7", "22/7", "0.125".
    explicit Number(std::string digits) : numerator(0), denominator(0), text(std::move(digits)) {}
    explicit Number(const farkas_number &raw)
        : numerator(raw.numerator), denominator(raw.denominator), text(raw.text ? raw.text : "") {}

    farkas_number raw() const {
        return {numerator, denominator, text.empty() ? nullptr : text.c_str()};
    }

    std::string str() const {
        if (!text.empty()) return text;
        return std::to_string(numerator) +
               (denominator == 1 ? "" : "/" + std::to_string(denominator));
    }
};

struct Term {
    Number coefficient;
    Id var;
};

// 2x - y + 1 is `Sum({{2, x}, {-1, y}}, 1)`.
struct Sum {
    std::vector<Term> terms;
    Number constant;
    explicit Sum(std::vector<Term> products, Number added = 0)
        : terms(std::move(products)), constant(std::move(added)) {}
};

// 2x - y <= 3 is `{{{2, x}, {-1, y}}, FARKAS_LE, 3}`.
struct Constraint {
    std::vector<Term> terms;
    farkas_relation relation;
    Number bound;
};

struct Optimum {
    farkas_extremum kind;
    Number value;
};

struct CoreMember {
    Id constraint;
    Number multiplier;
};

struct Summand {
    Lit lit;
    Number multiplier;
};

struct ImpliedBound {
    Id form;
    farkas_relation relation;
    Number value;
    std::vector<Summand> reasons;
};

// An array that lasts until the callback returns.
template <class T> struct View {
    const T *items;
    size_t count;
    const T *begin() const { return items; }
    const T *end() const { return items + count; }
    size_t size() const { return count; }
    const T &operator[](size_t index) const { return items[index]; }
};

// The SAT solver, as in `farkas_host`. An exception from a method leaves through `Theory::check`.
// The host hears no more of that check; the next one repeats a conflict or a lemma.
struct Host {
    virtual ~Host() = default;
    virtual Lit new_var() = 0;
    virtual void conflict(View<Lit> lits) = 0;
    virtual void imply(Lit lit) = 0;
    virtual void lemma(View<Lit> lits) = 0;
};

namespace detail {

// Copies of what the library has lent.
template <class T> T own(const T &plain) { return plain; }
inline Term own(const farkas_term &it) { return {Number(it.coefficient), it.var}; }
inline CoreMember own(const farkas_core_member &it) {
    return {it.constraint, Number(it.multiplier)};
}
inline Summand own(const farkas_summand &it) { return {it.lit, Number(it.multiplier)}; }
inline ImpliedBound own(const farkas_implied_bound &it);

template <class T> using Owned = std::vector<decltype(own(std::declval<const T &>()))>;

template <class T> Owned<T> own(const T *items, size_t count) {
    Owned<T> all;
    for (size_t i = 0; i < count; i++) all.push_back(own(items[i]));
    return all;
}

inline ImpliedBound own(const farkas_implied_bound &it) {
    return {it.form, it.relation, Number(it.value), own(it.reasons, it.count)};
}

// Keeps the arrays that the arguments of one call point to.
class Arguments {
    std::vector<std::vector<farkas_term>> arrays;

public:
    const farkas_term *of(const std::vector<Term> &terms) {
        arrays.emplace_back();
        for (const Term &term : terms) arrays.back().push_back({term.coefficient.raw(), term.var});
        return arrays.back().data();
    }
    farkas_sum of(const Sum &sum) { return {of(sum.terms), sum.terms.size(), sum.constant.raw()}; }
    farkas_constraint of(const Constraint &it) {
        return {of(it.terms), it.terms.size(), it.relation, it.bound.raw()};
    }
    std::vector<farkas_sum> of(const std::vector<Sum> &sums) {
        std::vector<farkas_sum> all;
        for (const Sum &sum : sums) all.push_back(of(sum));
        return all;
    }
    static std::vector<const char *> of(const std::vector<std::string> &names) {
        std::vector<const char *> all;
        for (const std::string &name : names) all.push_back(name.c_str());
        return all;
    }
};

// Keeps exceptions from unwinding through the library.
struct Callbacks {
    Host &host;
    std::exception_ptr thrown;

    template <class F> static void run(void *state, F callback) {
        Callbacks &self = *static_cast<Callbacks *>(state);
        try {
            if (!self.thrown) callback(self.host);
        } catch (...) {
            self.thrown = std::current_exception();
        }
    }
    static Lit new_var(void *state) {
        Lit var = 0;
        run(state, [&](Host &it) { var = it.new_var(); });
        return var;
    }
    static void conflict(void *state, const Lit *lits, size_t count) {
        run(state, [&](Host &it) { it.conflict({lits, count}); });
    }
    static void imply(void *state, Lit lit) {
        run(state, [&](Host &it) { it.imply(lit); });
    }
    static void lemma(void *state, const Lit *lits, size_t count) {
        run(state, [&](Host &it) { it.lemma({lits, count}); });
    }
};

// Can be moved, and not copied.
template <class Raw> class Owner {
    std::unique_ptr<Raw, farkas_status (*)(Raw *)> handle;

public:
    // For the functions of farkas.h.
    Raw *raw() const { return handle.get(); }

protected:
    Owner(Raw *made, farkas_status (*free)(Raw *)) : handle(made, free) {}

    template <class F, class... A> void call(F function, A... arguments) const {
        throw_if_failed(function(raw(), arguments...));
    }
    template <class T, class F, class... A> T get(F function, A... arguments) {
        T result;
        call(function, arguments..., &result);
        return result;
    }
    template <class T, class F, class... A> Owned<T> list(F function, A... arguments) {
        const T *items;
        const size_t count = get<size_t>(function, arguments..., &items);
        return own(items, count);
    }
    // For a function whose first argument points to a sum or a constraint.
    template <class T, class F, class Linear, class... A>
    T get_of(F function, const Linear &linear, A... rest) {
        Arguments kept;
        const auto first = kept.of(linear);
        return get<T>(function, &first, rest...);
    }
    // For a function that takes only an array.
    template <class F, class Items> void call_on(F function, const Items &items) {
        Arguments kept;
        call(function, kept.of(items).data(), items.size());
    }
    template <class F> std::map<std::string, uint64_t> counters(F function) {
        std::map<std::string, uint64_t> all;
        for (const farkas_counter &counter : list<farkas_counter>(function))
            all[counter.name] = counter.value;
        return all;
    }
};

} // namespace detail

// An incremental solver for conjunctions of constraints.
class Solver : public detail::Owner<farkas_solver> {
public:
    Solver() : Owner(farkas_solver_new(), farkas_solver_free) {}

    Id new_var(bool is_integer) { return get<Id>(farkas_solver_new_var, is_integer); }
    // `farkas_solver_assert`; that name is a macro's.
    Id add(const Constraint &constraint) { return get_of<Id>(farkas_solver_assert, constraint); }
    Id declare(const Constraint &constraint) {
        return get_of<Id>(farkas_solver_declare, constraint);
    }
    void activate(Id constraint) { call(farkas_solver_activate, constraint); }
    Id checkpoint() { return get<Id>(farkas_solver_checkpoint); }
    void backtrack(Id mark) { call(farkas_solver_backtrack, mark); }

    bool check() { return get<bool>(farkas_solver_check); }
    bool verdict() { return get<bool>(farkas_solver_verdict); }
    bool check_assuming(const std::vector<Id> &ids) {
        return get<bool>(farkas_solver_check_assuming, ids.data(), ids.size());
    }
    bool entails(const Constraint &goal) { return get_of<bool>(farkas_solver_entails, goal); }
    void minimize_core(const std::vector<Id> &ids) {
        call(farkas_solver_minimize_core, ids.data(), ids.size());
    }
    Optimum optimize(const Sum &objective, bool is_maximum) {
        const auto optimum = get_of<farkas_optimum>(farkas_solver_optimize, objective, is_maximum);
        return {optimum.kind, Number(optimum.value)};
    }

    Number value(Id var) { return Number(get<farkas_number>(farkas_solver_value, var)); }
    Number evaluate(const Sum &sum) {
        return Number(get_of<farkas_number>(farkas_solver_evaluate, sum));
    }
    std::vector<CoreMember> core() { return list<farkas_core_member>(farkas_solver_core); }
    // Its arrays last until the next call on the solver.
    farkas_certificate certificate() { return get<farkas_certificate>(farkas_solver_certificate); }
    std::string proof() { return get<const char *>(farkas_solver_proof); }

    Id share(const Sum &sum) { return get_of<Id>(farkas_solver_share, sum); }
    std::vector<farkas_equality> implied_equalities(bool wants_all) {
        return list<farkas_equality>(farkas_solver_implied_equalities, wants_all);
    }
    std::vector<Id> explain_equality(Id equality) {
        return list<Id>(farkas_solver_explain_equality, equality);
    }
    std::vector<farkas_equality> suggested_equalities() {
        return list<farkas_equality>(farkas_solver_suggested_equalities);
    }
    void separate(const std::vector<Sum> &sums) { call_on(farkas_solver_separate, sums); }

    void set_limits(uint64_t steps, uint64_t milliseconds) {
        call(farkas_solver_set_limits, steps, milliseconds);
    }
    void set_deadline(uint64_t milliseconds) { call(farkas_solver_set_deadline, milliseconds); }
    void interrupt() const { call(farkas_solver_interrupt); }
    void set_seed(uint64_t seed) { call(farkas_solver_set_seed, seed); }
    void set_disabled(const std::vector<std::string> &names) {
        call_on(farkas_solver_set_disabled, names);
    }
    std::map<std::string, uint64_t> statistics() { return counters(farkas_solver_statistics); }
};

// Linear arithmetic as the theory of a SAT solver.
class Theory : public detail::Owner<farkas_theory> {
public:
    Theory() : Owner(farkas_theory_new(), farkas_theory_free) {}

    Id new_var(bool is_integer) { return get<Id>(farkas_theory_new_var, is_integer); }
    // `farkas_theory_register`; that name is a keyword.
    void register_atom(Lit atom, const Constraint &meaning) {
        detail::Arguments kept;
        const farkas_constraint raw_meaning = kept.of(meaning);
        call(farkas_theory_register, atom, &raw_meaning);
    }
    void release_atom(Lit atom) { call(farkas_theory_release_atom, atom); }
    std::vector<Lit> release_var(Id var) { return list<Lit>(farkas_theory_release_var, var); }
    void set_muted(Lit lit, bool is_muted) { call(farkas_theory_set_muted, lit, is_muted); }

    // `farkas_theory_assert`; that name is a macro's.
    void assert_lit(Lit lit) { call(farkas_theory_assert, lit); }
    void assert_decision(Lit lit) { call(farkas_theory_assert_decision, lit); }
    void push() { call(farkas_theory_push); }
    void backtrack(size_t level) { call(farkas_theory_backtrack, level); }
    farkas_finding check(bool is_final, Host &host) {
        using detail::Callbacks;
        Callbacks state{host, nullptr};
        const farkas_host callbacks{&state, Callbacks::new_var, Callbacks::conflict,
                                    Callbacks::imply, Callbacks::lemma};
        farkas_finding finding;
        const farkas_status status = farkas_theory_check(raw(), is_final, &callbacks, &finding);
        if (state.thrown) std::rethrow_exception(state.thrown);
        throw_if_failed(status);
        return finding;
    }
    std::vector<Lit> explain(Lit lit) { return list<Lit>(farkas_theory_explain, lit); }
    Lit phase(Lit lit) { return get<Lit>(farkas_theory_phase, lit); }
    bool prefer(const std::map<Id, Number> &point) {
        std::vector<Id> vars;
        std::vector<farkas_number> values;
        for (const auto &entry : point) {
            vars.push_back(entry.first);
            values.push_back(entry.second.raw());
        }
        return get<bool>(farkas_theory_prefer, vars.data(), values.data(), vars.size());
    }

    Number value(Id var) { return Number(get<farkas_number>(farkas_theory_value, var)); }
    Number evaluate(const Sum &sum) {
        return Number(get_of<farkas_number>(farkas_theory_evaluate, sum));
    }
    // With its core.
    std::pair<Optimum, std::vector<Lit>> optimize(const Sum &objective, bool is_maximum) {
        detail::Arguments kept;
        const farkas_sum sum = kept.of(objective);
        farkas_optimum optimum;
        const std::vector<Lit> core = list<Lit>(farkas_theory_optimize, &sum, is_maximum, &optimum);
        return {Optimum{optimum.kind, Number(optimum.value)}, core};
    }

    Constraint constraint(Lit lit, bool is_tightened) {
        const auto it = get<farkas_constraint>(farkas_theory_constraint, lit, is_tightened);
        return {detail::own(it.terms, it.count), it.relation, Number(it.bound)};
    }
    // The arrays in these two last until the next call on the theory.
    farkas_certificate certify(const std::vector<Lit> &lits) {
        return get<farkas_certificate>(farkas_theory_certify, lits.data(), lits.size());
    }
    farkas_certificate certify_equality(Id equality) {
        return get<farkas_certificate>(farkas_theory_certify_equality, equality);
    }
    std::vector<Summand> conflict_multipliers() {
        return list<farkas_summand>(farkas_theory_conflict_multipliers);
    }
    std::vector<Summand> explanation_multipliers(Lit lit) {
        return list<farkas_summand>(farkas_theory_explanation_multipliers, lit);
    }

    Id track(const std::vector<Term> &terms) {
        return get<Id>(farkas_theory_track, detail::Arguments().of(terms), terms.size());
    }
    void release_form(Id form) { call(farkas_theory_release_form, form); }
    void assert_bound(Id form, farkas_relation relation, const Number &limit, Lit reason) {
        call(farkas_theory_assert_bound, form, relation, limit.raw(), reason);
    }
    std::vector<ImpliedBound> implied_bounds() {
        return list<farkas_implied_bound>(farkas_theory_implied_bounds);
    }

    Id share(const Sum &sum) { return get_of<Id>(farkas_theory_share, sum); }
    void release_shared(Id term) { call(farkas_theory_release_shared, term); }
    void register_equality(Lit atom, Id first, Id second) {
        call(farkas_theory_register_equality, atom, first, second);
    }
    void assert_equality(Id first, Id second, bool is_equal, Lit reason) {
        call(farkas_theory_assert_equality, first, second, is_equal, reason);
    }
    std::vector<farkas_equality> implied_equalities(bool wants_all) {
        return list<farkas_equality>(farkas_theory_implied_equalities, wants_all);
    }
    std::vector<Lit> explain_equality(Id equality) {
        return list<Lit>(farkas_theory_explain_equality, equality);
    }
    std::vector<farkas_equality> suggested_equalities() {
        return list<farkas_equality>(farkas_theory_suggested_equalities);
    }
    void separate(const std::vector<Sum> &sums) { call_on(farkas_theory_separate, sums); }

    void set_limits(uint64_t steps, uint64_t milliseconds) {
        call(farkas_theory_set_limits, steps, milliseconds);
    }
    void set_budget(uint64_t steps, uint64_t milliseconds) {
        call(farkas_theory_set_budget, steps, milliseconds);
    }
    uint64_t spend(size_t steps) { return get<uint64_t>(farkas_theory_spend, steps); }
    void interrupt() const { call(farkas_theory_interrupt); }
    void set_seed(uint64_t seed) { call(farkas_theory_set_seed, seed); }
    void set_disabled(const std::vector<std::string> &names) {
        call_on(farkas_theory_set_disabled, names);
    }
    std::map<std::string, uint64_t> statistics() { return counters(farkas_theory_statistics); }
};

// An SMT-LIB script that goes on from one call to the next.
class Script : public detail::Owner<farkas_script> {
public:
    Script() : Owner(farkas_script_new(), farkas_script_free) {}

    struct Replies {
        std::string text;
        // How many are `(error "...")`.
        size_t errors;
    };

    Replies run(const std::string &commands) {
        if (commands.find('\0') != std::string::npos)
            throw std::invalid_argument("the commands have a null character");
        const char *text;
        const size_t errors = get<size_t>(farkas_script_run, commands.c_str(), &text);
        return {text, errors};
    }
    void set_limits(uint64_t steps, uint64_t milliseconds) {
        call(farkas_script_set_limits, steps, milliseconds);
    }
    void interrupt() const { call(farkas_script_interrupt); }
};

} // namespace farkas

#endif // FARKAS_HPP
