"""Whether a stream is whole, and its levels follow from its facts."""
