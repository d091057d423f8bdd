"""The built-in features, one plugin for each section of a case."""
