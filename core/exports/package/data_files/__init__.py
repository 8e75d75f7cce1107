"""The plan as data, for CAD, survey controllers, cab displays and phones."""
