# The chocolate plant of the example `food`, where one crew cleans all ten lines, one line at a time.
# Rates, changeovers and lead times are estimates; none was measured in a real plant.
version: 1
name: food-crew
timezone: America/Sao_Paulo
time_unit: hour
objective: {weighted_tardiness: 1}

calendars:
  two-shifts:
    weekly: [{days: [mon, tue, wed, thu, fri, sat], from: "06:00", to: "22:00"}]

resources:
  cleaning-crew: {shifts: {two-shifts: 1}}

setups:
  cleaning:
    needs: [cleaning-crew]
    time:  # from, then to. After nuts, a line is washed down for allergens.
      dark: {milk: 0.25, white: 1.5, filled: 0.5, nut: 1}
      milk: {dark: 1.25, white: 1, filled: 0.5, nut: 1}
      white: {dark: 1, milk: 0.25, filled: 0.5, nut: 1}
      filled: {dark: 1.5, milk: 0.75, white: 1.25, nut: 1}
      nut: {dark: 4, milk: 4, white: 4, filled: 4}

machines:
  line-1: {calendar: two-shifts, setups: cleaning, initial_family: dark}
  line-2: {calendar: two-shifts, setups: cleaning, initial_family: milk}
  line-3: {calendar: two-shifts, setups: cleaning, initial_family: white}
  line-4: {calendar: two-shifts, setups: cleaning, initial_family: nut}
  line-5: {calendar: two-shifts, setups: cleaning, initial_family: filled}
  line-6: {calendar: two-shifts, setups: cleaning, initial_family: milk}
  line-7: {calendar: two-shifts, setups: cleaning, initial_family: dark}
  line-8: {calendar: two-shifts, setups: cleaning, initial_family: white}
  line-9: {calendar: two-shifts, setups: cleaning, initial_family: milk}
  line-10: {calendar: two-shifts, setups: cleaning, initial_family: dark}

processes:
  bar-moulding:
    machines:
      line-2: {rate: 6}
      line-4: {rate: 8}
      line-6: {rate: 10}
      line-8: {rate: 12}
      line-9: {rate: 13}
      line-10: {rate: 14}
  sheeting:
    machines:
      line-1: {rate: 5}
      line-3: {rate: 7}
      line-5: {rate: 9}
      line-7: {rate: 11}
      line-9: {rate: 13}
  depositing:
    machines:
      line-1: {rate: 5}
      line-2: {rate: 6}
      line-5: {rate: 9}
      line-6: {rate: 10}
      line-8: {rate: 12}
      line-10: {rate: 14}
  panning:
    machines:
      line-1: {rate: 5}
      line-3: {rate: 7}
      line-6: {rate: 10}
      line-7: {rate: 11}
      line-8: {rate: 12}
  shell-moulding:
    machines:
      line-2: {rate: 6}
      line-3: {rate: 7}
      line-7: {rate: 11}
      line-9: {rate: 13}
      line-10: {rate: 14}
  enrobing:
    machines:
      line-3: {rate: 7}
      line-4: {rate: 8}
      line-5: {rate: 9}
      line-7: {rate: 11}
      line-10: {rate: 14}

products:  # Fillings and nuts are ordered from a supplier.
  dark-bar: {family: dark, processes: [bar-moulding]}
  dark-thins: {family: dark, processes: [sheeting]}
  dark-drops: {family: dark, processes: [depositing]}
  dark-truffle: {family: dark, processes: [enrobing]}
  dark-buttons: {family: dark, processes: [panning]}
  milk-bar: {family: milk, processes: [bar-moulding]}
  milk-thins: {family: milk, processes: [sheeting]}
  milk-drops: {family: milk, processes: [depositing]}
  milk-egg: {family: milk, processes: [shell-moulding]}
  milk-coins: {family: milk, processes: [shell-moulding]}
  milk-buttons: {family: milk, processes: [panning]}
  white-bar: {family: white, processes: [bar-moulding]}
  white-drops: {family: white, processes: [depositing]}
  white-egg: {family: white, processes: [shell-moulding]}
  white-buttons: {family: white, processes: [panning]}
  caramel-bar: {family: filled, processes: [bar-moulding], lead_time: 4}
  mint-thins: {family: filled, processes: [sheeting], lead_time: 4}
  orange-cream: {family: filled, processes: [enrobing], lead_time: 4}
  hazelnut-bar: {family: nut, processes: [bar-moulding], lead_time: 8}
  almond-praline: {family: nut, processes: [enrobing], lead_time: 8}
