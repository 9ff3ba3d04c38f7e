version: prometheus/v1
service: shop
slos:
  - name: availability
    objective: 99.99
    sli:
      events:
        error_query: sum(rate(shop_requests_total{code=~"5.."}[{{.window}}]))
        total_query: sum(rate(shop_requests_total[{{.window}}]))
