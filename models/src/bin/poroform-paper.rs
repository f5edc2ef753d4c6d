//! Reruns the studies of the paper that the simulator follows.

fn main() -> std::process::ExitCode {
    poroform_models::__private::poroform_paper()
}
