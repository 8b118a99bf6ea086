"""What a user can set: the table of parameters, and the registry of subsolvers, each of which is one."""
