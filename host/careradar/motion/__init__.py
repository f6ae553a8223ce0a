"""People, falls, activity and gait, from point clouds."""
