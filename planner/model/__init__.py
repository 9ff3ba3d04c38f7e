"""The chance that deployments fall short under conditions, in arrays. It knows nothing of prices or goals."""
