zones: {count: 2, availability: 99.9%}
subsystems:
  - {name: web, cost: 100, availability: 99%}
stacks:
  main: {of: [web], spread: zone-1}
  reserve: {spread: zone-2, with: {web: {count: 1}}}
structure: {any: [main, reserve]}
