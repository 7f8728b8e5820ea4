"""Phase operators: what a circuit's cost layers carry, where that is not the whole cost."""
