"""The JSON Schemas of the built-in sections."""
