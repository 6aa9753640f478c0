# An injection-moulding shop: five presses, eight kinds of mould, and one setter on each day shift.
# Its figures are made up. Rates are in pieces an hour.
version: 1
name: moulding
timezone: Europe/Warsaw
time_unit: hour
objective: [{weighted_tardiness: 1}, {setup_time: 1}]

calendars:
  round-the-clock:  # from Monday at 06:00 to Saturday at 06:00
    weekly: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "06:00"}]
  day-shifts:
    weekly: [{days: [mon, tue, wed, thu, fri], from: "06:00", to: "22:00"}]

resources:
  setter: {shifts: {day-shifts: 1}}  # so no mould is changed at night
  cap-mould: {kind: tool, count: 2}
  lid-mould: {kind: tool}
  clip-mould: {kind: tool}
  hinge-mould: {kind: tool}
  tub-mould: {kind: tool}
  handle-mould: {kind: tool}
  tray-mould: {kind: tool}
  crate-mould: {kind: tool}

exceptions:
  oil-change: {machine: press-2, from: 2027-03-08T12:00, to: 2027-03-08T14:00, open: false}
  new-screw: {machine: press-4, from: 2027-03-10T06:00, to: 2027-03-10T18:00, open: false}
  lid-mould-polishing: {resource: lid-mould, from: 2027-03-11T06:00, to: 2027-03-11T14:00, count: 0}
  saturday-overtime: {calendar: round-the-clock, from: 2027-03-13T06:00, to: 2027-03-13T14:00, open: true}

setups:  # A product's family is its mould, so a change of family is a change of mould.
  small-moulds: {default: 0.75, needs: [setter]}
  large-moulds: {default: 1.5, needs: [setter]}

machines:
  press-1: {calendar: round-the-clock, setups: small-moulds, initial_family: cap}
  press-2: {calendar: round-the-clock, setups: small-moulds, initial_family: clip}
  press-3: {calendar: round-the-clock, setups: small-moulds, initial_family: lid}
  press-4: {calendar: round-the-clock, setups: large-moulds, initial_family: tub}
  press-5: {calendar: round-the-clock, setups: large-moulds, initial_family: crate}

processes:  # one for each mould, on the presses that it fits
  mould-caps: {needs: [cap-mould], machines: {press-1: {rate: 1100}, press-2: {rate: 1100}, press-3: {rate: 950}}}
  mould-lids: {needs: [lid-mould], machines: {press-2: {rate: 620}, press-3: {rate: 700}, press-4: {rate: 700}}}
  mould-clips: {needs: [clip-mould], machines: {press-1: {rate: 1300}, press-2: {rate: 1300}}}
  mould-hinges: {needs: [hinge-mould], machines: {press-1: {rate: 560}, press-2: {rate: 560}, press-3: {rate: 600}}}
  mould-tubs: {needs: [tub-mould], machines: {press-3: {rate: 480}, press-4: {rate: 540}, press-5: {rate: 540}}}
  mould-handles: {needs: [handle-mould], machines: {press-1: {rate: 420}, press-3: {rate: 460}}}
  mould-trays: {needs: [tray-mould], machines: {press-4: {rate: 380}, press-5: {rate: 420}}}
  mould-crates: {needs: [crate-mould], machines: {press-5: {rate: 300}}}

products:
  white-cap: {family: cap, processes: [mould-caps]}
  red-cap: {family: cap, processes: [mould-caps]}
  clear-lid: {family: lid, processes: [mould-lids]}
  printed-lid: {family: lid, processes: [mould-lids], lead_time: 6}  # its labels come from a printer
  cable-clip: {family: clip, processes: [mould-clips]}
  hinge: {family: hinge, processes: [mould-hinges]}
  tub: {family: tub, processes: [mould-tubs]}
  handle: {family: handle, processes: [mould-handles]}
  seed-tray: {family: tray, processes: [mould-trays]}
  crate: {family: crate, processes: [mould-crates]}
