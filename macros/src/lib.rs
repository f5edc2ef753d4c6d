//! The forms! macro of Poroform.
