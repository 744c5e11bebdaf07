//! Earlier names.

#[deprecated(note = "renamed to `Reason`")]
pub type Ground = crate::Reason;
