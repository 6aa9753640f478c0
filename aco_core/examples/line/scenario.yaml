# Smaller orders than the paper's four, so that a few days show something. Times are in days, and all are estimates.
version: 1
start: 2027-03-08T00:00
backlog: 4
arrivals: {every: 0.4}
orders:
  quantity: [40, 180]
  due: [0.5, 2.5]
  priorities: {high: 1, medium: 1, low: 2}
noise: 0.1
breakdowns: {every: 20, repair: 0.2}
