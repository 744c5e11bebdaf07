//! Bit sets, sparse and dense, and their transposition.

use crate::Kernel;
use crate::kernel::kernel;

/// The nonzero word number `block` of a sparse bit set, which is a list of these in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, packed(4))]
pub(crate) struct Piece {
    pub word: u64,
    pub block: u32,
}

/// The positions of the ones in word number `block`.
#[inline(always)]
pub(crate) fn ones(block: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(block * 64 + bit)
    })
}

/// The positions of the ones in a dense set.
pub(crate) fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    words
        .iter()
        .enumerate()
        .flat_map(|(block, &word)| ones(block, word))
}

#[inline(always)]
pub(crate) fn has(words: &[u64], position: usize) -> bool {
    words[position / 64] >> (position % 64) & 1 == 1
}

#[inline(always)]
pub(crate) fn insert(words: &mut [u64], position: usize) {
    words[position / 64] |= 1 << (position % 64);
}

#[inline(always)]
pub(crate) fn remove(words: &mut [u64], position: usize) {
    words[position / 64] &= !(1 << (position % 64));
}

/// The dense set of `0..len`.
pub(crate) fn full(len: usize) -> Vec<u64> {
    (0..len.div_ceil(64))
        .map(|block| u64::MAX >> (64 - (len - block * 64).min(64)))
        .collect()
}

/// Overwrites the dense set `words` with the sparse one.
#[inline]
pub(crate) fn expand(pieces: &[Piece], words: &mut [u64]) {
    words.fill(0);
    for piece in pieces {
        words[piece.block as usize] = piece.word;
    }
}

/// Mirrors a 64 × 64 bit square on its diagonal, by swapping ever smaller quadrants.
#[inline(always)]
pub(crate) fn transpose_square(square: &mut [u64; 64]) {
    #[inline(always)]
    fn swap<const WIDTH: usize>(square: &mut [u64; 64], mask: u64) {
        for pair in square.chunks_exact_mut(2 * WIDTH) {
            let (upper, lower) = pair.split_at_mut(WIDTH);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = ((*upper >> WIDTH) ^ *lower) & mask;
                *upper ^= differing << WIDTH;
                *lower ^= differing;
            }
        }
    }
    swap::<32>(square, 0x0000_0000_ffff_ffff);
    swap::<16>(square, 0x0000_ffff_0000_ffff);
    swap::<8>(square, 0x00ff_00ff_00ff_00ff);
    swap::<4>(square, 0x0f0f_0f0f_0f0f_0f0f);
    swap::<2>(square, 0x3333_3333_3333_3333);
    swap::<1>(square, 0x5555_5555_5555_5555);
}

/// Turns sparse sets over `0..len` into `len` sparse sets. Empty squares cost one test each.
pub(crate) fn transpose(
    sets: &[impl AsRef<[Piece]>],
    len: usize,
    kernel: Kernel,
) -> Vec<Vec<Piece>> {
    let room = sets.len().div_ceil(64).min(32);
    let mut turned: Vec<_> = (0..len).map(|_| Vec::with_capacity(room)).collect();
    let mut squares = vec![[0; 64]; len.div_ceil(64)];
    let mut used = vec![false; squares.len()];
    for (block, group) in (0..).zip(sets.chunks(64)) {
        for (lane, set) in group.iter().enumerate() {
            for piece in set.as_ref() {
                squares[piece.block as usize][lane] = piece.word;
                used[piece.block as usize] = true;
            }
        }
        for ((square, used), turned) in squares.iter_mut().zip(&mut used).zip(turned.chunks_mut(64))
        {
            if std::mem::take(used) {
                deal_out(kernel, square, block, turned);
            }
        }
    }
    turned
}

kernel! {
    /// Transposes `square`, appends its words to `sets`, and clears it.
    fn deal_out(simd, square: &mut [u64; 64], block: u32, sets: &mut [Vec<Piece>]) {
        transpose_square(square);
        for lane in ones(0, !simd.disjoint(square, u64::MAX)) {
            sets[lane].push(Piece { word: std::mem::take(&mut square[lane]), block });
        }
    }
}

/// Sparse sets in one allocation. Were each on its own, a thread's scratch space could land between them and
/// share their cache lines, which slows every other thread that reads them.
pub(crate) struct Sparse {
    /// Where each set starts, and where the last ends.
    bounds: Vec<usize>,
    pieces: Vec<Piece>,
}

impl From<Vec<Vec<Piece>>> for Sparse {
    fn from(sets: Vec<Vec<Piece>>) -> Self {
        let mut bounds = Vec::with_capacity(sets.len() + 1);
        let mut pieces = Vec::with_capacity(sets.iter().map(Vec::len).sum());
        bounds.push(0);
        for set in sets {
            pieces.extend(set);
            bounds.push(pieces.len());
        }
        Self { bounds, pieces }
    }
}

impl Sparse {
    pub(crate) fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &[Piece]> {
        (0..self.len()).map(|index| &self[index])
    }
}

impl std::ops::Index<usize> for Sparse {
    type Output = [Piece];

    #[inline(always)]
    fn index(&self, index: usize) -> &[Piece] {
        &self.pieces[self.bounds[index]..self.bounds[index + 1]]
    }
}

/// Dense sets of one width, in one allocation.
#[derive(Clone)]
pub(crate) struct Dense {
    width: usize,
    words: Vec<u64>,
}

impl Dense {
    /// `count` empty sets of `width` words.
    pub(crate) fn new(count: usize, width: usize) -> Self {
        Self {
            width,
            words: vec![0; count * width],
        }
    }

    pub(crate) fn from_sparse(sets: &Sparse, width: usize) -> Self {
        let mut dense = Self::new(sets.len(), width);
        for (index, set) in sets.iter().enumerate() {
            expand(set, dense.set_mut(index));
        }
        dense
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub(crate) fn set(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..][..self.width]
    }

    #[inline(always)]
    pub(crate) fn set_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.words[index * self.width..][..self.width]
    }

    #[inline]
    pub(crate) fn copy_set(&mut self, from: usize, to: usize) {
        self.words
            .copy_within(from * self.width..(from + 1) * self.width, to * self.width);
    }
}
