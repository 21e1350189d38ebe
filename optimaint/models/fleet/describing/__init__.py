"""The metrics, sentences, warnings and figures of a result."""
