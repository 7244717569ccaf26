"""Each rounding error of balls in hardware floats, and the code without it."""

CHANGES = {
    "lagrange_mp/kernel/base/float_balls.py": [
        ("(1 + 2 * (terms + 10) * UNIT)", "1"),
        ("bound += TINY", "pass"),
        ("points.real * points.real + points.imag * points.imag", "points.real * points.real"),
        ("part.min(initial=0) >= -HUGE and", ""),
        ("and part.max(initial=0) <= HUGE", ""),
        ("(mid.real, mid.imag, rad)", "(mid.real, rad)"),
        ("float(ball.rad())", "0.0"),
        ("rad + 2 * UNIT * _moduli(mid)", "rad"),
        ("self.mid + other.mid, self.rad + other.rad", "self.mid + other.mid, self.rad"),
        ("self.mid - other.mid, self.rad + other.rad", "self.mid - other.mid, self.rad"),
        ("self.mid.conj()", "self.mid"),
        ("2 * (terms + 1) * UNIT", "4 * UNIT"),
        ("rounding * right + other.rad", "rounding * right"),
        ("times(self.rad, right + other.rad)", "times(self.rad, right)"),
        ("times(self.rad, right + other.rad)", "times(self.rad, other.rad)"),
        ("_above(rad, terms)", "_above(rad)"),
        ("_moduli(self.mid) + self.rad", "_moduli(self.mid)"),
    ],
}
