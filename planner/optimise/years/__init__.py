"""Buying over years: one integer programme that holds each year's choices and the orders that supply them."""
