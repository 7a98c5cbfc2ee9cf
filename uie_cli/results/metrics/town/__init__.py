"""What a town's heat plan states: each building's and area's supply, the indicators, and how sure the plan is."""
