"""Each check in the rules that settle a side condition, and the code without it."""

CHANGES = {
    "lagrange_mp/kernel/formulas/evaluation.py": [
        (
            "isinstance(args[1], arb) and args[1] > 0:",
            "args[1].real > 0:\n            args[1] = args[1].real",
        ),
        ("and args[1] > 0", ""),
        (".upper() ** args[1]", ".upper()"),
        ("abs(args[0]).upper()", "abs(args[0]).mid()"),
        ("acb(side, side)", "acb(side)"),
        (
            "arb.nan() values[node] = value.real if value.is_finite() and value.imag.is_zero()",
            "arb.nan()\n        values[node] = value.real if value.is_finite()",
        ),
        ("base.symbols or abs(constant(base)) > 0", "True"),
        ("abs(constant(base)) > 0", "not constant(base).is_zero()"),
        ("not all(base.symbols", "bases and not any(base.symbols"),
    ],
    "lagrange_mp/kernel/formulas/typed.py": [
        ("exponent + (exponent**2) ** HALF", "HALF"),
        ("1 + exponent * (exponent**-2) ** HALF", ""),
        ('p.symbols != {"x"} or _unsettled(_must_not_vanish(p))', 'p.symbols != {"x"}'),
        ("along(*interval, across)", "across"),
        ("far[place] / start", "far[place] / start / 2"),
        ("value.is_finite() and test(value)", "test(value)"),
        ("value.is_finite() and test(value)", "value.is_finite()"),
        ("except Uncovered: return False", "except Uncovered:\n        return True"),
        ("bool(abs(value) > 0)", "not value.is_zero()"),
        ("if guarded or not is_never_zero", "if not is_never_zero"),
        ("or not is_never_zero(condition, interval)", ""),
    ],
    "lagrange_mp/kernel/formulas/rewriting.py": [
        ("constant(value).is_finite()", "True"),
        ("bool(undefined_where(node))", "False"),
        ('node.op == "power" or', ""),
        ("and node.value < 0", "and False"),
        ('result.args if result.op == "product" else [result]', "[result]"),
    ],
    "lagrange_mp/kernel/systems/circle_formulas.py": [
        ("not is_never_zero(substitute(condition, {Z: circle_point(X)}), (ZERO, ONE))", "False"),
        ("{Z: circle_point(X)}), (ZERO, ONE))", "{Z: X}), (ZERO, ONE))"),
        ("{Z: circle_point(X)}), (ZERO, ONE))", "{Z: circle_point(X)}), (ZERO, ONE / 2))"),
    ],
    "lagrange_mp/kernel/systems/branches.py": [("if self.analytic_map.symbols:", "if True:")],
    "lagrange_mp/kernel/systems/pieces.py": [
        ("Typed(ZERO, whole.map.pending).on(gap) is not ZERO", "False")
    ],
    "lagrange_mp/kernel/families/asymptotics.py": [("* args[0] ** int(node.value % 2)", "")],
    "lagrange_mp/kernel/families/tail_members.py": [
        ("self._as_it_stands(self.without_abs(args[0]))", "args[0]"),
        ("isinstance(ball, arb) and ball > 0", "ball.real > 0"),
        ("and ball > 0", ""),
        ("lambda value: isinstance(value, arb)", "lambda value: True"),
        ("all(map(self._is_real, expr.args))", "any(map(self._is_real, expr.args))"),
        ("return self._is_positive(expr)", "return True"),
        ("K + self.start", "K + self.start + 1"),
        ("typed.holds_on(_is_above_zero, least, self.interval)", "True"),
        ("typed.holds_on(_is_above_zero, expr, self.interval)", "True"),
        ("all(map(self._is_positive,", "any(map(self._is_positive,"),
        ("parts + ([combined(expr, fixed)] if fixed else [])", "parts"),
        ("self._is_positive(inner) and all", "all"),
        ("and all(map(self._is_real, exponent))", ""),
        ('"sin" and self._is_positive(inner)', '"sin"'),
        ("room = 3 -", "room = 4 -"),
        ("room, self.interval, self.start", "room, self.interval, 2 * self.start"),
        ("self._is_positive(inner - 1)", "self._is_positive(inner)"),
        ('expr.value in ("exp", "cosh") and', ""),
        ("and self._is_real(inner)", ""),
        ("not typed.has_cuts(condition)", "True"),
        ("TailMembers((middle, middle), self.start)._is_positive(condition)", "True"),
        (
            "TailMembers((middle, middle), self.start)",
            "TailMembers((middle, middle), 2 * self.start)",
        ),
        ("not guarded and", ""),
        ("(condition), self.interval, self.start", "(condition), self.interval, 2 * self.start"),
        (") return False def guard", ")\n        return True\n\n    def guard"),
        ("not self._is_settled(condition, guarded)", "False"),
    ],
    "lagrange_mp/kernel/families/family.py": [
        (
            "self.terms(_NOT_CONSTANT) own = super().at_image(plain) return Typed(own.rewritten, "
            "own.pending + _NOT_CONSTANT.pending)",
            "return super().at_image(plain)",
        ),
    ],
    "lagrange_mp/kernel/families/infinite.py": [
        ("pending = self.map.pending +", "pending ="),
        ("weight.at({DMAP: derivative(self.map.rewritten)}).pending", "weight.pending"),
        ("or has_abs(*exponents)", ""),
        ("or bool(exponents)", ""),
    ],
}
TESTS = dict.fromkeys(CHANGES, ["formulas/test_side_condition_checks.py", "systems/test_atoms.py"])
