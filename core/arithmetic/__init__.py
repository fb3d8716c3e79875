"""Arrays, fractions, ranges and tolerances. Nothing here knows of bilevel problems."""
