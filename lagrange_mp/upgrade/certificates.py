"""A certificate of version 1 or 2, as one that the kernel reads."""

from ..frontend.forms import find_form
from ..kernel.certificates.format import checksum
from ..kernel.claims.requests import Request
from .wording import Document, claims_in


def upgraded(old: Document) -> Document:
    """Without its statement and notes, which are for `check_wording`."""
    new = {key: value for key, value in old.items() if key not in ("statement", "notes")}
    new |= claims_in(old) | {"form": find_form(old["system"], Request(**old["request"]))}
    # A checksum that did not fit still does not, and the kernel says so in its turn.
    return new | {"sha256": checksum(new) if old["sha256"] == checksum(old) else ""}
