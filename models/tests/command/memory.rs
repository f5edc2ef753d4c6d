//! Runs under a limit on memory.

use std::process::{Command, Output};

use crate::{BINARY, Desk, assert_says};

fn limited(desk: &Desk, kilobytes: usize, arguments: &str) -> Output {
    let script = format!("ulimit -v {kilobytes} && exec \"$0\" {arguments}");
    let mut command = Command::new("sh");
    command.current_dir(desk.path(".")).args(["-fc", &script, BINARY]).env("RUST_BACKTRACE", "1");
    command.output().unwrap()
}

#[test]
fn at_any_limit_a_run_ends_or_fails_with_a_message_and_can_be_resumed() {
    let options = "--set mesh.box.cells=[40,30] --set time.end=3 --set output.every=1";
    let [desk, unlimited] = [(); 2].map(|()| Desk::new());
    unlimited.run(0, options);
    // With less, the system cannot load the program.
    let least =
        (1..).map(|step| 4000 * step).find(|&limit| limited(&desk, limit, "--version").status.success());
    let mut failures = 0;
    for limit in (least.unwrap()..).step_by(3000) {
        let output =
            limited(&desk, limit, &format!("run case.toml --out out --threads 2 --resume {options}"));
        if output.status.success() {
            break;
        }
        let printed = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{limit} kB: {printed}");
        assert_says(&printed, &["error: ", "memory"]);
        assert!(!printed.contains("backtrace") && !printed.contains("panicked"), "{limit} kB: {printed}");
        failures += 1;
    }
    assert!(failures > 10);
    desk.history().assert_matches(&unlimited.history());
}
