//! Walks an expression: resolves names, applies helpers, and hands operators their evaluated arguments.

use super::call::Call;
use super::checker::{Checked, Checker, Poisoned, check_all};
use super::limits::{MAX_DEPTH, MAX_NODES, MAX_STEPS};
use super::value::{Domain, Evaluated, Scope};
use super::{foreign, integrals, vocabulary};
use crate::checked::Side;
use crate::diagnostics::nearest;
use crate::parse::ast::{Binding, Expr, ExprKind, Helper, Name, Pattern};

impl<'a> Checker<'a> {
    pub(super) fn evaluate(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Checked<Evaluated<'a>> {
        if self.steps > MAX_STEPS {
            return Err(Poisoned);
        }
        if self.steps == MAX_STEPS || self.depth == MAX_DEPTH || self.expressions.len() > MAX_NODES {
            return Err(self.too_large(expr.place));
        }
        self.steps += 1;
        self.depth += 1;
        let value = self.value_of(expr, scope);
        self.depth -= 1;
        value.and_then(|value| if matches!(value, Evaluated::Poison) { Err(Poisoned) } else { Ok(value) })
    }

    pub(super) fn evaluate_all(
        &mut self,
        exprs: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Checked<Vec<Evaluated<'a>>> {
        check_all(exprs.iter().map(|expr| self.evaluate(expr, scope)))
    }

    fn value_of(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Checked<Evaluated<'a>> {
        match &expr.kind {
            ExprKind::Error => Err(Poisoned),
            ExprKind::Number(value) => Ok(self.number(*value)),
            ExprKind::Side(side) => Ok(Evaluated::Side(if *side == '+' { Side::Plus } else { Side::Minus })),
            ExprKind::Name(name) => self.name(name, expr, scope),
            ExprKind::Tuple(members) => self.tuple(expr, members, scope),
            ExprKind::List(entries) => {
                let values = self.evaluate_all(entries, scope)?;
                self.stack(&Call { name: "[..]", expr, at: expr.place, arguments: entries, values })
            }
            ExprKind::Operator(name, at, operands) => {
                let values = self.evaluate_all(operands, scope)?;
                self.operator(&Call { name, expr, at: *at, arguments: operands, values })
            }
            ExprKind::Call(callee, arguments) => self.call(expr, callee, arguments, scope),
            ExprKind::Index(base, indices) => {
                let value = self.evaluate(base, scope);
                let values = self.evaluate_all(indices, scope)?;
                let call = Call { name: "[..]", expr, at: expr.place, arguments: indices, values };
                self.index(value?, base, &call)
            }
            ExprKind::Member(base, member) => self.member(expr, base, member, scope),
            ExprKind::Closure(helper) => Ok(Evaluated::Helper(helper, scope.clone())),
            ExprKind::Keyword(name, _) => Err(self
                .fail(name.place, "only measures and `solve` take a named argument, as in `dx(degree = 4)`")),
        }
    }

