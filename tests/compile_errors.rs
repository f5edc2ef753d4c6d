//! Pins each message of `forms!` and where it points. `TRYBUILD=overwrite` renews the expected output.

#[test]
fn mistakes_are_reported_at_the_users_tokens() {
    trybuild::TestCases::new().compile_fail("tests/compile_errors/*.rs");
}
