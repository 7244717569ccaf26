"""What an even power of abs needs, and the code without it."""

CHANGES = {
    "lagrange_mp/kernel/formulas/signs.py": [
        ("node.value % 2 == 0 and is_abs", "is_abs"),
        ("require_real(inner)", "pass"),
        ("(point := singular_point([inner], start, end)) is not None", "False"),
    ],
    "lagrange_mp/kernel/families/tail_members.py": [
        ("require_real(inner)", "pass"),
        ("self._as_it_stands(inner)", "pass"),
    ],
}
TESTS = dict.fromkeys(CHANGES, ["formulas/test_even_powers.py"])
