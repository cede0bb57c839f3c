"""A comparison with readings, as files for people and for EPANET."""
