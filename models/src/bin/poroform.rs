//! The Biot simulator's command line.

#[global_allocator]
static ALLOCATOR: poroform_kit::Allocator = poroform_kit::Allocator;

fn main() -> std::process::ExitCode {
    poroform_models::__private::poroform()
}
