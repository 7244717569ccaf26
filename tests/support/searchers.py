"""A search outside the driver, for tests of what it hands to the kernel."""

from lagrange_mp.search.attempts import Plan
from lagrange_mp.search.searcher import Searcher
from lagrange_mp.search.tuning import Tuning


def searcher_for(dynamics, request):
    return Searcher(dynamics, request, Plan(request, Tuning()))
