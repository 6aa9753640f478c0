version: 1
name: joinery
timezone: Europe/Berlin
time_unit: minute
direction: backward
objective:
  - {weighted_tardiness: 1, tardiness: 0.5, late_quantity: 0.25}
  - {makespan: 1, span: 2, earliness: 0.1, flow_time: 0.2, setup_time: 3, setup_cost: 4}
calendars:
  day:
    weekly:
      - {days: [mon, tue, wed, thu, fri], from: "06:00", to: "18:00"}
      - {days: [sat, sun], from: "22:00", to: "02:00"}
    holidays: [2027-03-09]
setups:
  paints:
    default: 20
    time: {white: {red: 10}, red: {white: 240}}
    cost: {white: {red: 2.5}, red: {white: 7}}
  dies:
    time: dies.csv
    cost: {file: dies.csv}
machines:
  saw-1: {calendar: day, off_shift: pause}
  saw 2/b: {}
  booth-1: {setups: paints, initial_family: white}
  booth-2: {setups: paints, initial_family: red}
  kiln: {capacity: 3, calendar: day, off_shift: run}
  press: {calendar: day, off_shift: avoid, setups: dies, initial_family: red}
processes:
  cut: {machines: {saw-1: {duration: 10}, saw 2/b: {duration: 15}}}
  paint: {after: [cut], machines: {booth-1: {duration: 5, rate: 0.1}, booth-2: {rate: 0.2}}}
  fire: {after: [cut], machines: {kiln: {duration: 240}}}
  bend: {machines: {press: {duration: 30}}}
products:
  plank: {processes: [cut]}
  tile: {processes: [cut, fire], lead_time: 30}
  red-door: {family: red, processes: [paint], split: {max_lots: 3, min_lot: 2}}
  white-door: {family: white, processes: [paint]}
  rail: {family: white, route: [cut, {process: bend, machines: {press: {duration: 45}}}, cut]}
  stool: {processes: [bend]}
