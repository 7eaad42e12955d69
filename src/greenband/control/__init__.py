"""What runs the lights. Nothing here knows SUMO: a controller reads sensors and asks for phases."""
