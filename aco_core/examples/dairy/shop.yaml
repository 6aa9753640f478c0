# A small dairy that makes yogurt and kefir. Its figures are made up.
# Quantities are pots or bottles; sizes and volumes are in litres.
version: 1
name: dairy
timezone: Europe/Dublin
time_unit: minute
objective: [{weighted_tardiness: 1}, {flow_time: 1}]

calendars:
  early:
    weekly: [{days: [mon, tue, wed, thu, fri, sat, sun], from: "06:00", to: "14:00"}]
  late:
    weekly: [{days: [mon, tue, wed, thu, fri, sat, sun], from: "14:00", to: "22:00"}]
  night:
    weekly: [{days: [mon, tue, wed, thu, fri, sat, sun], from: "22:00", to: "06:00"}]

resources:
  operators: {shifts: {early: 3, late: 2, night: 1}}

exceptions:
  tank-inspection: {machine: tank-2, from: 2027-03-10T08:00, to: 2027-03-10T13:00, open: false}

setups:
  rinse:  # Fruit leaves colour behind, so the way back to plain is the long one.
    default: 20
    time: {fruit: {plain: 50}}
    needs: [operators]

machines:  # Orders of one family may share a vessel, as far as its volume goes.
  pasteuriser: {volume: 5000, off_shift: run}
  tank-1: {volume: 5000, off_shift: run}
  tank-2: {volume: 5000, off_shift: run}
  tank-3: {volume: 3000, off_shift: run}
  tank-4: {volume: 1800, off_shift: run}
  cooler: {volume: 5000, off_shift: run}
  pot-filler: {setups: rinse, initial_family: plain}
  bottle-filler: {setups: rinse, initial_family: kefir}

processes:
  pasteurising:
    needs: [{resource: operators, first: 15}]
    machines: {pasteuriser: {duration: 50}}
  fermenting:
    after: [pasteurising]
    wait: {pasteurising: {max: 90}}  # warm milk must get its culture soon
    needs: [{resource: operators, first: 20}]
    machines: {tank-1: {duration: 330}, tank-2: {duration: 330}, tank-3: {duration: 310}, tank-4: {duration: 300}}
  cooling:
    after: [fermenting]
    wait: {fermenting: {max: 60}}  # or it turns too sour
    machines: {cooler: {duration: 40}}
  potting:
    after: [cooling]
    wait: {cooling: {min: 90, max: 480}}  # it must rest, but does not keep
    needs: [{resource: operators, count: 2}]  # so no pots are filled at night
    machines: {pot-filler: {duration: 10, rate: 95}}
  bottling:
    after: [cooling]
    wait: {cooling: {min: 45, max: 600}}
    needs: [operators]
    machines: {bottle-filler: {duration: 10, rate: 55}}

products:
  plain-pot: {family: plain, size: 0.18, processes: [pasteurising, fermenting, cooling, potting]}
  plain-tub: {family: plain, size: 0.45, processes: [pasteurising, fermenting, cooling, potting]}
  berry-pot: {family: fruit, size: 0.18, processes: [pasteurising, fermenting, cooling, potting]}
  berry-drink: {family: fruit, size: 0.33, processes: [pasteurising, fermenting, cooling, bottling]}
  kefir: {family: kefir, size: 0.7, processes: [pasteurising, fermenting, cooling, bottling]}
