"""One reader for each method of proof, named as a record's `method` is."""
