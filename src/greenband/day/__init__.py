"""Plans that follow the traffic: the street divided in space and time (Feng et al. 2022)."""
