"""A mesoscopic model: single vehicles in lane queues, under the controllers that they actuate."""
