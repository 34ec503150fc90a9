"""The last stage of planning: name the trips, trace their roads, price them and add up the plan."""
