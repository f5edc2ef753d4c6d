//! Recursive descent from the text of a formula to postfix code, folding constants on the way.

use super::functions::{BINARY, Comparison, UNARY};
use super::op::{Op, reads_position};
use crate::values::Fault;
use crate::values::units::leading_number;
use crate::values::words::{clip, suggest};

/// The most characters in a formula.
const MAX_LENGTH: usize = 100_000;
/// The deepest nesting of brackets, signs and powers.
const MAX_NESTING: usize = 200;

pub(super) fn compile(text: &str, variables: &[String], allowed: &[&str]) -> Result<Vec<Op>, Fault> {
    if text.chars().count() > MAX_LENGTH {
        let cause = format!("the formula is past the formula length limit of {MAX_LENGTH} characters");
        return Err(Fault::new(cause, "use a table instead"));
    }
    let text = text.replace(['−', '–'], "-");
    let mut parser = Parser { rest: &text, variables, allowed, code: Vec::new(), depth: 0 };
    parser.either()?;
    if parser.rest.trim().is_empty() { Ok(parser.code) } else { Err(parser.expected("an operator")) }
}

struct Parser<'a> {
    rest: &'a str,
    variables: &'a [String],
    allowed: &'a [&'a str],
    code: Vec<Op>,
    depth: usize,
}

type Step = Result<(), Fault>;

