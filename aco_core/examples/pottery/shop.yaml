# A small workshop to begin from. Its figures are made up.
version: 1
name: pottery
timezone: Europe/Lisbon
objective: [{weighted_tardiness: 1}, {flow_time: 1, setup_time: 1}]

calendars:
  day: {weekly: [{days: [mon, tue, wed, thu, fri], from: "08:00", to: "17:00"}]}

setups:
  glazes: {default: 15, time: {blue: {white: 40}}}

machines:
  press: {calendar: day}
  booth: {calendar: day, setups: glazes}
  kiln: {calendar: day, off_shift: run, capacity: 4}

processes:
  pressing: {machines: {press: {rate: 2}}}
  glazing: {after: [pressing], machines: {booth: {duration: 10, rate: 4}}}
  firing: {after: [glazing], machines: {kiln: {duration: 480}}}

products:
  tile: {family: white, processes: [pressing, glazing, firing]}
  blue-tile: {family: blue, processes: [pressing, glazing, firing]}
