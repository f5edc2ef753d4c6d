//! The form compiler of Poroform.
