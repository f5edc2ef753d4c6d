//! The code in the guides to the kit is that of the examples, which are compiled and tested.

fn assert_quotes(guide: &str, examples: &[&str]) {
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    let blocks = Vec::from_iter(guide.split("```rust").skip(1).filter_map(|rest| rest.split("```").next()));
    assert!(blocks.len() >= 3);
    for quote in blocks.iter().flat_map(|block| block.split("// …")) {
        assert!(examples.iter().any(|example| words(example).contains(&words(quote))), "{quote}");
    }
}

#[test]
fn your_own_model_quotes_its_examples() {
    let examples = [include_str!("../examples/richards.rs"), include_str!("../examples/solid.rs")];
    assert!(examples.iter().all(|example| example.lines().count() <= 200));
    assert_quotes(include_str!("../docs/your-own-model.md"), &examples);
}

#[test]
fn coupled_models_quotes_its_example() {
    assert_quotes(include_str!("../docs/coupled-models.md"), &[include_str!("../examples/swelling.rs")]);
}

#[test]
fn writing_a_law_quotes_its_example() {
    let example = include_str!("../examples/own_law.rs");
    assert!(example.lines().count() <= 80);
    assert_quotes(include_str!("../docs/writing-a-law.md"), &[example]);
}