    fn tuple(&mut self, expr: &Expr, members: &'a [Expr], scope: &Scope<'a>) -> Checked<Evaluated<'a>> {
        let values = self.evaluate_all(members, scope)?;
        if values.is_empty() {
            return Err(self.fail(expr.place, "expected a value in the parentheses"));
        }
        if values.iter().any(|value| matches!(value, Evaluated::Tuple(..))) {
            let message = "tuples do not nest; write a matrix in brackets, as in `[[a, b], [c, d]]`";
            return Err(self.fail(expr.place, message));
        }
        Ok(Evaluated::Tuple(values, None))
    }

    /// `A.T`, the only member that is not called.
    fn member(
        &mut self,
        expr: &'a Expr,
        base: &'a Expr,
        member: &Name,
        scope: &Scope<'a>,
    ) -> Checked<Evaluated<'a>> {
        let arguments = std::slice::from_ref(base);
        let values = vec![self.evaluate(base, scope)?];
        if member.text != "T" {
            let message = "values have only `.T` and `.dx(i)`; operators are functions, as in `sqrt(a)`";
            return Err(self.fail(member.place, message));
        }
        self.builtin(&Call { name: "transpose", expr, at: member.place, arguments, values })
    }

    fn name(&mut self, name: &str, expr: &Expr, scope: &Scope<'a>) -> Checked<Evaluated<'a>> {
        if let Some(value) = scope.get(name) {
            return Ok(value.clone().used_at(expr));
        }
        if let Some(measure) = integrals::measure(name) {
            return Ok(measure);
        }
        if name == "pi" {
            return Ok(self.number(std::f64::consts::PI));
        }
        Err(self.fail(expr.place, unknown_name(name, scope)))
    }

    fn call(
        &mut self,
        expr: &'a Expr,
        callee: &'a Expr,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Checked<Evaluated<'a>> {
        let is_restriction = matches!(arguments, [Expr { kind: ExprKind::Side(_), .. }]);
        let call = |name, at, values| Call { name, expr, at, arguments, values };
        match &callee.kind {
            // A value does not hide an operator: `let det = det(F)` leaves `det(G)` its meaning.
            ExprKind::Name(name)
                if vocabulary::exists(name)
                    && !is_restriction
                    && !matches!(
                        scope.get(name),
                        Some(Evaluated::Helper(..) | Evaluated::Law(_) | Evaluated::Poison)
                    ) =>
            {
                if name == "solve" {
                    return self.solve(call(name, callee.place, Vec::new()), scope);
                }
                let values = self.evaluate_all(arguments, scope)?;
                self.builtin(&call(name, callee.place, values))
            }
            ExprKind::Member(base, member) if member.text == "dx" => {
                let value = self.evaluate(base, scope);
                let axes = self.evaluate_all(arguments, scope);
                let tensor = self.tensor_of(&value?, base, "`.dx`")?;
                self.partial(&tensor, &call("dx", member.place, axes?), 0)
            }
            _ => self.call_value(expr, callee, arguments, scope),
        }
    }

    /// A call of a measure or a helper, or a restriction to one side.
    fn call_value(
        &mut self,
        expr: &'a Expr,
        callee: &'a Expr,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Checked<Evaluated<'a>> {
        let value = self.evaluate(callee, scope);
        if let Ok(Evaluated::Measures(domains)) = value {
            return self.configure(domains, arguments, scope);
        }
        let has_keyword = arguments.iter().any(|argument| matches!(argument.kind, ExprKind::Keyword(..)));
        // The `mesh` of `FacetNormal(mesh)` is no second mistake.
        let is_foreign = matches!(&callee.kind, ExprKind::Name(name) if foreign::explanation(name).is_some());
        if value.is_err() && (has_keyword || is_foreign) {
            return Err(Poisoned);
        }
        let values = self.evaluate_all(arguments, scope)?;
        let call = Call { name: "restriction", expr, at: callee.place, arguments, values };
        match (value?, &call.values[..]) {
            (Evaluated::Helper(helper, home), _) => self.apply(helper, home, call),
            (Evaluated::Law(input), _) => self.law(input, call),
            (Evaluated::Tensor(tensor), &[Evaluated::Side(side)]) => {
                self.restricted(&call, &[&tensor], |e| Ok(e.restrict(&tensor, side)))
            }
            (value, _) => {
                let what = callee.describe();
                let found = value.describe();
                Err(self.fail(
                    callee.place,
                    format!("{what} is {found}, not a function; multiply with `*`, or restrict with `('+')`"),
                ))
            }
        }
    }

    /// `dx(region, degree = 4)`.
    fn configure(
        &mut self,
        mut domains: Vec<Domain>,
        arguments: &'a [Expr],
        scope: &Scope<'a>,
    ) -> Checked<Evaluated<'a>> {
        for argument in arguments {
            let ExprKind::Keyword(name, value) = &argument.kind else {
                let region = self.evaluate(argument, scope)?;
                self.choose_region(&mut domains, region, argument)?;
                continue;
            };
            if name.text == "continuous" {
                self.choose_continuity(&mut domains, value)?;
                continue;
            }
            if name.text == "scheme" {
                self.choose_scheme(&mut domains, value)?;
                continue;
            }
            if name.text != "degree" {
                let message = format!(
                    "unknown option `{}`; a measure has `degree` and `scheme`, and `dS` also `continuous`",
                    name.text
                );
                return Err(self.fail(name.place, message));
            }
            let arguments = std::slice::from_ref(&**value);
            let values = vec![self.evaluate(value, scope)?];
            let call = Call { name: "degree", expr: argument, at: name.place, arguments, values };
            self.choose_degree(&mut domains, &call)?;
        }
        Ok(Evaluated::Measures(domains))
    }

    pub(super) fn binding(&mut self, binding: &'a Binding, scope: &mut Scope<'a>) {
        let value = self.evaluate(&binding.value, scope).unwrap_or(Evaluated::Poison);
        self.bind(&binding.pattern, value, scope);
    }

    pub(super) fn bind(&mut self, pattern: &'a Pattern, value: Evaluated<'a>, scope: &mut Scope<'a>) {
        let values = match (pattern, value) {
            (Pattern::Name(_), value) => vec![value],
            (Pattern::Tuple(names, _), Evaluated::Tuple(members, _)) if names.len() == members.len() => {
                members
            }
            (Pattern::Tuple(..), Evaluated::Poison) => Vec::new(),
            (Pattern::Tuple(names, place), value) => {
                let found = if let Evaluated::Tuple(members, _) = &value {
                    format!("one of {}", members.len())
                } else {
                    value.describe()
                };
                self.fail(
                    *place,
                    format!("these names need a mixed function of {} members, not {found}", names.len()),
                );
                Vec::new()
            }
        };
        let values = values.into_iter().chain(std::iter::repeat(Evaluated::Poison));
        pattern.names().iter().zip(values).for_each(|(name, value)| scope.bind(&name.text, value));
    }

    pub(super) fn apply(
        &mut self,
        helper: &'a Helper,
        mut scope: Scope<'a>,
        call: Call<'a, '_>,
    ) -> Checked<Evaluated<'a>> {
        let call = Call { name: &helper.name.text, ..call };
        let count = helper.parameters.len();
        self.count(&call, count..=count)?;
        for (name, value) in helper.parameters.iter().zip(call.values) {
            scope.bind(&name.text, value);
        }
        for binding in &helper.bindings {
            self.binding(binding, &mut scope);
        }
        Ok(self.evaluate(&helper.result, &scope)?.used_at(call.expr))
    }
}

/// The message for a name that is not in scope, with the likeliest remedy.
fn unknown_name(name: &str, scope: &Scope) -> String {
    if let Some(explanation) = foreign::explanation(name) {
        return explanation;
    }
    if vocabulary::exists(name) {
        return format!("`{name}` is an operator; call it with parentheses");
    }
    let known = scope.names().chain(vocabulary::names()).chain(["dx", "ds", "dS", "pi"]);
    match nearest(name, known) {
        Some(known) => format!("unknown name `{name}`; did you mean `{known}`?"),
        None => format!(
            "unknown name `{name}`; declare it above, as a `coefficient`, `constant` or `function`, or with `let`"
        ),
    }
}
