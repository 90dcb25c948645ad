"""The typed intermediate representation that the checker hands to the back end."""
