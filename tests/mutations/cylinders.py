"""Cylinders, arcs, patches and graded isolations (docs/proofs.md, 4.5, 10.4 and 10.5)."""

CHANGES = {
    "lagrange_mp/kernel/systems/cylinders.py": [
        ("if waiting or not", "if not"),
        ("not len(self._leaves) == len(owners) == sum(map(len, groups))", "False"),
        ("not apart or", ""),
        ("or base.components.keys() - base.intervals", ""),
        ("not target or", ""),
        ("targets.setdefault(name, target) != target", "not targets.setdefault(name, target)"),
        ("any(step_of(term) not in self._targets for term in operator.terms)", "False"),
        ("ends.setdefault(name, []).extend(hull(word))", "ends[name] = list(hull(word))"),
        ("return self.base.added_eigenvalues(operator)", "return iter(())"),
    ],
    "lagrange_mp/kernel/systems/arcs.py": [
        ("or term.weight.moves", ""),
        ("type(lift) is not Lift", "lift is None"),
        ("not abs(point - start[0]) < rational(_MARGIN)", "False"),
        ("lift_of(operator) != (self._lift, self._degree)", "not lift_of(operator)"),
        ("+ min(self._degree, 0)", ""),
        ("not abs(slope) > 1", "False"),
        ("value *= 1 if self._degree > 0 else -1", "pass"),
        ("value /= slope", "value /= abs(slope)"),
    ],
    "lagrange_mp/kernel/contraction/patches.py": [
        ("own is not system and not system.keeps_components", "False"),
        ("chart.bend is not ZERO or", ""),
        ("not rational(patch.low) < constant(point).real < rational(patch.high)", "False"),
        (
            'anchor + call("log", point * circle_point(-anchor)) / (2 * PI * IMAGINARY)',
            'call("turn", point) + turns',
        ),
        ("constant(high) < rational(patch.high)", "constant(high)"),
    ],
    "lagrange_mp/kernel/contraction/atlas.py": [
        ("DomainPair(domain_pair.inner, outers[term.source])", "domain_pair"),
        ("other._bounds = list(grades), {}, {}", "other._bounds = list(grades), {}, self._bounds"),
        ("or min(share for share, _ in grades) < 1", ""),
    ],
    "lagrange_mp/kernel/contraction/isolation.py": [
        ("largest(interpolation_error(", "min(interpolation_error("),
        ("outers[c], orders[c], degree", "max(outers), orders[c], degree"),
        ("synthesis = largest(", "synthesis = min("),
    ],
    "lagrange_mp/kernel/contraction/spectrum.py": [
        ("self.discs = self._without_added()", "self.discs = self.cluster_discs"),
        ("multiplicity=discs[j].multiplicity - 1", "multiplicity=0"),
    ],
    "lagrange_mp/kernel/contraction/eigenspaces.py": [("position < 0", "False")],
}

_CHECKS = ["systems/test_cylinder_checks.py", "systems/test_cylinders.py"]
TESTS = dict.fromkeys(CHANGES, _CHECKS)
