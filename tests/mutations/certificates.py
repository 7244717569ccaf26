"""Each check of a certificate's records and words, and the code without it."""

_FOLDER = "lagrange_mp/kernel/certificates"
CHANGES = {
    f"{_FOLDER}/format.py": [
        ('[method], "data", choices)', '[method], "data", choices | {"finite_sums?": bool})'),
        ('[method], "data"', '[method, *_OF_OPERATOR], "data"'),
        ('if "size" in request: return "matrix"', "pass"),
        ("!= VERSION", "is None"),
    ],
    f"{_FOLDER}/replay.py": [
        ("table.keys() ^ set(names)", "set(names) - table.keys()"),
        ("reader.require_inner(record, place)", "pass"),
    ],
    f"{_FOLDER}/domains.py": [
        (
            "len(places := atlas.places(name, size)) != len(own)",
            "(places := atlas.places(name, size)) is None",
        )
    ],
    f"{_FOLDER}/methods/matrix.py": [("not self.request.size ==", "not")],
    f"{_FOLDER}/methods/positivity.py": [
        ('stored.get("normalised_at")', "False"),
        ("[len(own) for own in lists] != [len(own) + 1 for own in breaks]", "False"),
    ],
    f"{_FOLDER}/assertions.py": [
        ('if one_line(document.get("statement",', 'if one_line({}.get("",')
    ],
    "lagrange_mp/kernel/claims/normalisation.py": [
        ("or not 0 <= share <= 1", ""),
        ("max(len(points), 1) != len(self.eigenspace.basis)", "False"),
    ],
}
TESTS = dict.fromkeys(CHANGES, ["verification/test_records.py"])
