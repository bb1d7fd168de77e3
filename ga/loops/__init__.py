"""The loops that drive a search: the memetic loop, restarts and random sampling."""
