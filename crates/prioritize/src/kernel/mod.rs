//! The choice of instruction set, made at run time. All kernels give the same integers.

#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

use std::fmt;
use std::str::FromStr;

use foretest_model::UnitId;

use crate::Error;

/// An instruction set that this processor has: no other can be constructed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Path);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Path {
    Avx512,
    Avx2,
    Portable,
}

const PATHS: [Path; 3] = [Path::Avx512, Path::Avx2, Path::Portable];

impl Path {
    fn name(self) -> &'static str {
        match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Portable => "portable",
        }
    }

    fn is_available(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => x86::has_avx512(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => x86::has_avx2(),
            _ => self == Self::Portable,
        }
    }
}

impl Kernel {
    /// The kernels that run here, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        PATHS
            .into_iter()
            .filter(|path| path.is_available())
            .map(Self)
    }

    #[inline(always)]
    pub(crate) fn path(self) -> Path {
        self.0
    }
}

impl Default for Kernel {
    /// The fastest that runs here.
    fn default() -> Self {
        Self::available().next().unwrap_or(Self(Path::Portable))
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0.name())
    }
}

impl FromStr for Kernel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match PATHS.into_iter().find(|path| path.name() == name) {
            Some(path) if path.is_available() => Ok(Self(path)),
            Some(path) => Err(Error::UnsupportedKernel {
                name: path.name(),
                best: Self::default(),
            }),
            None => Err(Error::UnknownKernel {
                name: name.to_owned(),
            }),
        }
    }
}

/// A number for each of 64 tests.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [i32; 64]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0; 64]);

    #[inline(always)]
    pub(crate) fn add(&mut self, other: &Self) {
        for (sum, &lane) in self.0.iter_mut().zip(&other.0) {
            *sum = sum.wrapping_add(lane);
        }
    }
}

/// The steps that a compiler does not vectorise by itself. The rest of a kernel is plain loops.
pub(crate) trait Simd: Copy {
    /// Adds `value` to the lanes that `mask` names.
    fn add_masked(self, lanes: &mut Lanes, mask: u64, value: i32);

    fn highest(self, lanes: &[Lanes]) -> i32;

    /// The lanes that hold `value`.
    fn equal(self, lanes: &Lanes, value: i32) -> u64;

    /// The `words` that have no bit in common with `mask`.
    fn disjoint(self, words: &[u64; 64], mask: u64) -> u64;

    /// A bit for each unit's distance from the first, which must be under 64.
    #[inline(always)]
    fn offsets(self, units: &[UnitId; 8]) -> u64 {
        units.iter().fold(0, |bits, unit| {
            bits | 1 << ((unit.index() - units[0].index()) % 64)
        })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Portable;

/// For each byte, its bits spread over eight lanes as 0 or -1.
static SPREAD: [[i32; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut entry = 0;
    while entry < 256 * 8 {
        table[entry / 8][entry % 8] = -(((entry / 8) >> (entry % 8) & 1) as i32);
        entry += 1;
    }
    table
};

impl Simd for Portable {
    #[inline(always)]
    fn add_masked(self, lanes: &mut Lanes, mask: u64, value: i32) {
        for (lanes, byte) in lanes.0.chunks_exact_mut(8).zip(mask.to_le_bytes()) {
            for (lane, spread) in lanes.iter_mut().zip(SPREAD[usize::from(byte)]) {
                *lane = lane.wrapping_add(spread & value);
            }
        }
    }

    #[inline(always)]
    fn highest(self, lanes: &[Lanes]) -> i32 {
        lanes
            .iter()
            .map(|lanes| lanes.0.into_iter().fold(i32::MIN, i32::max))
            .fold(i32::MIN, i32::max)
    }

    #[inline(always)]
    fn equal(self, lanes: &Lanes, value: i32) -> u64 {
        lanes.0.iter().enumerate().fold(0, |mask, (lane, &held)| {
            mask | u64::from(held == value) << lane
        })
    }

    #[inline(always)]
    fn disjoint(self, words: &[u64; 64], mask: u64) -> u64 {
        words.iter().rev().fold(0, |disjoint, word| {
            disjoint << 1 | u64::from(word & mask == 0)
        })
    }
}

/// Compiles a function once for each instruction set. Callers pass a [`Kernel`] where the body has a [`Simd`].
macro_rules! kernel {
    ($(#[$meta:meta])* $vis:vis fn $name:ident($simd:ident $(, $arg:ident: $type:ty)* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$meta])*
        #[allow(unsafe_code)]
        $vis fn $name(kernel: $crate::Kernel $(, $arg: $type)*) $(-> $result)? {
            #[inline(always)]
            fn body($simd: impl $crate::kernel::Simd $(, $arg: $type)*) $(-> $result)? $body

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vpopcntdq,avx2,bmi1,bmi2,popcnt")]
            fn avx512($($arg: $type),*) $(-> $result)? {
                body($crate::kernel::x86::Avx512::new() $(, $arg)*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
            fn avx2($($arg: $type),*) $(-> $result)? {
                body($crate::kernel::x86::Avx2::new() $(, $arg)*)
            }

            match kernel.path() {
                // SAFETY: a `Kernel` exists only for instructions that the processor has.
                #[cfg(target_arch = "x86_64")]
                $crate::kernel::Path::Avx512 => unsafe { avx512($($arg),*) },
                // SAFETY: as above.
                #[cfg(target_arch = "x86_64")]
                $crate::kernel::Path::Avx2 => unsafe { avx2($($arg),*) },
                _ => body($crate::kernel::Portable $(, $arg)*),
            }
        }
    };
}
pub(crate) use kernel;
