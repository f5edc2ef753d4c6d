//! The code in "Your own model" is that of the examples, which are compiled and tested.

#[test]
fn the_guide_quotes_the_examples() {
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    let examples = [include_str!("../examples/richards.rs"), include_str!("../examples/solid.rs")];
    let guide = include_str!("../docs/your-own-model.md");
    let blocks = Vec::from_iter(guide.split("```rust").skip(1).filter_map(|rest| rest.split("```").next()));
    assert!(blocks.len() > 4 && examples.iter().all(|example| example.lines().count() <= 200));
    for quote in blocks.iter().flat_map(|block| block.split("// …")) {
        assert!(examples.iter().any(|example| words(example).contains(&words(quote))), "{quote}");
    }
}
