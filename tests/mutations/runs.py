"""Each bound and hypothesis for long finite families (docs/proofs.md, 11.6 to 11.8)."""

CHANGES = {
    "lagrange_mp/kernel/families/finite_quadrature.py": [
        ("arb(16) / 3 * length / 256**pairs", "arb(16) / 3 / 256**pairs"),
        ("arb(2.125)", "arb(1.125)"),
        ("if not (changes and ", "if not (True and "),
        ("all(a < b for a, b in pairwise(ends))", "True"),
        ("len(brackets) == exact.degree()", "True"),
        ("0, len(members)})", "0, len(members) - 1})"),
    ],
    "lagrange_mp/kernel/families/finite_sum.py": [
        ("U * (len(span) - 1) + span.start", "U * 0 + span.start"),
        ("slack=error,", ""),
        ("is_real(self.map) and is_real(self.weight)", "True"),
        ("else None) * len(span)", "else None)"),
        ("prove_disc(centred, DISC, rational(reach)).weight_bound", "arb(2) ** 100"),
        ("len(panel) > 2 * pairs and", ""),
        ("error * size", "error"),
        ("sum(errors, arb(0))", "arb(0)"),
    ],
    "lagrange_mp/kernel/families/finite.py": [
        ('node.value == "conj" and', "False and"),
        ("if others:", "if False:"),
        ("self.guarded and typed.has_cuts(condition)", "False"),
        ("or not _is_never_zero(condition, self.interval, self.members)", ""),
        ("if has_abs(formula.rewritten) else value", ""),
        ("_require_analytic(value, self.interval, self.members)", "pass"),
        ("if _sign(base, self.interval, self.members) == 1:", "if True:"),
        ("(low - start, end - high)", "(low - start,)"),
        ("(low - start, end - high)", "(end - high,)"),
        ("if _is_never_negative(gap, range(first, last, way)):", "if way == 1:"),
        ("solid=exact.is_zero(gap)", "solid=True"),
    ],
}
TESTS = dict.fromkeys(CHANGES, ["families/test_long_families.py"])
