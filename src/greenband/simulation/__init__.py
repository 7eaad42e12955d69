"""All that knows SUMO: network, demand, signal programs and the TraCI run."""
