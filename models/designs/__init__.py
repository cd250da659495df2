"""All designs and steps for one country."""
