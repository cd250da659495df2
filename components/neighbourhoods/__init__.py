"""Charts and tables of the Neighbourhoods page, beyond those it shares with the Regions page."""
