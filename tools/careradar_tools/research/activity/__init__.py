"""Activity and falls from sequences of range-Doppler maps. Trained on simulation only."""
