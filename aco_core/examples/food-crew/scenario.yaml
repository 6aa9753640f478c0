# About 40 orders a day. Times are in hours, and all are estimates.
version: 1
start: 2027-03-08T06:00
backlog: 24
arrivals: {every: 0.4, calendar: two-shifts}
orders:
  quantity: [10, 40]
  due: [4, 14]
  priorities: {high: 1, medium: 1, low: 2}
noise: 0.15
rush: {share: 0.05, due: [3, 5]}
cancellations: 0.02
failures: 0.01
breakdowns: {every: 120, repair: 1.5}
