"""Users, their organisation roles, and the ways they sign in."""
