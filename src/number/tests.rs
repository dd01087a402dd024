//! Every operation against malachite, on values around each overflow edge.

use malachite::base::num::arithmetic::traits::{Ceiling, Floor, Gcd};
use malachite::{Integer, Rational as BigRational};

use super::*;
use crate::random::Random;

fn near_an_edge(random: &mut Random) -> Integer {
    let edge = [0u32, 1, 4, 15, 31, 32, 33, 62, 63, 64, 126, 127, 128][random.below(13)];
    let value = (Integer::from(1) << edge) + Integer::from(random.below(7) as i64 - 3);
    if random.below(2) == 0 { value } else { -value }
}

fn fraction(random: &mut Random) -> BigRational {
    let (numerator, denominator) = (near_an_edge(random), near_an_edge(random));
    if denominator == 0 || random.below(3) == 0 {
        numerator.into()
    } else {
        BigRational::from_integers(numerator, denominator)
    }
}

// Equality is structural, so each comparison also checks that the result was demoted.
#[test]
fn integers_agree_with_malachite() {
    let mut random = Random::new(1);
    for _ in 0..30_000 {
        let [a, b, c] = [(); 3].map(|()| near_an_edge(&mut random));
        let [x, y, mut z] = [&a, &b, &c].map(|big| Int::from(big.clone()));
        assert_eq!(&x + &y, Int::from(&a + &b));
        assert_eq!(&x - &y, Int::from(&a - &b));
        assert_eq!(&x * &y, Int::from(&a * &b));
        assert_eq!(-&x, Int::from(-&a));
        assert_eq!(x.cmp(&y), a.cmp(&b));
        let divisor = a.unsigned_abs_ref().gcd(b.unsigned_abs_ref());
        assert_eq!(x.gcd(&y), Int::from(Integer::from(divisor)));
        z.add_product(&x, &y);
        assert_eq!(z, Int::from(&c + &a * &b));
        if b > 0 {
            assert_eq!(y.divides(&x), &a % &b == 0);
            let mut scaled = x.clone();
            scaled.scale(&y);
            assert_eq!(scaled, Int::from(&a * &b));
            scaled.shrink(&y);
            assert_eq!(scaled, x);
        }
    }
}

#[test]
fn fractions_agree_with_malachite() {
    let mut random = Random::new(2);
    let ours = Rational::from_big;
    for _ in 0..30_000 {
        let [a, b, c] = [(); 3].map(|()| fraction(&mut random));
        let [x, y, mut z] = [&a, &b, &c].map(|big| ours(big.clone()));
        assert_eq!(*x.big(), a);
        assert_eq!(&x + &y, ours(&a + &b));
        assert_eq!(&x - &y, ours(&a - &b));
        assert_eq!(&x * &y, ours(&a * &b));
        assert_eq!(x.cmp(&y), a.cmp(&b));
        assert_eq!(x.floor(), ours((&a).floor().into()));
        assert_eq!(x.ceil(), ours((&a).ceiling().into()));
        assert_eq!(Rational::ratio(&-x.numer(), &-x.denom()), x);
        assert_eq!(x.to_string().parse::<Rational>().unwrap(), x);
        z.add_product(&x, &y);
        assert_eq!(z, ours(&c + &a * &b));
        if x.is_positive() {
            let power = x.binary_floor();
            assert!(power <= x && (power == 1 || &power + &power > x));
        }
        if b != 0 {
            assert_eq!(&x / &y, ours(&a / &b));
        }
    }
}

#[test]
fn division_by_an_inverse_agrees_with_division() {
    let mut random = Random::new(3);
    for _ in 0..30_000 {
        let divisor = (random.word() >> (1 + random.below(63))).max(1);
        let quotient = i128::from(random.word() as i64 >> random.below(64)) << random.below(2);
        let dividend = quotient * i128::from(divisor) + random.below(2) as i128;
        let exact = (dividend % i128::from(divisor) == 0).then(|| dividend / i128::from(divisor));
        assert_eq!(Divisor::new(divisor).quotient(dividend), exact.and_then(word::narrow));
    }
}

#[test]
fn a_fraction_takes_two_words() {
    assert_eq!(size_of::<Rational>(), 16);
}

#[test]
fn malformed_numbers_are_refused() {
    for (text, value) in [("1e3", "1000"), (".5", "1/2"), ("+1.", "1"), ("-2.5E-2", "-1/40")] {
        assert_eq!(text.parse::<Rational>().unwrap().to_string(), value);
    }
    for text in ["", "-", ".", "e3", "1e", "1e999999", "1/0", "1/-2", "-+1", "--1", "1.2.3"] {
        assert!(text.parse::<Rational>().is_err(), "{text}");
    }
    assert!(Rational::try_from(f64::NAN).is_err());
    assert_eq!("-0.250".parse(), Rational::new(-1, 4));
    assert_eq!(Rational::from(i64::MIN).to_i64(), Some(i64::MIN));
}

#[test]
fn an_infinitesimal_moves_the_floor_of_an_integer() {
    let below_three = DeltaRational::new(3.into(), -1);
    assert_eq!((below_three.floor(), below_three.ceil()), (2.into(), 3.into()));
}
