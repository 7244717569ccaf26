"""Each step and hypothesis for Markov systems (docs/proofs.md, 10), and the code without it."""

CHANGES = {
    "lagrange_mp/kernel/systems/automata.py": [
        ("following in whole or row[letter] < 0", "following in whole"),
        ("in reversed(word)", "in word"),
        ("queue.append((following, row[letter]))", "queue.append((following, 0))"),
        ("groups[places[j], frozenset(own)]", "groups[places[j]]"),
        ("with_infinite_past(links)", "{j for link in links for j in link}"),
        ("waiting.append(len(blocks))", "pass"),
        ("(letter, *word[:-1])", "(*word[1:], letter)"),
    ],
    "lagrange_mp/kernel/systems/graphs.py": [
        ("entries.subtract(steps[name])", "pass"),
        ("& set(_reached(name, backward, remaining))", ""),
        ("set(_reached(name, forward, remaining)) &", ""),
        ("if forward[name] & part", "if True"),
        ("math.gcd(*(", "max(*("),
    ],
    "lagrange_mp/kernel/systems/subshifts.py": [
        ("transfer, weighted=True", "transfer, weighted=False"),
        (
            "rates(self._needed(letters)), weighted=True",
            "rates(self._needed(letters)), weighted=False",
        ),
        ("(letters)), weighted=False", "(letters)), weighted=True"),
        ("functions[origin]", "next(iter(functions.values()))"),
        ("return self.base.keeps_components", "return True"),
        ("self.base.require_open_set(interval)", "pass"),
        ("len(base.components) == 1", "True"),
        ("kept = with_infinite_past(links)", "kept = set(origins)"),
        ("if not kept", "if False"),
        ("list(base.intervals) != [WHOLE] or", ""),
        ("{t.source, t.target} <=", "{t.source} <="),
    ],
    "lagrange_mp/kernel/systems/partitions.py": [
        (
            "(sign := exact.sign(first - second)) is None",
            "(sign := exact.sign(first - second) or 0) is None",
        ),
        ("_compared(share, number(level + 1)) <", ""),
        ("< _compared(share, number(level))", "< 1"),
        ("and not _compared(self.found[place], point)", ""),
        ("waiting += [", "_ = ["),
        (
            'raise InputError(f"it does not close within {len(points.found)} points")',
            "continue",
        ),
        ("own.sort(key=lambda mark: order(mark[0]))", "pass"),
        ("sorted((low, high))", "(low, high)"),
        ("level * len(numbers)", "level"),
        ("place - (not is_break)", "min(place, len(numbers) - 1)"),
    ],
    "lagrange_mp/kernel/systems/cones.py": [
        ("exact.sign(scale) and", ""),
        ("and apart", ""),
    ],
    "lagrange_mp/kernel/systems/closed_forms.py": [
        ("any(map(exact.is_zero, entries))", "False"),
        ('call("abs", e)', "e"),
        ("all(z[1] for z in zero)", "any(z[1] for z in zero)"),
        ("all(z[2] for z in zero)", "any(z[2] for z in zero)"),
        ("*mean([m[0] for m, _ in chances]),", ""),
        (", *mean([m[3] for m, _ in chances])", ""),
        ("all(z[0] and", "any(z[0] and"),
        ("rate / 2", "rate"),
        ("if exact.sign(u) and exact.sign(v)", "if u is not ZERO"),
        ("all(exact.is_zero(c * u / v", "any(exact.is_zero(c * u / v"),
        ("*mean(own),", ""),
        ("m[0] + m[3] - e", "e"),
    ],
    "lagrange_mp/kernel/kinds/matrices.py": [
        ("0 < each < 1", "0 < each"),
        ("0 < each < 1", "each < 1"),
        ("for_exponent and inside", "inside"),
        ("and self.intervals == {WHOLE: (ZERO, ONE)}", ""),
        ("(start is None, end is None)", "(True, True)"),
        ("if self.scale is not ONE", "if False"),
        ('if "probabilities" in source: raise', "if False:\n        raise"),
        ("_distribution(row, count, parameters)", "[fields.real_number(p, {}, '') for p in row]"),
        ("signs not in ({1}, {-1})", "False"),
        ("* (signs.pop() or 0)", ""),
        (
            "None if target == source else cones[target]",
            "None if target == source else (ZERO, ONE)",
        ),
        ("if exact.is_zero(a * d - b * c)", "if True"),
        ("b / scale", "b"),
        ("c * scale", "c"),
        ("scale is not ONE or WHOLE not in cones", "False"),
        ("if exact.sign(pair[1])", ""),
        ("enumerate(rows)", "enumerate(zip(*rows))"),
        ("if exact.sign(chance)", ""),
    ],
    "lagrange_mp/kernel/kinds/branches.py": [
        ("None if source == target else intervals[target]", "None"),
    ],
    "lagrange_mp/kernel/systems/branches.py": [
        ("self.goal or self.interval", "self.interval"),
    ],
    "lagrange_mp/kernel/families/infinite.py": [
        ("self.goal or self.interval", "self.interval"),
    ],
    "lagrange_mp/kernel/families/family.py": [
        ("weight=weight, index=index)", "weight=weight, index=index, goal=None)"),
    ],
    "lagrange_mp/kernel/systems/branch_systems.py": [
        ("WHOLE not in intervals and", "False and"),
        ("ends != (None, None)", "False"),
        ("if self.keeps_components", "if True"),
        ("{WHOLE: self._wider_interval}", "self.intervals"),
    ],
    "lagrange_mp/kernel/systems/open_set.py": [
        ("in images.items()", "in list(images.items())[:1]"),
    ],
    "lagrange_mp/kernel/claims/parts.py": [
        ("request.size is not None or", ""),
        ("and dynamics.keeps_components", ""),
        ("_require_analytic_weights(dynamics) found", "found"),
        ("found[best].spectral_radius > found[other].spectral_radius", "True"),
        ("found[best].spectral_radius >", "found[best].spectral_radius.mid() >"),
        ("(request, found, best)", "(request, found, parts[0])"),
    ],
    "lagrange_mp/kernel/claims/dimension.py": [
        ("if not dynamics.intervals", "if False"),
        ("reduce(arb.max, zeros)", "zeros[0]"),
        ("reduce(arb.max, zeros)", "zeros[-1]"),
    ],
}
TESTS = dict.fromkeys(CHANGES, ["systems/test_markov_checks.py"])
TESTS["lagrange_mp/kernel/systems/closed_forms.py"] = [
    "systems/test_markov_checks.py",
    "systems/test_guessed_cones.py",
]
