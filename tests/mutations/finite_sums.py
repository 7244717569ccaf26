"""Each bound and hypothesis for long finite families (docs/proofs.md, 11.6 to 11.8)."""

CHANGES = {
    "lagrange_mp/kernel/families/finite_sum.py": [
        ("arb(16) / 3 * length / 256**pairs", "arb(16) / 3 / 256**pairs"),
        ("arb(2.125)", "arb(1.125)"),
        ("if not (changes and ", "if not (True and "),
        ("all(a < b for a, b in pairwise(ends))", "True"),
        ("len(brackets) == exact.degree()", "True"),
        ("known) * len(span)", "known)"),
        ("prove_disc(centred, DISC, rational(reach)).weight_bound", "arb(2) ** 100"),
        ("len(panel) > 2 * pairs and", ""),
        ("error * size", "error"),
    ],
    "lagrange_mp/kernel/families/index_sum.py": [
        ("slack=error,", ""),
        ("is_real(self.map) and is_real(self.weight)", "True"),
        ("sum(errors, arb(0))", "arb(0)"),
    ],
    "lagrange_mp/kernel/families/members.py": [("if others:", "if False:")],
    "lagrange_mp/kernel/families/finite_members.py": [
        ("0, len(members)})", "0, len(members) - 1})"),
        ("U * (len(span) - 1) + span.start", "U * 0 + span.start"),
        ('node.value == "conj" and', "False and"),
        ("guarded and typed.has_cuts(condition)", "False"),
        ("or not self._is_never_zero(condition)", ""),
        ("if has_abs(formula.rewritten) else value", ""),
        ("self.require_analytic(value)", "pass"),
        ("if self.sign(base) == 1:", "if True:"),
    ],
    "lagrange_mp/kernel/families/finite.py": [
        ("self.first <= summed[0]", "summed[0]"),
        ("summed[0] <= summed[-1] <=", "summed[0] and summed[-1] <="),
        ("summed[-1] <= self.last", "summed[-1]"),
        ("(low - start, end - high)", "(low - start,)"),
        ("(low - start, end - high)", "(end - high,)"),
        ("if _is_never_negative(gap, range(first, last, step)):", "if step == 1:"),
        ("solid=exact.is_zero(gap)", "solid=True"),
    ],
}
TESTS = dict.fromkeys(CHANGES, ["families/test_long_families.py"])
