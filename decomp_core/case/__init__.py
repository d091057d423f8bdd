"""From files to a validated case. Private: import from `decomp_core`."""
