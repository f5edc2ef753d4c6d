//! Turns a number into bits in which neighbouring numbers leave no pattern.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// The first output of the SplitMix64 generator that starts from `number`.
pub(crate) fn scramble(number: u64) -> u64 {
    SplitMix64::seed_from_u64(number).next_u64()
}
