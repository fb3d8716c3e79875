"""The parts that all exact methods share: the incumbent, the bound and the subsolver class."""
