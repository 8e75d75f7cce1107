"""What can be done with plans, each as a background task."""