impl<'a> Parser<'a> {
    /// The name that comes next, or nothing.
    fn word(&self) -> &'a str {
        let rest = self.rest.trim_start();
        &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())]
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        let is_word = token.starts_with(char::is_alphabetic);
        let found = self.rest.starts_with(token) && (!is_word || self.word() == token);
        if found {
            self.rest = &self.rest[token.len()..];
        }
        found
    }

    fn expected(&self, what: &str) -> Fault {
        let rest = self.rest.trim();
        let remedy = match rest.chars().next() {
            Some('=') => "compare with `==`",
            Some(',') => "write decimals with a point, and no commas between thousands",
            Some(c) if c.is_alphanumeric() || c == '(' => "write every `*`, and no units: formulas are in SI",
            _ => "formulas have + - * / ^, comparisons, `and`, `or`, functions and matching brackets",
        };
        let place = if rest.is_empty() { "its end".into() } else { format!("`{}`", clip(rest)) };
        Fault::new(format!("the formula needs {what} at {place}"), remedy)
    }

    fn unary(&mut self, name: &str) {
        let i = UNARY.iter().position(|f| f.name == name).expect("the parser names known functions");
        match self.code.last_mut() {
            Some(Op::Number(a)) => *a = (UNARY[i].value)(*a),
            _ => self.code.push(Op::Unary(i)),
        }
    }

    fn binary(&mut self, name: &str) {
        let i = BINARY.iter().position(|f| f.name == name).expect("the parser names known functions");
        if let [.., Op::Number(a), Op::Number(b)] = &mut self.code[..] {
            *a = (BINARY[i].value)(*a, *b);
            self.code.pop();
        } else {
            self.code.push(Op::Binary(i));
        }
    }

    /// Operands joined from the left by operators, each given by its spelling and its name.
    fn joined(&mut self, operators: &[(&str, &str)], operand: fn(&mut Self) -> Step) -> Step {
        operand(self)?;
        while let Some((_, name)) = operators.iter().find(|(token, _)| self.eat(token)) {
            operand(self)?;
            self.binary(name);
        }
        Ok(())
    }

    fn nested(&mut self, inner: fn(&mut Self) -> Step) -> Step {
        if self.depth == MAX_NESTING {
            let cause = format!("the formula is past the formula nesting limit of {MAX_NESTING} levels");
            return Err(Fault::new(cause, "remove brackets, or use a table"));
        }
        self.depth += 1;
        inner(self)?;
        self.depth -= 1;
        Ok(())
    }

    fn either(&mut self) -> Step {
        self.joined(&[("or", "||"), ("||", "||")], |p| {
            p.joined(&[("and", "&&"), ("&&", "&&")], Self::negation)
        })
    }

    fn negation(&mut self) -> Step {
        if self.eat("not") {
            self.nested(Self::negation).map(|()| self.unary("!"))
        } else {
            self.comparison()
        }
    }

    fn comparison(&mut self) -> Step {
        let start = self.code.len();
        self.sum()?;
        let mut links = 0;
        while let Some(how) = Comparison::ALL.into_iter().find(|how| self.eat(how.symbol())) {
            if let (1.., Some(Op::Compare { chained, .. })) = (links, self.code.last_mut()) {
                *chained = true;
            }
            self.sum()?;
            self.code.push(Op::Compare {
                how,
                chained: false,
                positional: reads_position(&self.code[start..]),
            });
            links += 1;
        }
        (1..links).for_each(|_| self.binary("&&"));
        Ok(())
    }

    fn sum(&mut self) -> Step {
        self.joined(&[("+", "+"), ("-", "-")], |p| p.joined(&[("*", "*"), ("/", "/")], Self::signed))
    }

    /// Powers bind tighter than signs, and from the right: `-2^2` is -4 and `2^3^2` is 512.
    fn signed(&mut self) -> Step {
        if self.eat("-") {
            return self.nested(Self::signed).map(|()| self.unary("~"));
        } else if self.eat("+") {
            return self.nested(Self::signed);
        }
        self.atom()?;
        if self.eat("^") || self.eat("**") {
            self.nested(Self::signed)?;
            self.binary("pow");
        }
        Ok(())
    }

    fn close(&mut self) -> Step {
        if self.eat(")") { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn atom(&mut self) -> Step {
        if self.eat("(") {
            self.nested(Self::either)?;
            return self.close();
        }
        if let Some((value, rest)) = leading_number(self.rest) {
            self.rest = rest;
            self.code.push(Op::Number(value));
            return Ok(());
        }
        let name = self.word();
        if name.is_empty() {
            return Err(self.expected("a number, a name or `(`"));
        }
        self.rest = &self.rest[name.len()..];
        if self.eat("(") {
            return self.call(name);
        }
        let op = match (name, self.variables.iter().position(|variable| variable == name)) {
            ("pi" | "π", _) => Op::Number(std::f64::consts::PI),
            ("e", _) => Op::Number(std::f64::consts::E),
            (_, Some(i)) if self.allowed.contains(&name) => Op::Variable(i),
            (_, known) => {
                let trouble = if known.is_some() { "has no meaning here" } else { "is an unknown name" };
                let remedy =
                    suggest(name, "names that a formula can use here", &[self.allowed, &["pi"]].concat());
                return Err(Fault::new(format!("`{}` {trouble}", clip(name)), remedy));
            }
        };
        self.code.push(op);
        Ok(())
    }

    fn call(&mut self, name: &str) -> Step {
        let arity = match name {
            "if" | "clamp" => 3,
            _ if UNARY.iter().any(|f| f.name == name) => 1,
            _ if BINARY.iter().any(|f| f.name == name) => 2,
            _ => {
                let names = UNARY.iter().map(|f| f.name).chain(BINARY.iter().map(|f| f.name));
                let mut names: Vec<_> = names.filter(|name| name.starts_with(char::is_alphabetic)).collect();
                names.extend(["if", "clamp"]);
                let cause = format!("unknown function `{}`", clip(name));
                return Err(Fault::new(cause, suggest(name, "functions", &names)));
            }
        };
        let takes_more = matches!(name, "min" | "max" | "hypot");
        let mut count = 0;
        while count == 0 || self.eat(",") {
            self.nested(Self::either)?;
            count += 1;
            match (name, count) {
                ("if", 3) => self.code.push(Op::Select),
                ("clamp", 2) => self.binary("max"),
                ("clamp", 3) => self.binary("min"),
                (_, 1) if arity == 1 => self.unary(name),
                (_, 2..) if arity == 2 => self.binary(name),
                _ => {}
            }
        }
        self.close()?;
        if count < arity || (count > arity && !takes_more) {
            let cause =
                format!("`{name}` takes {arity} argument{}, not {count}", if arity > 1 { "s" } else { "" });
            return Err(Fault::new(cause, "separate arguments with commas, and write decimals with a point"));
        }
        Ok(())
    }
}
