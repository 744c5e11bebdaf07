//! The AVX-512 and AVX2 steps. A value of either type proves that the processor has its instructions,
//! and every load and store stays inside the array that was passed; `Lanes` is aligned for them.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use foretest_model::UnitId;

use super::{Lanes, SPREAD, Simd};

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

pub(super) fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vpopcntdq")
}

#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    #[target_feature(enable = "avx512f,avx512bw,avx512vpopcntdq")]
    pub(crate) fn new() -> Self {
        Self(())
    }
}

impl Simd for Avx512 {
    #[inline(always)]
    fn offsets(self, units: &[UnitId; 8]) -> u64 {
        // SAFETY: see the top of the file; a `UnitId` is a transparent `u32`.
        unsafe {
            let offsets = _mm256_sub_epi32(
                _mm256_loadu_si256(units.as_ptr().cast()),
                _mm256_set1_epi32(units[0].index() as i32),
            );
            _mm512_reduce_or_epi64(_mm512_sllv_epi64(
                _mm512_set1_epi64(1),
                _mm512_cvtepu32_epi64(offsets),
            )) as u64
        }
    }

    #[inline(always)]
    fn add_masked(self, lanes: &mut Lanes, mask: u64, value: i32) {
        let vectors = lanes.0.as_mut_ptr().cast::<__m512i>();
        for part in 0..4 {
            // SAFETY: see the top of the file.
            unsafe {
                let (vector, mask) = (vectors.add(part), (mask >> (16 * part)) as u16);
                *vector = _mm512_mask_add_epi32(*vector, mask, *vector, _mm512_set1_epi32(value));
            }
        }
    }

    #[inline(always)]
    fn highest(self, lanes: &[Lanes]) -> i32 {
        // SAFETY: see the top of the file.
        unsafe {
            let mut highest = [_mm512_set1_epi32(i32::MIN); 2];
            for lanes in lanes {
                for part in 0..4 {
                    highest[part % 2] = _mm512_max_epi32(
                        highest[part % 2],
                        *lanes.0.as_ptr().cast::<__m512i>().add(part),
                    );
                }
            }
            _mm512_reduce_max_epi32(_mm512_max_epi32(highest[0], highest[1]))
        }
    }

    #[inline(always)]
    fn equal(self, lanes: &Lanes, value: i32) -> u64 {
        let vectors = lanes.0.as_ptr().cast::<__m512i>();
        let mut mask = 0;
        for part in 0..4 {
            // SAFETY: see the top of the file.
            let equal =
                unsafe { _mm512_cmpeq_epi32_mask(*vectors.add(part), _mm512_set1_epi32(value)) };
            mask |= u64::from(equal) << (16 * part);
        }
        mask
    }

    #[inline(always)]
    fn disjoint(self, words: &[u64; 64], mask: u64) -> u64 {
        let mut disjoint = 0;
        for (part, words) in words.chunks_exact(8).enumerate() {
            // SAFETY: see the top of the file.
            let part_mask = unsafe {
                _mm512_testn_epi64_mask(
                    _mm512_loadu_si512(words.as_ptr().cast()),
                    _mm512_set1_epi64(mask as i64),
                )
            };
            disjoint |= u64::from(part_mask) << (8 * part);
        }
        disjoint
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    #[target_feature(enable = "avx2")]
    pub(crate) fn new() -> Self {
        Self(())
    }
}

impl Simd for Avx2 {
    #[inline(always)]
    fn add_masked(self, lanes: &mut Lanes, mask: u64, value: i32) {
        let vectors = lanes.0.as_mut_ptr().cast::<__m256i>();
        for part in 0..8 {
            let spread = &SPREAD[usize::from((mask >> (8 * part)) as u8)];
            // SAFETY: see the top of the file; `spread` is 32 bytes, read without alignment.
            unsafe {
                let values = _mm256_and_si256(
                    _mm256_loadu_si256(spread.as_ptr().cast()),
                    _mm256_set1_epi32(value),
                );
                *vectors.add(part) = _mm256_add_epi32(*vectors.add(part), values);
            }
        }
    }

    #[inline(always)]
    fn highest(self, lanes: &[Lanes]) -> i32 {
        // SAFETY: see the top of the file.
        unsafe {
            let mut highest = [_mm256_set1_epi32(i32::MIN); 2];
            for lanes in lanes {
                for part in 0..8 {
                    highest[part % 2] = _mm256_max_epi32(
                        highest[part % 2],
                        *lanes.0.as_ptr().cast::<__m256i>().add(part),
                    );
                }
            }
            std::mem::transmute::<[__m256i; 2], [i32; 16]>(highest)
                .into_iter()
                .fold(i32::MIN, i32::max)
        }
    }

    #[inline(always)]
    fn equal(self, lanes: &Lanes, value: i32) -> u64 {
        let vectors = lanes.0.as_ptr().cast::<__m256i>();
        let mut mask = 0;
        for part in 0..8 {
            // SAFETY: see the top of the file.
            let equal = unsafe {
                _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(
                    *vectors.add(part),
                    _mm256_set1_epi32(value),
                )))
            };
            mask |= (equal as u64) << (8 * part);
        }
        mask
    }

    #[inline(always)]
    fn disjoint(self, words: &[u64; 64], mask: u64) -> u64 {
        let mut disjoint = 0;
        for (part, words) in words.chunks_exact(4).enumerate() {
            // SAFETY: see the top of the file.
            let part_mask = unsafe {
                let common = _mm256_and_si256(
                    _mm256_loadu_si256(words.as_ptr().cast()),
                    _mm256_set1_epi64x(mask as i64),
                );
                _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(
                    common,
                    _mm256_setzero_si256(),
                )))
            };
            disjoint |= (part_mask as u64) << (4 * part);
        }
        disjoint
    }
}
