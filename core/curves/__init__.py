"""What a budget buys: the best network within it, and the curve over several budgets."""
