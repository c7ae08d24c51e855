//! Reconstruction through its public interface.

mod blocks;
mod embedded;
mod growth;
mod messages;
mod printing;
mod properties;
mod signatures;
mod support;
