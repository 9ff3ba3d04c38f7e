kubernetes: [live/web.yaml]
goal:
  target: {slo: live/slos.yaml, name: availability}
subsystems:
  - name: front
    workload: web
    cost: 1
    availability: 99.9%
    outages: {incidents: live/incidents.csv, component: web, period: 1 year}
