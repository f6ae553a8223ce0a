"""Fixed-point viper code: all the arithmetic of the per-frame path.

`careradar_shared.viper` has the rules that keep it identical on every runtime.
"""
