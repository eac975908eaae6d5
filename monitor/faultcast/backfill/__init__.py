"""Past estimates, in a form that Prometheus can import."""
