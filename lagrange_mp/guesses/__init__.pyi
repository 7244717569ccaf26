# What `kernel.guesses.Guesses` asks for. lazy_loader reads it too.
from .bases import determining_rows as determining_rows
from .metrics import contracting_metric as contracting_metric
from .panels import panel_lengths as panel_lengths
from .panels import summed_members as summed_members
from .places import first_beyond as first_beyond
from .places import gap_laws as gap_laws
from .places import head_lengths as head_lengths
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
