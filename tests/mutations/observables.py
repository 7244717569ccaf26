"""Each step and hypothesis for observables and forward maps (docs/proofs.md, 12 and 10.2), and the
code without it."""

_OBSERVABLES = {
    "lagrange_mp/kernel/systems/predicates.py": [
        ("signs <= {0, 1}", "1 in signs"),
        ("signs <= {0, -1}", "-1 in signs"),
        ("if not (low and high)", "if not high"),
        ("Predicate(X * high, point * high)", "Predicate(X, point)"),
        ("(a - c * self.level)", "a"),
    ],
    "lagrange_mp/kernel/systems/observables.py": [
        (
            "missing := {indices[n] for n in used}.difference((branch.index or ())[:1])",
            "missing := set()",
        ),
        ("branch.require_analytic(own)", "pass"),
        ('CONSTANTS if "x" in used else ()', "()"),
        ("above[Predicate(X, start)] and not", "not"),
        ("and not above[Predicate(X, end)]", ""),
        ('after.lstrip().startswith("(")', "False"),
        ("while name in parameters or name in names_in(body)", "while name in names_in(body)"),
        ("len(indicators) == _MOST_INDICATORS", "False"),
    ],
    "lagrange_mp/kernel/systems/indicators.py": [
        (
            "if not (asked := self._pulled_back(asked)):",
            "if not (asked := self._pulled_back(asked)) or depth == 1:",
        ),
        ("following.add((branch.source, step))", "following.add((branch.target, step))"),
        ("len(self._known) == _MOST_STEPS", "False"),
        ("or step in state[1]", ""),
        ("if self.holds(p, letter, state))", ")"),
        ("for edge in system.edges.get(letter, ())]", "for edge in ()]"),
        ("not any(pullbacks.varying.values())", "True"),
        ("not starts | {", "not {"),
        ("| {target for _, _, target in steps}", ""),
        ('state_name(name, "s")', "name"),
        ("len(system.without_rule.branches) - 1, 0)", "len(system.without_rule.branches) - 1, -9)"),
        ("count, members)", "count, members, -9)"),
        ("(m.letter, m.source) in own", "m.letter in {j for j, _ in own}"),
        ("and system.keeps_components", ""),
    ],
    "lagrange_mp/frontend/indicators.py": [
        ("len(words) > MOST_STATES", "False"),
        ("(members := members - count) < 0", "(members := members - count) < -30"),
    ],
    "lagrange_mp/frontend/by_density.py": [
        ("and _suits_density(system, g)", ""),
        ('"map" not in system.source and', ""),
    ],
    "lagrange_mp/kernel/systems/tilings.py": [
        ("return touching and", "return"),
        ("and all(image.solid for image in images)", ""),
        ("return all(_is_chain", "return any(_is_chain"),
        (
            "except (Uncovered, NotProved): return False",
            "except (Uncovered, NotProved):\n        pass",
        ),
    ],
    "lagrange_mp/kernel/systems/branches.py": [
        ("own = {X: self.map.rewritten, DMAP", "own = {DMAP"),
        ("1 / DMAP if self.given_forward else DMAP", "DMAP"),
        (
            "{K: self.index[1]} if self.index else {}",
            "{K: self.index[1]} if self.is_single and self.index else {}",
        ),
        ("None if others else first", "first"),
        ("(point := singular_point([term.weight], *self.interval)) is not None", "False"),
        ("substitute(predicate.function, {X: self.analytic_map})", "self.analytic_map"),
    ],
    "lagrange_mp/kernel/families/infinite.py": [
        ("members.require_analytic(part.regular)", "pass"),
        ("replace(self, first=self.first + count)", "self"),
        ("self.member(k).require_analytic(self._at(weight, k))", "pass"),
    ],
    "lagrange_mp/kernel/systems/branch_systems.py": [
        ("if leaving := self._leaving:", "if leaving := None:"),
        ("weights[j].pending + own.pending", "weights[j].pending"),
        ("weights[j].pending + own.pending", "own.pending"),
        ("replace(a, weight=b.weight) == b and", ""),
        ("and exact.is_zero(a.weight - b.weight)", ""),
        ("and self._is_tiled()", ""),
    ],
    "lagrange_mp/kernel/systems/subshifts.py": [
        (
            "factors, self._needed(letters)), weighted=True",
            "factors, self._needed(letters)), weighted=False",
        ),
    ],
    "lagrange_mp/kernel/kinds/circle_map.py": [
        ("self._term.lift is not None and", ""),
        ("and exact.is_zero(self._term.weight - 1)", ""),
    ],
    "lagrange_mp/kernel/kinds/matrices.py": [
        ("self._require_plain_coordinate() return super().keeps", "return super().keeps"),
    ],
    "lagrange_mp/kernel/claims/observables.py": [
        ("or request.size or", "or"),
        ("or not dynamics.keeps_lebesgue()", ""),
        ("if proper_parts(dynamics)", "if False"),
        ("_SHARED_END * any(g.indicators for g in given)", '""'),
        (
            "_by_value(p.level) <= _by_value(start)",
            "_by_value(p.level) < _by_value(start)",
        ),
        ("if low < _by_value(p.level) < high", ""),
        ("exact.at_most(ZERO, c.level) and", ""),
        ("and exact.at_most(c.level, ONE)", ""),
        ("{X: X - level}", "{}"),
        ("total / mass", "total"),
    ],
    "lagrange_mp/kernel/claims/averages.py": [
        ("+ constants_notice(dynamics, [g])", ""),
        ("state.image(others[1], function)", "state.image(others[0], function)"),
        ("value - product", "value"),
        ("widened(arb(0) if isinstance(value, arb) else acb(0), value)", "arb(0)"),
    ],
    "lagrange_mp/kernel/positivity/integrals.py": [
        ("return passed", "return [True] * len(passed)"),
        ("function.error.size[j] * height", "height * 0"),
        ("* height * (high - low)", "* (high - low)"),
        ("* height * (high - low)", "* height"),
        ("start.max(mesh.lows[j])", "start"),
        ("end.min(mesh.highs[j])", "end"),
    ],
    "lagrange_mp/kernel/claims/equilibrium.py": [
        ("self.spectrum.projection + isolation.rest_radius", "isolation.rest_radius"),
        ("+ isolation.rest_radius * isolation.resolvent", ""),
        ("image.times(1 / self.eigenvalue)", "image"),
        ("errors += space.norm", "errors = space.norm"),
    ],
    "lagrange_mp/kernel/positivity/perron.py": [
        ("self.guess.bounds.size * (1 + self.function_error)", "self.guess.bounds.size"),
        ("(1 + self.function_error) / (1 - self.function_error)", "(1 + self.function_error)"),
        ("heights = self.guess.bounds.size *", "heights = (self.guess.bounds.size * 0 + 1) *"),
        ("image.times(1 / self.eigenvalue)", "image"),
        ("errors += largest", "errors = largest"),
        ("self._relative(misfit.size)", "misfit.size"),
        ("heights * arb.pos_inf()", "heights * 0"),
    ],
    "lagrange_mp/guesses/work.py": [
        ('request.get("lags", 0)', "0"),
        ("budget.images(operator, nodes, nodes, self._lags, bits)", "pass"),
        ("*[functions[0]] * self._lags", ""),
    ],
    "lagrange_mp/api/real_values.py": [
        ("return is_real(node)", "return True"),
        ("and all(real_arguments)", ""),
        ("and (base.symbols or exact.at_most(ZERO, base))", ""),
        ("term.lift is not None and", ""),
        ("vars(term).values()", "[term.weight]"),
        ("vars(term).values()", "[term.map, term.weight]"),
        ("or not _has_real_charts(result._record)", ""),
        ("return _is_real_operator(moved.continuation.transfer)", "return True"),
        ("if not _is_real_operator(own.transfer)", "if False"),
        ("all(map(is_real, _integrands(request, own)))", "True"),
        ("_is_real_operator(weighted(request, own, g))", "True"),
    ],
    "lagrange_mp/api/claims.py": [
        ("and not is_proved_real(result, disc)", "and False"),
        ("or _is_searched(claim, result)", "or True"),
        ("reach + radius < clearance", "True"),
    ],
}
_FORWARD_MAPS = {
    "lagrange_mp/kernel/systems/laps.py": [
        ("exact.sign(excess) in (0, 2 * side - 1)", "True"),
        ("self.direction / derivative", "1 / derivative"),
        ("factor is not slope and", "False and"),
        ("self.terms(weight)", "pass"),
        ("{DMAP: derivative(self.map.rewritten)}", "{DMAP: 1 / derivative(self.map.rewritten)}"),
        ("way *= self.direction", "pass"),
        ("point = predicate.level * way", "point = predicate.level"),
        ("return not self.has_gaps", "return True"),
    ],
    "lagrange_mp/kernel/systems/pieces.py": [
        ("exact.sign(b.on[0] - a.on[1]) != 1", "False"),
        ("and not piece.map.conditions", ""),
        ("and piece.wraps and", "and"),
        ("exact.at_most(start, pole) and", ""),
        ("and exact.at_most(pole, end)", ""),
        ("exact.sign(a * d - b * c)", "-1"),
        ("found += [(end, start)] * sign", "pass"),
        ("exact.at_most(start, y) and", ""),
        ("and exact.at_most(y, end)", ""),
        ("bool(y.real < low or y.real > high)", "True"),
        ("== [-1, 1]", "== [1, -1]"),
    ],
    "lagrange_mp/kernel/families/moebius_pieces.py": [
        ("forward.at({X: point}).pending + regular.pending", "regular.pending"),
        ("forward.at({X: point}).pending + regular.pending", "forward.at({X: point}).pending"),
        ("point = limit + exact.factored(point - limit)", "pass"),
        ("if all(_is_zero(image", "if any(_is_zero(image"),
        ("+ low.pending + high.pending", ""),
    ],
    "lagrange_mp/kernel/systems/partitions.py": [
        ("- (a is piece.pole)", "+ (a is piece.pole)"),
        ("((b is piece.pole)", "(-(b is piece.pole)"),
    ],
    "lagrange_mp/frontend/partition.py": [
        ("if not wraps and not", "if False and not"),
    ],
    "lagrange_mp/kernel/kinds/interval_map.py": [
        ("branch.at_image(weight).times(SLOPE)", "branch.at_image(weight)"),
        (
            "-((source - part.covered.start) // len(names))",
            "part.covered.start // len(names)",
        ),
        ("else 1 - least", "else -least"),
        ("index(K * sign)", "index(K)"),
        ('index(K * sign), "given_forward": True', "index(K * sign)"),
        ('(index.name, K * sign), "given_forward": True', "(index.name, K * sign)"),
        ('"index": (index.name, K * sign)', '"index": (index.name, K)'),
        ("not -limits.BRANCHES <= first <= limits.INDEX", "False"),
        ("require_open_set([*onto, *families], {WHOLE: interval}, {WHOLE: interval})", "pass"),
        ("return fills([*onto, *families], {WHOLE: interval})", "return True"),
        ("system.has_gaps = not (wraps or keeps_all(whole))", "system.has_gaps = False"),
        ("system.has_gaps = not filled", "system.has_gaps = False"),
    ],
    "lagrange_mp/inputs/system.py": [('or _mentions(source, "s")', "")],
}
_MODULO = {
    "lagrange_mp/kernel/systems/modulo.py": [
        ("not exact.is_zero(size - length)", "False"),
        ("not _is_one_number(modulus, sign)", "False"),
        ('sign == "%" or', ""),
        ("(top / bottom).numerator == top", "True"),
        ("token not in taken and", ""),
    ]
}
CHANGES = _OBSERVABLES | _FORWARD_MAPS | _MODULO
TESTS = {file: ["systems/test_observable_checks.py"] for file in _OBSERVABLES}
TESTS |= {file: ["systems/test_forward_map_checks.py"] for file in _FORWARD_MAPS}
TESTS |= {file: ["systems/test_modulo.py"] for file in _MODULO}
TESTS |= {
    file: ["claims/test_average_checks.py"]
    for file in _OBSERVABLES
    if not file.startswith("lagrange_mp/kernel/systems")
}
for _file in ("lagrange_mp/kernel/systems/pieces.py", "lagrange_mp/kernel/claims/observables.py"):
    TESTS[_file] = [*TESTS.get(_file, ()), "systems/test_observables_as_typed.py"]
TESTS["lagrange_mp/frontend/by_density.py"] += ["systems/test_observables_as_typed.py"]
TESTS["lagrange_mp/frontend/indicators.py"] = ["systems/test_observable_checks.py"]
TESTS["lagrange_mp/kernel/systems/indicators.py"] += ["systems/test_form_checks.py"]
