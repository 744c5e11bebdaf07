//! Earlier names.

pub type Ground = crate::Reason;
