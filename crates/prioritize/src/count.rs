//! Numbers of combinations, which outgrow any machine word at high strength.

use std::num::Wrapping;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

/// An exact whole number from 0.
pub(crate) trait Count: Clone + Ord + Zero + Send + Sync + 'static {
    fn from_big(number: &BigUint) -> Self;
    fn from_small(number: u64) -> Self;
    fn add_to(&mut self, other: &Self);
    fn add_product(&mut self, a: &Self, b: &Self);
    fn subtract(&mut self, other: &Self);
    /// The number divided by 2 to the `shift`.
    fn scaled(&self, shift: u64) -> f64;
}

/// For results that fit in 64 bits. Steps on the way need not, since wrapping keeps the low bits exact.
pub(crate) type Small = Wrapping<u64>;

impl Count for Small {
    fn from_big(number: &BigUint) -> Self {
        Self(number.iter_u64_digits().next().unwrap_or(0))
    }

    fn from_small(number: u64) -> Self {
        Self(number)
    }

    fn add_to(&mut self, other: &Self) {
        *self += other;
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn subtract(&mut self, other: &Self) {
        *self -= other;
    }

    fn scaled(&self, shift: u64) -> f64 {
        (self.0 >> shift) as f64
    }
}

impl Count for BigUint {
    fn from_big(number: &BigUint) -> Self {
        number.clone()
    }

    fn from_small(number: u64) -> Self {
        number.into()
    }

    fn add_to(&mut self, other: &Self) {
        *self += other;
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn subtract(&mut self, other: &Self) {
        *self -= other;
    }

    fn scaled(&self, shift: u64) -> f64 {
        (self >> shift).to_f64().unwrap_or(f64::MAX)
    }
}

/// C(n, 0), C(n, 1), … C(n, n).
pub(crate) fn binomials_of(n: usize) -> impl Iterator<Item = BigUint> {
    (0..=n).scan(BigUint::from(1_u8), move |next, k| {
        Some(std::mem::replace(next, &*next * (n - k) / (k + 1)))
    })
}

/// C(0, k), C(1, k), C(2, k), … without end.
pub(crate) fn binomials_over(k: usize) -> impl Iterator<Item = BigUint> {
    let from_k = (k + 1..).scan(BigUint::from(1_u8), move |next, n| {
        Some(std::mem::replace(next, &*next * n / (n - k)))
    });
    std::iter::repeat_n(BigUint::ZERO, k).chain(from_k)
}

/// About the number of bits in C(n, k), for k up to n.
pub(crate) fn bits(n: usize, k: usize) -> f64 {
    (0..k.min(n - k))
        .map(|i| ((n - i) as f64 / (i + 1) as f64).log2())
        .sum()
}
