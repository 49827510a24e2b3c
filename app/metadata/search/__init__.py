"""Finding resources and entities. Every answer is read from the tables that hold the truth; indexes only narrow."""
