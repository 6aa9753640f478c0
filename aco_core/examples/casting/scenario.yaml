# About ten orders a day. Times are in minutes, and all are estimates.
version: 1
start: 2027-03-08T06:00
backlog: 12
arrivals: {every: 145}
orders:
  quantity: [20, 60]
  due: [400, 2000]
noise: 0.1
rush: {share: 0.05, due: [250, 400]}
breakdowns: {every: 10000, repair: 90}
