# What `kernel.guesses.Guesses` asks for. lazy_loader reads it too.
from .bases import determining_rows as determining_rows
from .metrics import contracting_metric as contracting_metric
from .panels import panel_lengths as panel_lengths
from .places import first_beyond as first_beyond
from .places import growth_law as growth_law
from .places import is_seen_negative as is_seen_negative
from .preimages import approximate_circle_preimages as approximate_circle_preimages
from .preimages import approximate_inverse as approximate_inverse
from .preimages import approximate_real_inverse as approximate_real_inverse
from .preimages import polished as polished
from .preimages import polished_real as polished_real
from .quadrature import approximate_gauss as approximate_gauss
from .quadrature import disc_radii as disc_radii
from .sizes import fast_order as fast_order
from .tails import approximate_rule as approximate_rule
from .translates import translation as translation
