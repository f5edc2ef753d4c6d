//! The Biot simulator's command line.

fn main() -> std::process::ExitCode {
    // A limit on the size of files should give the error of a full disk, not end the process without a word.
    #[cfg(unix)]
    #[allow(unsafe_code, reason = "a foreign call")]
    // SAFETY: ignoring a signal installs no handler, and touches no memory of this program.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    poroform_models::__private::poroform()
}
