"""Control laws of inverters: each turns measurements and set-points into a bridge voltage."""
