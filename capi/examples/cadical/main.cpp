// Decides clauses over linear constraints on the integers, which it reads from standard input:
//
//     integers 2      x and y
//     atom 3 5 = 1    atom 1 is 3x + 5y = 1
//     atom 1 0 < 0    atom 2 is x < 0
//     clause 1
//     solve -2        under these assumptions: prints "sat" and the values, "unsat" or "unknown"
//     steps 1000      limits each later check of the theory; 0 is no limit
//
// A comment begins with #.

#include <cstdlib>
#include <iostream>
#include <sstream>

#include "propagator.hpp"

class Interpreter {
public:
    void run(const std::string &line) {
        std::istringstream words(line.substr(0, line.find('#')));
        std::string command;
        if (!(words >> command)) return;
        if (command == "integers") {
            for (int count = next<int>(words); count > 0; count--)
                integers.push_back(arithmetic.new_number(true));
        } else if (command == "atom") {
            define_atom(words);
        } else if (command == "clause") {
            solver.clause(literals(words));
        } else if (command == "solve") {
            for (int lit : literals(words)) solver.assume(lit);
            print(arithmetic.solve());
        } else if (command == "steps") {
            arithmetic.limit(next<uint64_t>(words), 0);
        } else {
            throw std::runtime_error("unknown command " + command);
        }
    }

private:
    CaDiCaL::Solver solver;
    ArithmeticPropagator arithmetic{solver};
    std::vector<farkas_id> integers;
    std::vector<int> atoms;

    template <class Word> static Word next(std::istream &words) {
        Word word;
        if (!(words >> word)) throw std::runtime_error("a word is missing or malformed");
        return word;
    }

    void define_atom(std::istream &words) {
        static const std::map<std::string, farkas_relation> relations = {
            {"<", FARKAS_LT},  {"<=", FARKAS_LE}, {"=", FARKAS_EQ},
            {"!=", FARKAS_NE}, {">=", FARKAS_GE}, {">", FARKAS_GT},
        };
        std::vector<farkas_term> terms;
        for (farkas_id var : integers) terms.push_back({{next<int64_t>(words), 1, nullptr}, var});
        const auto relation = relations.find(next<std::string>(words));
        if (relation == relations.end()) throw std::runtime_error("unknown relation");
        const farkas_number bound = {next<int64_t>(words), 1, nullptr};
        atoms.push_back(arithmetic.new_atom({terms.data(), terms.size(), relation->second, bound}));
    }

    // The theory's splits are variables of the solver too, so atoms are numbered apart.
    std::vector<int> literals(std::istream &words) const {
        std::vector<int> lits;
        while (words >> std::ws, !words.eof()) {
            const long long number = next<int>(words);
            const size_t index = static_cast<size_t>(std::abs(number)) - 1;
            if (index >= atoms.size()) throw std::runtime_error("unknown atom");
            lits.push_back(number > 0 ? atoms[index] : -atoms[index]);
        }
        return lits;
    }

    void print(ArithmeticPropagator::Verdict verdict) const {
        if (verdict == ArithmeticPropagator::Verdict::sat) {
            std::cout << "sat";
            for (farkas_id var : integers) std::cout << ' ' << arithmetic.value(var);
        } else {
            std::cout << (verdict == ArithmeticPropagator::Verdict::unsat ? "unsat" : "unknown");
        }
        std::cout << std::endl;
    }
};

int main() {
    Interpreter interpreter;
    for (std::string line; std::getline(std::cin, line);) {
        try {
            interpreter.run(line);
        } catch (const std::runtime_error &error) {
            std::cerr << line << ": " << error.what() << '\n';
            return 1;
        }
    }
    return 0;
}
