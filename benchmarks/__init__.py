"""Speed and memory, each as a ratio beside a peer or a stated baseline."""
