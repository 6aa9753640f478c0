# About 20 orders a day, of which lids and tubs keep their single moulds busy. Times are in hours, and all are made up.
version: 1
start: 2027-03-08T06:00
backlog: 16
arrivals: {every: 1.2, calendar: round-the-clock}
orders:
  products: {white-cap: 3, red-cap: 2, clear-lid: 4, printed-lid: 2, cable-clip: 2, hinge: 2, tub: 4, handle: 2, seed-tray: 2, crate: 1}
  quantity: [1200, 3600]
  due: [8, 24]
  priorities: {high: 1, medium: 1, low: 2}
noise: 0.12
rush: {share: 0.05, due: [7, 10]}
cancellations: 0.01
breakdowns: {every: 150, repair: 2}
