"""Tables, summary, policy and report. Private: import from `decomp_core`."""
