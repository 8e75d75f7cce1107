"""The core's tools as Processing algorithms."""
