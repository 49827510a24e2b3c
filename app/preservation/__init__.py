"""Long-term preservation: the data node that asks for it, the bot that carries it out, and the vault."""
