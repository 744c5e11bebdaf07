//! Holds the tuned strategies to their direct definitions.

mod definition;
mod greedy;
mod large;
mod matrices;
mod rarity;
mod rules;
mod searches;
