"""Hearing a session from another machine: `tap` runs beside the session, and `listen` where you sit."""
