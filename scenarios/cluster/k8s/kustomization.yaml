resources: [postgres.yaml, web.yaml]
