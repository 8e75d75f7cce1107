"""Plans, profiles and tables on paper."""
