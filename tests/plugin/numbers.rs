//! Conversions of numbers, judged by their decimal text.

use farkas::Rational;

/// Numbers on both sides of each change of representation.
fn edges() -> impl Iterator<Item = Rational> {
    let powers = std::iter::successors(Some(Rational::ONE), |it| Some(it + it)).take(200);
    let near = powers.flat_map(|power| [-1, 0, 1].map(|step| &power + Rational::from(step)));
    near.flat_map(|it| [-&it, it])
}

#[test]
fn integers_cross_as_limbs_and_as_i128() {
    let base = Rational::from(1_u128 << 64);
    for number in edges() {
        assert_eq!(number.to_i128(), number.to_string().parse().ok());
        let (is_negative, mut limbs) = number.to_limbs().unwrap();
        let horner =
            limbs.iter().rev().fold(Rational::ZERO, |sum, &it| sum * &base + Rational::from(it));
        assert_eq!((is_negative, horner), (number.is_negative(), number.abs()));
        assert_ne!(limbs.last(), Some(&0));
        limbs.push(0);
        assert_eq!(Rational::from_limbs(is_negative, &limbs), number);
    }
    assert_eq!(Rational::from_limbs(true, &[]), Rational::ZERO);
    let half = Rational::new(1, 2).unwrap();
    assert_eq!((half.to_limbs(), half.to_i128()), (None, None));
}

#[cfg(feature = "malachite")]
#[test]
fn numbers_cross_to_malachite_and_back() {
    for integer in edges() {
        let theirs: malachite::Integer = integer.to_string().parse().unwrap();
        assert_eq!(Rational::from(theirs), integer);
        let fraction = Rational::new(integer, 6).unwrap();
        let theirs = malachite::Rational::from(&fraction);
        assert_eq!((theirs.to_string(), Rational::from(theirs)), (fraction.to_string(), fraction));
    }
}

#[cfg(feature = "num")]
#[test]
fn numbers_cross_to_num_and_back() {
    use num_rational::BigRational;
    for fraction in edges().map(|it| Rational::new(it, 6).unwrap()) {
        let theirs = BigRational::from(&fraction);
        assert_eq!(theirs.to_string(), fraction.to_string());
        assert_eq!(Rational::try_from(&theirs), Ok(fraction));
    }
    let raw = |a: i32, b: i32| Rational::try_from(&BigRational::new_raw(a.into(), b.into()));
    assert_eq!((raw(2, -4), raw(1, 0)), (Rational::new(-1, 2), Err(farkas::Error::DivisionByZero)));
}
