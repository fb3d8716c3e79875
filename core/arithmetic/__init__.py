"""Arrays, exact arithmetic, intervals and tolerances. Nothing here depends on bilevel problems."""
