"""Methods that fit the last terms, or their ratios, to an asymptotic form."""
