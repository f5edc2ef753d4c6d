//! The Biot simulator's command line.

fn main() -> std::process::ExitCode {
    poroform_models::__private::poroform()
}
