"""The blocks of the state, each with its dynamics and its spectrum."""
