"""What the pages share: the frame, the run panel, answers, saving and the routes behind them."""
