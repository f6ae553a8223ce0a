"""`careradar demo`: a simulated room, the real firmware and host, and a real broker."""
